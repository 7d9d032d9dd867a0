"""Short digests that tell whether a stored result still matches what would make it."""

import ast
import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from neomontage.locations import PACKAGE

# A large file's hash, after what the file system said of the file when it was read; and a
# module's digest, after its hash.
known_hashes: dict[str, list[Any]] = {}
_ALWAYS_READ_BYTES = 100_000
_NAMES_MODULES = (ast.Import, ast.ImportFrom, ast.Constant)


def fingerprint(*parts: Any) -> str:
    """A digest of arrays, of what JSON can hold, and of the `repr` of settings."""
    digest = hashlib.sha256()
    for part in parts:
        if hasattr(part, "tobytes"):
            digest.update(f"{part.dtype}{part.shape}".encode() + part.tobytes())
        else:
            digest.update(json.dumps(part, sort_keys=True, default=repr).encode() + b"\0")
    return digest.hexdigest()[:16]


def module_file(name: str) -> Path | None:
    """The file of one of our modules. A package's `__init__` is none: it computes nothing."""
    top, *parts = name.split(".")
    file = PACKAGE.joinpath(*parts).with_suffix(".py")
    return file if top == "neomontage" and parts and file.is_file() else None


def _imported_names(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom) and node.module:
        yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        # A late import, as `pkgutil.resolve_name` takes it.
        yield from re.findall(r"^(neomontage\.[\w.]+):\w+$", node.value)


def _is_docstring(statement: ast.AST) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _parsed(code: bytes) -> tuple[str, list[str]]:
    """Its digest, blind to comments, docstrings and layout, and the names that it imports."""
    words, names = [], set[str]()
    nodes: list[Any] = [ast.parse(code)]
    for node in nodes:  # It grows, so that this visits the whole tree.
        words.append(type(node).__name__)
        if isinstance(node, _NAMES_MODULES):
            names.update(_imported_names(node))
        for field in getattr(node, "_fields", ()):
            value = getattr(node, field)
            if isinstance(value, ast.AST):
                words.append(field)
                nodes.append(value)
            elif value and isinstance(value, list):
                items = [item for item in value if not _is_docstring(item)]
                words.append(f"{field} {len(items)}")
                nodes += items
            elif value not in (None, []):  # Versions of Python differ in their empty fields.
                words.append(f"{field}={value!r}")
        if isinstance(node, str):
            words.append(node)
    return fingerprint(words), sorted(name for name in names if name.startswith("neomontage"))


@cache
def _read_code(file: Path) -> tuple[str, set[Path]]:
    """A file's digest, and the modules that it imports. Parsing all of them takes a second."""
    code, key = file.read_bytes(), f"code of {file}"
    state = hashlib.sha256(code + Path(__file__).read_bytes()).hexdigest()
    if known_hashes.get(key, [""])[0] != state:
        known_hashes[key] = [state, *_parsed(code)]
    _, digest, names = known_hashes[key]
    return digest, {found for name in names if (found := module_file(name))}


def code_behind(files: Iterable[Path]) -> set[Path]:
    """The files, and all of our modules that they import, also indirectly or in a function."""
    found, pending = set(), set(files)
    while pending:
        found.add(file := pending.pop())
        pending |= _read_code(file)[1] - found
    return found


def code_fingerprint(*files: str | Path) -> str:
    """A digest of all the code behind the files."""
    return fingerprint(sorted(_read_code(file)[0] for file in code_behind(map(Path, files))))


def _state(path: str | Path) -> list[int]:
    status = os.stat(path)
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino]


def content_hash(path: str | Path) -> str:
    """The SHA-256 of a file, or a digest of a folder's; empty if it cannot be read.

    No date enters it, so that a copy has the hash of its original.
    """
    if os.path.isdir(path):
        return fingerprint({entry.name: content_hash(entry) for entry in Path(path).iterdir()})
    try:
        state = _state(path)
        if (known := known_hashes.get(str(path), []))[:-1] == state:
            return known[-1]
        with open(path, "rb") as file:
            found = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""
    if state[0] > _ALWAYS_READ_BYTES:
        known_hashes[str(path)] = [*state, found]
    return found


def set_date(path: str, date_ns: int) -> None:
    """Without having to read the file again for its hash."""
    known, before = known_hashes.get(path, []), _state(path)
    os.utime(path, ns=(date_ns, date_ns))
    if known[:-1] == before:
        known[:-1] = _state(path)


def files_fingerprint(paths: Iterable[str | Path]) -> str:
    """A digest of what the files hold, whatever their names and dates."""
    return fingerprint([content_hash(path) for path in paths if os.path.isfile(path)])
