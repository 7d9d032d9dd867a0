"""From a cell's per-iteration statistics and the thresholds to its metrics."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from neomontage.montecarlo.thresholds import as_steps
from neomontage.statistics import intervals
from neomontage.statistics.intervals import Estimate

TALLIED = ("n_channels", "best_rplv", "curve", "coupled_iplv")


def missed_couplings(significant: np.ndarray) -> Estimate:
    """cFNP, from how many pairs of channels seem coupled (iterations, thresholds)."""
    return intervals.mean_of_counts((significant == 0).sum(axis=1), 0, significant.shape[1])


def smearing(significant: np.ndarray, pairs: ArrayLike) -> Estimate:
    """DS at each threshold, from the same counts. `pairs` is how many pairs there are."""
    most = np.max(pairs)
    # Where electrodes are lost, each iteration's count is a share of its own pairs.
    scales = np.reshape(most / np.maximum(pairs, 1), (-1, 1))
    counts = intervals.percentile_99(significant * scales, most)
    return Estimate(*np.divide(counts, most or np.nan))


def cumulative(by_threshold: Estimate) -> Estimate:
    """An iteration that is extreme at one threshold is so at all, so the bounds add up too."""
    return Estimate(*(part.sum() for part in by_threshold))


class Tally:
    """A few numbers for each iteration of one cell. The first rPLV threshold is M's."""

    def __init__(self, rplv_thresholds: Sequence[float], iplv_thresholds: np.ndarray) -> None:
        self._rplv, self._steps = np.array(rplv_thresholds), as_steps(iplv_thresholds)
        self._blocks: dict[str, list[np.ndarray]] = {"M": [], "MFC": [], "Nsig": [], "pairs": []}
        self._moments: Any = 0

    def add(
        self, n_channels: np.ndarray, best: np.ndarray, curve: np.ndarray, coupled: np.ndarray
    ) -> None:
        """Add a block of iterations of the statistics in `TALLIED`."""
        curve, channels = curve.astype(np.float64), n_channels.astype(np.int64)
        self._blocks["M"].append((best[:, :, None] > self._rplv).sum(axis=1))
        self._blocks["MFC"].append(curve[:, 0] - curve[:, 1] / 2)
        self._blocks["Nsig"].append(np.stack([(coupled > s).sum(axis=1) for s in self._steps], 1))
        self._blocks["pairs"].append(channels * (channels - 1) // 2)
        curves = np.stack([curve, np.sort(best, axis=1)[:, ::-1]])
        self._moments += np.stack([curves.sum(axis=1), (curves**2).sum(axis=1)])

    def per_iteration(self, name: str) -> np.ndarray:
        return np.concatenate(self._blocks[name])

    def paired(self) -> dict[str, np.ndarray]:
        """Each iteration's value of the metrics that are means, for paired comparisons."""
        return {
            "M": self.per_iteration("M")[:, 0],
            "MFC": self.per_iteration("MFC"),
            "cFNP": (self.per_iteration("Nsig") == 0).sum(axis=1),
        }

    def discernible(self) -> Estimate:
        """M at each rPLV threshold."""
        return intervals.mean_of_counts(self.per_iteration("M"), 0, self._moments.shape[-1])

    def curves(self) -> tuple[Estimate, Estimate]:
        """The characteristic curve, and the parcels' best rPLVs in descending order."""
        count = len(self.per_iteration("MFC"))
        means, squares = self._moments / count
        variances = np.maximum(squares - means**2, 0) * count / (count - 1)
        curve, best = (
            intervals.from_moments(count, *m) for m in zip(means, variances, strict=True)
        )
        return curve, best

    def detection(self) -> dict[str, Estimate]:
        """FNP, DS and N99 at each iPLV threshold."""
        significant, pairs = self.per_iteration("Nsig"), self.per_iteration("pairs")
        return {
            "FNP": intervals.share_of(significant == 0),
            "DS": smearing(significant, pairs),
            "N99": intervals.percentile_99(significant, pairs.max()),
        }

    def metrics(self) -> dict[str, float]:
        """The five metrics, then the `_low` and `_high` of each."""
        detection = self.detection()
        estimates = {
            "M": Estimate(*(part[0] for part in self.discernible())),
            "MFC": intervals.mean_of(self.per_iteration("MFC")),
            "cFNP": missed_couplings(self.per_iteration("Nsig")),
            "cDS": cumulative(detection["DS"]),
            "cN99": cumulative(detection["N99"]),
        }
        row = {name: estimate.value for name, estimate in estimates.items()}
        for name, estimate in estimates.items():
            row |= estimate.columns(name)
        return {name: float(value) for name, value in row.items()}


def paired_difference(first: Tally, second: Tally, metric: str, tests: int) -> Estimate:
    """First less second, over iterations in which both saw the same cortex. One of `tests`."""
    differences = first.paired()[metric] - second.paired()[metric]
    count = len(differences)
    unseen = 0 if metric == "MFC" else intervals.unseen_events(count)
    error = differences.std(ddof=1) / np.sqrt(count)
    return intervals.student(differences.mean(), error, count, unseen, tests)
