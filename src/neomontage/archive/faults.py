"""Faulty electrodes, by how a recording's covariance departs from that of any EEG.

Covariances are (n, n) among the electrodes, and `seen` projects onto what the file holds of them.
docs/validation.md has each check's false alarms and hits.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import null_space
from scipy.spatial.distance import cdist

_ROUNDING = 1e-6
# These fit the mean simulated background under 19 to 257 electrodes, on a head of 35 cm.
_REACH, _OWN_NOISE = 0.03, 0.05
_FEWEST_TO_JUDGE = 5
FEWEST_FOR_DISTANCES = 12
_HIDDEN = 6  # So many noisy electrodes can hide each other.
_NEIGHBOURS = 5  # Those that predict an electrode the most.
_BRIDGED, _SAME = 0.02, 0.005  # Of the power that a pair's difference should have.
_MOST_TWINS = 2  # Of one electrode. A bridge seldom joins more, but unplugged inputs do.
_EMPTY = 0.001  # Of the power that a direction should have.
_ALIKE = 0.65  # The squared cosine of two directions.
_MIXED_UP, _PUT_RIGHT = 2.5, 2.5  # In units of the median electrode's miss.


def pair_powers(covariance: np.ndarray) -> np.ndarray:
    """The power of each pair's difference."""
    powers = covariance.diagonal()
    return powers[:, None] + powers - 2 * covariance


def precision_of(covariance: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """Its inverse, among the differences that are seen."""
    unseen = np.eye(len(seen)) - seen
    return np.linalg.inv(seen @ covariance @ seen + unseen) - unseen


def _without(precision: np.ndarray, electrodes: Sequence[int]) -> np.ndarray:
    for at in electrodes:
        if precision[at, at] > _ROUNDING:
            precision = precision - np.outer(precision[at], precision[at]) / precision[at, at]
    return precision


def _raw_misses(measured: np.ndarray, precision: np.ndarray) -> np.ndarray:
    """The power of each electrode's error when the others predict it. 0 if it is gone."""
    powers, weights = ((precision @ measured) * precision).sum(axis=1), precision.diagonal()
    return np.divide(powers, weights, out=np.zeros(len(powers)), where=weights > _ROUNDING)


def _misses(measured: np.ndarray, precision: np.ndarray) -> np.ndarray:
    """The same, over the median electrode's. All are 0 if too few are left to judge."""
    powers, left = _raw_misses(measured, precision), precision.diagonal() > _ROUNDING
    if left.sum() < _FEWEST_TO_JUDGE:
        return np.zeros(len(powers))
    return powers / max(np.median(powers[left]), _ROUNDING * powers.max(), 1e-30)


@dataclass(frozen=True, eq=False)
class Expected:
    """What EEG is like at some electrodes: the nearer two are, the more they agree."""

    positions: np.ndarray  # (n, 3), in m, on a head of 35 cm.
    seen: np.ndarray

    @property
    def leeway(self) -> float:
        """What thresholds are widened by: among more electrodes, the oddest sound one is odder."""
        return max(1, len(self.positions) / 19) ** 0.5

    @cached_property
    def covariance(self) -> np.ndarray:
        reaches = cdist(self.positions, self.positions) / _REACH
        return (1 + reaches) * np.exp(-reaches) + _OWN_NOISE * np.eye(len(reaches))

    @cached_property
    def precision(self) -> np.ndarray:
        return precision_of(self.covariance, self.seen)

    @cached_property
    def whitening(self) -> np.ndarray:
        """(n, rank)"""
        weights, axes = np.linalg.eigh(self.precision)
        return axes[:, weights > _ROUNDING] * np.sqrt(weights[weights > _ROUNDING])

    @cached_property
    def pairs(self) -> tuple[np.ndarray, np.ndarray]:
        """The indices of those whose difference is seen, the nearest first."""
        first, second = np.nonzero(np.triu(np.abs(pair_powers(self.seen) - 2) < _ROUNDING, 1))
        order = np.argsort(-self.covariance[first, second], kind="stable")
        return first[order], second[order]


def noisy_electrodes(measured: np.ndarray, expected: Expected, ratio: float) -> list[int]:
    """Those that the others miss by `ratio` times the usual power, the worst first."""
    whole = precision = expected.precision
    ratio *= expected.leeway
    suspects: list[int] = []
    count = 0
    # Several noisy ones spoil all predictions, and so hide each other until some are gone.
    while len(suspects) < min(count + _HIDDEN, len(whole) / 2):
        misses = _misses(measured, precision)
        if not misses.any():
            break
        suspects.append(int(misses.argmax()))
        precision = _without(precision, suspects[-1:])
        if misses.max() > ratio:
            count = len(suspects)
    suspects = suspects[:count]
    others = _misses(measured, _without(whole, suspects))

    def is_noisy(at: int) -> bool:
        """Over active cortex, its neighbours are hard to predict too."""
        alone = _without(whole, [other for other in suspects if other != at])
        near = np.argsort(np.where(others > 0, alone[at], np.inf))[:_NEIGHBOURS]
        return _misses(measured, alone)[at] > ratio * max(1, np.median(others[near]))

    return list(filter(is_noisy, suspects))


def _quiet_pairs(measured: np.ndarray, expected: Expected, share: float) -> list[tuple[int, int]]:
    """Those whose difference has under a share of the power that it should have."""
    first, second = expected.pairs
    ratios = pair_powers(measured)[first, second] / pair_powers(expected.covariance)[first, second]
    # That of the near pairs, unless most of those are unplugged.
    usual = max(np.quantile(ratios[: 2 * len(measured)], 0.6), np.median(ratios) / 4)
    is_quiet = ratios < usual * share / expected.leeway
    return list(zip(first[is_quiet].tolist(), second[is_quiet].tolist(), strict=True))


def bridged_pairs(measured: np.ndarray, expected: Expected) -> list[tuple[int, int]]:
    return _quiet_pairs(measured, expected, _BRIDGED)


def unplugged_electrodes(measured: np.ndarray, expected: Expected) -> list[int]:
    """Those that record the same as too many others."""
    twins = np.array(_quiet_pairs(measured, expected, _SAME), int)
    return np.flatnonzero(np.bincount(twins.ravel()) > _MOST_TWINS).tolist()


def empty_directions(measured: np.ndarray, expected: Expected) -> np.ndarray:
    """(n, any): orthonormal sums of the electrodes that have no power, as after ICA."""
    whitening = expected.whitening
    powers, directions = np.linalg.eigh(whitening.T @ measured @ whitening)
    return np.linalg.qr(whitening @ directions[:, powers < _EMPTY * np.quantile(powers, 0.75)])[0]


def interpolated_electrodes(measured: np.ndarray, expected: Expected) -> list[int]:
    """Those whose error of prediction, or one much like it, has no power."""
    empty, count = empty_directions(measured, expected), len(measured)
    if count < _FEWEST_TO_JUDGE or empty.shape[1] > count / 3:
        return []
    errors = expected.precision / np.linalg.norm(expected.precision, axis=0)
    # Of two that record the same, nothing tells which is the real one.
    errors[:, np.ravel(_quiet_pairs(measured, expected, _SAME)).astype(int)] = 0
    found = []
    while (likeness := np.square(empty.T @ errors).sum(axis=0)).max() > _ALIKE:
        found.append(int(likeness.argmax()))
        empty = empty @ null_space(empty[found[-1:]])
        errors[:, found[-1]] = 0
    return found


def _is_put_right(
    measured: np.ndarray, changed: np.ndarray, electrodes: Sequence[int], expected: Expected
) -> bool:
    """Whether a change makes the covariance far more like EEG, and those electrodes sound."""
    precision = expected.precision
    usual = np.median(_raw_misses(changed, precision))
    gain = np.sum(precision * (measured - changed))
    misses = _misses(changed, precision)[electrodes]
    return bool(gain > _MIXED_UP * expected.leeway * usual and 0 < misses.max() < _PUT_RIGHT)


def swapped_electrodes(measured: np.ndarray, expected: Expected) -> list[int]:
    """The two, if there are any, that fit far better in each other's place."""
    first, second = expected.pairs
    product = expected.precision @ measured
    gains = pair_powers(product + product.T)
    gains -= pair_powers(expected.precision) * pair_powers(measured)
    best = gains[first, second].argmax()
    pair = [int(first[best]), int(second[best])]
    order = np.arange(len(measured))
    order[pair] = pair[::-1]
    return pair if _is_put_right(measured, measured[np.ix_(order, order)], pair, expected) else []


def inverted_channels(
    channels: np.ndarray, to_potentials: np.ndarray, expected: Expected
) -> list[int]:
    """The one, if there is any, that fits far better with the other sign. `channels` is their
    covariance, and `to_potentials` is (electrodes, channels)."""
    products = (to_potentials.T @ expected.precision @ to_potentials) * channels
    best = int((products.sum(axis=1) - products.diagonal()).argmax())
    turned = to_potentials * np.where(np.arange(len(channels)) == best, -1, 1)
    measured, changed = (mixing @ channels @ mixing.T for mixing in (to_potentials, turned))
    electrode = int(np.abs(to_potentials[:, best]).argmax())
    return [best] if _is_put_right(measured, changed, [electrode], expected) else []


def noise_share(measured: np.ndarray, expected: Expected) -> float:
    """How much of the power is each electrode's own, beyond what EEG has: 1 if neighbours agree no
    better than distant electrodes. It is 0 if there are too few to tell."""
    if len(measured) < FEWEST_FOR_DISTANCES:
        return 0

    def near_over_far(covariance: np.ndarray) -> float:
        powers = pair_powers(covariance)[expected.pairs]
        near, far = powers[: 2 * len(covariance)], powers[len(powers) // 2 :]
        return np.median(near) / max(np.median(far), 1e-30)

    usual = near_over_far(expected.covariance)
    return float((near_over_far(measured) - usual) / (1 - usual))
