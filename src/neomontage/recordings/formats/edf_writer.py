"""Writing a recording in a montage as EDF.

MNE's export resamples other signals, closes up pauses and gives all EEG one range. So from an EDF,
all but the EEG is copied byte for byte, which no library offers for files as recorders write them.
"""

import math
import re
import unicodedata
from collections.abc import Iterator
from datetime import timedelta
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import mne
import numpy as np

from neomontage.electrodes.names import canonical_name
from neomontage.electrodes.rows import listing
from neomontage.errors import InputError
from neomontage.recordings.applying import Remontage
from neomontage.recordings.formats.edf_header import read_header
from neomontage.recordings.marks import Annotation, marks_of
from neomontage.recordings.recording import Recording

# Label, transducer, unit, physical and digital ends, filters, samples in a record, reserved.
_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_FILTERS = 7
_LOW, _HIGH = -32768, 32767
_UNITS = {"uV": 1e6, "mV": 1e3, "V": 1.0}
_VOLTAGES = ("eeg", "eog", "ecg", "emg", "seeg", "ecog", "dbs", "bio")
_MAX_VALUE = 9_000_000  # With its sign, it fits 8 characters.
_COARSE = 0.1  # A step over this share of a channel's typical size shows in its trace.
_MONTHS = re.findall("...", "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC")  # In any locale.
_AS_FIF = "Save it as .fif."


class _StoredSignal(NamedTuple):
    fields: list[bytes]
    records: np.ndarray  # (Records, samples in each), int16.


def _field(value: object, width: int) -> bytes:
    text = unicodedata.normalize("NFKD", str(value).replace("µ", "u").replace("μ", "u"))
    return text.encode("ascii", "ignore")[:width].ljust(width)


def _signal(
    label: str, about: str, unit: str, ends: tuple[str, str], filters: str, records: np.ndarray
) -> _StoredSignal:
    values = (label, about, unit, *ends, _LOW, _HIGH, filters, records.shape[1], "")
    return _StoredSignal(list(map(_field, values, _WIDTHS)), records.astype("<i2"))


def _ends(values: np.ndarray) -> tuple[str, str]:
    """A physical range that holds the values, as text. Whole numbers, such as codes, stay exact."""
    low, high = float(values.min()), float(values.max())
    if high - low <= _HIGH - _LOW and (values == np.round(values)).all():
        return f"{low:.0f}", f"{low + _HIGH - _LOW:.0f}"
    digits = max(0, 6 - len(str(int(max(-low, high)) + 1)))
    scale = 10**digits
    ends = math.floor(low * scale) / scale, (math.floor(high * scale) + 1) / scale
    return f"{ends[0]:.{digits}f}", f"{ends[1]:.{digits}f}"


def _in_units(values: np.ndarray, kind: str, stated: str, label: str) -> tuple[np.ndarray, str]:
    """Values in a unit that suits EDF's header. `stated` is the one that the input had."""
    peak = np.abs(values).max()
    # Other sensors on an EEG input are of type misc, and as small as EEG.
    if kind in _VOLTAGES or stated in ("µV", "mV") or (kind == "misc" and 0 < peak < 0.1):
        unit = next((name for name, size in _UNITS.items() if peak * size < _MAX_VALUE), "V")
        return values * _UNITS[unit], unit
    if label.lower() == "status":
        return values % 2**16, ""  # Above these bits is the amplifier's state.
    if 0 < peak < 1e-3 or peak > _MAX_VALUE:
        raise InputError(f"The values of channel {label} do not fit EDF's header. {_AS_FIF}")
    return values, "" if stated == "n/a" else stated


def _quantised(
    recording: Recording,
    raw: mne.io.BaseRaw,
    at: int,
    label: str,
    about: str,
    filters: str,
    shape: tuple[int, int],
) -> _StoredSignal:
    """A channel over a range of its own, with its last value repeated to fill the last record."""
    (kind,), stated = (
        raw.get_channel_types([at]),
        recording.raw._orig_units.get(raw.ch_names[at], ""),
    )
    values, unit = _in_units(np.nan_to_num(raw._data[at], posinf=0, neginf=0), kind, stated, label)
    ends = _ends(values)
    step = (float(ends[1]) - float(ends[0])) / (_HIGH - _LOW)
    if kind == "eeg" and 0 < np.median(np.abs(values - np.median(values))) < step / _COARSE:
        recording.warn(
            f"{label} spans so wide a range that EDF keeps it only to {step:.2g} {unit}. {_AS_FIF}"
        )
    steps = np.round((values - float(ends[0])) / step) + _LOW
    records = np.pad(steps, (0, math.prod(shape) - len(steps)), "edge").reshape(shape)
    return _signal(label, about, unit, ends, filters, records)


def _idle_label(label: str) -> str:
    """EDF has no types but those in its labels."""
    return f"Misc {canonical_name(label)}"[: _WIDTHS[0]]


def _stored(recording: Recording) -> tuple[bytes, list[_StoredSignal]]:
    """An EDF's fixed header and its signals, as they stand."""
    header, whole = read_header(recording.path), np.memmap(recording.path, np.uint8, "r")
    count, sizes = len(header.signals), [signal.n_samples for signal in header.signals]
    samples = whole[256 * (count + 1) :][: 2 * sum(sizes) * header.n_records].view("<i2")
    parts = np.split(samples.reshape(header.n_records, -1), np.cumsum(sizes)[:-1], axis=1)
    places = list(zip(256 + count * np.cumsum((0, *_WIDTHS[:-1])), _WIDTHS, strict=True))
    return whole[:256].tobytes(), [
        _StoredSignal(
            [whole[start + at * width :][:width].tobytes() for start, width in places], records
        )
        for at, records in enumerate(parts)
    ]


def _copied(recording: Recording, remontage: Remontage) -> tuple[bytes, list[_StoredSignal], str]:
    """The input's fixed header, its signals that stay, and the filters of those that do not."""
    (fixed, signals), kept, filters = _stored(recording), [], set()
    for at, signal in enumerate(signals):
        name = recording.signals.get(at, "")
        if name in remontage.used:
            filters.add(signal.fields[_FILTERS].decode("latin-1").strip(" \0"))
            continue
        if name in remontage.idle or name in remontage.channels:
            label = _idle_label(name) if name in remontage.idle else remontage.kept[name]
            signal.fields[0] = _field(label, _WIDTHS[0])
        kept.append(signal)
    if len(filters) > 1:
        recording.warn(f"Its electrodes have different filters: {' / '.join(sorted(filters))}.")
    return fixed, kept, min(filters)


def _record(raw: mne.io.BaseRaw) -> tuple[int, str]:
    """A record's samples, and its seconds as text: about 1, and without padding if possible."""
    rate = Fraction(raw.info["sfreq"]).limit_denominator(10_000)
    lengths = {n: f"{float(n / rate):.6f}"[:8] for n in range(1, math.ceil(30 * rate))}
    exact = [n for n, text in lengths.items() if Fraction(text) == n / rate]
    if not exact:
        exact = [
            min(
                lengths, key=lambda n: abs(float(lengths[n]) * rate / n - 1) if n >= rate / 2 else 1
            )
        ]
    whole = [n for n in exact if raw.n_times % n == 0 and rate / 10 <= n <= rate]
    size = min(whole or exact, key=lambda n: abs(n - rate))
    return size, lengths[size].rstrip("0").rstrip(".")


def _marks(raw: mne.io.BaseRaw, stored: int) -> Iterator[Annotation]:
    for mark, names in zip(marks_of(raw), raw.annotations.ch_names, strict=True):
        # MNE's way to name an annotation's channels.
        yield from [mark._replace(name=f"{mark.name}@@{name}") for name in names] or [mark]
    rate, gaps = raw.info["sfreq"], np.zeros(raw.n_times, bool)
    for at in mne.pick_types(raw.info, eeg=True):
        gaps |= ~np.isfinite(raw._data[at])
    for start, stop in np.flatnonzero(np.diff(gaps, prepend=False, append=False)).reshape(-1, 2):
        yield Annotation(start / rate, (stop - start) / rate, "BAD missing")
    if stored > raw.n_times:
        yield Annotation(raw.n_times / rate, (stored - raw.n_times) / rate, "BAD_ACQ_SKIP")


def _annotation_signal(
    marks: list[Annotation], count: int, seconds: float, start: float
) -> _StoredSignal:
    lists = [f"{start + at * seconds:+.6f}\x14\x14\0".encode() for at in range(count)]
    for onset, duration, name in marks:
        text = name.translate(dict.fromkeys((0, 20, 21), " "))
        at = min(max(int(onset / seconds), 0), count - 1)
        lists[at] += f"{start + onset:+.6f}\x15{duration:.6f}\x14{text}\x14\0".encode()
    width = 2 * math.ceil(max(map(len, lists)) / 2)
    records = np.frombuffer(b"".join(text.ljust(width, b"\0") for text in lists), "<i2")
    return _signal("EDF Annotations", "", "", ("-1", "1"), "", records.reshape(count, -1))


def _made(
    recording: Recording,
    raw: mne.io.BaseRaw,
    remontage: Remontage,
    shape: tuple[int, int],
    seconds: str,
) -> tuple[bytes, list[_StoredSignal]]:
    """For an input of another format: a fixed header without the patient, and the other signals."""
    labels = [_idle_label(k) if k in remontage.idle else new for k, new in remontage.kept.items()]
    signals = [
        _quantised(recording, raw, at, label, "", "", shape)
        for at, label in enumerate(labels, len(remontage.channels))
    ]
    clock, stamp, fraction = "01.01.8500.00.00", "X", 0.0
    if date := raw.info["meas_date"]:
        date += timedelta(seconds=raw.first_time)
        if 1985 <= date.year <= 2084:
            stamp = f"{date.day:02}-{_MONTHS[date.month - 1]}-{date.year}"
            clock, fraction = f"{date:%d.%m.%y%H.%M.%S}", date.microsecond / 1e6
        else:
            clock = f"01.01.85{date:%H.%M.%S}"
            recording.warn(f"EDF cannot hold a date in {date.year}, so only its time was kept.")
    marks = list(_marks(raw, math.prod(shape)))
    signals.append(_annotation_signal(marks, shape[0], float(seconds), fraction))
    if bad := raw.info["bads"]:
        recording.warn(f"EDF cannot mark channels as bad: {listing(bad)}.")
    values = (0, "X X X X", f"Startdate {stamp} X X X", clock, "", "EDF+C", "", seconds, "")
    return b"".join(map(_field, values, (8, 80, 80, 16, 8, 44, 8, 8, 4))), signals


def check_labels(remontage: Remontage, recording: Recording) -> None:
    kept = [new for old, new in remontage.kept.items() if old not in remontage.idle]
    for label in (*remontage.channels, *([] if is_edf(recording.path) else kept)):
        if len(label) > _WIDTHS[0] or not (label.isascii() and label.isprintable()):
            raise InputError(
                f"The channel name '{label}' does not fit EDF, which takes {_WIDTHS[0]} plain "
                "ASCII characters. Rename it, or save the recording as .fif."
            )


def is_edf(path: Path) -> bool:
    return path.suffix.lower() == ".edf"


def write_edf(path: Path, recording: Recording, raw: mne.io.BaseRaw, remontage: Remontage) -> None:
    """`raw` is what the remontage has made of the recording."""
    if is_edf(recording.path):
        count = read_header(recording.path).n_records
        shape = count, raw.n_times // count
        fixed, others, filters = _copied(recording, remontage)
    else:
        size, seconds = _record(raw)
        shape = math.ceil(raw.n_times / size), size
        fixed, others = _made(recording, raw, remontage, shape, seconds)
        filters = f"HP:{raw.info['highpass']:g}Hz LP:{raw.info['lowpass']:g}Hz"
    signals = [
        _quantised(recording, raw, at, label, remontage.mark, filters, shape)
        for at, label in enumerate(remontage.channels)
    ] + others
    about = _field(f"{fixed[88:168].decode('latin-1').strip()} Derived_montage", 80)
    with path.open("wb") as file:
        file.write(fixed[:88] + about + fixed[168:184] + _field(256 * (len(signals) + 1), 8))
        file.write(fixed[192:236] + _field(shape[0], 8) + fixed[244:252] + _field(len(signals), 4))
        for column in zip(*(signal.fields for signal in signals), strict=True):
            file.write(b"".join(column))
        file.write(np.hstack([signal.records for signal in signals]).data)
