"""The three measures of one band, from sums that take the same memory for any length."""

import numpy as np

from neomontage.connectivity.inference import Estimate, off_diagonal_mean
from neomontage.connectivity.model import CapModel
from neomontage.connectivity.regional import cross_sum, regional_estimate, regional_products
from neomontage.connectivity.wpli import lag_sums, wpli_estimate, wpli_value

MEASURES = ("regional", "source_wpli", "wpli")
BLOCKS = 12  # Runs of pieces. Their scatter gives the errors, and a p as low as 0.0005.
HALVES = (slice(BLOCKS // 2), slice(BLOCKS // 2, None))
_PIECES_AT_ONCE = 48  # Their products stay in the processor's cache.


def every_pair(regions: int) -> np.ndarray:
    """(Pairs, 2)"""
    return np.transpose(np.triu_indices(regions, 1))


class BandSums:
    """Of a recording with a known number of pieces, at least `BLOCKS`, which are added in order.
    Leading axes, if any, are several recordings under one cap."""

    def __init__(self, model: CapModel, pieces: int, pairs: np.ndarray) -> None:
        self._model, self._pairs, self._added = model, pairs, 0
        self._edges = np.arange(BLOCKS + 1) * pieces // BLOCKS
        self._weights = {"source_wpli": model.parcel_weights, "wpli": model.electrode_weights}
        self._sums: dict[str, list] = {measure: [0.0] * BLOCKS for measure in MEASURES}

    def add(self, coefficients: np.ndarray) -> None:
        """(…, pieces, frequencies, n), of the electrodes' potentials in any reference."""
        while coefficients.shape[-3]:
            block = int(np.searchsorted(self._edges, self._added, side="right")) - 1
            count = min(self._edges[block + 1] - self._added, _PIECES_AT_ONCE)
            some, coefficients = np.split(coefficients, [count], axis=-3)
            self._sums["regional"][block] += cross_sum(some, self._model).astype(complex)
            for measure, weights in self._weights.items():
                self._sums[measure][block] += lag_sums(some, weights, self._pairs)
            self._added += some.shape[-3]

    def _cross(self) -> np.ndarray:
        return np.stack(self._sums["regional"], axis=-3) / np.diff(self._edges)[:, None, None]

    def values(self, blocks: slice = slice(None)) -> dict[str, np.ndarray]:
        """By measure, (…, pairs). One of `HALVES` gives what that half alone would."""
        products = regional_products(self._cross()[..., blocks, :, :], self._model, self._pairs)
        totals = {name: np.sum(self._sums[name][blocks], 0, float) for name in self._weights}
        indices = {name: wpli_value(total) for name, total in totals.items()}
        return {"regional": off_diagonal_mean(products), **indices}

    def estimates(self) -> dict[str, Estimate]:
        """By measure."""
        indices = {name: wpli_estimate(np.stack(self._sums[name], -3)) for name in self._weights}
        return {"regional": regional_estimate(self._cross(), self._model, self._pairs), **indices}


def sums_of(coefficients: np.ndarray, model: CapModel, pairs: np.ndarray) -> BandSums:
    """For whole recordings (…, pieces, frequencies, n) that are in memory."""
    sums = BandSums(model, coefficients.shape[-3], pairs)
    sums.add(coefficients)
    return sums
