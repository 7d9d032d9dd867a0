"""Power against spatial frequency along a row of evenly spaced electrodes."""

from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.signal import get_window

from neomontage.statistics.intervals import unseen_events
from neomontage.studies.spatial_spectrum.settings import Taper

RESAMPLES = 200
# The control's side lobes are 90 dB down: noise passes through it unchanged, and leakage does not.
_WINDOWS = {"hann": "hann", "none": "boxcar", "control": ("kaiser", 12)}


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Power in each bin. There is no bin at 0: each pattern's mean is removed."""

    n_electrodes: int
    spacing_cm: float
    taper: Taper
    power: np.ndarray
    resampled: np.ndarray  # (RESAMPLES, bins): the bootstrap's spectra.
    control: np.ndarray  # `power` under a taper that does not leak.
    unseen: np.ndarray | float = 0  # What rare patterns that were never drawn may add to a mean.

    @property
    def cycles_per_cm(self) -> np.ndarray:
        return np.fft.rfftfreq(self.n_electrodes, self.spacing_cm)[1:]

    @property
    def bounds(self) -> np.ndarray:
        """(2, bins): the 95% intervals."""
        low, high = np.quantile(self.resampled, [0.025, 0.975], axis=0)
        return np.array([low, self.power + np.hypot(high - self.power, self.unseen)])

    @property
    def fitted_bins(self) -> slice:
        """All but a bin on the Nyquist frequency, which is real and so has a lower median."""
        return slice((self.n_electrodes - 1) // 2)


def _window(n_electrodes: int, taper: str) -> np.ndarray:
    return get_window(_WINDOWS[taper], n_electrodes, fftbins=False)


def fourier_matrix(n_electrodes: int, taper: str) -> np.ndarray:
    """(bins, electrodes): removes a pattern's mean, tapers it at unit energy and takes the FFT."""
    window = _window(n_electrodes, taper)[:, None]
    tapered = window / np.linalg.norm(window) * (np.eye(n_electrodes) - 1 / n_electrodes)
    return np.fft.rfft(tapered, axis=0)[1:]


def powers_of(patterns: np.ndarray, fourier: np.ndarray) -> np.ndarray:
    """(…, bins, n), of patterns (…, electrodes, n) under a transform (bins, electrodes)."""
    return (fourier.real @ patterns) ** 2 + (fourier.imag @ patterns) ** 2


def _draw_counts(units: int, rng: np.random.Generator) -> np.ndarray:
    """(RESAMPLES, units): how often each independent unit is drawn, with replacement."""
    return rng.multinomial(units, np.full(units, 1 / units), RESAMPLES)


def _widened(power: np.ndarray, resampled: np.ndarray, units: int) -> np.ndarray:
    """Resamples of few units vary too little: as a normal interval does beside Student's."""
    factor = special.stdtrit(units - 1, 0.975) / special.ndtri(0.975) * np.sqrt(units / (units - 1))
    return power * (resampled / power) ** factor


def mean_spectrum(
    patterns: np.ndarray, spacing_cm: float, taper: Taper, rng: np.random.Generator
) -> Spectrum:
    """The mean squared FFT of independent patterns (electrodes, n), each standardised."""
    n_electrodes, count = patterns.shape
    # As if the taper had not been scaled.
    standard = patterns / patterns.std(axis=0) * np.linalg.norm(_window(n_electrodes, taper))
    powers = powers_of(standard, fourier_matrix(n_electrodes, taper))
    mean = powers.mean(axis=1)
    resampled = _widened(mean, _draw_counts(count, rng) @ powers.T / count, count)
    control = powers_of(standard, fourier_matrix(n_electrodes, "control")).mean(axis=1)
    unseen = unseen_events(count) * powers.max(axis=1)
    return Spectrum(n_electrodes, spacing_cm, taper, mean, resampled, control, unseen)


def median_spectrum(
    samples: np.ndarray, spacing_cm: float, taper: Taper, blocks: int, rng: np.random.Generator
) -> Spectrum:
    """The median over samples (electrodes, n) of the one-sided density, in units² per cycle/cm.

    Neighbouring samples are not independent, so the bootstrap draws whole `blocks` of them. It
    resamples the share of samples under the median and reads that off as a quantile, which
    saves sorting a long recording for every resample.
    """
    n_electrodes, counts = len(samples), _draw_counts(blocks, rng)
    medians, quantiles = [], []
    for row in fourier_matrix(n_electrodes, taper):
        powers = powers_of(samples, row)
        medians.append(np.median(powers))
        under = [block.mean() for block in np.array_split(powers < medians[-1], blocks)]
        quantiles.append(np.quantile(powers, np.clip(1 - counts @ under / blocks, 0, 1)))
    steep = [np.median(powers_of(samples, row)) for row in fourier_matrix(n_electrodes, "control")]
    power, control = 2 * spacing_cm * np.array([medians, steep])
    resampled = _widened(power, 2 * spacing_cm * np.transpose(quantiles), blocks)
    return Spectrum(n_electrodes, spacing_cm, taper, power, resampled, control)
