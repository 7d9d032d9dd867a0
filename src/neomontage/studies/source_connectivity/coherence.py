"""Imaginary coherence and node degree of any linear mixture of the sensors.

Sources, montages and components are all matrices applied to the sensors. Projecting the sensors'
cross-spectra through them gives what their time series would, at a fraction of the cost.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neomontage.connectivity.fourier import fourier_kernel

_NODES_AT_ONCE, _EPOCHS_AT_ONCE = 256, 10


@dataclass(frozen=True, eq=False)
class SensorStatistics:
    """The covariance (channels, channels), and the cross-spectra (bins, channels, channels)."""

    covariance: np.ndarray
    cross_spectra: np.ndarray

    def mixed(self, matrix: np.ndarray) -> "SensorStatistics":
        """The statistics of `matrix @ data`, with `matrix` (new channels, channels)."""
        return SensorStatistics(
            matrix @ self.covariance @ matrix.T, matrix @ self.cross_spectra @ matrix.T
        )


def bins_within(band_hz: Sequence[float], n_samples: int, sampling_rate: float) -> np.ndarray:
    """The indices of an epoch's Fourier bins in a band, both edges included. All in Hz."""
    frequencies = np.fft.rfftfreq(n_samples, 1 / sampling_rate)
    # A rate such as 256.41 Hz shifts the bins a little, which must not cost the band an edge.
    slack = 0.1 * sampling_rate / n_samples
    return np.flatnonzero((frequencies >= band_hz[0] - slack) & (frequencies <= band_hz[1] + slack))


def sensor_statistics(
    epochs: np.ndarray, sampling_rate: float, band_hz: Sequence[float]
) -> SensorStatistics:
    """Summarise band-passed `epochs` (epochs, channels, samples); spectra use a Hann taper."""
    n_epochs, _, n_samples = epochs.shape
    means = epochs.mean(axis=2)
    parts = np.array_split(epochs, 1 + n_epochs // _EPOCHS_AT_ONCE)
    blocks = (np.hstack(list(part)) for part in parts)
    products = sum(block @ block.T for block in blocks) / n_samples - means.T @ means
    frequencies = bins_within(band_hz, n_samples, sampling_rate) * sampling_rate / n_samples
    kernel = fourier_kernel(frequencies, n_samples, sampling_rate)
    spectra = (epochs @ kernel.view(float)).view(complex).T.copy()  # (bins, channels, epochs)
    return SensorStatistics(products / n_epochs, spectra @ spectra.conj().mT / n_epochs)


def mean_coherence(
    filters: np.ndarray, statistics: SensorStatistics, precision: type = float
) -> np.ndarray:
    """Each node's mean absolute imaginary coherence with all others.

    The nodes are the rows of `filters @ data`, with `filters` (nodes, channels). The `precision` is
    that of the product of all pairs, which takes most of the time.
    """
    spectra = statistics.cross_spectra
    power = np.sum((filters @ np.ascontiguousarray(spectra.real)) * filters, axis=2, keepdims=True)
    unit = filters / np.sqrt(np.where(power > 0, power, np.inf))
    lagged = unit @ np.ascontiguousarray(spectra.imag)
    # Their product is the imaginary coherency (nodes, nodes), averaged over the band.
    left, right = np.hstack(list(lagged)) / len(spectra), np.hstack(list(unit)).T
    left, right = left.astype(precision), right.astype(precision)
    sums = np.zeros(len(filters))
    for start in range(0, len(filters), _NODES_AT_ONCE):
        stop = start + _NODES_AT_ONCE
        block = np.abs(left[start:stop] @ right[:, start:])  # The lower triangle mirrors it.
        sums[start:stop] += block.sum(axis=1)
        sums[stop:] += block[:, _NODES_AT_ONCE:].sum(axis=0)
    return sums / (len(filters) - 1)


def z_scores(degrees: np.ndarray) -> np.ndarray:
    """The weighted node degree (WND): `mean_coherence` z-scored across nodes."""
    return (degrees - degrees.mean()) / degrees.std(ddof=1)
