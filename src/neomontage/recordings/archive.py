"""Finding the recordings in folders and BIDS data sets."""

import os
from collections.abc import Iterable
from pathlib import Path

from neomontage.errors import InputError
from neomontage.recordings.files import recording_files
from neomontage.recordings.reader import is_recording


def _in_folder(folder: Path) -> list[Path]:
    found: list[Path] = []
    for parent, folders, files in os.walk(folder):
        names = [name for name in (*folders, *files) if not name.startswith(".")]
        found += [Path(parent, name) for name in names if is_recording(Path(name))]
        folders[:] = [name for name in folders if name in names and not is_recording(Path(name))]
        if "dataset_description.json" in files:  # BIDS: not its derivatives/ or sourcedata/.
            folders[:] = [name for name in folders if name.startswith("sub-")]
    parts = {Path(part) for path in found for part in recording_files(path)[1:]}
    return sorted(set(found) - parts)


def find_recordings(paths: Iterable[str | Path]) -> list[Path]:
    """The files among `paths`, and the recordings at any depth of their folders, each once.

    Hidden files, BrainVision's data files and a FIF's further parts are passed over.
    """
    found: dict[str, Path] = {}
    for path in map(Path, paths):
        if not path.exists():
            raise InputError(f"{path} does not exist. Check the path.")
        recordings = _in_folder(path) if path.is_dir() and not is_recording(path) else [path]
        if not recordings:
            raise InputError(f"{path} holds no recording of a known format. Check the path.")
        for recording in recordings:
            found.setdefault(os.path.realpath(recording), recording)
    return list(found.values())
