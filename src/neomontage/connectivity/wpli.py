"""The debiased squared weighted phase lag index (Vinck et al. 2011), between regions' signals."""

import numpy as np

from neomontage.connectivity.inference import Estimate, reversal_p, standard_error


def lag_sums(coefficients: np.ndarray, weights: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """(3, …, pairs, terms): over the pieces, the sums of the imaginary cross-spectrum, of its size
    and of its square. A term is a signal of each region, at one frequency.

    `coefficients` are (…, pieces, frequencies, n), `weights` (regions, signals, n) and `pairs`
    (pairs, 2) of regions.
    """
    *batch, pieces, _, count = coefficients.shape
    columns = coefficients.swapaxes(-3, -2).reshape(*batch, 1, -1, count).mT
    weights = weights.astype(columns.real.dtype)
    real, imaginary = weights @ columns.real.copy(), weights @ columns.imag.copy()
    first, second = pairs.T
    lags = imaginary[..., first, :, None, :] * real[..., second, None, :, :]
    lags -= real[..., first, :, None, :] * imaginary[..., second, None, :, :]
    lags = lags.reshape(-1, pieces)
    ones = np.ones(pieces, lags.dtype)  # A product adds them up sooner than `sum` does.
    sums = [lags @ ones, np.abs(lags, out=lags) @ ones, np.square(lags, out=lags) @ ones]
    return np.reshape(sums, (3, *batch, len(pairs), -1))


def _terms(sums: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each term's index and its denominator, which is NaN for a signal that is not there."""
    lag, size, square = sums
    denominator = size**2 - square
    denominator[denominator <= 0] = np.nan
    return (lag**2 - square) / denominator, denominator


def wpli_value(sums: np.ndarray) -> np.ndarray:
    """(…, pairs), from `lag_sums`."""
    return _terms(sums)[0].mean(axis=-1)


def wpli_estimate(sums: np.ndarray) -> Estimate:
    """From each block's `lag_sums`, as (3, …, blocks, pairs, terms)."""
    index, denominator = _terms(sums.sum(axis=-3, dtype=float))
    lag, size, _ = np.moveaxis(sums, -3, -2)
    blocks, terms = lag.shape[-2:]
    scale = (blocks / np.sqrt(terms * denominator))[..., None, :].astype(sums.dtype)
    lag, size = scale * lag, scale * size
    products = (lag @ lag.mT).astype(float)
    # To first order, a ratio errs as its numerator less the ratio times its denominator.
    errors = products - (index[..., None, :].astype(sums.dtype) * size) @ size.mT
    return Estimate(index.mean(axis=-1), standard_error(errors), reversal_p(products))
