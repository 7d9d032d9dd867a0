"""Files of per-iteration rows that can be extended, and the proof of what made them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict

import h5py
import numpy as np

from neomontage.errors import InputError
from neomontage.files.store import RECOMPUTE, create_store, open_store
from neomontage.files.text import read_json
from neomontage.montecarlo.thresholds import BLOCK


@dataclass(frozen=True)
class Shard:
    path: str
    kind: str  # "shard" for a cell's statistics, or "parcellations".
    place: str  # Which cell it is: tells a foreign file from an outdated one.
    fingerprint: str  # Of all that its numbers depend on, save the count of iterations.

    @contextmanager
    def _open(self) -> Iterator[h5py.File]:
        with open_store(self.path, self.kind) as store:
            if store.attrs["place"] != self.place:
                raise InputError(
                    f"{self.path} holds another cell, {store.attrs['place']}. {RECOMPUTE}"
                )
            yield store

    def stored_iterations(self) -> int:
        """How many iterations on disk are still valid."""
        if not Path(self.path).exists():
            return 0
        with self._open() as store:
            valid = store.attrs["fingerprint"] == self.fingerprint
            return min(map(len, store.values()), default=0) if valid else 0

    def read(self, iterations: int, *names: str) -> Iterator[list[np.ndarray]]:
        """The named datasets' first `iterations` rows, block by block."""
        with self._open() as store:
            datasets = [store[name] for name in names]
            if store.attrs["fingerprint"] != self.fingerprint or len(datasets[0]) < iterations:
                raise InputError(f"{self.path} was made with other settings. {RECOMPUTE}")
            for start in range(0, iterations, BLOCK):
                yield [dataset[start : min(start + BLOCK, iterations)] for dataset in datasets]

    @contextmanager
    def extend(self, keep: bool, seed: int, settings: Any) -> Iterator[h5py.File]:
        """A new file that replaces this one on success, starting from its rows if `keep`."""
        with create_store(self.path, self.kind, seed, settings) as store:
            store.attrs.update(place=self.place, fingerprint=self.fingerprint)
            if keep:
                with self._open() as old:
                    for name in old:
                        for start in range(0, len(old[name]), BLOCK):
                            append_rows(store, {name: old[name][start : start + BLOCK]})
            yield store


class CellRow(TypedDict):
    """The columns that name a cell in the tables."""

    head: str
    sources: str
    skull_conductivity: float
    electrode_set: str
    n_electrodes: int
    montage: str
    n_channels: int
    n_parcels: int
    conductor: str


@dataclass(frozen=True)
class Receipt:
    """The shards that one job vouches for."""

    iterations: int
    parcellations: Shard
    map_sources: list[int]  # The sources that maps of the cortex show,
    map_positions: list[list[float]]  # and where they are, in metres.
    cells: list[tuple[CellRow, Shard]]
    stamps: dict[str, str]
    audit: str = ""  # See `rules.audit`.


def read_receipt(path: str | Path) -> Receipt:
    found = read_json(path)
    cells = [(row, Shard(**shard)) for row, shard in found["cells"]]
    return Receipt(**found | {"parcellations": Shard(**found["parcellations"]), "cells": cells})


def append_rows(store: h5py.File, rows: Mapping[str, np.ndarray]) -> None:
    for name, values in rows.items():
        if name not in store:
            width = values.shape[1:]
            store.create_dataset(
                name,
                (0, *width),
                values.dtype,
                maxshape=(None, *width),
                chunks=(BLOCK, *width),
                shuffle=True,
                compression="gzip" if values.dtype.kind == "u" else None,
                compression_opts=1 if values.dtype.kind == "u" else None,
                fletcher32=True,
            )
        dataset = store[name]
        start = len(dataset)
        dataset.resize(start + len(values), axis=0)
        dataset[start:] = values
