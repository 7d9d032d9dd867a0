"""Three sources that are coupled in some epochs, the rest of the brain, and the sensors' noise."""

from collections.abc import Sequence

import numpy as np

from neomontage.studies.source_connectivity.coherence import bins_within

LAGS = np.array([0, np.pi / 2, -np.pi / 2])  # In radians.


def active_epochs(n_epochs: int, active_share: float, coupling: float) -> np.ndarray:
    """When each source is on (epochs, 3). The other two share `coupling` of the first's epochs."""
    n_active = round(active_share * n_epochs)
    start = min(round((1 - coupling) * n_active), n_epochs - n_active)
    active = np.zeros((n_epochs, 3), bool)
    active[:n_active, 0] = active[start : start + n_active, 1:] = True
    return active


def source_waves(
    active: np.ndarray, times: np.ndarray, frequency: float, rng: np.random.Generator
) -> np.ndarray:
    """Unit sinusoids (epochs, sources, samples), which start each epoch at a new common phase.

    `times` are in s, and `frequency` in Hz.
    """
    phases = rng.uniform(0, 2 * np.pi, (len(active), 1)) + LAGS
    return active[:, :, None] * np.sin(2 * np.pi * frequency * times + phases[:, :, None])


def band_passed_noise(
    shape: tuple[int, int, int],
    rate: float,
    white_rate: float,
    passband_hz: Sequence[float],
    rng: np.random.Generator,
) -> np.ndarray:
    """What an ideal band-pass leaves of unit white noise sampled at `white_rate` Hz.

    Only the Fourier bins that pass are drawn, and the result (epochs, channels, samples) is
    sampled at `rate`, which needs only to exceed twice the passband.
    """
    bins = bins_within(passband_hz, shape[2], rate)
    return _random_waves(shape, bins, np.full(len(bins), 2 * rate / white_rate / shape[2]), rng)


def background(
    covariance: np.ndarray,
    shape: tuple[int, int, int],
    rate: float,
    passband_hz: Sequence[float],
    band_hz: Sequence[float],
    rng: np.random.Generator,
) -> np.ndarray:
    """Activity (epochs, channels, samples) without any lag, whose power falls as 1/f.

    `covariance` (channels, channels) is that of its part within `band_hz`.
    """
    bins = bins_within(passband_hz, shape[2], rate)
    bins = bins[bins > 0]
    powers = 1 / bins / np.sum(1 / bins_within(band_hz, shape[2], rate))
    values, vectors = np.linalg.eigh(covariance)
    root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    return root @ _random_waves(shape, bins, powers, rng)


def _random_waves(
    shape: tuple[int, int, int], bins: np.ndarray, powers: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Independent Gaussian signals with a given power in each of some Fourier bins."""
    angles = 2 * np.pi * np.outer(bins, np.arange(shape[2])) / shape[2]
    waves = np.vstack([part(angles) * np.sqrt(powers)[:, None] for part in (np.cos, np.sin)])
    return (rng.standard_normal((shape[0] * shape[1], len(waves))) @ waves).reshape(shape)
