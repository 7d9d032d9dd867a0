"""A real recording's background, on the scale of the simulated ones."""

import numpy as np
from mne.filter import filter_data

from neomontage.population.background import median_power

PIECE_SECONDS = 2


def pieces_of(data: np.ndarray, rate_hz: float) -> np.ndarray:
    """(Pieces, n, samples), from (n, samples)."""
    length = round(PIECE_SECONDS * rate_hz)
    whole = data[:, : data.shape[1] // length * length]
    return whole.reshape(len(data), -1, length).swapaxes(0, 1)


def band_pieces(data: np.ndarray, rate_hz: float, band_hz: tuple[float, ...]) -> np.ndarray:
    """(Pieces, n, samples), of unbroken EEG (n, samples) in a band."""
    low, high = band_hz
    return pieces_of(filter_data(data, rate_hz, low, high, verbose="error"), rate_hz)


def piece_covariances(data: np.ndarray, rate_hz: float, band_hz: tuple[float, ...]) -> np.ndarray:
    """(Pieces, n, n), in the average reference."""
    pieces = band_pieces(data - data.mean(axis=0), rate_hz, band_hz)
    return pieces @ pieces.mT / pieces.shape[2]


def background_of(pieces: np.ndarray) -> np.ndarray:
    """(…, n, n) from (…, pieces, n, n). Each piece counts alike, burst or not, and the median
    channel has unit power."""
    mean = (pieces / np.trace(pieces, axis1=-2, axis2=-1)[..., None, None]).mean(axis=-3)
    return mean / median_power(mean)[..., None, None]
