"""Estimates with 95% intervals, from independent iterations along the first axis."""

from typing import Any, NamedTuple

import numpy as np
from scipy import special

_TAIL = 0.025
_TAIL_VALUES = 10
BOUNDED_ITERATIONS = 368  # The fewest whose largest value bounds a 99th percentile.


class Estimate(NamedTuple):
    """A number, or an array of them, with its 95% interval."""

    value: Any
    low: Any
    high: Any

    def columns(self, name: str) -> dict[str, Any]:
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}

    def power(self, exponent: float, factor: float = 1) -> "Estimate":
        """The estimate of factor · x^exponent, for one number."""
        value, *bounds = (factor * number**exponent for number in self)
        return Estimate(value, *sorted(bounds))

    def shown(self, form: str, unit: str = "") -> str:
        value = f"{self.value:{form}} {unit}".strip()
        return f"{value} (95% interval {self.low:{form}} to {self.high:{form}})"


def student(value: Any, error: Any, count: int, unseen: float = 0, tests: int = 1) -> Estimate:
    """Student's interval, from a standard error that `count` independent values gave.

    It widens by what those values may have left `unseen`, and to hold for `tests` at once.
    """
    half = np.hypot(special.stdtrit(count - 1, 1 - _TAIL / tests) * error, unseen)
    return Estimate(value, value - half, value + half)


def jackknife_error(left_out: np.ndarray) -> Any:
    """A statistic's standard error, from its values with each independent group left out."""
    return np.sqrt((len(left_out) - 1) * left_out.var(axis=0))


def unseen_events(count: int) -> float:
    """The mean of an event that `count` iterations may all have missed: 3.7 / count."""
    return -np.log(_TAIL) / count


def from_moments(count: int, mean: Any, variance: Any, unseen: float = 0) -> Estimate:
    return student(mean, np.sqrt(variance / count), count, unseen)


def mean_of(values: np.ndarray, unseen: float = 0) -> Estimate:
    return from_moments(len(values), values.mean(axis=0), values.var(axis=0, ddof=1), unseen)


def mean_of_counts(counts: np.ndarray, least: float, most: float) -> Estimate:
    mean, low, high = mean_of(counts, unseen_events(len(counts)))
    return Estimate(mean, np.maximum(low, least), np.minimum(high, most))


def share_of(events: np.ndarray) -> Estimate:
    """Clopper and Pearson's interval."""
    count, hits = len(events), events.sum(axis=0)
    low = special.betaincinv(np.maximum(hits, 1), count - hits + 1, _TAIL)
    high = special.betaincinv(hits + 1, np.maximum(count - hits, 1), 1 - _TAIL)
    return Estimate(hits / count, np.where(hits > 0, low, 0), np.where(hits < count, high, 1))


def percentile_99(values: np.ndarray, most: float) -> Estimate:
    """The 99th percentile of counts from 0 to `most`, bounded by order statistics.

    With few iterations even the largest value is no upper bound, which a bootstrap would hide.
    The counts are heavy-tailed, so the bound then comes from a Pareto tail fitted to the largest.
    """
    count = len(values)
    ordered = np.sort(values, axis=0)
    at_most = special.bdtr(np.arange(count + 1), count, 0.99)
    low_rank, high_rank = np.searchsorted(at_most, [_TAIL, 1 - _TAIL])
    estimate = np.percentile(ordered, 99, axis=0)
    if high_rank < count:
        high = ordered[high_rank]
    else:
        top = min(_TAIL_VALUES, count - 1)
        logs = np.log1p(ordered[-top - 1 :])
        scale = (logs[1:] - logs[0]).sum(axis=0) / special.gammaincinv(top, _TAIL)
        high = np.minimum(logs[0] + scale * np.log(top / (0.01 * count)), np.log1p(most))
        high = np.maximum(np.expm1(high), ordered[-1])
    return Estimate(estimate, np.minimum(ordered[low_rank - 1], estimate), np.minimum(high, most))
