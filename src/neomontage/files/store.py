"""HDF5 files that say what they are and what made them."""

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


@contextmanager
def create_store(path: str | Path, kind: str, seed: int, settings: Any) -> Iterator[h5py.File]:
    """Write a store of a `kind`, such as "head" or "shard", atomically."""
    with atomic_path(path) as partial:
        try:
            with h5py.File(partial, "w", locking=False) as store:
                store.attrs.update(
                    kind=kind,
                    format_version=FORMAT_VERSION,
                    package_version=__version__,
                    seed=seed,
                    settings=json.dumps(settings, sort_keys=True),
                )
                yield store
        except RuntimeError as error:
            # This is how HDF5 reports a full disk when it closes a file.
            if "errno" not in str(error):
                raise
            raise OSError(str(error)) from error


def check_format_version(path: str | Path, store: h5py.File) -> None:
    found = store.attrs.get("format_version", FORMAT_VERSION)
    if str(found) != str(FORMAT_VERSION):
        raise InputError(
            f"{path} has format version {found}, and neomontage {__version__} reads version "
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


def stored_settings(path: str | Path) -> Any:
    """The settings recorded in a store that has been opened before."""
    with h5py.File(path, "r", locking=False) as store:
        return json.loads(store.attrs["settings"])
