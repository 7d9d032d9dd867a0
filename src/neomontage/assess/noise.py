"""A measured background beside the simulated ones: its noisy electrodes, and its scale.

`measured` is (n, n) and `simulated` (babies, n, n). `seen` projects onto what the file holds.
"""

import numpy as np

# An electrode is noisy if the others fail to predict it by this many times the usual power.
NOISY_RATIO = 10
_FEWEST_TO_JUDGE = 5
_ABSENT = 0.003  # Of the simulated power in a direction: no two real electrodes agree so well.
_ORDINARY_NOISE = 0.95  # The quantile of the simulated babies.
_SCALE_STEPS = 4


def _inverse(covariances: np.ndarray, seen: np.ndarray) -> np.ndarray:
    unseen = np.eye(len(seen)) - seen
    return np.linalg.inv(seen @ covariances @ seen + unseen) - unseen


def _median_power(covariances: np.ndarray, seen: np.ndarray) -> np.ndarray:
    return np.median(((seen @ covariances) * seen).sum(axis=-1), axis=-1)


def noisy_electrodes(
    measured: np.ndarray, simulated: np.ndarray, seen: np.ndarray, ratio: float = NOISY_RATIO
) -> list[int]:
    """The worst first. Each electrode is predicted from the others, as the simulated background
    would have it, so one at the rim or far from the others is allowed more."""
    precision, found = _inverse(simulated.mean(axis=0), seen), []
    least = 1e-6 * precision.diagonal().max()
    while len(left := np.flatnonzero(precision.diagonal() > least)) >= _FEWEST_TO_JUDGE:
        rows = precision[left]
        misses = ((rows @ measured) * rows).sum(axis=1) / precision.diagonal()[left]
        if misses.max() <= ratio * np.median(misses):
            break
        found.append(worst := int(left[misses.argmax()]))
        # The others are judged again without it, since it spoils their predictions.
        precision = (
            precision - np.outer(precision[worst], precision[worst]) / precision[worst, worst]
        )
    return found


def _filled(
    measured: np.ndarray, simulated: np.ndarray, seen: np.ndarray
) -> tuple[np.ndarray, int]:
    """With the simulated power in each direction that has none, and how many those are.

    Bridged or interpolated electrodes would else give a channel that shows every area.
    """
    shares, axes = np.linalg.eigh(seen)
    basis = axes[:, shares > 0.5]
    powers, directions = np.linalg.eigh(basis.T @ measured @ basis)
    directions = basis @ directions
    usual = ((simulated.mean(axis=0) @ directions) * directions).sum(axis=0)
    absent = powers < _ABSENT * usual
    return measured + (directions * usual * absent) @ directions.T, int(absent.sum())


def _brain_power(measured: np.ndarray, simulated: np.ndarray, seen: np.ndarray) -> float:
    """The median channel's power, without the part of each electrode's own activity that goes
    beyond a simulated baby's. So noise cannot raise the scale, and make the rest look quiet."""
    own = 1 / _inverse(measured, seen).diagonal()
    usual = 1 / _inverse(simulated, seen).diagonal(axis1=1, axis2=2)
    allowed = np.quantile(usual / _median_power(simulated, seen)[:, None], _ORDINARY_NOISE, axis=0)
    whole = power = float(_median_power(measured, seen))
    for _ in range(_SCALE_STEPS):
        excess = np.diag(np.maximum(own - allowed * power, 0))
        power = max(float(_median_power(measured - excess, seen)), 0.01 * whole)
    return power


def on_simulated_scale(
    covariance: np.ndarray, simulated: np.ndarray, seen: np.ndarray
) -> tuple[np.ndarray, int]:
    """The background, with the power that the simulated one has on its channels; and how many of
    its dimensions were empty. `covariance` may go on to references that are no members."""
    members, usual = slice(len(seen)), np.median(_median_power(simulated, seen))
    scaled = covariance * usual / max(_median_power(covariance[members, members], seen), 1e-12)
    scaled[members, members], empty = _filled(scaled[members, members], simulated, seen)
    return scaled * usual / _brain_power(scaled[members, members], simulated, seen), empty
