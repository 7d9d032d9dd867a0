"""Short digests that tell whether a stored result still matches what would make it."""

import ast
import hashlib
import json
import os
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from neomontage.locations import PACKAGE

_MAX_HASHED_BYTES = 20_000_000


def fingerprint(*parts: Any) -> str:
    """A digest of arrays and of anything that JSON can hold."""
    digest = hashlib.sha256()
    for part in parts:
        if hasattr(part, "tobytes"):
            digest.update(f"{part.dtype}{part.shape}".encode() + part.tobytes())
        else:
            digest.update(json.dumps(part, sort_keys=True).encode() + b"\0")
    return digest.hexdigest()[:16]


@cache
def _module_fingerprint(path: Path) -> str:
    return fingerprint(ast.dump(ast.parse(path.read_bytes())))


def code_fingerprint(*parts: str) -> str:
    """A digest of modules and folders of this package, blind to comments and layout."""
    modules = []
    for part in parts:
        path = PACKAGE / part
        modules += sorted(path.rglob("*.py")) if path.is_dir() else [path]
    return fingerprint([_module_fingerprint(module) for module in modules])


@cache
def _file_fingerprint(path: Path, size: int, modified: int) -> str:
    if size > _MAX_HASHED_BYTES:
        return f"{size}:{modified}"
    return hashlib.sha256(path.read_bytes()).hexdigest()


def files_fingerprint(paths: Iterable[str | Path]) -> str:
    """A digest of users' files. Snakemake alone misses a file replaced by an older one."""
    readable = [path for path in map(Path, paths) if path.is_file() and os.access(path, os.R_OK)]
    return fingerprint(
        [_file_fingerprint(path, path.stat().st_size, path.stat().st_mtime_ns) for path in readable]
    )
