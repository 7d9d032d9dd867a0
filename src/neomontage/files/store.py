"""HDF5 files that say what they are and what made them."""

import io
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py

from neomontage import __version__
from neomontage.errors import InputError
from neomontage.files.atomic import atomic_path

FORMAT_VERSION = 1
RECOMPUTE = "Delete it and run the same command again to recompute it."
COMPRESSED = {"compression": "gzip", "compression_opts": 1, "shuffle": True, "fletcher32": True}


class _FailsLate(io.FileIO):
    """Keeps a failed write from HDF5, which crashes after one, and raises it on closing."""

    _failure: OSError | None = None

    def write(self, data: Any) -> int:
        left = memoryview(data).cast("B")
        size = len(left)
        try:
            while left and not self._failure:
                left = left[super().write(left) :]
        except OSError as error:
            self._failure = error
        return size

    def truncate(self, size: int | None = None) -> int:
        try:
            super().truncate(size)
        except OSError as error:
            self._failure = self._failure or error
        return size or 0

    def __exit__(self, *_: object) -> None:
        self.close()
        if self._failure:
            raise self._failure


@contextmanager
def create_store(path: str | Path, kind: str, seed: int, settings: Any) -> Iterator[h5py.File]:
    """Write a store of a `kind`, such as "head" or "shard", atomically.

    `settings` may hold sections, and anything that JSON can.
    """
    with (
        atomic_path(path) as partial,
        _FailsLate(partial, "w+") as file,
        h5py.File(file, "w") as store,
    ):
        store.attrs.update(
            kind=kind,
            format_version=FORMAT_VERSION,
            package_version=__version__,
            seed=seed,
            settings=json.dumps(settings, sort_keys=True, default=lambda part: part.model_dump()),
        )
        yield store


def check_format_version(path: str | Path, store: h5py.File) -> None:
    version = store.attrs.get("format_version", FORMAT_VERSION)
    if str(version) != str(FORMAT_VERSION):
        raise InputError(
            f"{path} has format version {version}, and neomontage {__version__} reads version "
            f"{FORMAT_VERSION}. Upgrade neomontage, or move the file away to recompute it."
        )


@contextmanager
def open_store(path: str | Path, kind: str) -> Iterator[h5py.File]:
    """Read a store; one that is damaged, foreign or of a newer format is an `InputError`."""
    try:
        with h5py.File(path, "r", locking=False) as store:
            check_format_version(path, store)
            if store.attrs.get("kind") != kind:
                raise InputError(f"{path} is not a neomontage {kind} file. {RECOMPUTE}")
            yield store
    except (OSError, KeyError) as error:
        raise InputError(f"{path} is truncated or damaged ({error}). {RECOMPUTE}") from error


def stored_kind(path: str | Path) -> str:
    """What a store holds; empty if it is damaged, which opening it then explains."""
    try:
        with h5py.File(path, "r", locking=False) as store:
            return store.attrs.get("kind", "")
    except OSError:
        return ""


def stored_settings(path: str | Path) -> Any:
    """The settings recorded in a store that has been opened before."""
    with h5py.File(path, "r", locking=False) as store:
        return json.loads(store.attrs["settings"])
