"""The two knees of a spectrum, or the reason that it has none.

The lower knee is where the plateau meets a straight slope. The upper knee is where the slope meets
the floor, so that signal and noise are equal. For that one the slope may steepen: a head's blur is
exponential, and a straight line overshoots its knee by 10 to 15%.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from neomontage.statistics.intervals import Estimate
from neomontage.studies.spatial_spectrum.shape import KneeShape, ShapeModel
from neomontage.studies.spatial_spectrum.spectrum import Spectrum

_MIN_FALL = 5.0  # From the first bins to the last.
_MAX_MISFIT = 0.15  # RMS, in decades.
_MIN_PLATEAU_BINS = 2  # The taper blurs this many.
_MIN_FLOOR_SPAN = 1.5  # From the upper knee to the Nyquist frequency.
_MIN_NOISE_SHARE = 0.75  # Of the floor, under the taper that does not leak.
_MIN_SUPPORT = 0.9  # Share of resamples that must show the knee too.


@dataclass(frozen=True, eq=False)
class Knees:
    """In cycles/cm. A knee that the data do not show is None, and has a reason."""

    lower: Estimate | None = None
    upper: Estimate | None = None
    exponent: Estimate | None = None  # Of the straight slope.
    power: np.ndarray | None = None  # The fitted shape, in the fitted bins.
    why_no_lower: str = ""
    why_no_upper: str = ""


class _Fit(NamedTuple):
    shapes: KneeShape  # Of arrays: the data's own fit, then the resamples'.
    power: np.ndarray
    misfit: float  # RMS, in decades.


def no_knees(reason: str) -> Knees:
    return Knees(why_no_lower=reason, why_no_upper=reason)


def _highest_bins(values: np.ndarray) -> float:
    return float(np.median(values[-max(2, len(values) // 4) :]))


def falls(spectrum: Spectrum) -> bool:
    """Whether there is more in the spectrum than white noise."""
    power = spectrum.power[spectrum.fitted_bins]
    return bool(power[:2].max() > _MIN_FALL * _highest_bins(power))


def _leaks(spectrum: Spectrum) -> bool:
    shares = spectrum.control / spectrum.power
    return _highest_bins(shares[spectrum.fitted_bins]) < _MIN_NOISE_SHARE


def _bootstrap(spectrum: Spectrum, bends: bool, rng: np.random.Generator) -> _Fit:
    """Each resample also gets the residuals with new signs (a wild bootstrap), enlarged for the
    fitted parameters. A long recording would otherwise be sure of an approximate shape.
    """
    model, bins = ShapeModel(spectrum), spectrum.fitted_bins
    log_power = np.log(spectrum.power[bins])
    best = model.fit(log_power[None], bends)
    fitted = model.log_power(best[0])
    residuals = log_power - fitted
    resampled = np.log(spectrum.resampled[:, bins]) - residuals
    signs = rng.choice([-1, 1], resampled.shape)
    resampled += signs * residuals * np.sqrt(len(fitted) / (len(fitted) - 4 - bends))
    shapes = KneeShape(*np.vstack([best, model.fit(resampled, bends)]).T)
    return _Fit(shapes, np.exp(fitted), float(np.sqrt(np.mean(residuals**2)) / np.log(10)))


def _estimate(values: np.ndarray) -> Estimate:
    """From (1 + resamples,): the data's own value, then the resamples'."""
    low, high = np.quantile(values[1:], [0.025, 0.975])
    return Estimate(float(values[0]), float(min(low, values[0])), float(max(high, values[0])))


def _holds(condition: np.ndarray) -> bool:
    return bool(condition[0] and condition[1:].mean() >= _MIN_SUPPORT)


def find_knees(spectrum: Spectrum, rng: np.random.Generator) -> Knees:
    """The knees, with intervals that hold both sampling error and the shape's misfit."""
    if not falls(spectrum):
        return no_knees(
            f"the spectrum falls less than {_MIN_FALL:g}-fold, as for white noise or channels "
            "that are out of order"
        )
    if _leaks(spectrum):
        return no_knees(
            "the high frequencies hold leakage from the low ones and not noise: they vanish "
            "under a steeper taper"
        )
    bent = _bootstrap(spectrum, True, rng)
    if bent.misfit > _MAX_MISFIT:
        return no_knees(
            f"plateau, slope and floor miss the spectrum by {bent.misfit:.2f} decades RMS"
        )
    straight = _bootstrap(spectrum, False, rng)
    lower, upper = np.exp(straight.shapes.log_lower), np.exp(bent.shapes.log_upper)
    lowest = _MIN_PLATEAU_BINS * spectrum.cycles_per_cm[0]
    highest = 1 / (2 * spectrum.spacing_cm) / _MIN_FLOOR_SPAN

    why_no_lower = why_no_upper = ""
    is_straight = straight.misfit <= _MAX_MISFIT
    if not is_straight:
        why_no_lower = "the spectrum bends all the way, with no straight slope to meet a plateau"
    elif not _holds(lower >= lowest):
        why_no_lower = (
            f"the spectrum has no clear plateau up to {lowest:.2g} cycles/cm, so any lower knee "
            "needs a longer array"
        )
    if not _holds(upper <= highest):
        why_no_upper = (
            f"the spectrum reaches no clear floor by {highest:.2g} cycles/cm, so any upper knee "
            "needs a finer array"
        )
    has_slope = is_straight and not (why_no_lower and why_no_upper)
    return Knees(
        lower=None if why_no_lower else _estimate(lower),
        upper=None if why_no_upper else _estimate(upper),
        exponent=_estimate(np.asarray(straight.shapes.exponent)) if has_slope else None,
        power=bent.power,
        why_no_lower=why_no_lower,
        why_no_upper=why_no_upper,
    )
