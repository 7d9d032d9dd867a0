"""The tables of the paper's four metrics, for each head and across heads."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from neomontage.montecarlo.metrics import cumulative, missed_couplings, smearing
from neomontage.population.factors import FACTORS
from neomontage.population.population import Population
from neomontage.population.question import SOURCES
from neomontage.population.scores import CEILING, BabyScores, PaperScores, Scored
from neomontage.population.settings import PER_HEAD_ITERATIONS
from neomontage.population.summary import MONTAGE, grid_table, share_best
from neomontage.statistics.intervals import Estimate
from neomontage.statistics.spread import spread_of

CELL = ["sources", *MONTAGE, "n_parcels"]
BETTER = {"M": 1, "MFC": 1, "cFNP": -1, "cDS": -1}  # The sign of an improvement.
_PAPERS_FACTORS = [
    name for name, factor in FACTORS.items() if factor.at_term or name == "sensor_snr"
]


def _smeared(significant: np.ndarray, channels: int) -> Estimate:
    """cDS from (iterations, thresholds) counts of pairs, as in the synchrony study."""
    return cumulative(smearing(significant, channels * (channels - 1) // 2))


def _mean_and_error(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return draws.mean(axis=-1), draws.std(axis=-1, ddof=1) / np.sqrt(draws.shape[-1])


def _metrics(head: BabyScores, scored: Scored) -> np.ndarray:
    """(Keys, metrics, 2): one montage's values, and their standard errors."""
    scores = PaperScores(*head.arrays[scored.key])
    missed = (scores.significant == 0).sum(axis=2)
    smeared, low, high = np.full((3, len(missed)), np.nan)
    if missed.shape[1] >= PER_HEAD_ITERATIONS:
        by_key = [_smeared(counts, scored.n_channels) for counts in scores.significant]
        smeared, low, high = np.transpose(by_key)
    means = map(_mean_and_error, (scores.M, scores.MFC, missed))
    return np.array([*means, (smeared, (high - low) / 3.92)]).transpose(2, 0, 1)


def _by_sources(values: ArrayLike) -> np.ndarray:
    """(Any, sources, cells, parcel counts, …), from (any, cells, keys of the pool, …)."""
    return np.stack(np.split(np.asarray(values), len(SOURCES), axis=2), axis=1)


def _montages(head: BabyScores) -> list[Scored]:
    return [scored for scored in head.paper if scored.montage != CEILING]


class PaperSummary:
    """One group's tables."""

    def __init__(self, population: Population, heads: Sequence[BabyScores]) -> None:
        self._population, self._heads = population, heads
        self._cells = cells = pd.DataFrame(_montages(heads[0]))
        self._axes = [{"sources": SOURCES}, cells[MONTAGE], {"n_parcels": population.n_parcels}]
        self._diameters = _by_sources([[head.diameters_mm] for head in heads])
        metrics = [[_metrics(head, scored) for scored in _montages(head)] for head in heads]
        # Each is (heads, sources, cells, parcel counts, metrics).
        self._values, self._errors = np.moveaxis(_by_sources(metrics), -1, 0)

    def by_head(self) -> pd.DataFrame:
        """A row for each head and cell. A factor that the head's input settles is empty."""
        anatomies = {head.name: head.head for head in self._population.heads}
        labels = pd.DataFrame(
            {"head": head.name, "anatomy": anatomies[head.name], **head.factors}
            for head in self._heads
        ).reindex(columns=["head", "anatomy", *_PAPERS_FACTORS])
        columns = {"parcel_diameter_mm": self._diameters}
        for ending, values in (("", self._values), ("_error", self._errors)):
            columns |= {name + ending: values[..., at] for at, name in enumerate(BETTER)}
        return grid_table([labels, *self._axes], columns)

    def _pooled(self) -> np.ndarray:
        """(Sources, cells, parcel counts, 2, 3): cFNP and cDS of all heads' iterations together,
        each with its interval."""
        pooled = []
        for in_heads in zip(*map(_montages, self._heads), strict=True):
            by_head = zip(self._heads, in_heads, strict=True)
            counts = np.hstack([PaperScores(*h.arrays[s.key]).significant for h, s in by_head])
            channels = in_heads[0].n_channels
            pooled.append([(missed_couplings(n), _smeared(n, channels)) for n in counts])
        return _by_sources([pooled])[0]

    def across_heads(self) -> pd.DataFrame:
        """With few iterations a head, cFNP and cDS are pooled, and have a 95% sampling interval in
        place of a range."""
        first = self._heads[0]
        _, iterations, thresholds = PaperScores(*first.arrays[first.paper[0].key]).significant.shape
        most = [[count, 1, thresholds, thresholds] for count in self._population.n_parcels]
        columns = {
            "parcel_diameter_mm": np.median(self._diameters, axis=0)[..., None],
            **spread_of(self._values, self._errors, 0, np.array(most))._asdict(),
            "share_best": share_best(self._values * list(BETTER.values()), self._cells),
        }
        table = grid_table([*self._axes, {"metric": list(BETTER)}], columns)
        table.insert(len(CELL), "parcel_diameter_mm", table.pop("parcel_diameter_mm"))
        table = table.assign(pooled=False, pooled_low=np.nan, pooled_high=np.nan)
        if iterations < PER_HEAD_ITERATIONS:
            table["pooled"] = rows = table["metric"].isin(["cFNP", "cDS"])
            table.loc[rows, ["low", "high", "share_best"]] = np.nan
            table.loc[rows, ["median", "pooled_low", "pooled_high"]] = self._pooled().reshape(-1, 3)
        return table

    def ceilings(self) -> pd.DataFrame:
        """The M that no linear montage of a set can pass."""
        draws, counts = [], self._population.n_parcels
        for head in self._heads:
            caps = [scored for scored in head.paper if scored.montage == CEILING]
            draws.append([head.arrays[cap.key][0] for cap in caps])
        means, errors = _mean_and_error(_by_sources(draws).swapaxes(1, 2))
        axes = [pd.DataFrame(caps)[MONTAGE[:2]], {"sources": SOURCES}, {"n_parcels": counts}]
        table = grid_table(axes, spread_of(means, errors, 0, np.array(counts))._asdict())
        return table[["sources", *table.columns.drop("sources")]]
