"""Files that are either whole or absent."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from neomontage.errors import InputError

PARTIAL = ".partial."  # Before the name of a file that is being written.


@contextmanager
def atomic_path(path: str | Path) -> Iterator[Path]:
    """Yield a hidden name beside `path`, and rename it once the block has succeeded."""
    path = Path(path)
    # No two jobs write one file, so a fixed name is safe, and reuses what a killed job left.
    partial = path.with_name(PARTIAL + path.name)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        os.replace(partial, path)
    except OSError as error:
        raise InputError(
            f"{path} could not be written: {os.strerror(error.errno) if error.errno else error}. "
            "Free some space or fix the folder's permissions, then run the same command again."
        ) from error
    finally:
        if partial.is_file():
            partial.unlink()


def printable(text: str) -> str:
    """A file's name from an old disk may hold bytes that are no UTF-8. They are spelled out."""
    return text.encode("utf-8", "backslashreplace").decode()


def write_text(path: str | Path, text: str) -> None:
    with atomic_path(path) as partial:
        partial.write_text(printable(text), encoding="utf-8", newline="\n")


def write_json(path: str | Path, content: Any) -> None:
    write_text(path, json.dumps(content, indent=1, ensure_ascii=False) + "\n")
