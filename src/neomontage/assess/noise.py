"""A measured background beside the simulated ones: its noisy electrodes, and its scale.

`measured` is (n, n) and `simulated` (babies, n, n). `seen` projects onto what the file holds.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from neomontage.electrodes.montages.derivations import average_matrix
from neomontage.electrodes.rows import listing
from neomontage.errors import counted

# An electrode is noisy if the others fail to predict it by this many times the usual power.
NOISY_RATIO = 8  # Twice the highest in 12 real newborns.
_FEWEST_TO_JUDGE = 5
_HIDDEN = 6
_ROUNDING = 1e-6
# Of the simulated power. Hardly any simulated baby has a pair of electrodes that agree so well.
_BRIDGED, _ABSENT = 0.04, 0.001
_RARE = 0.01


def _inverse(covariances: np.ndarray, seen: np.ndarray) -> np.ndarray:
    unseen = np.eye(len(seen)) - seen
    return np.linalg.inv(seen @ covariances @ seen + unseen) - unseen


def _powers(covariances: np.ndarray, channels: np.ndarray) -> np.ndarray:
    return ((channels @ covariances) * channels).sum(axis=-1)


def _median_power(covariances: np.ndarray, channels: np.ndarray) -> np.ndarray:
    return np.median(_powers(covariances, channels), axis=-1)


def _without(precision: np.ndarray, electrodes: Sequence[int]) -> np.ndarray:
    for at in electrodes:
        if precision[at, at] > _ROUNDING:
            precision = precision - np.outer(precision[at], precision[at]) / precision[at, at]
    return precision


def _misses(measured: np.ndarray, precision: np.ndarray) -> np.ndarray:
    """The power of each electrode's error of prediction, over the median one's. 0 if it is gone."""
    left, misses = precision.diagonal() > _ROUNDING, np.zeros(len(precision))
    if left.sum() >= _FEWEST_TO_JUDGE:
        rows = precision[left]
        powers = ((rows @ measured) * rows).sum(axis=1) / precision.diagonal()[left]
        misses[left] = powers / max(np.median(powers), _ROUNDING * powers.max(), 1e-30)
    return misses


def noisy_electrodes(measured: np.ndarray, simulated: np.ndarray, seen: np.ndarray) -> list[int]:
    """The worst first. Each electrode is predicted from the others, as the simulated background
    would have it, so one at the rim or far from the others is allowed more."""
    whole = precision = _inverse(simulated.mean(axis=0), seen)
    suspects, count = list[int](), 0
    # Several noisy ones spoil all predictions, and so hide each other until some are gone.
    while len(suspects) < min(count + _HIDDEN, len(seen) / 2):
        if not (misses := _misses(measured, precision)).any():
            break
        suspects.append(int(misses.argmax()))
        precision = _without(precision, suspects[-1:])
        if misses.max() > NOISY_RATIO:
            count = len(suspects)
    suspects = suspects[:count]
    others = ([other for other in suspects if other != at] for at in suspects)
    alone = (_misses(measured, _without(whole, gone)) for gone in others)
    return [at for at, misses in zip(suspects, alone, strict=True) if misses[at] > NOISY_RATIO]


def _unbridged(
    measured: np.ndarray, usual: np.ndarray, seen: np.ndarray
) -> tuple[np.ndarray, list[tuple[int, int]]]:
    """With the simulated difference between electrodes that all but agree, and those pairs.

    A bridge shorts an area's rhythm too. Its quiet channel would else seem to show every area.
    """

    def pair_powers(covariance: np.ndarray) -> np.ndarray:
        return covariance.diagonal()[:, None] + covariance.diagonal() - 2 * covariance

    is_pair = np.triu(np.isclose(pair_powers(seen), 2), 1)
    expected, bridges = np.where(is_pair, pair_powers(usual), 1), []
    while (ratios := np.where(is_pair, pair_powers(measured) / expected, 1)).min() < _BRIDGED:
        first, second = divmod(int(ratios.argmin()), len(seen))
        pattern = usual[first] - usual[second]
        measured = measured + np.outer(pattern, pattern) / expected[first, second]
        bridges.append((first, second))
    return measured, bridges


def _filled(measured: np.ndarray, usual: np.ndarray, seen: np.ndarray) -> tuple[np.ndarray, int]:
    """With the simulated power in each direction that has none, and how many those are."""
    shares, axes = np.linalg.eigh(seen)
    basis = axes[:, shares > 0.5]
    powers, directions = np.linalg.eigh(basis.T @ measured @ basis)
    directions = basis @ directions
    expected = ((usual @ directions) * directions).sum(axis=0)
    absent = powers < _ABSENT * expected
    return measured + (directions * expected * absent) @ directions.T, int(absent.sum())


def _brain_share(measured: np.ndarray, simulated: np.ndarray, seen: np.ndarray) -> float:
    """The most of its power that can be EEG, by what the electrodes can predict of each other.

    No electrode's own noise adds to that. So noise on many electrodes cannot raise the scale, and
    make the others look quiet. It is 1 for nearly every simulated baby.
    """
    precision = _inverse(simulated.mean(axis=0), seen)
    to_noise = np.linalg.pinv(precision * precision, 1e-9) @ (seen * seen)

    def shared_power(covariances: np.ndarray) -> np.ndarray:
        own = _powers(covariances, precision) @ to_noise
        return np.median(_powers(covariances, seen) - own, axis=-1)

    shares = shared_power(simulated) / _median_power(simulated, seen)
    least, middle = np.quantile(shares, [_RARE, 0.5])
    if least < max(middle / 4, _ROUNDING):
        return 1  # A few electrodes share nothing that their own noise could not give.
    return float(np.clip(shared_power(measured) / _median_power(measured, seen) / least, 0.01, 1))


def with_left_out(usual: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """(All electrodes, the file's): the average reference of more electrodes than the file has.

    The others come last in the simulated background `usual`, and are predicted as it would have it.
    """
    kept = slice(len(seen))
    return average_matrix(len(usual)) @ usual[:, kept] @ _inverse(usual[kept, kept], seen)


class Background(NamedTuple):
    covariance: np.ndarray
    bridges: list[tuple[int, int]]
    empty: int  # Further dimensions that have no power, as after interpolation or ICA.
    brain_share: float


def on_simulated_scale(
    covariance: np.ndarray, simulated: np.ndarray, seen: np.ndarray, channels: np.ndarray
) -> Background:
    """With the power that the simulated background has in the median of some `channels`.

    From `with_left_out`, those keep their median when an electrode is lost. `covariance` may
    go on to references that are no members.
    """
    members, power = (slice(len(seen)),) * 2, np.median(_median_power(simulated, channels))
    scaled = covariance * power / max(_median_power(covariance[members], channels), 1e-12)
    share, usual = _brain_share(scaled[members], simulated, seen), simulated.mean(axis=0)
    scaled /= share
    unbridged, bridges = _unbridged(scaled[members], seen @ usual @ seen, seen)
    scaled[members], empty = _filled(unbridged, usual, seen)
    return Background(scaled, bridges, empty, share)


def doubts_about(background: Background, names: Sequence[str]) -> Iterator[str]:
    if background.bridges:
        pairs = listing(
            [f"{names[first]} and {names[second]}" for first, second in background.bridges]
        )
        yield (
            f"These electrodes record almost the same signal, as if bridged: {pairs}. A simulated "
            "background was used for their difference. Consider leaving one of each pair out with "
            "--bad."
        )
    if background.empty:
        yield (
            f"The EEG lacks {counted(background.empty, 'dimension')}: some channels are mixtures "
            "of the others, as after interpolation or ICA. A simulated background was used for "
            "what is missing."
        )
    if background.brain_share < 0.75:
        yield (
            "Many electrodes seem to be noisy, because they have less signal in common than EEG "
            f"does. At most {background.brain_share:.0%} of the power was taken to be EEG."
        )
