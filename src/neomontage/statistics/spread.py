"""A range that holds the next case, from a small sample whose values are themselves noisy."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

HELD = 0.9
POOL_SHARES = 4  # Each case samples a quarter of one pool, whose own error they all have in common.
_ROUNDING = 1e-9


class Spread(NamedTuple):
    median: np.ndarray
    low: np.ndarray
    high: np.ndarray


def _lower_end(ordered: np.ndarray) -> np.ndarray:
    """A new value falls under the k-th of n with the chance k / (n + 1).

    Under 19 values even the least is too high, and an exponential tail goes on from it.
    """
    rank = (len(ordered) + 1) * (1 - HELD) / 2
    if rank < 1:
        return ordered[0] + (ordered[1] - ordered[0]) * np.log(rank)
    below = ordered[int(rank) - 1]
    return below + (rank - int(rank)) * (ordered[int(rank)] - below)


def spread_of(
    values: np.ndarray,
    errors: np.ndarray,
    least: ArrayLike,
    most: ArrayLike,
    shares: int = POOL_SHARES,
) -> Spread:
    """The median of values (cases, …), and the range that holds `HELD` of new cases' true values.

    `errors` are the values' standard errors. One of `shares` parts of their variance is common to
    all cases, and is put into the spread. The rest is taken out, but for what stays in the median.
    """
    median, variance = np.median(values, axis=0), values.var(axis=0, ddof=1)
    common = np.mean(errors**2, axis=0) / shares
    separate = common * (shares - 1)
    true = np.maximum(variance - separate, 0) + np.minimum(separate, variance) / len(values)
    scale = np.sqrt((true + common) / np.where(variance > _ROUNDING * common, variance, np.inf))
    ordered = np.sort(values, axis=0)
    # A share of 0 or 100% is no chance extreme: many cases can have just that.
    scaled = np.clip(median + scale * (ordered - median), least, most)
    ordered = np.where((least < ordered) & (ordered < most), scaled, ordered)
    low, high = _lower_end(ordered), -_lower_end(-ordered[::-1])
    return Spread(median, np.maximum(low, least), np.minimum(high, most))
