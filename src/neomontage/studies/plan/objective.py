"""A layout's coverage in closed form, over a fixed sample of heads and parcellations."""

from collections.abc import Iterable, Sequence

import numpy as np

from neomontage.cortex.parcellation import parcel_sums, parcellate
from neomontage.cortex.plv import real_plv_at
from neomontage.montecarlo import imperfections
from neomontage.studies.plan.constraints import index_of
from neomontage.studies.plan.subjects import PlanSubject

_ROUGH_DRAWS = 40  # Enough to shortlist candidates.


def _draws(subject: PlanSubject, names: Sequence[str], count: int) -> tuple[np.ndarray, ...]:
    """Gains (names, draws, parcels), noise (draws,) in their unit, and shares (draws, parcels)."""
    model, conditions, candidates = subject.model, subject.conditions, subject.sites.candidates
    rows = [index_of(name, candidates, "plan.candidates") for name in names]
    gain = np.ascontiguousarray(model.gain_at(candidates.positions[rows]).T)
    typical, n_parcels = imperfections.typical_rows(model), conditions.n_parcels
    gains, noise = np.empty((len(rows), count, n_parcels), np.float32), np.zeros(count, np.float32)
    shares, scale = np.empty((count, n_parcels), np.float32), 1 / np.abs(gain).max()
    for index in range(count):
        # A stream of its own: the Monte Carlo score never sees these parcellations.
        rng = conditions.stream(index, "search")
        labels = parcellate(model.sources.positions, n_parcels, rng)
        gains[:, index] = parcel_sums(gain, labels, n_parcels).T * scale
        shares[index] = subject.region_shares(labels)
        if snr := conditions.sensor_snr:
            noise[index] = imperfections.noise_level(typical, labels, n_parcels, snr) * scale
    return gains, noise, shares


class Objective:
    """Coverage: each parcel's best rPLV over the channels, averaged over the region.

    Unlike M, which counts the parcels above a threshold, it gains most where the cortex is seen
    worst, and so spreads the electrodes.
    """

    def __init__(self, subjects: Iterable[PlanSubject], names: Sequence[str], draws: int) -> None:
        """`names` are the candidates, and `draws` the parcellations of each subject."""
        gains, noise, shares = zip(*(_draws(s, names, draws) for s in subjects), strict=True)
        self._gain, self._noise = np.concatenate(gains, axis=1), np.concatenate(noise)
        weights = np.concatenate(shares)
        self._weights = weights / weights.sum(axis=1, keepdims=True) / np.float32(len(weights))
        rough = np.unique(np.linspace(0, len(weights) - 1, _ROUGH_DRAWS).astype(int))
        # An imported gain may have any reference, so each candidate is taken against all.
        alone = self._gain[:, rough] - self._gain[:, rough].mean(axis=0)
        alone = np.abs(alone) / (np.linalg.norm(alone, axis=2, keepdims=True) + 1e-30)
        self._alone = (real_plv_at(alone**2) * self._weights[rough]).reshape(len(names), -1)

    def coverage(self, rows: Sequence[int], matrix: np.ndarray) -> float:
        """For a montage `matrix` (channels, rows) over the candidates `rows`."""
        matrix = (matrix / np.linalg.norm(matrix, axis=1, keepdims=True)).astype(np.float32)
        mixing = matrix @ self._gain[list(rows)].reshape(len(rows), -1)
        power = np.square(mixing, out=mixing).reshape(len(matrix), *self._weights.shape)
        power *= 1 / (np.einsum("cdp->cd", power) + self._noise**2 + 1e-30)[:, :, None]
        return float((real_plv_at(power.max(axis=0)) * self._weights).sum(dtype=float))

    def promise(self, rows: Sequence[int]) -> np.ndarray:
        """Roughly, the coverage with each candidate added to `rows`, whatever the montage."""
        return np.maximum(self._alone, self._alone[list(rows)].max(axis=0, initial=0)).sum(axis=1)
