"""All that was scored on a head. Its arrays are stored once, where the job that scores remembers
them, and an index says which belong to which montage."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from neomontage.files.text import read_json
from neomontage.memory.arrays import Arrays, read_arrays

Cell = tuple[str, str]  # An electrode set and a montage.
CEILING = "the ceiling"  # In place of a montage. No montage of the user's can have this name.


class PaperScores(NamedTuple):
    """One montage on one head. The first axis follows the keys of the pool. A cap's ceiling has
    only M."""

    M: np.ndarray  # (Keys, parcellations)
    MFC: np.ndarray  # (Keys, parcellations)
    significant: np.ndarray  # (Keys, iterations, thresholds): pairs of channels that seem coupled.


class SizeScores(NamedTuple):
    """One montage, or a cap's ceiling, on one head. What could not be scored is NaN."""

    values: np.ndarray  # (Babies, sources, sizes, metrics, whole cortex + regions)
    errors: np.ndarray  # Their standard errors; 0 for `snr_db`, whose range keeps them.
    # The rest is `visible_percent` for smooth sources, and is empty unless it is asked `in_detail`.
    by_strength: np.ndarray  # (Babies, sizes, OTHER_STRENGTHS, whole cortex + regions)
    by_noise_share: np.ndarray  # (Babies, sizes, NOISE_SHARES)
    by_source: np.ndarray  # (Sizes, sources): of the areas that hold each, in whole points.


class Scored(NamedTuple):
    """A montage on a cap, or the cap's ceiling."""

    electrode_set: str
    n_electrodes: int
    montage: str
    n_channels: int
    recordable: bool
    key: str  # Of its arrays.


@dataclass(frozen=True, eq=False)
class BabyScores:
    """The scores of one head's babies: by size of area, and in a run by the paper's metrics too."""

    name: str
    arrays: Mapping[str, Arrays]
    by_size: Sequence[Scored]  # Their arrays are `SizeScores`.
    counts: list[list[float]]  # (Sources, sizes): how many areas of each size the cortex holds.
    paper: Sequence[Scored] = ()  # Their arrays are `PaperScores`.
    diameters_mm: Sequence[float] = ()  # Of its parcels, for each key of the pool.
    factors: Mapping[str, float] = field(default_factory=dict)  # Of its first baby.

    @cached_property
    def cells(self) -> dict[Cell, SizeScores]:
        return {(s.electrode_set, s.montage): SizeScores(*self.arrays[s.key]) for s in self.by_size}

    @property
    def index(self) -> dict[str, object]:
        """All but the arrays, as JSON can hold it."""
        return vars(replace(self, arrays={}))


def arrays_file(index_file: str | Path, head: str) -> Path:
    return Path(index_file).with_name(f"{head}.h5")


def read_scores(index_files: Iterable[str | Path]) -> dict[str, BabyScores]:
    """By head. Each file lists the `index` of some."""
    heads = {}
    for path in index_files:
        for index in read_json(path):
            index["arrays"] = read_arrays(arrays_file(path, index["name"]))
            for part in ("by_size", "paper"):
                index[part] = [Scored(*row) for row in index[part]]
            heads[index["name"]] = BabyScores(**index)
    return heads
