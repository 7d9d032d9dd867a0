"""Results that outlive their job, so that its next run computes only what is new."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from neomontage.errors import InputError
from neomontage.files.store import create_store, open_store


class ArrayCache:
    """Arrays by a digest of all that made them, kept from one run of a job to the next.

    Snakemake deletes a job's output first, so this is a file beside it, which may be absent.
    """

    def __init__(self, path: Path) -> None:
        self._path, self._used = path, set[str]()
        self._arrays: dict[str, list[np.ndarray]] = {}
        with suppress(InputError), open_store(path, "memory") as store:
            self._arrays = {key: [part[:] for part in of.values()] for key, of in store.items()}

    def __contains__(self, key: str) -> bool:
        return key in self._arrays

    def __getitem__(self, key: str) -> list[np.ndarray]:
        self._used.add(key)
        return self._arrays[key]

    def __setitem__(self, key: str, arrays: Sequence[np.ndarray]) -> None:
        self._arrays[key] = list(arrays)

    def save(self, seed: int) -> None:
        with create_store(self._path, "memory", seed, {}) as store:
            for key in sorted(self._used):
                for at, array in enumerate(self._arrays[key]):
                    store.create_dataset(f"{key}/{at}", data=array, fletcher32=True)
