"""Plateau, slope and floor, fitted to a spectrum in log-log.

Noise adds to a signal, so the floor is added to the other two. The shape is compared with the
data as the taper would blur it: on a short array, the blur alone moves a knee by 10 to 20%.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from neomontage.studies.spatial_spectrum.spectrum import Spectrum, fourier_matrix

_POINTS_IN_A_BIN = 4
_EXPONENTS = (0.5, 30.0)
_MAX_BEND = 60
_BEYOND_NYQUIST = 10  # How far the upper knee may lie, which is how a fit says "no floor".
_MIN_LOG_SIGNAL, _MAX_LOG_SIGNAL = -100, 100


class KneeShape(NamedTuple):
    """Natural logarithms of the floor's power and of the knees in cycles/cm, and the slope."""

    log_floor: float
    log_lower: float  # Where the plateau ends.
    log_upper: float  # Where the signal has fallen to the floor.
    exponent: float  # Of the slope, at the upper knee.
    bend: float = 0  # 0 for a power law, and `exponent` for an exponential fall.


class ShapeModel:
    """Shapes as a spectrum's array and taper would show them. Each is an array or a `KneeShape`."""

    def __init__(self, spectrum: Spectrum) -> None:
        n = spectrum.n_electrodes
        points = _POINTS_IN_A_BIN * n // 2
        per_electrode = (np.arange(points) + 0.5) / (2 * points)
        waves = np.exp(2j * np.pi * np.outer(np.arange(n), per_electrode))
        fourier = fourier_matrix(n, spectrum.taper)
        blur = np.abs(fourier @ waves) ** 2 + np.abs(fourier @ waves.conj()) ** 2
        self._blur = blur[spectrum.fitted_bins] / blur.sum(axis=1).max()
        self._log_f = np.log(per_electrode / spectrum.spacing_cm)

    def _signal(self, shape: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The signal over the floor, and the log frequency over the upper knee that sets it."""
        _, lower, upper, exponent, bend = shape
        x = np.maximum(self._log_f, lower) - upper
        log_signal = -exponent * x - bend * (np.expm1(x) - x)
        return np.exp(np.clip(log_signal, _MIN_LOG_SIGNAL, _MAX_LOG_SIGNAL)), x

    def log_power(self, shape: np.ndarray) -> np.ndarray:
        """(bins,) for a shape (5,), or (shapes, bins) for (5, shapes, 1)."""
        return shape[0] + np.log((self._signal(shape)[0] + 1) @ self._blur.T)

    def jacobian(self, shape: np.ndarray) -> np.ndarray:
        """(bins, 5): the derivatives of `log_power`."""
        _, lower, _, exponent, bend = shape
        signal, x = self._signal(shape)
        steepness = exponent + bend * np.expm1(x)
        changes = signal * [-steepness * (self._log_f < lower), steepness, -x, x - np.expm1(x)]
        rows = np.vstack([signal + 1, changes]) @ self._blur.T
        return (rows / rows[0]).T

    def fit(self, log_powers: np.ndarray, bends: bool) -> np.ndarray:
        """From (rows, bins) to (rows, 5). The corner makes local minima, so a grid starts each."""
        first, last = self._log_f[[0, -1]]
        lowers, uppers = (first, last), (first + 2, last + np.log(_BEYOND_NYQUIST))
        bounds = np.array([(-np.inf, np.inf), lowers, uppers, _EXPONENTS, (0, _MAX_BEND)])
        lower, upper, exponent, share = np.meshgrid(
            np.linspace(*lowers, 14),
            np.linspace(*uppers, 32),
            np.geomspace(*_EXPONENTS, 10),
            [0, 1] if bends else [0],
        )
        grid = np.array([0 * lower, lower, upper, exponent, share * exponent])[:, lower < upper]
        curves = self.log_power(grid[..., None])
        centred = curves - curves.mean(axis=1, keepdims=True)
        nearest = np.argmin(np.sum(centred**2, axis=1) - 2 * log_powers @ centred.T, axis=1)
        shapes = np.clip(grid.T[nearest], *bounds.T)
        shapes[:, 0] = np.mean(log_powers - curves[nearest], axis=1)
        free = 5 if bends else 4
        for shape, target in zip(shapes, log_powers, strict=True):
            shape[:free] = least_squares(
                lambda values, target: self.log_power(np.array(KneeShape(*values))) - target,
                shape[:free],
                lambda values, _: self.jacobian(np.array(KneeShape(*values)))[:, :free],
                bounds[:free].T,
                ftol=1e-3,
                max_nfev=30,
                args=(target,),
            ).x
        return shapes
