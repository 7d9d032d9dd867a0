"""Writing a recording in a montage as FIF."""

from pathlib import Path

import numpy as np
from mne.io.constants import FIFF
from tqdm import tqdm

from neomontage.apply.labels import plain_text, simplify_labels
from neomontage.apply.remontage import Remontage, carry_annotations, converted, derived_info
from neomontage.files.text import decoded
from neomontage.recordings.formats.edf_header import read_header
from neomontage.recordings.lazy import LazyRaw, block_length
from neomontage.recordings.recording import Recording
from neomontage.recordings.units import is_unstated
from neomontage.text import listing

_LONGEST_LABEL = 255


class _Times:
    """A Raw's `times`, computed as they are asked for: three days' would fill a gigabyte."""

    def __init__(self, count: int, rate: float) -> None:
        self.samples, self.rate = range(count), rate

    def __len__(self) -> int:
        return len(self.samples)

    def __getitem__(self, at: int | slice) -> np.ndarray:
        return np.asarray(self.samples[at]) / self.rate


class _RawToSave(LazyRaw):
    @property
    def times(self) -> _Times:
        return _Times(self.n_times, self.info["sfreq"])


def _fit_date(recording: Recording) -> None:
    """FIF counts seconds from 1970 in 32 bits."""
    raw = recording.raw
    if (date := raw.info["meas_date"]) and abs(date.timestamp()) >= 2**31:
        start = f"{date:%Y-%m-%d %H:%M:%S}"
        recording.warn(f"FIF cannot hold a date in {date.year}. Its description has it: {start}.")
        raw.set_meas_date(None)
        raw.info["description"] = f"{raw.info['description'] or ''} Started {start}.".strip()


def _warn_of_losses(remontage: Remontage) -> None:
    recording, raw = remontage.recording, remontage.recording.raw
    others = [
        ch["ch_name"]
        for ch in raw.info["chs"]
        if ch["unit"] != FIFF.FIFF_UNIT_V and ch["kind"] != FIFF.FIFFV_STIM_CH
    ]
    stated = [label for label in others if not is_unstated(recording.units.get(label, b""))]
    if units := [f"{label} ({decoded(recording.units[label]).text})" for label in stated]:
        recording.warn(f"FIF cannot hold the units of {listing(units)}. Their values are kept.")
    times = np.r_[raw.annotations.onset, raw.annotations.onset + raw.annotations.duration]
    if (error := np.abs(times.astype(np.float32) - times).max(initial=0)) > 0.5 / raw.info["sfreq"]:
        recording.warn(
            f"FIF keeps the times of late events only to {1e3 * error:.0f} ms. "
            "EDF keeps them exactly."
        )
    texts = sorted(set(map(str, raw.annotations.description)))
    if foreign := [text for text in texts if max(text, default="") > "\xff"]:
        recording.warn(
            f"FIF holds letters beyond Latin-1 as codes, which Python's html.unescape turns back: "
            f"{listing(foreign, 3)}."
        )


def write_fif(path: Path, remontage: Remontage) -> None:
    """Beyond 2 GB, MNE writes further parts beside `path`."""
    recording, raw = remontage.recording, remontage.recording.raw
    if remontage.keep_identity and recording.signals:  # MNE has no fields for all that EDF says.
        header = read_header(recording.path)
        raw.info["description"] = plain_text(f"{header.patient}; {header.about}.")
    _fit_date(recording)
    _warn_of_losses(remontage)
    simplify_labels(remontage, _LONGEST_LABEL)
    if recording.epochs is not None:
        converted(recording.epochs, remontage).save(path, verbose="error")
        return

    def read(picks: np.ndarray, start: int, stop: int) -> np.ndarray:
        bar.update(stop - start)
        block = remontage.read(start, stop)
        return block if np.array_equal(picks, range(len(block))) else block[picks]

    new = _RawToSave(derived_info(remontage), raw.n_times, read, raw.first_samp)
    carry_annotations(raw, new, remontage)
    seconds = min(block_length(len(new.ch_names)), raw.n_times) / raw.info["sfreq"]
    with tqdm(None, "Samples", raw.n_times, leave=False, disable=None, delay=2) as bar:
        new.save(path, buffer_size_sec=seconds, verbose="error")
