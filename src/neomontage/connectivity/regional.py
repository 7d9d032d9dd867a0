"""`regional`: how much of the lagged cross-spectrum lies in the patterns of two regions' areas."""

import numpy as np

from neomontage.connectivity.inference import (
    Estimate,
    off_diagonal_mean,
    reversal_p,
    standard_error,
)
from neomontage.connectivity.model import CapModel

# Of the recording's covariance, toward the simulated background. The more channels, the better
# the weights can cancel a rhythm whose pattern the heads give a little wrong.
_SHRINKAGE_A_CHANNEL, _MOST_SHRINKAGE = 1 / 180, 0.5
_RIDGE = 0.05  # A direction counts by half if it holds this share of a region's patterns.
_UNDONE = 0.25  # The share of the leakage between regions that is undone.
_MOST_LEVERAGE = 0.5


def cross_sum(coefficients: np.ndarray, model: CapModel) -> np.ndarray:
    """(…, n, n): the sum of the cross-spectra of (…, pieces, frequencies, n). Each piece has unit
    power at each frequency, so that neither a burst nor a peak drowns the rest."""
    projector = (model.basis @ model.basis.T).astype(coefficients.dtype)
    rows = coefficients.reshape(*coefficients.shape[:-3], -1, len(projector)) @ projector
    rows /= np.linalg.norm(rows, axis=-1, keepdims=True)
    return rows.mT @ rows.conj()


def shrinkage(model: CapModel) -> float:
    return min(_SHRINKAGE_A_CHANNEL * model.basis.shape[1], _MOST_SHRINKAGE)


def whitener_for(covariance: np.ndarray, model: CapModel) -> np.ndarray:
    """(…, rank, n), for a real covariance (…, n, n)."""
    basis = model.basis
    measured, simulated = basis.T @ covariance @ basis, basis.T @ model.background @ basis
    level = np.trace(measured, axis1=-2, axis2=-1)[..., None, None] / np.trace(simulated)
    shrunk = (1 - shrinkage(model)) * measured + shrinkage(model) * level * simulated
    return np.linalg.solve(np.linalg.cholesky(shrunk), basis.T)


def _white_filters(covariance: np.ndarray, model: CapModel) -> tuple[np.ndarray, ...]:
    """The whitener (…, rank, n), each region's filter (…, regions, rank, rank) behind it, and
    (…, regions, regions) how much of each column's region shows in each row's."""
    whitener = whitener_for(covariance, model)
    patterns = model.patterns @ whitener[..., None, :, :].mT
    snr = np.square(patterns).sum(axis=-1)
    # An area counts by a beamformer's power there, over what the simulated background would give.
    activity = model.snr / snr
    activity /= activity.sum(axis=-1, keepdims=True)
    scatter = patterns.mT @ (patterns * (activity / snr)[..., None])
    identity = np.eye(whitener.shape[-2])
    filters = identity - _RIDGE * np.linalg.inv(scatter + _RIDGE * identity)
    filters /= (filters * scatter).sum(axis=(-2, -1), keepdims=True)
    return whitener, filters, _flat(filters) @ _flat(scatter).mT


def _flat(matrices: np.ndarray) -> np.ndarray:
    return matrices.reshape(*matrices.shape[:-2], -1)


def leakage(model: CapModel) -> np.ndarray:
    """(Regions, regions): how much of each column's region shows in each row's, of 1 for itself."""
    return _white_filters(model.background, model)[2]


def region_filters(covariance: np.ndarray, model: CapModel) -> np.ndarray:
    """(…, regions, n, n), for a real covariance (…, n, n). Without sampling noise, `regional` is
    tr(G_a K G_b Kᵀ) for two of them and the imaginary cross-spectrum K."""
    whitener, filters, leaks = _white_filters(covariance, model)
    mixing = _UNDONE * leaks + (1 - _UNDONE) * np.eye(leaks.shape[-1])
    filters = (np.linalg.inv(mixing) @ _flat(filters)).reshape(filters.shape)
    return whitener[..., None, :, :].mT @ filters @ whitener[..., None, :, :]


def _kept_share(cross: np.ndarray, model: CapModel) -> np.ndarray:
    """(…,): of a coupling, through weights that were fitted to the very same samples.

    Each sample keeps 1 - h of its size, where the leverage h is the weights' degrees of freedom
    over the number of samples. Uncorrected, a minute under a dense cap would read a fifth too low.
    """
    blocks, covariance = cross.shape[-3], cross.real.mean(axis=-3)
    whitener, shrunk = whitener_for(covariance, model), shrinkage(model)
    white = whitener @ covariance @ whitener.mT
    lags = whitener[..., None, :, :] @ cross.imag.copy() @ whitener[..., None, :, :].mT
    # The blocks' scatter tells the number of independent samples, whatever the bursts and the band.
    scatter = lags.var(axis=-3, ddof=1).sum(axis=(-2, -1)) / blocks
    freedom = np.trace(white, axis1=-2, axis2=-1)
    of_one_sample = np.maximum(freedom**2 - np.square(white).sum(axis=(-2, -1)), 1)
    leverage = np.minimum((1 - shrunk) * freedom * scatter / of_one_sample, _MOST_LEVERAGE)
    # Four samples make a product, and the fitted part of the whitening gives some of that back.
    return (1 - leverage) ** (4 - 2 * (1 - shrunk))


def regional_products(cross: np.ndarray, model: CapModel, pairs: np.ndarray) -> np.ndarray:
    """(…, pairs, blocks, blocks), from the blocks' mean cross-spectra (…, blocks, n, n)."""
    regions, places = np.unique(pairs, return_inverse=True)
    filters = region_filters(cross.real.mean(axis=-3), model)[..., regions, None, :, :]
    filtered = filters @ cross.imag[..., None, :, :, :].copy()
    *batch, count, blocks, _, _ = filtered.shape
    left, right = (side.reshape(*batch, count * blocks, -1) for side in (filtered, filtered.mT))
    every = -(left @ right.mT).reshape(*batch, count, blocks, count, blocks).swapaxes(-3, -2)
    first, second = places.T
    return every[..., first, second, :, :] / _kept_share(cross, model)[..., None, None, None]


def regional_estimate(cross: np.ndarray, model: CapModel, pairs: np.ndarray) -> Estimate:
    products = regional_products(cross, model, pairs)
    return Estimate(off_diagonal_mean(products), standard_error(products), reversal_p(products))
