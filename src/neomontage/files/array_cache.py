"""Results that outlive their job, so that its next run computes only what is new."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import numpy as np

from neomontage.errors import InputError
from neomontage.files.store import create_store, open_store

T = TypeVar("T")


class ArrayCache:
    """Arrays by a digest of all that made them, kept from one run of a job to the next.

    Snakemake deletes a job's output first, so this is a file beside it, which may be absent.
    """

    def __init__(self, path: Path) -> None:
        self._path, self._used = path, set[str]()
        self._arrays: dict[str, Sequence[np.ndarray]] = {}
        with suppress(InputError), open_store(path, "memory") as store:
            self._arrays = {key: [part[:] for part in of.values()] for key, of in store.items()}

    def each(
        self,
        keys: Sequence[str],
        items: Sequence[T],
        compute: Callable[[list[T]], Sequence[Sequence[np.ndarray]]],
    ) -> list[Sequence[np.ndarray]]:
        """Each item's arrays. `compute` is given the items whose keys are new, if there are any."""
        if new := {k: item for k, item in zip(keys, items, strict=True) if k not in self._arrays}:
            self._arrays.update(zip(new, compute([*new.values()]), strict=True))
        self._used.update(keys)
        return [self._arrays[key] for key in keys]

    def save(self, seed: int) -> None:
        """Keeps what was asked for."""
        with create_store(self._path, "memory", seed, {}) as store:
            for key in sorted(self._used):
                group = store.create_group(key)
                for at, array in enumerate(self._arrays[key]):
                    group.create_dataset(str(at), data=array, fletcher32=array.size > 0)
