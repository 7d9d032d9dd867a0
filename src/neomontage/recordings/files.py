"""The files that make up a recording. Light to import."""

import glob
import os
from collections.abc import Callable
from itertools import count, takewhile
from pathlib import Path, PureWindowsPath
from typing import Any

from neomontage.config.user_paths import UserPath
from neomontage.electrodes.sidecars import OTHER_RECORDINGS, CapPath, bids_sidecars
from neomontage.errors import InputError
from neomontage.files.text import read_json
from neomontage.recordings.headers import named_data_files, read_sections

ENDINGS = (
    *(".edf", ".bdf", ".set", ".vhdr", ".fif", ".fif.gz", ".mff", ".raw", ".cnt", ".eeg"),
    *(".data", ".lay"),
)
OUR_MARK = "Derived by neomontage"  # In the header of every recording that we write.
NIHON_KOHDEN_COMPANIONS = (".21E", ".LOG", ".PNT")
# For each kind of header: the section that names its files, and each key's usual ending.
_NAMED = {
    ".vhdr": ("common infos", {"datafile": ".eeg", "markerfile": ".vmrk"}),
    ".lay": ("fileinfo", {"file": ".dat"}),
}


def is_recording(path: Path) -> bool:
    """By its name alone."""
    return path.name.lower().endswith(ENDINGS)


def is_folder(path: Path) -> bool:
    """Of recordings. An .mff is a folder too, but one recording."""
    return os.path.isdir(path) and path.suffix.lower() != ".mff"


def looks_recorded(path: Path) -> bool:
    """Also in a format that we do not read. BIDS keeps other signals in packed tables."""
    is_other = OTHER_RECORDINGS.search(path.name) and not path.name.endswith(".tsv.gz")
    return is_recording(path) or bool(is_other)


def recording_sidecars(path: Path, ending: str) -> list[Path]:
    """A BIDS recording's or table's sidecars of one kind, such as `events.tsv`, nearest first."""
    is_bids = path.name.split(".")[0].endswith("_eeg") or path.suffix == ".tsv"
    return bids_sidecars(path, ending, any_space=True) if is_bids else []


def merged_sidecar(
    path: Path, ending: str, warn: Callable[[str], object] | None = None
) -> dict[str, Any]:
    """The keys of every sidecar such as `eeg.json` that applies. Of each key, the nearest counts.

    A damaged one raises, unless there is a `warn` to tell of it.
    """
    merged: dict[str, Any] = {}
    for sidecar in recording_sidecars(path, ending):
        try:
            content = read_json(sidecar)
            if not isinstance(content, dict):
                raise InputError(f"{sidecar} holds no keys. Correct it.")
            merged = content | merged
        except InputError as error:
            if warn is None:
                raise
            warn(f"A sidecar file was ignored: {error}")
    return merged


def companion(path: Path, ending: str) -> Path | None:
    """The file of the same name with another ending, in either case."""
    others = (path.parent / (path.stem + end) for end in (ending, ending.swapcase()))
    return next(filter(os.path.isfile, others), None)


def named_file(header: Path, key: str) -> Path | None:
    """The file that a BrainVision or Persyst header names, or else its renamed companion."""
    section, endings = _NAMED[header.suffix.lower()]
    name = read_sections(header).entries(section).get(key, "").replace("$b", header.stem)
    if not name:
        return None
    beside = (header.parent / name, header.parent / PureWindowsPath(name).name)
    return next(filter(os.path.isfile, beside), None) or companion(header, endings[key])


def data_file(header: Path, key: str) -> Path:
    """As `named_file`, for the one that must exist."""
    if file := named_file(header, key):
        return file
    name = read_sections(header).entries(_NAMED[header.suffix.lower()][0]).get(key, "")
    raise InputError(f"{header}: its data file '{name}' is missing. Put it beside it.")


def _companions(path: Path) -> list[Path | None]:
    ending, folder = path.suffix.lower(), path.parent
    if ending in _NAMED:
        return [named_file(path, key) for key in _NAMED[ending][1]]
    if ending == ".set":
        return [companion(path, ".fdt"), *(folder / name for name in named_data_files(path))]
    if ending == ".fif":
        numbered = takewhile(os.path.isfile, (folder / f"{path.stem}-{n}.fif" for n in count(1)))
        split = folder.glob(glob.escape(path.name).replace("split-01", "split-*"))
        return [*numbered, *sorted(split)]
    if ending == ".mff":
        return [*sorted(path.glob("[!.]*.xml")), *sorted(path.glob("[!.]*.bin"))]
    endings = {".eeg": NIHON_KOHDEN_COMPANIONS, ".data": (".head",)}.get(ending, ())
    return [companion(path, other) for other in endings]


def recording_files(path: str | Path) -> list[str]:
    """The recording, then those of its data, marker, split and BIDS files that exist."""
    path = Path(path)
    others: list[Path | str | None] = [*_companions(path)]
    for ending in ("eeg.json", "events.json"):
        others += recording_sidecars(path, ending)
    for table in ("channels.tsv", "events.tsv"):
        others += recording_sidecars(path, table)[:1]
    for table_path in recording_sidecars(path, "electrodes.tsv")[:1]:
        others += CapPath(table_path).files()
    existing = [str(other) for other in others if other and os.path.isfile(other)]
    return list(dict.fromkeys(existing if os.path.isdir(path) else [str(path), *existing]))


class RecordingPath(UserPath):
    """A recording, with the files that go with it."""

    def files(self) -> list[str]:
        return recording_files(self)
