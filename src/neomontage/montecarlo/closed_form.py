"""M and MFC without drawing signals: the rPLV follows from a parcel's share of a channel."""

import numpy as np
from scipy.special import ndtr

from neomontage.montecarlo.phase_locking import expected_real_plv
from neomontage.montecarlo.signals import SAMPLES

_CORRELATIONS = np.linspace(0, 1, 2001)
_RPLVS = expected_real_plv(_CORRELATIONS)
_RISES = np.diff(_RPLVS)
_SQUARES = _CORRELATIONS[1:-1] ** 2
# The variance of cos Δφ, from the mean of cos 2Δφ for circular Gaussian signals.
_VARIANCES = 1 + (1 - _SQUARES) * np.log1p(-_SQUARES) / (2 * _SQUARES) - _RPLVS[1:-1] ** 2


def rplv_of(power_share: np.ndarray) -> np.ndarray:
    """Interpolated on the even grid, without the search that `np.interp` would make."""
    places = np.sqrt(power_share) * (len(_RPLVS) - 1)
    below = np.minimum(places.astype(np.intp), len(_RPLVS) - 2)
    return _RPLVS[below] + (places - below) * _RISES[below]


def pass_chance(power_shares: np.ndarray, rplv_threshold: float) -> np.ndarray:
    """The chance that a parcel passes the threshold, given the noise of the samples."""
    blur = np.sqrt(np.interp(rplv_threshold, _RPLVS[1:-1], _VARIANCES) / SAMPLES)
    return ndtr((rplv_of(power_shares) - rplv_threshold) / blur)


def expected_count(power_shares: np.ndarray, rplv_threshold: float) -> np.ndarray:
    """How many of (..., parcels) pass the threshold, in the mean."""
    return pass_chance(power_shares, rplv_threshold).sum(axis=-1)


def expected_metrics(
    matrix: np.ndarray, gains: np.ndarray, noise: float, rplv_threshold: float
) -> tuple[np.ndarray, np.ndarray]:
    """M and MFC (draws,) of a montage (channels, electrodes) on gains (draws, electrodes, parcels).

    `noise` is each electrode's RMS, in the gains' unit.
    """
    mixing = matrix @ gains  # In float64, for CSD cancels most digits.
    totals = np.vecdot(mixing, mixing) + noise**2 * np.square(matrix).sum(axis=1) + 1e-300
    shares = np.empty(mixing.shape, np.float32)
    np.multiply(mixing, totals[..., None] ** -0.5, out=shares)
    shares *= shares
    count = expected_count(shares.max(axis=1), rplv_threshold)
    shares.partition(-2, axis=2)
    second, first = rplv_of(shares[..., -2:]).mean(axis=1).T
    return count, first - second / 2


def ceiling(gains: np.ndarray, noise: float, rplv_threshold: float) -> np.ndarray:
    """M (draws,) if each parcel had the best filter that can be recorded, made for this very head,
    parcellation and misplacement. No linear montage on these electrodes passes it."""
    gains = gains - gains.mean(axis=1, keepdims=True)
    filters = np.linalg.solve(gains @ gains.mT + noise**2 * np.eye(gains.shape[1]), gains)
    return expected_count(np.clip((gains * filters).sum(axis=1), 0, 1), rplv_threshold)
