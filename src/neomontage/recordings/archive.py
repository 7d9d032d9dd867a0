"""Finding the recordings in folders and BIDS data sets."""

import os
from collections.abc import Iterable
from pathlib import Path

from neomontage.electrodes.readers import OTHER_RECORDINGS
from neomontage.errors import InputError
from neomontage.recordings.files import recording_files
from neomontage.recordings.reader import is_folder, is_recording


def _looks_recorded(path: Path) -> bool:
    """BIDS keeps other signals in packed tables."""
    is_other = OTHER_RECORDINGS.search(path.name) and not path.name.endswith(".tsv.gz")
    return is_recording(path) or bool(is_other)


def _in_folder(folder: Path) -> list[Path]:
    found, visited = list[Path](), set[str]()

    def keep_closed(error: OSError) -> None:
        found.append(Path(error.filename))

    for parent, folders, files in os.walk(folder, onerror=keep_closed, followlinks=True):
        visited.add(os.path.realpath(parent))
        paths = [Path(parent, name) for name in (*folders, *files) if not name.startswith(".")]
        found += [path for path in paths if _looks_recorded(path) and not is_folder(path)]
        below = sorted(p for p in paths if is_folder(p) and os.path.realpath(p) not in visited)
        is_bids = "dataset_description.json" in files  # Then not its derivatives/ or sourcedata/.
        folders[:] = [path.name for path in below if path.name.startswith("sub-") or not is_bids]
    parts = {Path(part) for path in found for part in recording_files(path)[1:]}
    return sorted(set(found) - parts)


def find_recordings(paths: Iterable[str | Path]) -> list[Path]:
    """The files among `paths`, and the recordings at any depth of their folders, each once.

    Hidden files, BrainVision's data files and a FIF's further parts are passed over. Recordings in
    other formats and folders that may not be opened are kept, so that reading them says why not.
    """
    found: dict[str, Path] = {}
    for path in map(Path, paths):
        if not path.exists():
            raise InputError(f"{path} does not exist. Check the path.")
        recordings = _in_folder(path) if is_folder(path) else [path]
        if not recordings:
            raise InputError(f"{path} holds no recording of a known format. Check the path.")
        for recording in recordings:
            found.setdefault(os.path.realpath(recording), recording)
    return list(found.values())
