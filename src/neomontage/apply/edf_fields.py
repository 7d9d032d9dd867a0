"""The header and the annotations of an EDF that we write."""

import math
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import chain

import numpy as np

from neomontage.apply.identity import edf_identity
from neomontage.apply.labels import plain_text
from neomontage.apply.remontage import Remontage
from neomontage.files.text import decoded
from neomontage.recordings.formats.edf_header import (
    FIELD_WIDTHS,
    MONTHS,
    EdfHeader,
    EdfSignal,
    clock_time,
    read_header,
)
from neomontage.recordings.marks import Annotation
from neomontage.recordings.recording import Recording
from neomontage.recordings.units import volts_in

DIGITAL = (-32768, 32767)
_FIXED_WIDTHS = (8, 80, 80, 16, 8, 44, 8, 8, 4)
_VOLTAGES = {1.0: "V", 1e-3: "mV", 1e-6: "uV", 1e-9: "nV"}
_PATIENT = re.compile(rf"\S+ [MFX] (X|\d\d-({'|'.join(MONTHS)})-\d{{4}}) \S+( .*)?")  # As in EDF+.


def _field(value: object, width: int) -> bytes:
    return plain_text(str(value)).encode()[:width].ljust(width)


def _number(value: float) -> str:
    """Of one that has come from 8 characters, and so fits them."""
    text = np.format_float_positional(value, trim="-")
    scientific = np.format_float_scientific(value, trim="-", exp_digits=1)
    spellings = text, text.replace("0.", ".", 1), scientific
    return next((text for text in spellings if len(text) <= 8), f"{value:.1e}")


def record_of(rate_hz: float, n_times: int) -> tuple[int, float]:
    """A record's samples and seconds: about 1 s, and without padding if possible."""
    rate = Fraction(rate_hz).limit_denominator(10_000)
    lengths = {n: float(f"{n / float(rate):.6f}"[:8]) for n in range(1, math.ceil(30 * rate))}
    # Readers divide the two, and MNE joins no recordings whose rates differ in the last bit.
    exact = [n for n, seconds in lengths.items() if seconds and n / seconds == float(rate)]
    if not exact:
        exact = [
            min((n for n in lengths if n >= rate / 2), key=lambda n: abs(n / lengths[n] - rate_hz))
        ]
    whole = [n for n in exact if n_times % n == 0 and rate / 10 <= n <= rate]
    size = min(whole or exact, key=lambda n: abs(n - rate))
    return size, lengths[size]


def local_start(recording: Recording) -> datetime | None:
    """EDF has no time zone, and so takes the time on the ward's clock."""
    info = recording.raw.info
    if not (date := info["meas_date"]):
        return None
    if zone := re.fullmatch(r"([+-])(\d\d):?(\d\d)", info.get("utc_offset") or ""):
        date += timedelta(hours=int(zone[1] + zone[2]), minutes=int(zone[1] + zone[3]))
    return date + timedelta(seconds=recording.raw.first_time)


def _start(recording: Recording, source: EdfHeader | None) -> tuple[str, str]:
    """The date as EDF+ spells it, and the field for the start."""
    if (date := local_start(recording)) and 1985 <= date.year <= 2084:
        return f"{date.day:02}-{MONTHS[date.month - 1]}-{date.year}", f"{date:%d.%m.%y%H.%M.%S}"
    if date:
        recording.warn(f"EDF cannot hold a date in {date.year}, so only its time was kept.")
    else:
        date = datetime.min + ((source and clock_time(source)) or timedelta())
    return "X", f"01.01.85{date:%H.%M.%S}"


def _identity(remontage: Remontage, source: EdfHeader | None, day: str) -> tuple[str, str]:
    """The fields for the patient and the recording, as in EDF+."""
    patient, about = edf_identity(remontage.recording.raw.info)
    if source and source.about.startswith("Startdate X "):
        day = "X"
    if source and remontage.keep_identity:
        patient, about = plain_text(source.patient), plain_text(source.about)
        if not _PATIENT.fullmatch(patient):
            patient = f"X X X X {patient}"
        parts = re.fullmatch(r"Startdate \S+ (\S+ \S+ \S+.*)", about)
        about = parts[1] if parts else f"X X X {about}".strip()
    weights = remontage.weights
    about = f"Startdate {day} {about} Derived_montage:{weights.name.replace(' ', '_')}"
    fuller = f"{about} Predicted:{','.join(weights.predicted)}"
    return patient, fuller if weights.predicted and len(fuller) <= 80 else about


def _signal_fields(signal: EdfSignal) -> list[bytes]:
    unit = _VOLTAGES.get(volts_in(signal.unit) or 0, decoded(signal.unit).text)
    ends = map(_number, (*signal.physical, *signal.digital))
    values = signal.label, signal.transducer, unit, *ends, signal.filters, signal.n_samples, ""
    return list(map(_field, values, FIELD_WIDTHS))


def header_bytes(
    remontage: Remontage, signals: Sequence[EdfSignal], n_records: int, seconds: float, kind: str
) -> bytes:
    """`kind` is EDF+C, EDF+D, or empty for plain EDF."""
    recording = remontage.recording
    source = read_header(recording.path) if recording.signals else None  # An EDF's or a BDF's.
    day, start = _start(recording, source)
    patient, about = _identity(remontage, source, day)
    n_bytes = 256 * (len(signals) + 1)
    fixed = 0, patient, about, start, n_bytes, kind, n_records, _number(seconds), len(signals)
    columns = zip(*map(_signal_fields, signals), strict=True)
    return b"".join(chain(map(_field, fixed, _FIXED_WIDTHS), *columns))


class AnnotationSignal:
    """Each record's time stamp, and the events, which are spread so that no record is wide."""

    def __init__(self, marks: Sequence[Annotation], starts: np.ndarray, fraction: float) -> None:
        """`starts` are the records', and `fraction` is the part of a second before the first."""
        self.stamps, self.events = starts + fraction, dict[int, bytes]()
        lists = []
        for onset, duration, name, channels in sorted(marks):
            time = f"{fraction + onset:+.6f}" + (f"\x15{duration:.6f}" if duration else "")
            text = re.sub(r"[\0-\x1f]+", " ", name)
            # MNE's way to name an annotation's channels.
            for entry in [f"{text}@@{label}" for label in channels] or [text]:
                lists.append(f"{time}\x14{entry}\x14\0".encode())
        for at, written in enumerate(lists):
            record = at * len(starts) // len(lists)
            self.events[record] = self.events.get(record, b"") + written
        width = len(self._stamp(-1)) + max(map(len, self.events.values()), default=0)
        n_samples = math.ceil(width / 2)
        self.signal = EdfSignal("EDF Annotations", "", b"", (-1, 1), DIGITAL, "", n_samples)

    def _stamp(self, record: int) -> bytes:
        return b"%+.6f\x14\x14\0" % self.stamps[record]

    def records(self, start: int, stop: int) -> np.ndarray:
        texts = (self._stamp(at) + self.events.get(at, b"") for at in range(start, stop))
        content = b"".join(text.ljust(2 * self.signal.n_samples, b"\0") for text in texts)
        return np.frombuffer(content, "<i2").reshape(stop - start, -1)
