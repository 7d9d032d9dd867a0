"""The ranges that the factors are drawn from: by age, by band, and as the user states them."""

import math
from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from typing import Annotated, TypeVar

import yaml
from pydantic import AfterValidator, Field

from neomontage.anatomy.settings import TERM_CM, HeadSettings
from neomontage.config.problems import Problem
from neomontage.config.section import Conductivity, Pair, Section
from neomontage.locations import WORKFLOW_ROOT
from neomontage.population.factors import FACTORS, TERM_BOUNDS, Bounds

T = TypeVar("T")
FITTED_BACKGROUNDS = WORKFLOW_ROOT / "workflow" / "backgrounds.yaml"
TERM_WEEKS = 40
WEEKS_A_MONTH = 365.25 / 12 / 7
CHARTS_END_WEEKS = 42
NEWBORN_UNTIL_WEEKS = 44


def postmenstrual_weeks(months_since_term: float) -> float:
    return TERM_WEEKS + WEEKS_A_MONTH * months_since_term


# By postmenstrual week: two SD around the median, between boys' and girls'. Up to 42 weeks they are
# of the INTERGROWTH-21st charts at birth (Villar et al. 2014, 2016), and 44 goes on at their slope.
# The later ones are the WHO's.
_CIRCUMFERENCE_CM: Mapping[float, tuple[float, float]] = {
    24: (19.1, 25.3),
    32: (26.2, 32.5),
    34: (28.6, 34.0),
    36: (29.9, 34.9),
    38: (30.9, 35.7),
    40: (31.8, 36.4),
    42: (32.6, 37.0),
    44: (33.4, 37.6),
    postmenstrual_weeks(3): (37.4, 42.6),
    postmenstrual_weeks(6): (40.2, 45.4),
    postmenstrual_weeks(12): (42.9, 48.1),
    postmenstrual_weeks(24): (45.1, 50.3),
}
# At 30 weeks, and at 3, 6, 12 and 24 months. docs/population.md says which are guesses.
_AGES_WEEKS = (30, *map(postmenstrual_weeks, (3, 6, 12, 24)))
_BY_AGE: Mapping[str, list[tuple[float, float]]] = {
    "scalp_mm": [(1, 3.5), (1.6, 5.3), (2, 5), (2.5, 4.5), (2.5, 4.5)],
    "skull_conductivity": [(0.05, 0.3), (0.026, 0.17), (0.023, 0.14), (0.017, 0.1), (0.01, 0.05)],
    "csf_mm": [(1.5, 5), (0.7, 4), (0.7, 4), (0.5, 3.5), (0.5, 3)],
    "skull_mm": [(0.6, 1.5), (1, 2.3), (1.2, 2.7), (1.5, 3.3), (1.8, 4)],
    "width_over_length": [(0.65, 0.8), (0.76, 0.9), (0.75, 0.89), (0.75, 0.89), (0.74, 0.88)],
    "anterior_fontanelle_mm": [(15, 35), (15, 36), (5, 30), (0, 20), (0, 0)],
    "suture_mm": [(4, 8), (1.5, 2.5), (1, 2), (0.5, 1.2), (0, 1)],
}


def _between(table: Mapping[float, float], at: float) -> float:
    """Linearly between a table's values; beyond its ends, the nearest."""
    at = min(max(at, min(table)), max(table))
    left, right = next(pair for pair in pairwise(sorted(table)) if at <= pair[1])
    return table[left] + (at - left) / (right - left) * (table[right] - table[left])


def _interpolated(table: Mapping[float, tuple[float, float]], at: float) -> tuple[float, float]:
    low = _between({place: ends[0] for place, ends in table.items()}, at)
    high = _between({place: ends[1] for place, ends in table.items()}, at)
    return float(f"{low:.3g}"), float(f"{high:.3g}")


_USUAL_CM = {
    (weeks - TERM_WEEKS) / WEEKS_A_MONTH: sum(ends) / 2 for weeks, ends in _CIRCUMFERENCE_CM.items()
}


def usual_circumference(months_since_term: float) -> float:
    """In cm, from 24 weeks postmenstrual to 24 months; beyond them, the nearest."""
    return _between(_USUAL_CM, months_since_term)


def usual_age(circumference_cm: float) -> float:
    """The inverse of `usual_circumference`: months since term, which are negative before it."""
    return _between({cm: months for months, cm in _USUAL_CM.items()}, circumference_cm)


def _grown(bounds: Bounds, size: float) -> Bounds:
    return {
        name: (round(size * low, 1), round(size * high, 1)) if FACTORS[name].grows else (low, high)
        for name, (low, high) in bounds.items()
    }


def _at_weeks(weeks: float) -> Bounds:
    """Each range moves evenly between the table's ages. Before 30 weeks, and in the first weeks
    after term, the layers only follow the head's size."""
    nearest = weeks if weeks > NEWBORN_UNTIL_WEEKS else min(max(weeks, 30), TERM_WEEKS)
    bounds = {}
    for name, ranges in _BY_AGE.items():
        table = dict(zip(_AGES_WEEKS, ranges, strict=True))
        table[TERM_WEEKS] = table[NEWBORN_UNTIL_WEEKS] = TERM_BOUNDS[name]
        bounds[name] = _interpolated(table, nearest)
    around = _interpolated(_CIRCUMFERENCE_CM, weeks)
    size = sum(around) / sum(_interpolated(_CIRCUMFERENCE_CM, nearest))
    return {**TERM_BOUNDS, **_grown(bounds, size), "head_circumference_cm": around}


def _typical_frequency(low: float, high: float) -> float:
    """The mean log frequency in a band, weighted by a newborn's power, which falls as 1 / f²."""
    return ((1 + math.log(low)) / low - (1 + math.log(high)) / high) / (1 / low - 1 / high)


@cache
def _fitted(part: str, band_hz: tuple[float, ...]) -> Bounds:
    """In any band, from the fitted bands around it."""
    fits = yaml.safe_load(FITTED_BACKGROUNDS.read_text("utf-8"))
    by_frequency = {_typical_frequency(*fit["band_hz"]): fit[part] for fit in fits}
    return {
        name: _interpolated(
            {frequency: ranges[name] for frequency, ranges in by_frequency.items()},
            _typical_frequency(*band_hz),
        )
        for name in fits[0][part]
    }


def fitted_background(band_hz: tuple[float, ...]) -> Bounds:
    return _fitted("ranges", band_hz)


def fitted_phase_sd(band_hz: tuple[float, ...]) -> tuple[float, float]:
    """The range of how much the phase of a baby's broad activity differs over the cortex, in rad.
    It gives each baby couplings of their own."""
    return _fitted("own_couplings", band_hz)["phase_sd"]


def rising(given: float | tuple[float, ...]) -> tuple[float, ...]:
    low, high = given if isinstance(given, tuple) else (given, given)
    if low > high:
        raise Problem((), f"[{low:g}, {high:g}] is reversed. Give the lower end first.")
    return low, high


Range = Annotated[T | Pair[T], AfterValidator(rising)]
_Layer = Annotated[float, Field(ge=0.3, le=30)]


class Ranges(Section):
    """Each factor as `[least, greatest]`, or one number to fix it. docs/population.md has the
    defaults. The first four and the fontanelle scale with the template. If a head sets a thickness
    or fontanelles, those are not varied."""

    head_circumference_cm: Range[Annotated[float, Field(ge=18, le=56)]] | None = None
    """Not for your own anatomies."""
    scalp_mm: Range[_Layer] | None = None
    """The scalp's thickness."""
    skull_mm: Range[_Layer] | None = None
    """The skull's thickness."""
    csf_mm: Range[_Layer] | None = None
    """The CSF at the sides, which is twice that at the vertex."""
    width_over_length: Range[Annotated[float, Field(ge=0.55, le=1.05)]] | None = None
    """The head's shape. Not for your own anatomies."""
    skull_conductivity: Range[Conductivity] | None = None
    """In S/m, drawn log-uniformly."""
    anterior_fontanelle_mm: Range[Annotated[float, Field(ge=0, le=60)]] | None = None
    """From corner to corner."""
    suture_mm: Range[Annotated[float, Field(ge=0, le=15)]] | None = None
    """The sutures' width."""
    sensor_snr: Range[Annotated[float, Field(ge=0.1, le=10_000)]] | None = None
    """The EEG's RMS over that of an electrode's own noise, drawn log-uniformly. If not set, it is
    fitted to real newborns in `band_hz`, like the next three."""
    local_share: Range[Annotated[float, Field(ge=0.0001, le=1)]] | None = None
    """The share of the cortical background that is local activity, drawn log-uniformly. The rest is
    broad."""
    uneven_cortex: Range[Annotated[float, Field(ge=0, le=3)]] | None = None
    """How much the background's amplitude differs over the cortex: the SD of its logarithm."""
    uneven_noise: Range[Annotated[float, Field(ge=0, le=3)]] | None = None
    """The same for the noise, between electrodes."""
    placement_error_mm: Range[Annotated[float, Field(ge=0, le=30)]] | None = None
    """As under `synchrony`."""

    @property
    def stated(self) -> Bounds:
        return {name: bounds for name, bounds in self if bounds is not None}

    def around(self, head: HeadSettings, weeks: float | None = None) -> Bounds:
        """The bounds of the heads that are made from `head`, but for the background's."""
        size = head.head_circumference_cm / TERM_CM
        bounds = dict(_at_weeks(weeks) if weeks else _grown(TERM_BOUNDS, size))
        fixed = {"scalp_mm": head.scalp_thickness_mm, "skull_mm": head.skull_thickness_mm}
        if drawn := head.fontanelles:
            fixed |= {"anterior_fontanelle_mm": drawn.anterior_mm, "suture_mm": drawn.suture_mm}
        bounds |= {name: (value, value) for name, value in fixed.items() if value is not None}
        return {name: self.stated.get(name, usual) for name, usual in bounds.items()}
