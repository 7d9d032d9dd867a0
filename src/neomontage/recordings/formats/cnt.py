"""The two formats that end in .cnt: Neuroscan's and ANT's."""

import struct
from datetime import UTC
from importlib.util import find_spec
from pathlib import Path
from typing import Literal

import mne
import numpy as np

from neomontage.errors import InputError
from neomontage.recordings.marks import Annotation, add_marks
from neomontage.recordings.recording import Recording

_HEADER_BYTES, _CHANNEL_BYTES = 900, 75
_BREAK_CODES = (0xB, 0xE)  # A DC reset, and a stop and start.
_FRAMES_COMPARED = 5000
_FORMATS: dict[int, Literal["int16", "int32"]] = {2: "int16", 4: "int32"}


def _read_ant(path: Path) -> Recording:
    if find_spec("antio") is None:
        raise InputError(
            f"{path} is an ANT Neuro recording, which needs the package antio. Run "
            "`pip install antio`, or export the recording as BrainVision or EDF."
        )
    from antio import read_cnt
    from antio.parser import read_info

    raw = mne.io.read_raw_ant(path, impedance_annotation="BAD_impedance")
    references = zip(raw.ch_names, read_info(read_cnt(path))[2], strict=True)
    return Recording(path, raw, references={label: name for label, name in references if name})


def _sample_bytes(path: Path, start: int, n_channels: int, n_bytes: int) -> int:
    """Told from the samples: EEG changes less in one step than in two, unless it is misread."""
    count = min(_FRAMES_COMPARED, n_bytes // (2 * n_channels)) * n_channels
    frames = np.fromfile(path, "<i2", count, offset=start).reshape(-1, n_channels).astype(float)
    one, two = (np.abs(frames[lag:] - frames[:-lag]).mean() for lag in (1, 2))
    if not (one < 0.95 * two or two < 0.95 * one):
        raise InputError(
            f"{path} does not show whether its samples have 16 or 32 bits. Export it as EDF."
        )
    return 2 if one < two else 4


def _neuroscan_breaks(path: Path, table: int, start: int, frame_bytes: int) -> list[int]:
    """The samples at which the event table has a break. MNE calls these events `0`."""
    with path.open("rb") as file:
        file.seek(table)
        kind, size, _ = struct.unpack("<Bll", file.read(9))
        events = struct.iter_unpack("<3xBl" if kind == 1 else "<3xBl11x", file.read(size))
    return [
        offset if kind == 3 else (offset - start) // frame_bytes
        for flags, offset in events
        if flags >> 4 in _BREAK_CODES
    ]


def _read_neuroscan(path: Path, header: bytes) -> Recording:
    n_channels, n_samples, table = struct.unpack("<370xH492xi18xI10x", header)
    start = _HEADER_BYTES + _CHANNEL_BYTES * n_channels
    if not (n_channels and start < table < path.stat().st_size):
        raise InputError(
            f"{path} is neither ANT's .cnt nor a whole one of Neuroscan's. Export it as EDF."
        )
    stated = [size for size in _FORMATS if size * n_channels * n_samples == table - start]
    size = stated[0] if stated else _sample_bytes(path, start, n_channels, table - start)
    # With its default `header`, MNE calls every channel bad whose label has over four letters.
    raw = mne.io.read_raw_cnt(
        path, data_format=_FORMATS[size], recompute_n_samples=True, header="new"
    )
    if start_time := raw.info["meas_date"]:  # MNE takes it to be in this computer's time zone.
        raw.set_meas_date(start_time.astimezone().replace(tzinfo=UTC))
    recording = Recording(path, raw.set_montage(None))  # Its positions are those on a screen.
    if not stated:
        recording.warn(f"Its header has the wrong length. The samples look like {8 * size} bits.")
    # Readers differ by a sample on where an event stands, so the two around a break go.
    rate, breaks = raw.info["sfreq"], _neuroscan_breaks(path, table, start, size * n_channels)
    inside = [at for at in breaks if 0 < at < raw.n_times]
    add_marks(raw, [Annotation((at - 1) / rate, 2 / rate, "BAD_ACQ_SKIP") for at in inside])
    return recording


def read_cnt(path: Path) -> Recording:
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES).ljust(_HEADER_BYTES, b"\0")
    return _read_ant(path) if header[:4] in (b"RIFF", b"RF64") else _read_neuroscan(path, header)
