"""Short digests of values and of files."""

import hashlib
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from xxhash import xxh3_128

from neomontage.errors import InputError
from neomontage.files.atomic import atomic_path

# A large file's hash, after what the file system said of the file when it was read; and what was
# found in a module, after its hash. So a long recording is read only once to be recognised.
known: dict[str, list[Any]] = {}
_ALWAYS_READ_BYTES = 100_000


def fingerprint(*parts: Any) -> str:
    """A digest of arrays, of what JSON can hold, and of the `repr` of settings."""
    digest = hashlib.sha256()
    for part in parts:
        if hasattr(part, "tobytes"):
            digest.update(f"{part.dtype}{part.shape}".encode() + part.tobytes())
        else:
            digest.update(json.dumps(part, sort_keys=True, default=repr).encode() + b"\0")
    return digest.hexdigest()[:16]


def _state(path: str | Path) -> list[int]:
    status = os.stat(path)
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino]


def content_hash(path: str | Path) -> str:
    """The hash of a file, or a digest of a folder's; empty if it cannot be read.

    No date enters it, so that a copy has the hash of its original.
    """
    key = os.path.abspath(path)
    try:
        if os.path.isdir(path):
            return fingerprint({entry.name: content_hash(entry) for entry in Path(path).iterdir()})
        state = _state(path)
        if (before := known.get(key, []))[:-1] == state:
            return before[-1]
        with open(path, "rb") as file:
            hashed = hashlib.file_digest(file, xxh3_128).hexdigest()  # type: ignore[arg-type]
    except OSError:
        return ""
    if state[0] > _ALWAYS_READ_BYTES:
        known[key] = [*state, hashed]
    return hashed


def set_date(path: str, date_ns: int) -> None:
    """Without having to read the file again for its hash."""
    entry, before = known.get(os.path.abspath(path), []), _state(path)
    os.utime(path, ns=(date_ns, date_ns))
    if entry[:-1] == before:
        entry[:-1] = _state(path)


def move_file(old: Path, new: Path) -> None:
    """Without having to read the file again for its hash."""
    entry, before = known.pop(os.path.abspath(old), []), _state(old)
    os.replace(old, new)
    if entry[:-1] == before:
        known[os.path.abspath(new)] = [*_state(new), entry[-1]]


def files_fingerprint(paths: Iterable[str | Path]) -> str:
    """A digest of what the files hold, whatever their names and dates."""
    return fingerprint([content_hash(path) for path in paths if os.path.isfile(path)])


def load_known(path: Path) -> None:
    with suppress(OSError, ValueError, TypeError):
        known.update(json.loads(path.read_bytes()) | known)


def save_known(path: Path) -> None:
    """Of the files that are still there. It only saves time, so it may fail."""
    kept = {k: entry for k, entry in known.items() if os.path.exists(k.removeprefix("code of "))}
    with suppress(InputError), atomic_path(path) as partial:
        partial.touch(0o600)  # A recording's path may name a patient.
        partial.write_text(json.dumps(kept), "ascii")
