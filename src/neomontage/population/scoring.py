"""One head's metrics: M and MFC in closed form, and couplings by Monte Carlo.

As in the synchrony study, cells share their draws but no matrix product, so that a cell's numbers
do not depend on which others run.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from neomontage.electrodes.montages.build import Montage
from neomontage.electrodes.sets import Electrodes
from neomontage.montecarlo.cells import pooled_sites
from neomontage.montecarlo.closed_form import ceiling, expected_metrics
from neomontage.montecarlo.phase_locking import phasors, sorted_imaginary_plv
from neomontage.montecarlo.settings import Thresholds
from neomontage.montecarlo.signals import direct_signals, lagged
from neomontage.montecarlo.thresholds import as_steps
from neomontage.population.parcels import Pool
from neomontage.population.solved_head import Gains, SolvedHead


class Score(NamedTuple):
    """One montage on one head. The first axis follows the keys of the pool."""

    M: np.ndarray  # (Keys, parcellations)
    MFC: np.ndarray  # (Keys, parcellations)
    significant: np.ndarray  # (Keys, iterations, thresholds): pairs of channels that seem coupled.


def score_montages(
    solved: SolvedHead,
    montages: Sequence[Montage],
    pool: Pool,
    iterations: int,
    thresholds: Thresholds,
) -> list[Score]:
    sites, rows = pooled_sites([montage.electrodes for montage in montages])
    gains = solved.gains(sites, pool)
    steps = as_steps(np.array(thresholds.iplv_thresholds))
    significant = np.stack(
        [
            _coupled_pairs(solved, sites.names, gains, montages, rows, steps, iteration)
            for iteration in range(iterations)
        ],
        axis=2,
    )
    scores = []
    for montage, own, pairs in zip(montages, rows, significant, strict=True):
        metrics = [
            expected_metrics(montage.matrix, gain[:, own], solved.noise, thresholds.rplv_threshold)
            for gain in gains.values()
        ]
        counts, fidelities = np.swapaxes(metrics, 0, 1)
        scores.append(Score(counts, fidelities, pairs))
    return scores


def score_ceilings(
    solved: SolvedHead, caps: Sequence[Electrodes], pool: Pool, rplv_threshold: float
) -> list[np.ndarray]:
    """For each cap, M (keys, parcellations) on the draws that its montages get."""
    sites, rows = pooled_sites(caps)
    gains = solved.gains(sites, pool).values()
    return [
        np.array([ceiling(g[:, own], solved.noise, rplv_threshold) for g in gains]) for own in rows
    ]


def _coupled_pairs(
    solved: SolvedHead,
    names: Sequence[str],
    gains: Gains,
    montages: Sequence[Montage],
    rows: Sequence[Sequence[int]],
    steps: np.ndarray,
    iteration: int,
) -> np.ndarray:
    """(Montages, keys, thresholds): one iteration, in which one parcel follows another."""
    noise = np.vstack([direct_signals(1, solved.stream(f"noise {n} {iteration}")) for n in names])
    noise *= np.float32(solved.noise)
    matrices = [(m.matrix / np.abs(m.matrix).max()).astype(np.float32) for m in montages]
    counts = np.empty((len(montages), len(gains), len(steps)), np.int32)
    for at, ((kind, n_parcels), drawn) in enumerate(gains.items()):
        rng = solved.stream(f"signals {kind} {n_parcels} {iteration}")
        signals, gain = direct_signals(n_parcels, rng), drawn[iteration % len(drawn)]
        leader, follower = rng.choice(n_parcels, 2, replace=False)
        signals[follower] = lagged(signals[leader])
        recorded = {
            own: gain[list(own)].astype(np.float32) @ signals + noise[list(own)]
            for own in set(map(tuple, rows))
        }
        for index, (matrix, own) in enumerate(zip(matrices, rows, strict=True)):
            iplv = sorted_imaginary_plv(phasors(matrix @ recorded[tuple(own)]))
            counts[index, at] = len(iplv) - np.searchsorted(iplv[::-1], steps, "right")
    return counts
