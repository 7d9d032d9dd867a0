"""A real recording's background, on the scale of the simulated ones."""

import numpy as np
from mne.filter import filter_data

from neomontage.population.background import median_power

PIECE_SECONDS = 2


def piece_covariances(data: np.ndarray, rate_hz: float, band_hz: tuple[float, ...]) -> np.ndarray:
    """(Pieces, n, n), in the average reference, of unbroken EEG (n, samples) in a band."""
    low, high = band_hz
    filtered = filter_data(data - data.mean(axis=0), rate_hz, low, high, verbose="error")
    length = round(PIECE_SECONDS * rate_hz)
    whole = filtered[:, : filtered.shape[1] // length * length]
    pieces = whole.reshape(len(data), -1, length).swapaxes(0, 1)
    return pieces @ pieces.mT / length


def background_of(pieces: np.ndarray) -> np.ndarray:
    """(…, n, n) from (…, pieces, n, n). Each piece counts alike, burst or not, and the median
    channel has unit power."""
    mean = (pieces / np.trace(pieces, axis1=-2, axis2=-1)[..., None, None]).mean(axis=-3)
    return mean / median_power(mean)[..., None, None]
