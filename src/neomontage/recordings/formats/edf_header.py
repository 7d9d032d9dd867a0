"""What MNE drops of an EDF or BDF file: each signal's unit and rate, and when each record began."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from neomontage.errors import InputError
from neomontage.recordings.marks import Annotation

_BLOCK = 256  # Bytes of the fixed header, and of each signal's.
_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
_TIME = r"([+-]\d{1,15}(?:\.\d*)?)(?:\x15(\d{1,15}(?:\.\d*)?)?)?\x14"  # Onset, and duration.
_STAMP = re.compile(rf"\0*{_TIME}\x14".encode())
_LIST = re.compile(rf"{_TIME}([^\0]*)")
# Nihon Kohden's export lets a record's first event follow its stamp without the closing zero.
_UNCLOSED = re.compile(rf"\x14\x14(?={_TIME}[^\0])")


@dataclass(frozen=True)
class EdfSignal:
    label: str
    unit: bytes
    physical: tuple[float, float]  # The ends of its range, in its unit.
    n_samples: int  # In a record.
    transducer: str

    @property
    def limit(self) -> float:
        return max(map(abs, self.physical))

    @property
    def holds_annotations(self) -> bool:
        return self.label in _ANNOTATIONS


@dataclass(frozen=True)
class EdfHeader:
    signals: tuple[EdfSignal, ...]
    sample_bytes: int
    record_seconds: float
    n_records: int  # As many as the file holds.
    may_pause: bool  # EDF+D or BDF+D.


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} is no whole EDF or BDF file: {cause}. Export it again.")


def _number(field: bytes, what: str, path: Path, least: float = -np.inf) -> float:
    text = field.decode("latin-1").split("\0")[0].strip()
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = np.nan
    if not (np.isfinite(value) and value >= least):
        raise _damaged(path, f"its header gives {text!r} as {what}")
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

    def column(start: int, width: int) -> list[bytes]:
        return [rest[start * n + at * width :][:width].strip() for at in range(n)]

    signals = []
    columns = column(0, 16), column(96, 8), column(104, 8), column(112, 8), column(216, 8)
    for name, unit, low, high, count, transducer in zip(*columns, column(16, 80), strict=True):
        label = name.decode("latin-1")
        least, most = (_number(end, f"the range of {label!r}", path) for end in (low, high))
        n_samples = int(_number(count, f"the samples of {label!r}", path, 0))
        signals.append(
            EdfSignal(label, unit, (least, most), n_samples, transducer.decode("latin-1"))
        )
    sample_bytes = 3 if is_bdf else 2
    record_bytes = sample_bytes * sum(signal.n_samples for signal in signals)
    n_records = record_bytes and (path.stat().st_size - _BLOCK * (n + 1)) // record_bytes
    if not n_records:
        raise _damaged(path, "no samples follow its header")
    seconds = _number(fixed[244:252], "a record's length", path, 0) or 1  # As MNE takes a zero.
    return EdfHeader(tuple(signals), sample_bytes, seconds, n_records, fixed[195:197] == b"+D")


def read_annotation_bytes(path: Path, header: EdfHeader) -> np.ndarray:
    """(records, bytes) of all annotation signals, of which the first begins with the stamp."""
    sizes = [signal.n_samples * header.sample_bytes for signal in header.signals]
    chosen = np.repeat([signal.holds_annotations for signal in header.signals], sizes)
    start, shape = _BLOCK * (len(sizes) + 1), (header.n_records, sum(sizes))
    return np.ascontiguousarray(np.memmap(path, np.uint8, "r", start, shape)[:, chosen])


def record_stamps(annotation_bytes: np.ndarray) -> np.ndarray:
    """When each record began, in s from the header's start time. NaN where it does not say."""
    stamps = (_STAMP.match(record.tobytes()) for record in annotation_bytes)
    return np.array([float(stamp[1]) if stamp else np.nan for stamp in stamps])


def annotation_marks(text: str, start: float) -> list[Annotation]:
    """The annotations, timed from `start`. MNE exports one of several channels as `name@@label`."""
    marks, of_channels = [], set()
    for onset, duration, names in _LIST.findall(_UNCLOSED.sub("\x14\x14\0", text)):
        for name in filter(None, names.split("\x14")[:-1]):
            mark = Annotation(float(onset) - start, float(duration or 0), name.partition("@@")[0])
            if mark not in of_channels:
                marks.append(mark)
            if "@@" in name:
                of_channels.add(mark)
    return marks
