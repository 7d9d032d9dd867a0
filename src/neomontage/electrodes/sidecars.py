"""The BIDS files that go with a file of electrodes or a recording. Light to import."""

import os
import re
import time
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from neomontage.config.user_paths import UserPath

# Recordings in formats that we do not read.
OTHER_RECORDINGS = re.compile(
    r"\.(e|erd|ent|trc|ezdata|gdf|xdf|nwb|ncs|ns\d|cdt|rec|(csv|tsv|txt|edf)\.(xz|gz|bz2|zip))$",
    re.IGNORECASE,
)

_DATE_STEP = 2  # In s. On some disks, a second change within it leaves the date as it is.


def _levels(path: Path, entities: set[str]) -> list[Path]:
    """The file's folder and, if that lies in its subject's, those above it up to the dataset's."""
    above = list(Path(os.path.abspath(path)).parents)
    for depth, folder in enumerate(above[:3]):  # eeg, ses-…, sub-…
        if folder.name.startswith("sub-") and folder.name in entities:
            return [path.parent, *above[1 : depth + 2]]
    return [path.parent]


@lru_cache(maxsize=64)
def _listed(folder: Path, ending: str, state: object) -> list[Path]:
    return list(folder.glob(f"*{ending}"))


def _ending_in(folder: Path, ending: str) -> list[Path]:
    """Each recording asks about the data set's folder, which may hold thousands of subjects."""
    with suppress(OSError):
        status = folder.stat()
        if time.time() - status.st_ctime > _DATE_STEP:
            return _listed(folder, ending, (status.st_dev, status.st_ino, status.st_ctime_ns))
    return list(folder.glob(f"*{ending}"))


def bids_sidecars(path: str | Path, ending: str, any_space: bool = False) -> list[Path]:
    """The files such as `sub-01_coordsystem.json` that apply to `sub-01_run-1_electrodes.tsv`.

    The nearest folder comes first, and in it the most specific name. A recording names no `space`,
    so with `any_space` every one applies, and the digitiser's own comes before a template's.
    """
    path = Path(path)
    entities, ranked = set(path.name.split("_")[:-1]), []
    for level, folder in enumerate(_levels(path, entities)):
        for other in _ending_in(folder, ending):
            *named, last = other.name.split("_")
            spaces = {part for part in named if any_space and part.startswith("space-")}
            required = set(named) - spaces
            if last == ending and required <= entities:
                ranked.append((level, -len(required), bool(spaces - {"space-CapTrak"}), other))
    return [other for *_, other in sorted(ranked)]


def coordinate_system_file(path: str | Path) -> Path | None:
    is_bids = Path(path).name.lower().endswith("electrodes.tsv")
    return next(iter(bids_sidecars(path, "coordsystem.json")), None) if is_bids else None


def cap_path(path: str | Path) -> Path:
    """The file that holds the positions. An EGI recording is a folder with one in it."""
    return Path(path, "coordinates.xml") if Path(path).suffix.lower() == ".mff" else Path(path)


class CapPath(UserPath):
    """A file of electrode positions, with its BIDS sidecar."""

    def files(self) -> list[str]:
        path = cap_path(self)
        return [str(file) for file in (path, coordinate_system_file(path)) if file]
