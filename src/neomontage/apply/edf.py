"""Writing a recording in a montage as EDF.

MNE's export loads all samples, resamples other signals, closes up pauses and gives all EEG one
range. We read the samples twice instead: for each channel's range, and to write them. From an EDF,
the samples of each signal that stays as it is are copied.
"""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import mne
import numpy as np
from tqdm import tqdm

from neomontage.apply import edf_fields, edf_ranges
from neomontage.apply.edf_fields import DIGITAL, AnnotationSignal
from neomontage.apply.edf_ranges import STEPS, Extremes
from neomontage.apply.labels import plain_text, simplify_labels
from neomontage.apply.remontage import Remontage, derived_info
from neomontage.electrodes.names import canonical_name
from neomontage.errors import InputError
from neomontage.recordings.channels import channel_type
from neomontage.recordings.formats.edf_header import (
    ANNOTATION_LABELS,
    FIELD_WIDTHS,
    EdfHeader,
    EdfSignal,
    read_header,
)
from neomontage.recordings.lazy import block_length, blocks
from neomontage.recordings.marks import Annotation, code_changes, marks_of
from neomontage.recordings.units import volts_in
from neomontage.text import listing

_PREFIXES = {"ecg": "ECG", "eog": "EOG", "emg": "EMG", "resp": "Resp", "stim": "Stim"}
_TAKEN = (*map(str.lower, ANNOTATION_LABELS), "status", "trigger")  # Readers take these for no EEG.
_BLOCKS_KEPT = 16  # A recording of no more is read only once.


class _NewSignal(NamedTuple):
    signal: EdfSignal
    stored: EdfSignal | None = None  # The input's, whose samples are copied. Or else:
    row: int = 0  # Its place among the new channels,
    factor: float = 1  # and the factor from its values to its unit.


def is_edf(path: Path) -> bool:
    return path.suffix.lower() == ".edf"


def _relabel(remontage: Remontage, copies: bool) -> None:
    """EDF has no types but those in its labels."""
    for label in remontage.channels:
        if len(plain_text(label)) > FIELD_WIDTHS[0] or plain_text(label).strip().lower() in _TAKEN:
            raise InputError(
                f"The row '{label}' of the weights cannot name a channel in EDF, which takes "
                f"{FIELD_WIDTHS[0]} plain characters, and keeps Status, Trigger and "
                "EDF Annotations for other signals. Rename it, or save the recording as .fif."
            )
    recording, kept = remontage.recording, remontage.kept
    kinds = dict(zip(recording.raw.ch_names, recording.raw.get_channel_types(), strict=True))
    for label, new in kept.items():
        prefix, told = _PREFIXES.get(kinds[label], "Misc"), channel_type(new)
        if label in remontage.idle:
            kept[label] = f"Misc {canonical_name(label)}"
        elif prefix == "Misc":
            if told == "eeg" and (not copies or volts_in(recording.units[label])):
                kept[label] = f"Misc {new}"
        elif told != kinds[label] or not (
            copies or told == "stim" or new.upper().startswith(prefix.upper())
        ):
            kept[label] = f"{prefix} {new}"
    simplify_labels(remontage, FIELD_WIDTHS[0])


def _transducer(remontage: Remontage, row: int) -> str:
    """Of a derived channel."""
    mark, prediction = remontage.weights.mark, remontage.prediction(row)
    return f"{mark.partition(':')[0]}: {prediction}" if prediction else mark


def _computed(
    remontage: Remontage, info: mne.Info, extremes: Extremes, size: int
) -> tuple[list[_NewSignal], list[Annotation]]:
    """Each channel over a range of its own. Trigger codes that do not fit become events."""
    recording, signals, marks = remontage.recording, [], []
    olds = [""] * len(remontage.channels) + list(remontage.kept)
    for row, channel in enumerate(info["chs"][: len(extremes.low)]):
        label, old, low, high = channel["ch_name"], olds[row], extremes.low[row], extremes.high[row]
        is_codes = old and channel_type(label) == "stim" and extremes.is_whole[row]
        if label.lower() == "status" and high > STEPS:
            recording.warn(
                f"EDF holds only the lower 16 bits of {label}, which are BioSemi's triggers."
            )
            low, high = 0, STEPS
        elif is_codes and high - low > STEPS:
            samples, codes = code_changes(recording.raw, old)
            times = np.r_[samples, recording.raw.n_times] / info["sfreq"]
            for at in np.flatnonzero(codes):
                marks.append(Annotation(times[at], times[at + 1] - times[at], str(codes[at])))
            recording.warn(
                f"EDF cannot hold the codes of {label}, over 16 bits. They became events."
            )
            continue
        unit, factor = edf_ranges.unit_of(channel, recording.units.get(old, b""), max(-low, high))
        is_whole = extremes.is_whole[row] and factor == 1
        ends = edf_ranges.physical_range(low * factor, high * factor, is_whole, label)
        band = recording.passband(old) if old else (info["highpass"], info["lowpass"])
        filters = "HP:{:g}Hz LP:{:g}Hz".format(*band)
        transducer = "" if old else _transducer(remontage, row)
        signal = EdfSignal(label, transducer, unit, ends, DIGITAL, filters, size)
        signals.append(_NewSignal(signal, None, row, factor))
    return signals, marks


def _copied(remontage: Remontage, source: EdfHeader, derived: list[_NewSignal]) -> list[_NewSignal]:
    """The derived signals, of which some may be the input's own, and then those that are kept."""
    recording, signals = remontage.recording, []
    stored = {label: source.signals[at] for at, label in recording.signals.items()}
    filters = sorted({stored[label].filters for label in remontage.used})
    if len(filters) > 1:
        recording.warn(f"Its electrodes have different filters: {' / '.join(filters)}.")
    for new, weights in zip(derived, remontage.recipe, strict=True):
        new = new._replace(signal=replace(new.signal, filters=filters[0]))
        old = stored[remontage.used[weights.argmax()]]
        is_same = np.count_nonzero(weights) == 1 and abs(weights.max() - 1) < 1e-9
        if is_same and old.n_samples == new.signal.n_samples:
            label, transducer = new.signal.label, new.signal.transducer
            new = _NewSignal(replace(old, label=label, transducer=transducer), old)
        signals.append(new)
    for label, new_label in remontage.kept.items():
        signals.append(_NewSignal(replace(stored[label], label=new_label), stored[label]))
    return signals


def _warn_of_losses(remontage: Remontage, info: mne.Info, marks: list[Annotation]) -> None:
    extras, is_bare = remontage.recording.raw.annotations.extras, not remontage.has_sidecars
    has_breaks = any(re.search(r"[\0-\x1f]", mark.name) for mark in marks)
    losses = {
        "the electrodes' positions": is_bare and remontage.positions,
        f"the line frequency of {info['line_freq'] or 0:g} Hz": is_bare and info["line_freq"],
        f"the bad marks of {listing(info['bads'])}": is_bare and info["bads"],
        "the projectors that were applied": any(proj["active"] for proj in info["projs"]),
        "the line breaks in events, which became spaces": has_breaks,
        "the events' further fields": any(any(extra.values()) for extra in extras),
    }
    if lost := [what for what, is_lost in losses.items() if is_lost]:
        remontage.recording.warn(f"EDF cannot hold {'; '.join(lost)}. FIF can.")


def _quantiser(signals: list[_NewSignal], extremes: Extremes) -> Callable[[np.ndarray], np.ndarray]:
    """From (new channels, samples), which it overwrites, to the same in 16 bits."""
    gains, offsets, wrapped = *np.zeros((2, len(extremes.low), 1)), []
    for signal, stored, row, factor in signals:
        if not stored:
            # Half a step is added, so that cutting off the fraction rounds.
            gains[row], offsets[row] = factor / signal.step, 0.5 - signal.physical[0] / signal.step
            if signal.label.lower() == "status" and signal.physical == (0, STEPS):
                wrapped.append(row)

    def quantise(block: np.ndarray) -> np.ndarray:
        if extremes.has_gaps:
            block[~np.isfinite(block)] = 0
        block[wrapped] %= 2**16
        block *= gains
        block += offsets
        steps = block.astype("<u2")
        steps -= -DIGITAL[0]
        return steps.view("<i2")

    return quantise


def _events(remontage: Remontage, is_from_edf: bool) -> list[Annotation]:
    recording = remontage.recording
    marks = recording.timed if is_from_edf else marks_of(recording.raw)
    if (epochs := recording.epochs) is not None:
        # MNE would drop each epoch that touches a bad span. EDGE marks the same joins.
        marks = [mark for mark in marks if mark.name != "BAD boundary"]
        length = len(epochs.times) / epochs.info["sfreq"]
        listed = {(round(mark.onset, 2), mark.name) for mark in marks}
        for number, events in enumerate(epochs.get_annotations_per_epoch()):
            for time, duration, name in events:
                start, stop = np.clip(np.array([time, time + duration]) - epochs.tmin, 0, length)
                if (round(number * length + start, 2), name) not in listed:
                    marks.append(Annotation(number * length + start, stop - start, name))
    return [mark._replace(channels=remontage.heirs(mark.channels)) for mark in marks]


def write_edf(path: Path, remontage: Remontage) -> None:
    recording, raw = remontage.recording, remontage.recording.raw
    source = read_header(recording.path) if is_edf(recording.path) else None
    _relabel(remontage, bool(source))
    info, rate = derived_info(remontage), raw.info["sfreq"]
    if source:
        size, seconds = raw.n_times // source.n_records, source.record_seconds
    else:
        size, seconds = edf_fields.record_of(rate, raw.n_times)
    n_records = math.ceil(raw.n_times / size)
    spans = list(blocks(n_records, block_length(size * max(len(raw.ch_names), info["nchan"]))))

    @lru_cache(_BLOCKS_KEPT if len(spans) <= _BLOCKS_KEPT else 0)
    def read(start: int, stop: int) -> np.ndarray:
        """From records to (new channels, samples). The last sample fills a last record."""
        block = remontage.read(start * size, min(stop * size, raw.n_times), with_kept=not source)
        lacking = (stop - start) * size - block.shape[1]
        return np.pad(block, [(0, 0), (0, lacking)], "edge") if lacking else block

    one_pass = partial(tqdm, spans, leave=False, disable=None, delay=2)
    labels = remontage.channels if source else remontage.labels
    samples = ((start * size, read(start, stop)) for start, stop in one_pass("Reading"))
    extremes = edf_ranges.find_extremes(remontage, labels, samples)
    signals, marks = _computed(remontage, info, extremes, size)
    if source:
        signals = _copied(remontage, source, signals)
    steps = [0 if new.stored else new.signal.step / new.factor for new in signals]
    edf_ranges.warn_of_coarse_steps(remontage, np.array(steps[: len(remontage.channels)]))

    marks += _events(remontage, bool(source)) + extremes.gaps
    if padding := n_records * size - raw.n_times:
        marks.append(Annotation(raw.n_times / rate, padding / rate, "BAD_ACQ_SKIP"))
    _warn_of_losses(remontage, info, marks)
    starts, kind = np.arange(n_records) * seconds, "EDF+C"
    if source and recording.timeline and len(recording.timeline.breaks):
        starts, kind = recording.timeline.starts, "EDF+D"
    elif source and not marks and not any(signal.holds_annotations for signal in source.signals):
        kind = ""
    date = edf_fields.local_start(recording)
    notes = [AnnotationSignal(marks, starts, date.microsecond / 1e6 if date else 0)] if kind else []

    listed = [new.signal for new in signals] + [note.signal for note in notes]
    quantise = _quantiser(signals, extremes)
    with path.open("wb") as file:
        file.write(edf_fields.header_bytes(remontage, listed, n_records, seconds, kind))
        for start, stop in one_pass("Writing"):
            if source and any(new.stored for new in signals):
                records = source.records(start, stop)
            if not all(new.stored for new in signals):
                rows = quantise(read(start, stop)).reshape(-1, stop - start, size)
            parts = [
                source.steps_of(new.stored, records) if source and new.stored else rows[new.row]
                for new in signals
            ]
            parts += [note.records(start, stop) for note in notes]
            file.write(np.concatenate(parts, axis=1).data)
