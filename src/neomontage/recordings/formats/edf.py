"""EDF and BDF: which signals are EEG, their units, and their time."""

import re
from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from neomontage.errors import InputError
from neomontage.files.text import decoded
from neomontage.recordings import marks
from neomontage.recordings.channels import (
    channel_type,
    is_eeg_channel,
    names_a_site,
    numbered_twins,
)
from neomontage.recordings.filters import stated_band
from neomontage.recordings.formats import edf_header
from neomontage.recordings.formats.edf_header import EdfHeader, EdfSignal
from neomontage.recordings.formats.edf_samples import signal_reader
from neomontage.recordings.lazy import LazyRaw
from neomontage.recordings.recording import MIXED, Recording
from neomontage.recordings.timeline import Timeline
from neomontage.recordings.units import is_unstated, refuse_csd, volts_in
from neomontage.text import listing

_MIXTURE = MIXED.partition(":")[0]
_LEAST_JITTER = 0.002  # In s. Some recorders round their stamps to a millisecond.
_LARGEST_VOLTS = 0.5  # A range up to this is too narrow for microvolts.


def _eeg_signals(signals: list[EdfSignal]) -> list[EdfSignal]:
    """By label and unit. One whose label names no electrode must also have the others' rate."""
    named = [signal for signal in signals if signal.n_samples and is_eeg_channel(signal.label)]
    any_voltage = any(volts_in(signal.unit) for signal in named)
    eeg = [
        signal
        for signal in named
        if volts_in(signal.unit)
        or (is_unstated(signal.unit) and (names_a_site(signal.label) or not any_voltage))
    ]
    rates = {signal.n_samples for signal in eeg if names_a_site(signal.label)}
    rates = rates or {n for n, _ in Counter(signal.n_samples for signal in eeg).most_common(1)}
    return [signal for signal in eeg if signal.n_samples in rates]


def _volts(signal: EdfSignal, is_eeg: bool) -> float | None:
    """In its unit. None for what is no voltage."""
    if channel_type(signal.label) == "stim":
        return None
    if is_eeg and not volts_in(signal.unit):
        return 1e-6 if signal.limit > _LARGEST_VOLTS else 1
    return volts_in(signal.unit)


def _labels(signals: list[EdfSignal], eeg: list[EdfSignal]) -> list[str]:
    """An electrode keeps a label that only its impedance shares."""
    written = [signal.label or "unnamed" for signal in signals]
    counts = Counter(signal.label for signal in eeg)
    labels = zip(signals, written, numbered_twins(written), strict=True)
    return [own if s in eeg and counts[own] == 1 else numbered for s, own, numbered in labels]


def _subject(patient: str) -> dict[str, Any]:
    """EDF+ has a code, the sex, the birthday and the name. Plain EDF has any text."""
    code, *others = patient.split(" ")
    subject: dict[str, Any] = {"his_id": code}
    if len(others) >= 3:
        subject |= {"sex": {"M": 1, "F": 2}.get(others[0], 0), "last_name": others[2]}
        with suppress(ValueError):
            day, month, year = others[1].upper().split("-")
            subject["birthday"] = date(int(year), edf_header.MONTHS.index(month) + 1, int(day))
    return subject


def _narrow(recording: Recording, label: str, signal: EdfSignal, header: EdfHeader) -> None:
    recording.narrow([label], (0, signal.n_samples / header.record_seconds / 2))
    recording.narrow([label], stated_band(signal.filters))


def _open(header: EdfHeader, signals: list[EdfSignal], eeg: list[EdfSignal], size: int) -> LazyRaw:
    """With `size` samples in a record."""
    rate = float(size / Fraction(str(header.record_seconds)))
    info = mne.create_info(_labels(signals, eeg), rate, "misc")
    volts = [_volts(signal, signal in eeg) for signal in signals]
    for channel, unit in zip(info["chs"], volts, strict=True):
        channel["unit"] = FIFF.FIFF_UNIT_V if unit else FIFF.FIFF_UNIT_NONE
    info["subject_info"] = _subject(header.patient)
    read = signal_reader(header, signals, [unit or 1 for unit in volts], size)
    return LazyRaw(info, size * header.n_records, read, 0, partial(read, dtype=np.float32))


def _warn_of_signals(recording: Recording, signals: list[EdfSignal], eeg: list[EdfSignal]) -> None:
    unstated = [signal for signal in eeg if not volts_in(signal.unit)]
    fastest = max(signal.n_samples for signal in eeg)
    found = {
        "Channels with no unit were read as microvolts": [
            s for s in unstated if s.limit > _LARGEST_VOLTS
        ],
        "Channels with no unit were read as volts": [
            s for s in unstated if s.limit <= _LARGEST_VOLTS
        ],
        "Channels with a lower sampling rate were resampled": [
            s for s in eeg if s.n_samples < fastest
        ],
        "Channels whose unit is not a voltage were left out": [
            s for s in signals if s not in eeg and names_a_site(s.label) and is_eeg_channel(s.label)
        ],
    }
    for text, chosen in found.items():
        if chosen:
            recording.warn(f"{text}: {listing([signal.label for signal in chosen])}.")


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
        recording.warn(
            "The file is marked as continuous, but its clock shows pauses, which were kept."
        )
    elif len(backward):
        raise InputError(
            f"{recording.path}: its record {backward[0] + 2} starts no later than the one before, "
            "so its events cannot be placed. Export it again, without pauses if you can."
        )
    elif missing.any():
        recording.warn(
            f"It may have pauses, but {missing.sum()} of its {len(stamps)} records do not say when "
            "they began. Each was taken to follow the one before."
        )
    return timeline


def _set_start(recording: Recording, header: EdfHeader, first_stamp: float) -> None:
    day, time = edf_header.start_date(header), edf_header.clock_time(header)
    if day is None or time is None:
        recording.warn(f"Its header's start, '{header.date} {header.time}', is no date and time.")
    if day is not None:
        with suppress(OverflowError):
            recording.raw.set_meas_date(
                day + (time or timedelta()) + timedelta(seconds=first_stamp)
            )


def _check_length(recording: Recording, header: EdfHeader, stamps: np.ndarray) -> None:
    """What follows the last stated record is padding, unless it has time stamps."""
    stated, held = header.stated_records, header.n_records
    if stated > held:
        recording.warn(f"It is cut short: it holds {held} of its {stated} records.")
    elif 0 < stated < held and np.isnan(stamps[stated:]).all():
        recording.warn(
            f"It states {stated} records and holds {held}. The extra records were marked bad."
        )
        start = (
            recording.timeline.starts[stated]
            if recording.timeline
            else stated * header.record_seconds
        )
        surplus = (held - stated) * header.record_seconds
        recording.add_timed([marks.Annotation(start, surplus, "BAD_after_last_record")], "the file")


def _add_annotations(recording: Recording, header: EdfHeader) -> None:
    stamps, stored = edf_header.read_annotations(header)
    start = float(np.nan_to_num(stamps[0]))
    _set_start(recording, header, start)
    recording.timeline = _timeline(recording, header, stamps - start)
    if recording.timeline:
        marks.add_marks(recording.raw, marks.breaks_at(recording.timeline.breaks))
    _check_length(recording, header, stamps)
    text, is_unicode = decoded(stored)
    if not is_unicode:
        recording.warn_of_code_page()
    recording.add_timed(
        edf_header.annotation_marks(text, start, recording.raw.ch_names), "the file"
    )


def read_edf(path: Path) -> Recording:
    """At the rate of its EEG."""
    header = edf_header.read_header(path)
    signals = [s for s in header.signals if s.n_samples and not s.holds_annotations]
    refuse_csd(path, {signal.label: signal.unit for signal in signals})
    eeg = _eeg_signals(signals)
    if not eeg:
        held = [f"{s.label} in '{decoded(s.unit).text}'" for s in signals] or ["annotations"]
        raise InputError(f"{path} has no EEG channel, only {listing(held)}. Check the file.")
    size = max(signal.n_samples for signal in eeg)
    recording = Recording(path, _open(header, signals, eeg, size))
    recording.raw.filenames = [path]
    for label, signal in zip(recording.raw.ch_names, signals, strict=True):
        recording.signals[header.signals.index(signal)] = label
        recording.units[label] = signal.unit
        low, high = sorted(end * (_volts(signal, signal in eeg) or 1) for end in signal.physical)
        recording.limits[label] = low, high
        _narrow(recording, label, signal, header)
        if signal.n_samples != size and signal not in eeg:
            recording.resampled += (label,)
        if signal in eeg or channel_type(signal.label) == "stim":
            recording.set_type([label], "eeg" if signal in eeg else "stim")
    if any(signal.transducer.startswith(_MIXTURE) for signal in eeg):
        recording.raw.info["description"] = MIXED
    _warn_of_signals(recording, signals, eeg)
    _add_annotations(recording, header)
    return recording


def add_header(recording: Recording, path: Path) -> None:
    """What MNE drops as it reads an EDF: each signal's rate and unit, and our mark of a mixture."""
    try:
        header = edf_header.read_header(path)
    except (InputError, OSError):  # The object may have outlived its file.
        return
    labels = set(recording.eeg_labels)
    signals = [signal for signal in header.signals if signal.label in labels]
    refuse_csd(recording.path, {signal.label: signal.unit for signal in signals})
    texts = {signal.filters for signal in signals}
    # MNE takes any number for Hz, as the 10 of HP:10s. One that stands in no text is the user's.
    misread = {float(n) for text in texts for n in re.findall(r"P:\s*(\d+\.?\d*)", text)}
    misread -= {hertz for text in texts for hertz in stated_band(text)}
    info = recording.raw.info
    low = 0 if info["highpass"] in misread else info["highpass"]
    high = info["sfreq"] / 2 if info["lowpass"] in misread else info["lowpass"]
    for signal in signals:
        recording.passbands[signal.label] = 0.0, info["sfreq"] / 2
        recording.narrow([signal.label], (low, high))
        _narrow(recording, signal.label, signal, header)
    if any(signal.transducer.startswith(_MIXTURE) for signal in header.signals):
        recording.raw.info["description"] = MIXED
