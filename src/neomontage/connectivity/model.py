"""What simulated heads say of a cap: how each region shows in it, and against what background."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import null_space, orth

PARCELS = 5  # In each region.
ELECTRODE_REACH = 0.025  # From the point over a region to its electrode, in m on a term head.
_DSPM_LAMBDA2, _DSPM_DEPTH = 1 / 9, 0.8  # MNE's defaults.
_TINY = 1e-30  # One pair of electrodes may be blind to a source.


@dataclass(frozen=True, eq=False)
class CapModel:
    """Of reference-free potentials at n electrodes."""

    background: np.ndarray  # (n, n): the mean covariance.
    # (Regions, areas, n): gains, each scaled to a best SNR of 1 on the 10-20 set.
    patterns: np.ndarray
    sources: np.ndarray  # (Sources, n): the mean head's gains.
    parcels: np.ndarray  # (Sources,): PARCELS * region + parcel, or -1 outside the regions.
    distances: np.ndarray  # (Regions, n): from the point over each, in m on a term head.
    # (Channels, n): the bipolar pairs that were recorded, or None for a common reference.
    derivation: np.ndarray | None = None

    def take(self, rows: Sequence[int], derivation: np.ndarray | None = None) -> "CapModel":
        """Of some of the electrodes, and perhaps of only some differences between those."""
        return CapModel(
            self.background[np.ix_(rows, rows)],
            self.patterns[..., rows],
            self.sources[:, rows],
            self.parcels,
            self.distances[:, rows],
            derivation,
        )

    @cached_property
    def basis(self) -> np.ndarray:
        """(n, rank): orthonormal columns that span the weights which the recording allows."""
        if self.derivation is None:
            return null_space(np.ones((1, len(self.background))))
        return orth(self.derivation.T, rcond=1e-6)

    @cached_property
    def nearest(self) -> np.ndarray:
        """(Regions,): the electrode over each, or -1 if none is within reach."""
        within = self.distances.min(axis=1) <= ELECTRODE_REACH
        return np.where(within, self.distances.argmin(axis=1), -1)

    @cached_property
    def electrode_weights(self) -> np.ndarray:
        """(Regions, 1, n): the electrode over each in the average reference. Zeros where there is
        none, or where pairs that are not all linked give no average reference."""
        count, rank = self.basis.shape
        usable = (self.nearest >= 0) & (rank == count - 1)
        return ((np.eye(count)[self.nearest] - 1 / count) * usable[:, None])[:, None]

    @cached_property
    def parcel_weights(self) -> np.ndarray:
        """(Regions, parcels, n): the sum over each parcel of the dSPM operator's rows, at unit
        length."""
        gains = self.sources @ self.basis.astype(self.sources.dtype)
        gains /= np.linalg.norm(gains, axis=1, keepdims=True).clip(_TINY) ** _DSPM_DEPTH
        gram = (gains.T @ gains).astype(float)
        noise = _DSPM_LAMBDA2 * np.trace(gram) / len(gram) * np.eye(len(gram))
        inside = self.parcels >= 0
        rows = gains[inside] @ np.linalg.inv(gram + noise)
        rows /= np.linalg.norm(rows, axis=1, keepdims=True).clip(_TINY)
        members = self.parcels[inside] == np.arange(PARCELS * len(self.patterns))[:, None]
        sums = members @ rows @ self.basis.T
        sums /= np.linalg.norm(sums, axis=1, keepdims=True).clip(_TINY)
        return sums.reshape(len(self.patterns), PARCELS, -1)

    @cached_property
    def snr(self) -> np.ndarray:
        """(Regions, areas): each one's best, which is near 1 on the 10-20 set."""
        return best_snr(self.patterns, self.background, self.basis)

    @property
    def sensitivity(self) -> np.ndarray:
        """(Regions,): the median area's `snr`."""
        return np.median(self.snr, axis=1)


def best_snr(gains: np.ndarray, background: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """(…,): of gains (…, n), by any weights in the span of `basis`."""
    whitener = np.linalg.solve(np.linalg.cholesky(basis.T @ background @ basis), basis.T)
    return np.square(gains @ whitener.T).sum(axis=-1)
