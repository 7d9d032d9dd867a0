"""The two knees of a spectrum: plateau, slope and floor, fitted in log-log.

Noise adds to a signal, so the floor is added to the other two. The lower knee is the plateau's
end. The upper knee is where the slope meets the floor: there, signal and noise are equal.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from neomontage.studies.spatial_spectrum.estimate import Estimate
from neomontage.studies.spatial_spectrum.spectrum import Spectrum

MIN_FALL = 5.0  # From the first bins to the last.
_MAX_MISFIT = 0.15  # RMS, in decades.
_MIN_PLATEAU_BINS = 2  # The taper blurs this many.
_MIN_FLOOR_SPAN = 1.5  # From the upper knee to the Nyquist frequency.
_MIN_NOISE_SHARE = 0.5  # Of the floor, under the taper that does not leak.
_MIN_SUPPORT = 0.9  # Share of resamples that must show the knee too.
_EXPONENTS = (0.5, 30.0)
_DECADE = np.log(10)


class Shape(NamedTuple):
    """Natural logarithms of the plateau's power and of the knees in cycles/cm."""

    log_plateau: float
    log_lower: float
    log_upper: float
    exponent: float

    def power(self, cycles_per_cm: np.ndarray) -> np.ndarray:
        return np.exp(_log_power(np.array(self), np.log(cycles_per_cm)))


@dataclass(frozen=True)
class Knees:
    """In cycles/cm. A knee that the data do not show is None, and has a reason."""

    lower: Estimate | None = None
    upper: Estimate | None = None
    exponent: Estimate | None = None
    shape: Shape | None = None
    why_no_lower: str = ""
    why_no_upper: str = ""


def no_knees(reason: str) -> Knees:
    return Knees(why_no_lower=reason, why_no_upper=reason)


def _log_power(shape: np.ndarray, log_f: np.ndarray) -> np.ndarray:
    plateau, lower, upper, exponent = shape
    return plateau + np.logaddexp(
        -exponent * np.maximum(log_f - lower, 0), -exponent * (upper - lower)
    )


def _jacobian(shape: np.ndarray, log_f: np.ndarray) -> np.ndarray:
    plateau, lower, upper, exponent = shape
    noise = np.exp(plateau - exponent * (upper - lower) - _log_power(shape, log_f))
    sloping = (1 - noise) * (log_f > lower)
    by_exponent = -sloping * (log_f - lower) - noise * (upper - lower)
    return np.column_stack(
        [np.ones(len(log_f)), exponent * (sloping + noise), -exponent * noise, by_exponent]
    )


def _fit_shapes(log_f: np.ndarray, log_powers: np.ndarray) -> np.ndarray:
    """A `Shape` for each row. The corner makes local minima, so a grid gives the start."""
    bounds = np.array(
        [
            (-np.inf, np.inf),
            (log_f[0], log_f[-1]),
            (log_f[0], log_f[-1] + np.log(10)),
            _EXPONENTS,
        ]
    )
    lower, upper, exponent = np.meshgrid(
        np.linspace(*bounds[1], 24), np.linspace(*bounds[2], 40), np.geomspace(*bounds[3], 20)
    )
    grid = np.array([0 * lower, lower, upper, exponent])[:, lower < upper]
    curves = _log_power(grid[..., None], log_f)
    centred = curves - curves.mean(axis=1, keepdims=True)
    nearest = np.argmin(np.sum(centred**2, axis=1) - 2 * log_powers @ centred.T, axis=1)
    starts = np.clip(grid.T[nearest], *bounds.T)
    starts[:, 0] = np.mean(log_powers - curves[nearest], axis=1)
    return np.array(
        [
            least_squares(
                lambda shape, target=target: _log_power(shape, log_f) - target,
                start,
                lambda shape: _jacobian(shape, log_f),
                bounds.T,
                ftol=1e-3,
                max_nfev=30,
            ).x
            for start, target in zip(starts, log_powers, strict=True)
        ]
    )


def falls(spectrum: Spectrum) -> bool:
    """Whether there is more in the spectrum than white noise."""
    power = spectrum.power[spectrum.fitted_bins]
    return bool(power[:2].mean() > MIN_FALL * np.median(power[-max(2, len(power) // 4) :]))


def _leaks(spectrum: Spectrum) -> bool:
    shares = (spectrum.control / spectrum.power)[spectrum.fitted_bins]
    return bool(np.median(shares[-max(2, len(shares) // 4) :]) < _MIN_NOISE_SHARE)


def _estimate(values: np.ndarray) -> Estimate:
    """From the data's own fit followed by those of the resamples."""
    low, high = np.quantile(values[1:], [0.025, 0.975])
    return Estimate(float(values[0]), float(min(low, values[0])), float(max(high, values[0])))


def _holds(condition: np.ndarray) -> bool:
    return bool(condition[0] and condition[1:].mean() >= _MIN_SUPPORT)


def find_knees(spectrum: Spectrum, rng: np.random.Generator) -> Knees:
    """The knees, with intervals that hold both sampling error and the shape's misfit."""
    if not falls(spectrum):
        return no_knees(
            f"the spectrum falls less than {MIN_FALL:g}-fold, as for white noise or channels "
            "that are out of order"
        )
    if _leaks(spectrum):
        return no_knees(
            "the high frequencies hold leakage from the low ones and not noise: they vanish "
            "under a steeper taper"
        )
    bins = spectrum.fitted_bins
    log_f, log_power = np.log(spectrum.cycles_per_cm[bins]), np.log(spectrum.power[bins])
    best = _fit_shapes(log_f, log_power[None])
    residuals = log_power - _log_power(best[0], log_f)
    misfit = np.sqrt(np.mean(residuals**2)) / _DECADE
    if misfit > _MAX_MISFIT:
        return no_knees(f"plateau, slope and floor miss the spectrum by {misfit:.2f} decades RMS")
    # Each resample also gets the residuals with new signs (a wild bootstrap), enlarged for the
    # four fitted parameters. A long recording would otherwise be sure of an approximate shape.
    resampled = np.log(spectrum.resampled[:, bins]) - residuals
    signs = rng.choice([-1, 1], resampled.shape)
    resampled += signs * residuals * np.sqrt(len(log_f) / (len(log_f) - 4))
    shapes = np.vstack([best, _fit_shapes(log_f, resampled)])
    lower, upper = np.exp(shapes[:, 1:3].T)

    first, highest = spectrum.cycles_per_cm[0], 1 / (2 * spectrum.spacing_cm) / _MIN_FLOOR_SPAN
    has_plateau = _holds(lower >= _MIN_PLATEAU_BINS * first)
    has_floor = _holds(upper <= highest)
    no_plateau = (
        f"the spectrum has no clear plateau up to {_MIN_PLATEAU_BINS * first:.2g} cycles/cm, so "
        "any lower knee needs a longer array"
    )
    no_floor = (
        f"the spectrum reaches no clear floor by {highest:.2g} cycles/cm, so any upper knee "
        "needs a finer array"
    )
    return Knees(
        lower=_estimate(lower) if has_plateau else None,
        upper=_estimate(upper) if has_floor else None,
        exponent=_estimate(shapes[:, 3]),
        shape=Shape(*best[0]),
        why_no_lower="" if has_plateau else no_plateau,
        why_no_upper="" if has_floor else no_floor,
    )
