"""EGI's Net Station: .mff folders, and the simple binary .raw."""

import math
import struct
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import mne
import numpy as np

from neomontage.errors import InputError
from neomontage.recordings.filters import stated_band
from neomontage.recordings.lazy import Read, in_place_of, scaled
from neomontage.recordings.marks import Annotation, add_marks, breaks_at, marks_of
from neomontage.recordings.recording import Recording

_SEGMENTED = "was cut into segments in Net Station. Export the continuous recording."


def _open(path: Path) -> Recording:
    raw = mne.io.read_raw_egi(path)
    # MNE gives each kind of event both as annotations and as a channel.
    raw.drop_channels([raw.ch_names[at] for at in mne.pick_types(raw.info, stim=True, exclude=())])
    return Recording(path, raw)


def _add_durations(raw: mne.io.BaseRaw, path: Path, ticks: float) -> None:
    """MNE drops them. An event that has no length is stored as one of a sample or less."""
    import mffpy

    rate, notes, durations = raw.info["sfreq"], raw.annotations, {}
    for track in sorted(path.glob("Events*.xml")):
        with suppress(Exception):  # MNE has said that it cannot read the track.
            for event in mffpy.XML.from_file(str(track)).events:
                sample = round((event["beginTime"] - raw.info["meas_date"]).total_seconds() * rate)
                durations[event["code"], sample] = event["duration"] / ticks
    for at, (onset, name) in enumerate(zip(notes.onset, notes.description, strict=True)):
        if (seconds := durations.get((name, round(onset * rate)), 0)) * rate > 1.001:
            notes.duration[at] = min(seconds, raw.duration - onset)


def _mff_reader(raw: mne.io.BaseRaw, path: Path, ticks: float) -> Read:
    """MNE opens the whole file anew for each block, in a time that grows with its length."""
    import mffpy

    reader, rate = mffpy.Reader(str(path)), raw.info["sfreq"]
    kinds = [kind for kind in ("EEG", "PNSData") if kind in reader.num_channels]
    volts = np.array([[channel["cal"] * channel["range"]] for channel in raw.info["chs"]])
    counts, second = reader.block_sample_counts["EEG"], 10 ** round(math.log10(ticks))
    pieces = [
        (int(piece.beginTime * rate // second), sum(counts[piece.block_slice]), piece.block_slice)
        for piece in reader.epochs
    ]

    def read(picks: np.ndarray, start: int, stop: int) -> np.ndarray:
        data = np.zeros((len(volts), stop - start))
        for first, length, stored in pieces:
            a, b, row = max(start, first), min(stop, first + length), 0
            if a < b:
                signals = reader.get_physical_samples(
                    (a - first) / rate, (b - a) / rate, kinds, stored
                )
                for values, _ in map(signals.get, kinds):  # Other signals may lack the last sample.
                    data[row : row + len(values), a - start :][:, : values.shape[1]] = values
                    row += len(values)
        return volts[picks] * data[picks]

    return read


def read_mff(path: Path) -> Recording:
    import mffpy  # Slow to import.

    for part in ("info.xml", "epochs.xml", "sensorLayout.xml", "signal1.bin"):
        if not (path / part).is_file():
            raise InputError(f"{path} lacks its {part}. Copy the whole folder.")
    pieces = mffpy.XML.from_file(str(path / "epochs.xml")).epochs
    if len(pieces) > 1 and (path / "categories.xml").exists():
        raise InputError(f"{path} {_SEGMENTED}")
    recording = _open(path)
    raw = recording.raw
    # MNE fills a pause with zeros and marks it, unless it comes first or has no length.
    starts = [piece.beginTime for piece in pieces]
    ticks = pieces[-1].endTime / raw.duration  # In a second: old files count in ns.
    _add_durations(raw, path, ticks)
    sensors = mffpy.XML.from_file(str(path / "sensorLayout.xml")).sensors.values()
    if any(sensor["type"] == 1 for sensor in sensors):  # The reference, at the vertex.
        recording.references = dict.fromkeys(recording.eeg_labels, "Cz")
    with suppress(Exception):  # An entry that mffpy cannot read states no filter.
        for entry in mffpy.XML.from_file(str(path / "info1.xml")).filters:
            text = "{}: {} {}".format(entry["type"], *entry["cutoffFrequency"])
            recording.narrow(recording.eeg_labels, stated_band(text))
    add_marks(raw, breaks_at(start / ticks for start in starts[1:]))
    if starts[0]:
        add_marks(raw, [Annotation(0, starts[0] / ticks, "BAD_ACQ_SKIP")])
    recording.raw = in_place_of(raw, _mff_reader(raw, path, ticks), path)
    return recording


def read_simple_binary(path: Path) -> Recording:
    with path.open("rb") as file:
        version, *clock, ms, bits, span_uv = struct.unpack(">i6hi6xhh", file.read(30).ljust(30))
    if version in (3, 5, 7):
        raise InputError(f"{path} {_SEGMENTED}")
    if version not in (2, 4, 6):
        raise InputError(f"{path} is not EGI's simple binary, the one .raw read. Export it as EDF.")
    recording = _open(path)
    raw = recording.raw
    # MNE takes the start to be in this computer's time zone.
    raw.set_meas_date(datetime(*clock).replace(tzinfo=UTC) + timedelta(milliseconds=ms))
    if bits and span_uv:  # The amplifier's own steps, which MNE scales to µV and calls volts.
        recording.raw = raw = scaled(raw, dict.fromkeys(raw.ch_names, 1e-6), path)
    # MNE gives an event for each sample that one lasts.
    rate, samples = raw.info["sfreq"], dict[str, list[int]]()
    for mark in marks_of(raw):
        samples.setdefault(mark.name, []).append(round(mark.onset * rate))
    marks = [
        Annotation(run[0] / rate, len(run) / rate if len(run) > 1 else 0, name)
        for name, at in samples.items()
        for run in np.split(at, np.flatnonzero(np.diff(at) > 1) + 1)
    ]
    add_marks(raw.set_annotations(None), marks)
    return recording
