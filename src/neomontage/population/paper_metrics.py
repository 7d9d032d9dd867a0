"""The paper's metrics on one head: M and MFC in closed form, and couplings by Monte Carlo.

As in the synchrony study, cells share their draws but no matrix product, so that a cell's numbers
do not depend on which others run.
"""

from collections.abc import Sequence

import numpy as np

from neomontage.electrodes.sets import Electrodes
from neomontage.montecarlo.cells import pooled_sites
from neomontage.montecarlo.closed_form import ceiling, expected_metrics
from neomontage.montecarlo.phase_locking import phasors, sorted_imaginary_plv
from neomontage.montecarlo.settings import Thresholds
from neomontage.montecarlo.signals import direct_signals, lagged
from neomontage.montecarlo.thresholds import as_steps
from neomontage.population.montages import SizedMontage, electrodes_of
from neomontage.population.parcels import Pool
from neomontage.population.scores import PaperScores
from neomontage.population.solved_head import Gains, SolvedHead


def score_parcels(
    solved: SolvedHead,
    subjects: Sequence[SizedMontage | Electrodes],
    pool: Pool,
    sizes_cm: np.ndarray,
    iterations: int,
    thresholds: Thresholds,
) -> list[Sequence[np.ndarray]]:
    """Each montage's `PaperScores`, and for bare electrodes the ceiling of M on the same draws.

    `sizes_cm` are the parcels' diameters, for each key of the pool.
    """
    sites, rows = pooled_sites([electrodes_of(subject) for subject in subjects])
    gains, threshold = solved.gains(sites, pool), thresholds.rplv_threshold
    matrices = {
        at: [subject.at(size).matrix for size in sizes_cm]
        for at, subject in enumerate(subjects)
        if isinstance(subject, SizedMontage)
    }
    singles = [[(m / np.abs(m).max()).astype(np.float32) for m in own] for own in matrices.values()]
    steps, coupled = as_steps(np.array(thresholds.iplv_thresholds)), [rows[at] for at in matrices]
    noises = [solved.stream(f"noise {name}") for name in sites.names]
    counts = [
        _coupled_pairs(solved, noises, gains, singles, coupled, steps, iteration)
        for iteration in range(iterations)
    ]
    significant = dict(zip(matrices, np.stack(counts, axis=2), strict=True))
    found: list[Sequence[np.ndarray]] = []
    for at, own in enumerate(rows):
        by_key = [gain[:, own] for gain in gains.values()]
        if at in matrices:
            each = zip(matrices[at], by_key, strict=True)
            metrics = [expected_metrics(*pair, solved.noise, threshold) for pair in each]
            discernible, fidelities = np.swapaxes(metrics, 0, 1)
            found.append(PaperScores(discernible, fidelities, significant[at]))
        else:
            found.append([np.array([ceiling(gain, solved.noise, threshold) for gain in by_key])])
    return found


def _coupled_pairs(
    solved: SolvedHead,
    noises: Sequence[np.random.Generator],
    gains: Gains,
    matrices: Sequence[Sequence[np.ndarray]],
    rows: Sequence[Sequence[int]],
    steps: np.ndarray,
    iteration: int,
) -> np.ndarray:
    """(Montages, keys, thresholds): one iteration, in which one parcel follows another.

    `noises` are the sites' streams. All parcellations take the first rows of the same signals.
    """
    noise = np.vstack([direct_signals(1, rng) for rng in noises]) * np.float32(solved.noise)
    most = direct_signals(max(n for _, n in gains), solved.stream(f"signals {iteration}"))
    counts = np.empty((len(matrices), len(gains), len(steps)), np.int32)
    for at, ((kind, n_parcels), drawn) in enumerate(gains.items()):
        rng = solved.stream(f"pair {kind} {n_parcels} {iteration}")
        signals, gain = most[:n_parcels].copy(), drawn[iteration % len(drawn)]
        leader, follower = rng.choice(n_parcels, 2, replace=False)
        signals[follower] = lagged(signals[leader])
        recorded = {
            own: gain[list(own)].astype(np.float32) @ signals + noise[list(own)]
            for own in set(map(tuple, rows))
        }
        for index, (by_key, own) in enumerate(zip(matrices, rows, strict=True)):
            iplv = sorted_imaginary_plv(phasors(by_key[at] @ recorded[tuple(own)]))
            counts[index, at] = len(iplv) - np.searchsorted(iplv[::-1], steps, "right")
    return counts
