"""Files of per-iteration rows that can be extended."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from pydantic import TypeAdapter

from neomontage.errors import InputError
from neomontage.files.store import COMPRESSED, RECOMPUTE, create_store, open_store
from neomontage.files.text import read_json
from neomontage.montecarlo.thresholds import BLOCK


@dataclass(frozen=True, eq=False)
class Shard:
    path: str
    kind: str  # "shard" for a cell's statistics, or "parcellations".
    key: str  # A digest of all that its numbers depend on, save the count of iterations.

    def stored_iterations(self) -> int:
        """How many iterations on disk are still valid."""
        with suppress(InputError), open_store(self.path, self.kind) as store:
            if store.attrs["key"] == self.key:
                return min(map(len, store.values()), default=0)
        return 0

    def read(self, iterations: int, *names: str) -> Iterator[list[np.ndarray]]:
        """The named datasets' first `iterations` rows, block by block."""
        with open_store(self.path, self.kind) as store:
            datasets = [store[name] for name in names]
            if store.attrs["key"] != self.key or len(datasets[0]) < iterations:
                raise InputError(f"{self.path} was made with other settings. {RECOMPUTE}")
            for start in range(0, iterations, BLOCK):
                yield [dataset[start : min(start + BLOCK, iterations)] for dataset in datasets]

    @contextmanager
    def extend(self, keep: bool, seed: int, settings: Any) -> Iterator[h5py.File]:
        """A new file that replaces this one on success, starting from its rows if `keep`."""
        with create_store(self.path, self.kind, seed, settings) as store:
            store.attrs["key"] = self.key
            if keep:
                with open_store(self.path, self.kind) as old:
                    for name in old:
                        old.copy(name, store)
            yield store


@dataclass(frozen=True)
class ShardIndex:
    """One job's shards. Snakemake would delete them before each run if they were its outputs."""

    iterations: int
    parcellations: Shard
    map_sources: list[int]  # The sources that maps of the cortex show,
    map_positions: list[list[float]]  # and where they are, in metres.
    cells: list[tuple[dict[str, Any], Shard]]  # Each after the columns that name it in the tables.

    @property
    def files(self) -> list[str]:
        return [self.parcellations.path, *(shard.path for _, shard in self.cells)]


def read_index(path: str | Path) -> ShardIndex:
    return TypeAdapter(ShardIndex).validate_python(read_json(path))


def append_rows(store: h5py.File, rows: Mapping[str, np.ndarray]) -> None:
    for name, values in rows.items():
        if name in store:
            dataset = store[name]
            dataset.resize(len(dataset) + len(values), axis=0)
            dataset[-len(values) :] = values
        else:
            width = values.shape[1:]
            filters = COMPRESSED if values.dtype.kind == "u" else {"fletcher32": True}
            store.create_dataset(
                name, data=values, maxshape=(None, *width), chunks=(BLOCK, *width), **filters
            )
