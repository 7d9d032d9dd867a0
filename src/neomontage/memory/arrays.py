"""Results that outlive their job, so that its next run computes only what is new."""

import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from neomontage.errors import InputError
from neomontage.files.store import COMPRESSED, create_store, open_store

T = TypeVar("T")
Arrays = Sequence[np.ndarray]


def read_arrays(path: Path) -> dict[str, Arrays]:
    """What an `ArrayCache` has saved."""
    arrays: dict[str, Arrays] = {}
    with open_store(path, "memory") as store:
        packed = BytesIO(store["bytes"][:])
        for key, layouts in json.loads(store["index"][:].tobytes()).items():
            arrays[key] = [np.empty(shape, dtype) for dtype, shape in layouts]
            for array in arrays[key]:
                packed.readinto(array.reshape(-1).view(np.uint8).data)
    return arrays


class ArrayCache:
    """Arrays that are computed once, by a key that names their inputs.

    With a `path` they outlive the process. `made_by` is then a digest of the code and the numerical
    libraries, as a `Receipt` gives it: what others made is not read.
    """

    def __init__(self, path: Path | None = None, made_by: str = "") -> None:
        self._path, self._made_by = path, made_by
        self.arrays: dict[str, Arrays] = {}
        with suppress(InputError):  # An absent or damaged file remembers nothing.
            self.arrays = read_arrays(path) if path else {}
        self._stored, self._used = set(self.arrays), set[str]()

    def once(self, key: str, compute: Callable[[], Iterable[ArrayLike]]) -> Arrays:
        (key,) = self.fill([key], [compute], lambda _: [compute()])
        return self.arrays[key]

    def fill(
        self,
        keys: Sequence[str],
        items: Sequence[T],
        compute: Callable[[list[T]], Iterable[Iterable[ArrayLike]]],
    ) -> list[str]:
        """For items that are computed together: `compute` gets those whose keys are new. It gives
        each item's key in `arrays`, which names the code too."""
        keys = [f"{self._made_by} {key}" for key in keys]
        new = {key: item for key, item in zip(keys, items, strict=True) if key not in self.arrays}
        if new:
            for key, parts in zip(new, compute(list(new.values())), strict=True):
                self.arrays[key] = [np.asarray(part) for part in parts]
        self._used.update(keys)
        return keys

    def save(self, seed: int, compress: bool = True) -> None:
        """Keeps what was asked for, in one piece: a dataset for each array would take longer than
        many take to compute."""
        if not self._path or self._used == self._stored:
            return
        kept = {key: self.arrays[key] for key in sorted(self._used)}
        index = {key: [(a.dtype.str, a.shape) for a in parts] for key, parts in kept.items()}
        packed = b"".join(array.tobytes() for parts in kept.values() for array in parts)
        filters = COMPRESSED if compress else {}
        with create_store(self._path, "memory", seed, {}) as store:
            for name, data in (("index", json.dumps(index).encode()), ("bytes", packed)):
                store.create_dataset(name, data=np.frombuffer(data, np.uint8), **filters)
