"""The one rule that turns scores into an answer, for the terminal, the report and `assess`."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from neomontage.electrodes.montages.designs import nearest_size

OWN = "as recorded"  # A file's own montage. No montage of the user's can have this name.
CITED, PAPERS = "visible_percent", "discernible_percent"
AS_GOOD = 1  # In percentage points: nobody should change their montage for less.
_ANSWER_KEYS = ["group", "sources", "electrode_set", "n_electrodes", "metric"]


class SmallestArea(NamedTuple):
    """Diameters in cm: 0 if under the simulated sizes, and infinite if over them."""

    median: float
    low: float
    high: float


def crossing(sizes_cm: np.ndarray, percents: np.ndarray, wanted: float) -> float:
    """The smallest diameter that reaches a share, interpolated in the log of rising sizes."""
    reached = np.flatnonzero(percents >= wanted)
    if not len(reached):
        return np.inf
    if reached[0] == 0:
        return 0
    around = slice(reached[0] - 1, reached[0] + 1)
    return float(np.exp(np.interp(wanted, percents[around], np.log(sizes_cm[around]))))


@dataclass(frozen=True, eq=False)
class Answer:
    """`scores` are rows of `population_by_size.csv`, or of one region: of one group, source space
    and metric. `standard` names the montages that are known, and need no table of weights."""

    scores: pd.DataFrame
    standard: Collection[str]
    share: float  # Of the areas, from 0 to 1.

    @cached_property
    def _ranks(self) -> dict[tuple[str, float], list[int]]:
        """By set and size, the places in `scores` of the montages that can be recorded."""
        columns = "electrode_set", "area_cm", "montage", "median", "recordable"
        sets, sizes, names, medians, usable = (self.scores[name].tolist() for name in columns)
        ranks = defaultdict(list)
        for at in sorted(np.flatnonzero(usable).tolist(), key=lambda at: -medians[at]):
            ranks[sets[at], sizes[at]].append(at)
        worst: dict[tuple[str, str], float] = defaultdict(float)  # By set and montage.
        for (cap, _), places in ranks.items():
            for at in places:
                worst[cap, names[at]] = max(worst[cap, names[at]], medians[places[0]] - medians[at])
        for (cap, _), places in ranks.items():
            tied = [at for at in places if medians[at] >= medians[places[0]] - AS_GOOD]
            allowed = min(worst[cap, names[at]] for at in tied) + AS_GOOD
            steady = [at for at in tied if worst[cap, names[at]] <= allowed or names[at] == OWN]
            best = max(steady, key=lambda at: (names[at] == OWN, names[at] in self.standard))
            places.insert(0, places.pop(places.index(best)))
        return dict(ranks)

    @cached_property
    def _row(self) -> Callable[[int], pd.Series]:
        return cache(self.scores.iloc.__getitem__)

    @cached_property
    def _curves(self) -> np.ndarray:
        # The babies with the highest shares have the smallest areas.
        return self.scores[["area_cm", "median", "high", "low"]].to_numpy(float)

    @cached_property
    def sets(self) -> list[str]:
        """Those with a montage that can be recorded, the smallest first."""
        counts = self.scores["n_electrodes"].tolist()
        sizes = {name: counts[places[0]] for (name, _), places in self._ranks.items()}
        listed = [name for name in self.scores["electrode_set"].unique() if name in sizes]
        return sorted(listed, key=sizes.__getitem__)

    @cached_property
    def sizes_cm(self) -> list[float]:
        return sorted(self.scores["area_cm"].unique().tolist())

    def nearest_size(self, area_cm: float) -> float:
        """The asked size itself, unless the heads could not hold it."""
        return nearest_size(self.sizes_cm, area_cm)

    def sizes_of(self, electrode_set: str) -> list[float]:
        return [size for size in self.sizes_cm if (electrode_set, size) in self._ranks]

    def shows(self, row: pd.Series, end: str = "median") -> bool:
        """Whether a row reaches the share in the median baby, or with the end `low`, in 9 of 10."""
        return bool(row[end] >= 100 * self.share)

    def advised_size(self, electrode_set: str, area_cm: float | None) -> float:
        """The asked size. Without one, the smallest that the cap shows, or else the largest."""
        sizes = self.sizes_of(electrode_set)
        if area_cm:
            return nearest_size(sizes, area_cm)
        shown = (size for size in sizes if self.shows(self.best(electrode_set, size)))
        return next(shown, sizes[-1])

    def advised(self, electrode_set: str, area_cm: float | None) -> pd.Series:
        """The best montage's row at that size."""
        return self.best(electrode_set, self.advised_size(electrode_set, area_cm))

    def ranking(self, electrode_set: str, area_cm: float) -> pd.DataFrame:
        """The montages that can be recorded, by their medians. Those within one point of the first
        tie. Of these the file's own wins, then the one whose worst loss at any size is least, and
        within a point of that, a standard one."""
        return self.scores.iloc[self._ranks[electrode_set, area_cm]]

    def best(self, electrode_set: str, area_cm: float) -> pd.Series:
        return self._row(self._ranks[electrode_set, area_cm][0])

    def smallest_area(self, electrode_set: str, montage: str | None = None) -> SmallestArea:
        """Where the median baby reaches the share, and the range of 9 in 10 babies: in one montage,
        or else in the best montage of each size."""
        places = [self._ranks[electrode_set, size][0] for size in self.sizes_of(electrode_set)]
        if montage:
            sets, names = (self.scores[key].to_numpy() for key in ("electrode_set", "montage"))
            places = np.flatnonzero((sets == electrode_set) & (names == montage)).tolist()
        sizes, *curves = np.transpose(sorted(self._curves[places].tolist()))
        return SmallestArea(*(crossing(sizes, curve, 100 * self.share) for curve in curves))

    def smallest_cap(self, area_cm: float, end: str = "median") -> pd.Series | None:
        """The best montage's row on the smallest cap that shows a size."""
        rows = (self.advised(name, area_cm) for name in self.sets)
        return next((row for row in rows if self.shows(row, end)), None)

    def advised_cap(self, area_cm: float | None) -> pd.Series:
        """The smallest that shows the size, or without one, the smallest areas. If none does, the
        one that comes nearest."""
        rows = [self.advised(name, area_cm) for name in self.sets]
        if enough := [row for row in rows if self.shows(row)]:
            return min(enough, key=lambda row: row["area_cm"])
        return max(rows, key=lambda row: row["median"])

    def in_cm(self, diameter: float, electrode_set: str | None = None) -> str:
        """A diameter without its unit, as "3.2" or "over 6". A set may lack the largest sizes."""
        sizes = self.sizes_of(electrode_set) if electrode_set else self.sizes_cm
        beyond = {0: f"under {sizes[0]:.2g}", np.inf: f"over {sizes[-1]:.2g}"}
        return beyond.get(diameter, f"{diameter:.1f}")


def answer_table(
    scores: pd.DataFrame, standard: Collection[str], share: float, area_cm: float | None
) -> pd.DataFrame:
    """`population_answer.csv`, from `population_by_size.csv`. The montage is for `area_cm`."""
    rows, shares = [], scores[scores["metric"].isin([CITED, PAPERS])]
    for _, of_kind in shares.groupby(["group", "sources", "metric"], sort=False):
        answer = Answer(of_kind, standard, share)
        for name in answer.sets:
            best, smallest = answer.advised(name, area_cm), answer.smallest_area(name)
            rows.append([*best[_ANSWER_KEYS], best["montage"], *smallest, best["area_cm"]])
    columns = [*_ANSWER_KEYS, "best_montage", "smallest_area_cm", "low", "high", "area_cm"]
    return pd.DataFrame(rows, columns=columns)
