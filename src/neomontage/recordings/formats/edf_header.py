"""The parts of an EDF or BDF file: its header, its records and its annotations."""

import math
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property, lru_cache
from itertools import accumulate
from pathlib import Path

import numpy as np

from neomontage.errors import InputError
from neomontage.files.text import decoded
from neomontage.recordings.lazy import blocks
from neomontage.recordings.marks import Annotation

_BLOCK = 256  # Bytes of the fixed header, and of each signal's.
ANNOTATION_LABELS = ("EDF Annotations", "BDF Annotations")
MONTHS = re.findall("...", "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC")  # In any locale.
_TIME = r"([+-]\d{1,15}(?:\.\d*)?)(?:\x15(\d{1,15}(?:\.\d*)?)?)?\x14"  # Onset, and duration.
_STAMP = re.compile(rf"\0*{_TIME}\x14".encode())
_LIST = re.compile(rf"{_TIME}([^\0]*)")
# Nihon Kohden's export lets a record's first event follow its stamp without the closing zero.
_UNCLOSED = re.compile(rf"\x14\x14(?={_TIME}[^\0])")


# Label, transducer, unit, physical and digital ends, filters, samples in a record, reserved.
FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_BYTES_AT_A_TIME = 2**23


@dataclass(frozen=True, eq=False)
class EdfSignal:
    label: str
    transducer: str
    unit: bytes
    physical: tuple[float, float]  # The ends of its range, in its unit.
    digital: tuple[float, float]
    filters: str
    n_samples: int  # In a record.
    first_byte: int = 0  # In a record.

    @property
    def limit(self) -> float:
        return max(map(abs, self.physical))

    @property
    def step(self) -> float:
        """In its unit. A range of nothing counts as 1, as in MNE."""
        return (self.physical[1] - self.physical[0] or 1) / (self.digital[1] - self.digital[0] or 1)

    @property
    def holds_annotations(self) -> bool:
        return self.label in ANNOTATION_LABELS


@dataclass(frozen=True)
class EdfHeader:
    path: Path
    patient: str
    about: str  # The field for the recording.
    date: str
    time: str
    signals: tuple[EdfSignal, ...]
    sample_bytes: int
    record_seconds: float
    n_records: int  # As many as the file holds.
    stated_records: int  # Or -1.
    may_pause: bool  # EDF+D or BDF+D.

    @cached_property
    def record_bytes(self) -> int:
        return self.sample_bytes * sum(signal.n_samples for signal in self.signals)

    def records(self, start: int, stop: int) -> np.ndarray:
        """(Records, bytes)."""
        size = self.record_bytes
        with open(self.path, "rb") as file:
            file.seek(_BLOCK * (len(self.signals) + 1) + start * size)
            content = file.read((stop - start) * size)
        return np.frombuffer(content, np.uint8).reshape(stop - start, size)

    def bytes_of(self, signal: EdfSignal, records: np.ndarray) -> np.ndarray:
        return records[:, signal.first_byte :][:, : signal.n_samples * self.sample_bytes]

    def steps_of(self, signal: EdfSignal, records: np.ndarray, count: int = 1) -> np.ndarray:
        """The stored integers (records, samples) of a signal, or of `count` alike from it on."""
        stored = records[:, signal.first_byte :][:, : count * signal.n_samples * self.sample_bytes]
        if self.sample_bytes == 2:
            return stored.view("<i2")
        wide = np.zeros((len(records), count * signal.n_samples, 4), np.uint8)
        wide[..., 1:] = stored.reshape(len(records), -1, 3)
        return wide.view("<i4")[..., 0] >> 8


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} is no whole EDF or BDF file: {cause}. Export it again.")


def _number(field: bytes, what: str, path: Path, least: float = -np.inf) -> float:
    text = field.split(b"\0")[0]
    try:
        value = float(text.replace(b",", b"."))
    except ValueError:
        value = np.nan
    if not (math.isfinite(value) and value >= least):
        raise _damaged(path, f"its header gives {_text(field)!r} as {what}")
    return value


def read_header(path: Path) -> EdfHeader:
    with path.open("rb") as file:
        fixed = file.read(_BLOCK)
        n = int(_number(fixed[252:], "the number of signals", path, 1))
        rest = file.read(_BLOCK * min(n, 9999))
    if len(rest) < _BLOCK * n or _number(fixed[184:192], "its size", path) != _BLOCK * (n + 1):
        raise _damaged(path, f"its header is not as long as {n} signals need")
    is_bdf = path.suffix.lower() == ".bdf"
    if fixed.startswith(b"\xffBIOSEMI") and not is_bdf:
        raise InputError(f"{path} holds BDF's 24-bit samples. Rename it to end in .bdf.")

    sample_bytes, first_byte, signals = 3 if is_bdf else 2, 0, []
    starts = [n * start for start in accumulate(FIELD_WIDTHS[:-1], initial=0)]
    for at in range(n):
        places = zip(starts, FIELD_WIDTHS, strict=True)
        fields = [rest[start + at * width : start + (at + 1) * width] for start, width in places]
        label, transducer, filters = (_text(fields[field]) for field in (0, 1, 7))
        a, b, c, d = (_number(end, f"the range of {label!r}", path) for end in fields[3:7])
        count = int(_number(fields[8], f"the samples of {label!r}", path, 0))
        unit = fields[2].strip()
        signals.append(
            EdfSignal(label, transducer, unit, (a, b), (c, d), filters, count, first_byte)
        )
        first_byte += sample_bytes * count
    n_records = first_byte and (path.stat().st_size - _BLOCK * (n + 1)) // first_byte
    if not n_records:
        raise _damaged(path, "no samples follow its header")
    seconds = _number(fixed[244:252], "a record's length", path, 0) or 1  # As MNE takes a zero.
    stated = _text(fixed[236:244])
    patient, about, date, time = map(
        _text, (fixed[8:88], fixed[88:168], fixed[168:176], fixed[176:184])
    )
    return EdfHeader(
        path,
        patient,
        about,
        date,
        time,
        tuple(signals),
        sample_bytes,
        seconds,
        n_records,
        int(stated) if stated.isdecimal() else -1,
        fixed[195:197] == b"+D",
    )


@lru_cache(maxsize=4096)  # Most fields repeat.
def _text(field: bytes) -> str:
    return decoded(field.split(b"\0")[0]).text.strip()


def clock_time(header: EdfHeader) -> timedelta | None:
    """The start, from midnight."""
    parts = [int(part) for part in re.findall(r"\d+", header.time)]
    if len(parts) != 3 or parts[0] > 23 or max(parts) > 59:
        return None
    return timedelta(hours=parts[0], minutes=parts[1], seconds=parts[2])


def start_date(header: EdfHeader) -> datetime | None:
    """EDF+ gives the year in full. EDF's two digits count from 1985."""
    if full := re.match(r"Startdate (\d\d)-(\w{3})-(\d{4})", header.about):
        with suppress(ValueError):
            return datetime(
                int(full[3]), MONTHS.index(full[2].upper()) + 1, int(full[1]), tzinfo=UTC
            )
    with suppress(ValueError):
        day, month, year = map(int, re.findall(r"\d+", header.date))
        return datetime(1985 + (year - 85) % 100, month, day, tzinfo=UTC)
    return None


def read_annotations(header: EdfHeader) -> tuple[np.ndarray, bytes]:
    """When each record began, in s from the header's start time or NaN; and all annotations."""
    signals = [signal for signal in header.signals if signal.holds_annotations]
    stamps, texts = np.full(header.n_records, np.nan), []
    if not signals:
        return stamps, b""
    for start, stop in blocks(header.n_records, 1 + _BYTES_AT_A_TIME // header.record_bytes):
        records = header.records(start, stop)
        for at, stored in enumerate(
            np.hstack([header.bytes_of(s, records) for s in signals]), start
        ):
            text = stored.tobytes().rstrip(b"\0")
            if stamp := _STAMP.match(text):
                stamps[at] = float(stamp[1])
            if not stamp or stamp.end() < len(text):
                texts.append(text)
    return stamps, b"\0".join(texts)


def annotation_marks(text: str, start: float, labels: Collection[str]) -> list[Annotation]:
    """The annotations, timed from `start`. MNE writes one of a channel as `name@@label`."""
    marks: list[Annotation] = []
    of_channels: dict[Annotation, int] = {}  # Its place among the marks.
    for onset, duration, names in _LIST.findall(_UNCLOSED.sub("\x14\x14\0", text)):
        for written in filter(None, names.split("\x14")[:-1]):
            name, _, label = written.partition("@@")
            mark = Annotation(float(onset) - start, float(duration or 0), name)
            if not name or label not in labels:
                marks.append(mark._replace(name=written))
                continue
            if (at := of_channels.setdefault(mark, len(marks))) == len(marks):
                marks.append(mark)
            marks[at] = mark._replace(channels=tuple(dict.fromkeys((*marks[at].channels, label))))
    return marks
