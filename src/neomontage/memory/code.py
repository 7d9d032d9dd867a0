"""The code and the libraries behind a result."""

import ast
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path

from neomontage.locations import PACKAGE
from neomontage.memory.digest import content_hash, fingerprint, known

# By the name that is imported. Another version of one of these can move a number.
_NUMERICAL = {
    "mne": "mne",
    "nibabel": "nibabel",
    "nilearn": "nilearn",
    "numba": "numba",
    "numpy": "numpy",
    "openmeeg": "openmeeg",
    "pandas": "pandas",
    "scipy": "scipy",
    "skfem": "scikit-fem",
    "skimage": "scikit-image",
    "sklearn": "scikit-learn",
    "statsmodels": "statsmodels",
    "trimesh": "trimesh",
}
_version = cache(version)


@cache
def module_file(name: str) -> Path | None:
    """The file of one of our modules. A package's `__init__` is none: it computes nothing."""
    top, *parts = name.split(".")
    if top != "neomontage" or not parts:
        return None
    file = PACKAGE.joinpath(*parts).with_suffix(".py")
    return file if file.is_file() else None


def _is_docstring(statement: ast.AST) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _plain(node: object, imported: set[str]) -> object:
    """A syntax tree as JSON can hold it, blind to comments, docstrings and layout. The names that
    it imports are added to `imported`."""
    if isinstance(node, list):
        return [_plain(item, imported) for item in node if not _is_docstring(item)]
    if not isinstance(node, ast.AST):
        return repr(node)
    if isinstance(node, ast.Import):
        imported.update(alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        imported.update(f"{node.module}.{alias.name}" for alias in node.names)
        imported.add(str(node.module))
    parts: list[object] = [type(node).__name__]
    for name, part in ast.iter_fields(node):
        if part not in (None, []):  # Versions of Python differ in their empty fields.
            parts += name, _plain(part, imported)
    return parts


@cache
def _read(file: Path) -> tuple[str, list[str]]:
    """A module's digest, and the names that it imports. Parsing all modules takes a second, so
    these are kept by the file's content."""
    key, state = f"code of {file}", content_hash(file) + content_hash(__file__)
    if known.get(key, [""])[0] != state:
        names: set[str] = set()
        tree = _plain(ast.parse(file.read_bytes()), names)
        known[key] = [state, fingerprint(tree), sorted(names)]
    _, digest, imported = known[key]
    return digest, imported


def code_behind(files: Iterable[str | Path]) -> set[Path]:
    """The files, and all of our modules that they import, also indirectly or in a function."""
    behind, pending = set(), set(map(Path, files))
    while pending:
        file = pending.pop()
        behind.add(file)
        _, imported = _read(file)
        pending |= set(filter(None, map(module_file, imported))) - behind
    return behind


@cache
def made_by(*files: str | Path) -> tuple[str, dict[str, str]]:
    """A digest of all the code behind the files, and the versions of its numerical libraries."""
    modules = [_read(file) for file in code_behind(files)]
    packages = {name.partition(".")[0] for _, imported in modules for name in imported}
    libraries = sorted(_NUMERICAL[name] for name in packages & _NUMERICAL.keys())
    digests = sorted(digest for digest, _ in modules)
    return fingerprint(digests), {name: _version(name) for name in libraries}
