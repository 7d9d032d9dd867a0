"""Phase-locking values as float32 matrix products of unit phasors.

Signals are rows in the layout of `signals`. They may be shorter than `SAMPLES`. A PLV is a mean of
independent samples, and its expectation has a closed form. So the PLVs of n samples, moved toward
their expectations until sqrt(n / SAMPLES) of the distance is left, have the means, variances and
covariances of the PLVs of `SAMPLES`.
"""

from functools import cache

import numpy as np

from neomontage.compiled import compiled
from neomontage.cortex.plv import imaginary_plv_at, plv_over_coherency
from neomontage.montecarlo.signals import COUPLING_TURN, SAMPLES
from neomontage.montecarlo.thresholds import IPLV_STEPS

_TINY = np.float32(1e-30)
_below_diagonal = cache(lambda size: np.flatnonzero(np.tri(size, k=-1)))


def phasors(signals: np.ndarray) -> np.ndarray:
    """Each sample divided by its magnitude."""
    rows = signals.reshape(-1, signals.shape[-1])
    result = np.empty_like(rows)
    _fill_phasors(rows, result)
    return result.reshape(signals.shape)


@compiled(error_model="numpy")
def _fill_phasors(signals: np.ndarray, result: np.ndarray) -> None:
    half = signals.shape[1] // 2
    for row in range(len(signals)):
        real, imaginary = signals[row, :half], signals[row, half:]
        real_out, imaginary_out = result[row, :half], result[row, half:]
        for t in range(half):
            a, b = real[t], imaginary[t]
            scale = np.float32(1) / np.sqrt(a * a + b * b + _TINY)
            real_out[t], imaginary_out[t] = a * scale, b * scale


def real_plv(first: np.ndarray, second: np.ndarray, correlations: np.ndarray) -> np.ndarray:
    """|Re PLV| between each row of two arrays of phasors, whose signals have these correlations."""
    half = first.shape[1] // 2
    kept = (half / SAMPLES) ** 0.5
    expected = correlations * plv_over_coherency(correlations**2)
    return np.abs((first @ second.T) * (kept / half) + expected * (1 - kept))


def imaginary_plv(unit: np.ndarray, expected: np.ndarray | None = None) -> np.ndarray:
    """Im PLV (…, rows, rows) of rows of phasors. Its expectation is `expected`, or else 0."""
    half = unit.shape[-1] // 2
    kept = (half / SAMPLES) ** 0.5
    products = unit[..., half:] @ unit[..., :half].mT
    drawn = (products - products.mT) * (kept / half)
    return drawn if expected is None else drawn + expected * (1 - kept)


def sorted_imaginary_plv(unit: np.ndarray, expected: np.ndarray | None = None) -> np.ndarray:
    """|Im PLV| of all pairs of rows, largest first, in steps from 1 to `IPLV_STEPS`."""
    of_pairs = imaginary_plv(unit, expected).take(_below_diagonal(len(unit)))
    descending = np.sort(np.abs(of_pairs))[::-1].astype(float)
    return np.ceil(descending * IPLV_STEPS).clip(1, IPLV_STEPS)


def expected_imaginary_plv(mixing: np.ndarray, leader: int, follower: int) -> np.ndarray:
    """Im PLV (…, channels, channels) where one of the mixed signals is a lagged copy of another."""
    # The leader's weight becomes complex. Its imaginary part takes the follower's column.
    weights = mixing.copy()
    weights[..., leader] += COUPLING_TURN.real * mixing[..., follower]
    weights[..., follower] *= COUPLING_TURN.imag
    weights /= np.sqrt(np.vecdot(weights, weights) + _TINY)[..., None]
    lagging = weights[..., follower, None] * weights[..., None, :, leader]
    return imaginary_plv_at(weights @ weights.mT, lagging - lagging.mT)
