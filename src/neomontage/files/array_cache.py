"""Results that outlive their job, so that its next run computes only what is new."""

import json
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import TypeVar

import numpy as np

from neomontage.errors import InputError
from neomontage.files.store import create_store, open_store

T = TypeVar("T")


def _unpacked(packed: BytesIO, dtype: str, shape: list[int]) -> np.ndarray:
    size = math.prod(shape) * np.dtype(dtype).itemsize
    return np.frombuffer(bytearray(packed.read(size)), dtype).reshape(shape)


class ArrayCache:
    """Arrays by a digest of all that made them, kept from one run of a job to the next.

    Snakemake deletes a job's output first, so this is a file beside it, which may be absent.
    """

    def __init__(self, path: Path) -> None:
        self._path, self._used = path, set[str]()
        self._arrays: dict[str, Sequence[np.ndarray]] = {}
        with suppress(InputError), open_store(path, "memory") as store:
            packed = BytesIO(store["bytes"][:].tobytes())
            for key, layouts in json.loads(store["index"][:].tobytes()).items():
                self._arrays[key] = [_unpacked(packed, *layout) for layout in layouts]
        self._stored = set(self._arrays)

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

    def save(self, seed: int, compression: str | None = "gzip") -> None:
        """Keeps what was asked for."""
        if self._used == self._stored:
            return
        kept = {key: self._arrays[key] for key in sorted(self._used)}
        index = {key: [(a.dtype.str, a.shape) for a in arrays] for key, arrays in kept.items()}
        packed = b"".join(array.tobytes() for arrays in kept.values() for array in arrays)
        # In one piece: a dataset for each array would take longer than many take to compute.
        with create_store(self._path, "memory", seed, {}) as store:
            for name, data in (("index", json.dumps(index).encode()), ("bytes", packed)):
                array = np.frombuffer(data, np.uint8)
                level = 1 if compression else None
                store.create_dataset(
                    name,
                    data=array,
                    fletcher32=True,
                    compression=compression,
                    compression_opts=level,
                )
