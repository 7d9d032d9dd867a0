"""From the babies' scores to tables of medians and ranges."""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial, reduce
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from neomontage.population.question import METRICS, NOISE_SHARES, OTHER_STRENGTHS, SOURCES, Question
from neomontage.population.scores import CEILING, BabyScores
from neomontage.statistics.spread import spread_of

MONTAGE = ["electrode_set", "n_electrodes", "montage"]
SIZE_CELL = ["group", "sources", *MONTAGE, "area_cm"]
_TIE = 1e-3

Axis: TypeAlias = Mapping[str, Any] | pd.DataFrame  # One or more columns of labels.


def grid_table(axes: Sequence[Axis], columns: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """A row for each entry of arrays that have those axes, after its labels."""
    labels = [pd.DataFrame(axis) for axis in axes]
    shape = [len(frame) for frame in labels]
    flat = {name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()}
    return reduce(partial(pd.merge, how="cross"), labels).assign(**flat)


def share_best(merits: np.ndarray, cells: pd.DataFrame) -> np.ndarray:
    """(Sources, cells, …): the share of the cases (cases, sources, cells, …) in which a montage is
    the best of its set's that can be recorded. Ties divide a first place."""
    shares = np.full(merits.shape[1:], np.nan)
    for rivals in cells[cells["recordable"]].groupby("electrode_set").groups.values():
        best = np.fmax.reduce(merits[:, :, rivals], axis=2, keepdims=True)
        first = merits[:, :, rivals] >= best - _TIE
        shares[:, rivals] = (first / np.maximum(first.sum(axis=2, keepdims=True), 1)).mean(axis=0)
    return np.where(np.isnan(merits).any(axis=0), np.nan, shares)


class GroupSummary:
    """One group's tables. A size that one of its heads cannot hold has no rows."""

    def __init__(self, group: str, heads: Sequence[BabyScores], question: Question) -> None:
        self._group, self._heads, self._question = group, heads, question
        self.cells = pd.DataFrame(heads[0].by_size)

    def stacked(self, field: str) -> np.ndarray:
        """(Babies of all heads, cells, …): one field of `SizeScores`."""
        by_head = [[getattr(cell, field) for cell in head.cells.values()] for head in self._heads]
        return np.concatenate([np.stack(arrays, axis=1) for arrays in by_head])

    def _table(
        self, sources: Sequence[str], axes: Sequence[Axis], columns: Mapping[str, ArrayLike]
    ) -> pd.DataFrame:
        """A row for each entry of arrays (sources, cells, sizes, *axes) that has a median."""
        spaces = {"group": self._group, "sources": sources}
        axes = [spaces, self.cells[MONTAGE], {"area_cm": self._question.sizes_cm}, *axes]
        return grid_table(axes, columns).dropna(subset="median")

    @cached_property
    def by_region(self) -> pd.DataFrame:
        """With the whole cortex as the region "", and with each set's ceiling as rows of its own,
        beside the column."""
        values, errors = (self.stacked(field).swapaxes(1, 2) for field in ("values", "errors"))
        percent = np.array([[metric.endswith("percent")] for metric in METRICS])
        least, most = np.where(percent, 0, -np.inf), np.where(percent, 100, np.inf)
        # A head's babies share its areas, and so their sampling error.
        spread = spread_of(values, errors, least, most, shares=len(self._heads))
        ceilings, caps = np.full(spread.median.shape, np.nan), self.cells["electrode_set"]
        for at in np.flatnonzero(self.cells["montage"] == CEILING):
            ceilings[:, caps == caps[at]] = spread.median[:, [at]]
        columns = spread._asdict() | {
            "share_best": share_best(values, self.cells),
            "ceiling": ceilings,
            "recordable": self.cells["recordable"].to_numpy().reshape(-1, 1, 1, 1),
        }
        axes = [{"metric": METRICS}, {"region": ["", *self._question.regions]}]
        table = self._table(SOURCES, axes, columns)
        return table[[*table.columns.drop(["region", "recordable"]), "region", "recordable"]]

    def by_size(self) -> pd.DataFrame:
        """For the whole cortex."""
        return self.by_region.query("region == '' and montage != @CEILING").drop(columns="region")

    def regions(self) -> pd.DataFrame:
        return self.by_region.query("region != '' and montage != @CEILING")

    def _visible_table(self, values: np.ndarray, *axes: Axis) -> pd.DataFrame:
        """Of `visible_percent` (babies, cells, sizes, *axes), for smooth sources."""
        spread = spread_of(values[:, :, :, None], np.zeros(1), 0, 100)
        return self._table(["smooth"], [{"metric": ["visible_percent"]}, *axes], spread._asdict())

    def noise_split(self) -> pd.DataFrame:
        """If little or much of the background were noise."""
        return self._visible_table(self.stacked("by_noise_share"), {"noise_share": NOISE_SHARES})

    def by_strength(self, region: str | None) -> pd.DataFrame:
        """If the rhythms were weaker or stronger: in the whole cortex, and in one region."""
        regions = ["", region] if region else [""]
        columns = [["", *self._question.regions].index(name) for name in regions]
        values = self.stacked("by_strength")[..., columns]
        return self._visible_table(values, {"times_strength": OTHER_STRENGTHS}, {"region": regions})
