"""iPLV thresholds from the null condition."""

import numpy as np

from neomontage.statistics.intervals import Estimate

IPLV_STEPS = 10_000  # iPLVs are stored rounded up to 1/10,000: exact for a threshold on that grid.
BLOCK = 50  # Iterations held in memory at once.
QUANTILES = np.array([0.95, 0.99, 0.995, 0.999, 0.9999, 0.99999])
_RESAMPLES = 400
_TAIL_BATCHES = 10  # Resampling cannot bound a threshold that fewer batches pass.


class NullDistribution:
    """Null iPLVs pooled over cells.

    Cells share their signals, so only iterations are independent. Those are dealt into batches,
    and the intervals come from resampling the batches.
    """

    def __init__(self) -> None:
        self._counts = np.zeros((BLOCK, IPLV_STEPS + 1), np.int64)

    def add(self, null_iplv: np.ndarray) -> None:
        """Add consecutive iterations (rows) that start at a multiple of `BLOCK`."""
        for iteration, steps in enumerate(null_iplv):
            counts = np.bincount(steps)
            self._counts[iteration % BLOCK, 1 : len(counts)] += counts[1:]  # 0 is padding.

    @property
    def size(self) -> int:
        return int(self._counts.sum())

    def thresholds(self, seed: int) -> Estimate:
        """The iPLVs at `QUANTILES`; NaN where no cell has a pair of channels."""
        batches = self._counts[self._counts.any(axis=1)].cumsum(axis=1)
        if not len(batches):
            return Estimate(*np.full((3, len(QUANTILES)), np.nan))

        def at_quantiles(cumulative: np.ndarray) -> np.ndarray:
            return np.searchsorted(cumulative, QUANTILES * cumulative[-1]) / IPLV_STEPS

        picks = np.random.default_rng(seed).integers(len(batches), size=(_RESAMPLES, len(batches)))
        resampled = [at_quantiles(batches[pick].sum(axis=0)) for pick in picks]
        low, high = np.percentile(resampled, [2.5, 97.5], axis=0)
        value = at_quantiles(batches.sum(axis=0))
        passing = (batches[:, as_steps(value)] < batches[:, -1:]).sum(axis=0)
        low, high = np.where(passing < _TAIL_BATCHES, [[0], [1]], [low, high])
        return Estimate(value, np.minimum(low, value), np.maximum(high, value))

    def quantiles_of(self, thresholds: np.ndarray) -> np.ndarray:
        """The share of the null at or below each threshold."""
        cumulative = self._counts.sum(axis=0).cumsum()
        return cumulative[as_steps(thresholds)] / (self.size or np.nan)


def as_steps(thresholds: np.ndarray) -> np.ndarray:
    return np.rint(np.nan_to_num(thresholds, nan=1) * IPLV_STEPS).astype(np.uint16)
