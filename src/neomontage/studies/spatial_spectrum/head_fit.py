"""Which skull conductivities and source depths would give a measured spectrum."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from neomontage.statistics.intervals import Estimate
from neomontage.studies.spatial_spectrum.settings import SphericalHead
from neomontage.studies.spatial_spectrum.simulation import row_gains
from neomontage.studies.spatial_spectrum.spectrum import Spectrum, fourier_matrix, powers_of

SKULLS = np.geomspace(0.002, 2, 61)  # S/m
_UNDER_BRAIN_MM = np.linspace(0.1, 15, 150)
_PARAMETERS = 4  # Conductivity, depth, signal power and noise power.
_MAX_MISFIT = 0.1  # RMS, in decades.
_MIN_FREEDOM = 1


@dataclass(frozen=True, eq=False)
class HeadFit:
    depths_mm: np.ndarray
    misfit: np.ndarray  # (SKULLS, depths): RMS in decades.
    limit: float  # The misfit that bounds the 95% region.
    power: np.ndarray  # The best model's spectrum, in the fitted bins.

    @property
    def compatible(self) -> np.ndarray:
        return self.misfit <= self.limit

    @property
    def why_none(self) -> str:
        """Why no conductivity and depth should be read from this fit, if so."""
        if self.misfit.min() > _MAX_MISFIT:
            return f"the best sphere misses the spectrum by {self.misfit.min():.2f} decades RMS"
        if self.compatible[:, -1].any():
            return f"the sources may lie under {self.depths_mm[-1]:.3g} mm, the deepest tried"
        return ""

    @property
    def open_ends(self) -> str:
        """A note if the region runs into an end of the values that were tried."""
        ends = [
            f"{SKULLS[index]:g} S/m, the {word} tried"
            for index, word in ((0, "lowest"), (-1, "highest"))
            if self.compatible[index].any()
        ]
        if self.compatible[:, 0].any():
            ends.append(f"{self.depths_mm[0]:.3g} mm, just inside the spheres' brain")
        return f"the fit is not bounded at {', or at '.join(ends)}" if ends else ""

    @property
    def skull_conductivity(self) -> Estimate:
        return _profile(SKULLS, self.misfit.min(axis=1), self.limit)

    @property
    def depth_mm(self) -> Estimate:
        return _profile(self.depths_mm, self.misfit.min(axis=0), self.limit)

    @property
    def best_depths_mm(self) -> np.ndarray:
        """For each of `SKULLS`: the trade-off."""
        return self.depths_mm[self.misfit.argmin(axis=1)]


def _profile(values: np.ndarray, misfit: np.ndarray, limit: float) -> Estimate:
    """The interval reaches the first value that is ruled out, so the grid cannot shrink it."""
    inside = np.flatnonzero(misfit <= limit)
    low, high = max(inside[0] - 1, 0), min(inside[-1] + 1, len(values) - 1)
    return Estimate(*map(float, values[np.r_[misfit.argmin(), low, high]]))


def _add_noise(signal: np.ndarray, noise: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """The a·signal + b·noise (a, b ≥ 0) of least relative error, for `signal` (..., bins)."""
    s, n = signal / measured, noise / measured
    ss, sn, nn, s_sum = np.sum(s * s, axis=-1), s @ n, n @ n, s.sum(axis=-1)
    b = np.clip((ss * n.sum() - sn * s_sum) / (ss * nn - sn**2), 0, n.sum() / nn)
    a = np.maximum((s_sum - b * sn) / ss, 1e-300)
    return a[..., None] * signal + b[..., None] * noise


def fit_head(spectrum: Spectrum, head: SphericalHead, mixing: np.ndarray) -> HeadFit:
    """Compare a median spectrum with the expected spectrum of a dipole row plus white noise.

    `mixing` (analysed channels, the array's electrodes) selects and interpolates as the
    recording was, so that the model bears the same blurring.
    """
    fourier = fourier_matrix(spectrum.n_electrodes, spectrum.taper)[spectrum.fitted_bins] @ mixing
    measured = spectrum.power[spectrum.fitted_bins]
    depths = head.brain_depth_mm + _UNDER_BRAIN_MM
    signals = []
    for skull in SKULLS:
        gains = row_gains(head, skull, depths, mixing.shape[1], 10 * spectrum.spacing_cm)
        signals.append(powers_of(gains, fourier).sum(axis=-1))
    noise = np.sum(np.abs(fourier) ** 2, axis=1)
    models = _add_noise(np.array(signals), noise, measured)
    misfit = np.sqrt(np.mean(np.log10(models / measured) ** 2, axis=-1))

    # An F test on the residuals. The taper ties neighbouring bins, so they count for fewer.
    correlation = np.abs(fourier @ fourier.conj().T) ** 2 / np.outer(noise, noise)
    freedom = max(len(measured) ** 2 / correlation.sum() - _PARAMETERS, _MIN_FREEDOM)
    limit = misfit.min() * np.sqrt(1 + 2 / freedom * stats.f.ppf(0.95, 2, freedom))
    return HeadFit(depths, misfit, limit, models.reshape(-1, len(measured))[misfit.argmin()])
