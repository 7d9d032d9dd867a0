"""Loading a recording's samples, and what can be wrong with them."""

from collections.abc import Iterable, Sequence

import mne
import numpy as np

from neomontage.errors import InputError
from neomontage.files.mne_files import read_with_mne
from neomontage.recordings.epochs import clean_spans
from neomontage.recordings.lazy import block_length, blocks, read_block, read_blocks, scaled
from neomontage.recordings.marks import Annotation, add_marks
from neomontage.recordings.recording import Recording
from neomontage.recordings.units import volts_in
from neomontage.text import listing

MAX_LOADED_GB = 8
# The standard deviation within a typical second. EEG that is a thousand times off falls outside.
_PLAUSIBLE_UV = (0.2, 1000)
_SECONDS_CHECKED = 32
_VALUES_CHECKED = 2_000_000


def load(recording: Recording) -> None:
    raw = recording.raw
    gigabytes = 8 * len(raw.ch_names) * int(raw.n_times) / 2**30
    if gigabytes > MAX_LOADED_GB:
        raise InputError(
            f"{recording.path} would need {gigabytes:.0f} GB of memory; the limit is "
            f"{MAX_LOADED_GB}. Save a shorter or downsampled part of it."
        )
    read_with_mne(lambda _: raw.load_data(), recording.path)


def restore_codes(recording: Recording, labels: Iterable[str]) -> None:
    """Trigger channels that were read as voltages. MNE stores the code 5 as 5 V, others as 5 µV."""
    raw, factors = recording.raw, {}
    for label in labels:
        spans = blocks(raw.n_times, block_length(len(raw.ch_names)))
        pick = [raw.ch_names.index(label)]
        volts = (read_block(raw, pick, *span, recording.path) for span in spans)
        # An amplifier's status of 2**20 µV is over a volt too, but no whole number of them.
        coded = next((block for block in volts if np.rint(block).any()), None)
        if coded is None or not np.allclose(coded, np.rint(coded), 0, 0.01):
            factors[label] = 1 / (volts_in(recording.units.get(label, b"uV")) or 1)
    if factors:
        recording.raw = scaled(recording.raw, factors, recording.path)


def add_zeros(raw: mne.io.BaseRaw, name: str) -> None:
    """The channel of a reference electrode."""
    info = mne.create_info([name], raw.info["sfreq"], "eeg")
    zeros = mne.io.RawArray(np.zeros((1, raw.n_times)), info, raw.first_samp, verbose="error")
    raw.add_channels([zeros], force_update_info=True)


def mark_missing_samples(recording: Recording) -> None:
    """Loaded samples that are not numbers become zero, and their span or whole channel bad."""
    raw, affected = recording.raw, []
    missing = np.zeros(raw.n_times, dtype=bool)
    for at, name in enumerate(raw.ch_names):
        samples = raw.get_data([at])[0]
        gaps = ~np.isfinite(samples)
        if not gaps.any():
            continue
        raw[at, :] = np.where(gaps, 0, samples)
        if name not in raw.info["bads"]:
            affected.append(name)
            if gaps.all():
                raw.info["bads"] = [*raw.info["bads"], name]
            else:
                missing |= gaps
    recording.seconds = {}
    if affected:
        recording.warn(f"Samples that are not numbers were left out, in {listing(affected)}.")
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False)) / raw.info["sfreq"]
    add_marks(raw, [Annotation(a, b - a, "BAD missing") for a, b in edges.reshape(-1, 2)])


def _read_seconds(recording: Recording, labels: Sequence[str]) -> np.ndarray:
    """(Labels, pieces, samples)"""
    raw = recording.raw
    spans = clean_spans(raw) or [(0, raw.n_times)]
    length = min(max(2, round(raw.info["sfreq"])), max(stop - start for start, stop in spans))
    starts = np.concatenate([np.arange(start, stop - length + 1, length) for start, stop in spans])
    # So many values at most, so that a dense cap at a high rate needs little memory.
    count = min(_SECONDS_CHECKED, 1 + _VALUES_CHECKED // (length * len(labels)), len(starts))
    chosen = starts[(2 * np.arange(count) + 1) * len(starts) // (2 * count)].tolist()
    picks = [raw.ch_names.index(label) for label in labels]
    spans = [(at, at + length) for at in chosen]
    pieces = np.stack(read_blocks(raw, picks, spans, recording.path), axis=1).real
    with np.errstate(invalid="ignore"):
        pieces -= pieces[..., :1].copy()  # A constant gives exactly zero.
        means = pieces.mean(axis=2, keepdims=True)
        pieces -= means
    pieces[~np.isfinite(means[..., 0])] = 0
    return pieces


def some_seconds(recording: Recording, labels: Sequence[str]) -> np.ndarray:
    """Clean seconds (pieces, labels, samples) from all over a recording, each without its mean.

    They are read once, for all the checks that need them.
    """
    if not recording.seconds.keys() >= set(labels):
        every = list(dict.fromkeys([*recording.eeg_labels, *labels]))
        channels = _read_seconds(recording, every)
        recording.seconds = dict(zip(every, channels, strict=True))
    return np.array([recording.seconds[label] for label in labels]).swapaxes(0, 1)


def check_amplitudes(recording: Recording) -> list[str]:
    """Warn of the good EEG channels whose size no EEG has, as after a wrong gain, and give them."""
    names = [name for name in recording.eeg_labels if name not in recording.raw.info["bads"]]
    if not names or not clean_spans(recording.raw):
        return []
    pieces = some_seconds(recording, names)
    sizes = 1e6 * np.sqrt(np.median(np.vecdot(pieces, pieces), axis=0) / pieces.shape[2])
    small, large = (sizes > 0) & (sizes < _PLAUSIBLE_UV[0]), sizes > _PLAUSIBLE_UV[1]
    if small.sum() == 1 and len(names) > 1:
        small[:] = False  # The reference, which is all but flat.
    for odd, word in ((small, "small"), (large, "large")):
        if odd.any():
            size = float(f"{np.median(sizes[odd]):.2g}")
            recording.warn(
                f"Too {word} for EEG, at about {size:g} µV: "
                f"{listing(np.array(names)[odd].tolist())}. Check the unit and gain that the file "
                "states, or mark these channels bad."
            )
    return np.array(names)[small | large].tolist()
