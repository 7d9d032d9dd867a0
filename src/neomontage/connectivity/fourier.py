"""The Fourier coefficients of tapered pieces, from which every measure starts."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

PIECE_SECONDS = 2  # Pieces overlap by half.
_ROUNDING_HZ = 1e-6


def frequencies_in(band_hz: Sequence[float], samples: int, rate_hz: float) -> np.ndarray:
    """Those of a piece, in Hz, with both ends of the band. 0 Hz and half the rate have no phase."""
    frequencies = np.arange(1, (samples + 1) // 2) * rate_hz / samples
    low, high = band_hz
    return frequencies[(frequencies > low - _ROUNDING_HZ) & (frequencies < high + _ROUNDING_HZ)]


def fourier_kernel(frequencies_hz: np.ndarray, samples: int, rate_hz: float) -> np.ndarray:
    """(Samples, frequencies): removes a piece's mean, tapers it with a Hann window and transforms
    it. For a band's few frequencies, one product is quicker than an FFT."""
    cycles = np.outer(np.arange(samples) / rate_hz, frequencies_hz)
    kernel = np.hanning(samples)[:, None] * np.exp(-2j * np.pi * cycles)
    return kernel - kernel.mean(axis=0)


def coefficients_of(pieces: np.ndarray, kernel: np.ndarray) -> np.ndarray:
    """(…, frequencies, channels), of pieces (…, channels, samples)."""
    return (pieces @ kernel.view(float)).view(complex).mT


def span_coefficients(span: np.ndarray, kernel: np.ndarray) -> np.ndarray:
    """(…, pieces, frequencies, channels), of an unbroken span (…, channels, samples). The kernel is
    as precise as the samples."""
    length, parts = len(kernel), kernel.view(span.dtype)
    centred = span - span[..., :1]  # An amplifier's offset would add rounding errors.
    pieces = sliding_window_view(centred, length, axis=-1)[..., :: length // 2, :]
    products = np.empty((*pieces.shape[:-1], parts.shape[1]), span.dtype)
    for start in (0, 1):  # BLAS takes pieces that do not overlap as they lie.
        np.matmul(pieces[..., start::2, :], parts, out=products[..., start::2, :])
    return np.moveaxis(products.view(kernel.dtype), -3, -1)
