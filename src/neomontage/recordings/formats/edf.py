"""EDF and BDF: MNE reads the samples, and we settle their units, their rate and their time."""

import warnings
from collections import Counter
from pathlib import Path

import mne
import numpy as np

from neomontage.electrodes.rows import listing
from neomontage.errors import InputError
from neomontage.recordings import marks
from neomontage.recordings.channels import is_eeg_channel, names_a_site
from neomontage.recordings.formats import edf_header
from neomontage.recordings.formats.edf_header import EdfHeader, EdfSignal
from neomontage.recordings.recording import MIXED, Recording
from neomontage.recordings.timeline import Timeline
from neomontage.recordings.units import is_unstated, volts_in

_TRIGGERS = ("status", "trigger")  # The labels that MNE takes for trigger channels.
_LEAST_JITTER = 0.002  # In s. Some recorders round their stamps to a millisecond.
_LARGEST_VOLTS = 0.5  # A range up to this is too narrow for microvolts.


def _label(signal: EdfSignal) -> str:
    return signal.label.split("\0")[0].strip()


def _eeg_signals(signals: list[EdfSignal]) -> list[EdfSignal]:
    """By label and unit. One whose label names no electrode must also have the others' rate."""
    named = [signal for signal in signals if signal.n_samples and is_eeg_channel(_label(signal))]
    any_voltage = any(volts_in(signal.unit) for signal in named)
    eeg = [
        signal
        for signal in named
        if volts_in(signal.unit)
        or (is_unstated(signal.unit) and (names_a_site(_label(signal)) or not any_voltage))
    ]
    rates = {signal.n_samples for signal in eeg if names_a_site(_label(signal))}
    rates = rates or {n for n, _ in Counter(signal.n_samples for signal in eeg).most_common(1)}
    return [signal for signal in eeg if signal.n_samples in rates]


def _open(path: Path, signals: list[EdfSignal], volts: list[float]) -> mne.io.BaseRaw:
    """Some of the signals, in the file's order, without annotations. `volts` are their units."""
    reader = mne.io.read_raw_bdf if path.suffix.lower() == ".bdf" else mne.io.read_raw_edf
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"(Omitted|Limited) \d+ annotation")
        warnings.filterwarnings("ignore", "Channels contain different")  # As any ECG's filters are.
        raw = reader(path, include=[signal.label for signal in signals], encoding="latin1")
    # MNE reads all but a few spellings as volts, and its `units` may not overrule the header.
    raw._raw_extras[0]["units"][:] = volts
    return raw.set_annotations(None)


def _volts(signal: EdfSignal, is_eeg: bool) -> float:
    if signal.label.lower() in _TRIGGERS:
        return 1
    return volts_in(signal.unit) or (1e-6 if is_eeg and signal.limit > _LARGEST_VOLTS else 1)


def _warn_of_signals(recording: Recording, signals: list[EdfSignal], eeg: list[EdfSignal]) -> None:
    unstated = [signal for signal in eeg if not volts_in(signal.unit)]
    fastest = max(signal.n_samples for signal in eeg)
    found = {
        "Taken as microvolts, having no unit": [s for s in unstated if s.limit > _LARGEST_VOLTS],
        "Taken as volts, having no unit": [s for s in unstated if s.limit <= _LARGEST_VOLTS],
        "Resampled, being slower than the other EEG": [s for s in eeg if s.n_samples < fastest],
        "Left out, having a unit that is no voltage": [
            s for s in signals if s not in eeg and names_a_site(s.label) and is_eeg_channel(s.label)
        ],
    }
    for text, chosen in found.items():
        if chosen:
            recording.warn(f"{text}: {listing(list(map(_label, chosen)))}.")


def _timeline(recording: Recording, header: EdfHeader, stamps: np.ndarray) -> Timeline | None:
    """From the records' stamps, of which the first is 0. None if the clock is the samples' own."""
    length, missing = header.record_seconds, np.isnan(stamps)
    for record in np.flatnonzero(missing):
        stamps[record] = stamps[record - 1] + length if record else 0
    timeline = Timeline(stamps, length, max(_LEAST_JITTER, 0.5 / recording.raw.info["sfreq"]))
    backward = np.flatnonzero(np.diff(stamps) <= 0)
    if not header.may_pause:
        # Few programs read a continuous file's stamps, so some write nonsense there.
        if len(backward) or not 0 < len(timeline.breaks) < (len(stamps) - 1) / 2:
            return None
        recording.warn("It is marked as continuous, but its clock shows pauses. They were heeded.")
    elif len(backward):
        raise InputError(
            f"{recording.path}: its record {backward[0] + 2} starts no later than the one before, "
            "so its events cannot be placed. Export it again, without pauses if you can."
        )
    elif missing.any():
        recording.warn(
            f"It may have pauses, but {missing.sum()} of its {len(stamps)} records do not say when "
            "they began. Each was taken to follow on."
        )
    return timeline


def _add_annotations(recording: Recording, header: EdfHeader) -> None:
    stored = edf_header.read_annotation_bytes(recording.path, header)
    stamps = edf_header.record_stamps(stored)
    start = float(np.nan_to_num(stamps[0]))
    recording.timeline = _timeline(recording, header, stamps - start)
    if recording.timeline:
        marks.add_marks(recording.raw, marks.breaks_at(recording.timeline.breaks))
    try:
        text = stored.tobytes().decode()
    except UnicodeDecodeError:
        text = stored.tobytes().decode("latin-1")
        recording.warn("Its annotations are not UTF-8, and were read as Latin-1.")
    recording.add_timed(edf_header.annotation_marks(text, start), "the file")


def read_edf(path: Path) -> Recording:
    header = edf_header.read_header(path)
    signals = [signal for signal in header.signals if not signal.holds_annotations]
    eeg = _eeg_signals(signals)
    if not eeg:
        held = [f"{_label(s)} in '{s.unit.decode('latin-1')}'" for s in signals] or ["annotations"]
        raise InputError(f"{path} has no EEG channel, only {listing(held)}. Check the file.")
    # MNE would resample all that it reads to the fastest signal. It selects by label.
    fastest = max(signal.n_samples for signal in eeg)
    labels = {signal.label for signal in signals if 0 < signal.n_samples <= fastest}
    kept = [signal for signal in signals if signal.label in labels]
    faster = [signal for signal in signals if signal.label not in labels and signal.n_samples]
    raw = _open(path, kept, [_volts(signal, signal in eeg) for signal in kept])
    recording = Recording(path, raw, faster=tuple(signal.label for signal in faster))

    opened = dict(zip(raw.ch_names, kept, strict=True))
    recording.set_eeg([name for name in recording.eeg_labels if opened[name] not in eeg], False)
    # MNE keeps a label's zero padding, and numbers one that an impedance shares.
    counts = Counter(map(_label, eeg))
    plain = {name: _label(s) for name, s in opened.items() if s in eeg and counts[_label(s)] == 1}
    raw.rename_channels({name: new for name, new in plain.items() if new not in opened})
    places = [at for at, signal in enumerate(header.signals) if signal.label in labels]
    recording.signals = dict(zip(places, raw.ch_names, strict=True))
    for name, signal in zip(raw.ch_names, kept, strict=True):
        low, high = sorted(end * _volts(signal, signal in eeg) for end in signal.physical)
        recording.limits[name] = low, high
    if any(signal.transducer == MIXED for signal in eeg):
        raw.info["description"] = MIXED
    _warn_of_signals(recording, signals, eeg)
    _add_annotations(recording, header)
    for signal in faster:
        if signal.label.lower() in _TRIGGERS:
            marks.add_marks(raw, marks.trigger_marks(_open(path, [signal], [1])))
    return recording


def add_faster_signals(recording: Recording) -> None:
    """Resample the signals that `read_edf` left on disk, and add them to the loaded others."""
    raw, signals = recording.raw, edf_header.read_header(recording.path).signals
    for label in dict.fromkeys(recording.faster):
        same = [signal for signal in signals if signal.label == label]
        other = _open(recording.path, same, [_volts(signal, False) for signal in same])
        other.load_data().resample(raw.info["sfreq"])
        raw.add_channels([other], force_update_info=True)
        recording.set_eeg(set(other.ch_names) & set(recording.eeg_labels), False)
    recording.warn(f"Resampled to the EEG's {raw.info['sfreq']:g} Hz: {listing(recording.faster)}.")
    recording.faster = ()
