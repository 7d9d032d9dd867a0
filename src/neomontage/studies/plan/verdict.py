"""Whether a layout beats another. Heads are the evidence, not their iterations."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from neomontage.montecarlo.metrics import cumulative, smearing
from neomontage.statistics.intervals import Estimate, jackknife_error, student, unseen_events

BETTER = {"coverage": 1, "M": 1, "MFC": 1, "cFNP": -1, "cDS": -1}  # The sign of an improvement.
WINS = "better than the standard set"
WINS_HERE = "better on this head only"
TRADES = "a trade-off with the standard set"
TIES = "the standard set is as good"
UNDECIDED = "no clear gain over the standard set"
LOSES = "the standard set is better"
UNRIVALLED = "no standard set of this size"
LEAST_GAIN = 0.01  # Of the standard set's coverage. Nobody changes caps for less.
_ALIKE = 0.05  # Of that coverage. A set is as good only if the intervals rule out more.
_COUNTS = ("M", "cFNP")

# Each metric's (iterations,). For cDS, (iterations, thresholds): the pairs that seem coupled.
Values = Mapping[str, np.ndarray]


def summary(values: np.ndarray) -> float:
    return cumulative(smearing(values, 1)).value if values.ndim > 1 else values.mean()


def estimate(
    metric: str, groups: np.ndarray, first: Values, less: Values | None = None
) -> Estimate:
    """A metric, or its paired difference, with the interval from leaving out each group in turn.

    For a mean, that is Student's interval over the groups' means.
    """

    def over(kept: np.ndarray) -> float:
        value = summary(first[metric][kept])
        return value - summary(less[metric][kept]) if less else value

    partial = np.array([over(groups != group) for group in np.unique(groups)])
    unseen = unseen_events(len(groups)) if metric in _COUNTS else 0
    return student(over(np.ones(len(groups), bool)), jackknife_error(partial), len(partial), unseen)


@dataclass(frozen=True)
class PairedGains:
    """A layout against a rival, in one source space."""

    gains: Mapping[str, Estimate]
    coverage: float  # The rival's.

    def clearly(self, direction: int) -> list[str]:
        """The metrics whose interval lies wholly on the better (1) or the worse (-1) side."""
        return [
            metric
            for metric, (_, low, high) in self.gains.items()
            if min(direction * BETTER[metric] * end for end in (low, high))
            > (LEAST_GAIN * self.coverage if metric == "coverage" else 0)
        ]


def compare(planned: Values, rival: Values, groups: np.ndarray) -> PairedGains:
    gains = {metric: estimate(metric, groups, planned, rival) for metric in BETTER}
    return PairedGains(gains, rival["coverage"].mean())


def clearly_anywhere(comparisons: Iterable[PairedGains], direction: int) -> list[str]:
    clear = {metric for gains in comparisons for metric in gains.clearly(direction)}
    return [metric for metric in BETTER if metric in clear]


def verdict(comparisons: list[PairedGains], one_head: bool) -> str:
    """A side wins with clearly more coverage in every source space, and nothing clearly worse.

    A plan that gains in coverage and in some source space's M, but loses elsewhere, is a trade-off.
    """
    if not comparisons:
        return UNRIVALLED
    gained, lost = clearly_anywhere(comparisons, 1), clearly_anywhere(comparisons, -1)
    if all("coverage" in gains.clearly(1) for gains in comparisons):
        if not lost:
            return WINS_HERE if one_head else WINS
        if "M" in gained:
            return TRADES
    covers_less = all("coverage" in gains.clearly(-1) for gains in comparisons)
    if covers_less and not gained:
        return LOSES
    is_alike = all(c.gains["coverage"].high <= _ALIKE * c.coverage for c in comparisons)
    return TIES if is_alike else UNDECIDED
