"""The paper's metrics on one head: M and MFC in closed form, and couplings by Monte Carlo.

As in the synchrony study, cells share their draws but no matrix product, so that a cell's numbers
do not depend on which others run.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from neomontage.memory.arrays import Arrays
from neomontage.montecarlo.cells import pooled_sites
from neomontage.montecarlo.closed_form import ceiling, expected_metrics
from neomontage.montecarlo.phase_locking import expected_imaginary_plv, imaginary_plv, phasors
from neomontage.montecarlo.settings import Thresholds
from neomontage.montecarlo.signals import SHORT_SAMPLES, direct_signals, lagged
from neomontage.population.montages import Ceiling, SizedMontage
from neomontage.population.parcels import Pool
from neomontage.population.scores import PaperScores
from neomontage.population.solved_head import Gains, SolvedHead

_AT_ONCE = 8  # Iterations. One at a time, as the synchrony study takes them, is far slower.


class _Cell(NamedTuple):
    rows: tuple[int, ...]  # Of its electrodes, among all sites.
    matrices: Sequence[np.ndarray]  # Its montage, for each key of the pool.


def score_parcels(
    solved: SolvedHead,
    subjects: Sequence[SizedMontage],
    pool: Pool,
    sizes_cm: np.ndarray,
    iterations: int,
    thresholds: Thresholds,
) -> list[Arrays]:
    """Each montage's `PaperScores`, and each `Ceiling`'s M on the same draws.

    `sizes_cm` are the parcels' diameters, for each key of the pool.
    """
    sites, rows = pooled_sites([subject.electrodes for subject in subjects])
    gains, threshold = solved.gains(sites, pool), thresholds.rplv_threshold
    cells = {
        at: _Cell(tuple(rows[at]), [subject.at(size).matrix for size in sizes_cm])
        for at, subject in enumerate(subjects)
        if not isinstance(subject, Ceiling)
    }
    noises = [solved.stream(f"noise {name}") for name in sites.names]
    iplvs = np.array(thresholds.iplv_thresholds, np.float32)
    counts = []
    for start in range(0, iterations, _AT_ONCE):
        batch = range(iterations)[start : start + _AT_ONCE]
        counts.append(_coupled_pairs(solved, noises, gains, [*cells.values()], iplvs, batch))
    significant = dict(zip(cells, np.concatenate(counts, axis=2), strict=True))
    scores: list[Arrays] = []
    for at, cap_rows in enumerate(rows):
        cap_gains = [gain[:, cap_rows] for gain in gains.values()]
        if at in cells:
            metrics = [
                expected_metrics(matrix, gain, solved.noise, threshold)
                for matrix, gain in zip(cells[at].matrices, cap_gains, strict=True)
            ]
            discernible, fidelities = np.swapaxes(metrics, 0, 1)
            scores.append(PaperScores(discernible, fidelities, significant[at]))
        else:
            limits = [ceiling(gain, solved.noise, threshold) for gain in cap_gains]
            scores.append([np.array(limits)])
    return scores


def _coupled_pairs(
    solved: SolvedHead,
    noises: Sequence[np.random.Generator],
    gains: Gains,
    cells: Sequence[_Cell],
    thresholds: np.ndarray,
    iterations: range,
) -> np.ndarray:
    """(Cells, keys, iterations, thresholds): the pairs of channels that seem coupled, when one
    parcel follows another. `noises` are the sites' streams."""
    level, most_parcels = np.float32(solved.noise), max(n_parcels for _, n_parcels in gains)
    noise = np.stack([direct_signals(len(iterations), rng, SHORT_SAMPLES) for rng in noises], 1)
    streams = (solved.stream(f"signals {iteration}") for iteration in iterations)
    signals = np.array([direct_signals(most_parcels, rng, SHORT_SAMPLES) for rng in streams])
    signals[:, 1] = [lagged(leader) for leader in signals[:, 0]]
    counts = np.empty((len(cells), len(gains), len(iterations), len(thresholds)), np.int32)
    for key, ((kind, n_parcels), draws) in enumerate(gains.items()):
        gain = np.empty((len(iterations), *draws.shape[1:]), np.float32)
        for at, iteration in enumerate(iterations):
            # Shuffled, so that the two coupled signals go to any two parcels.
            rng = solved.stream(f"pair {kind} {n_parcels} {iteration}")
            gain[at] = rng.permutation(draws[iteration % len(draws)], axis=1)
        caps = {rows: gain[:, rows] for rows in {cell.rows for cell in cells}}
        eeg = {rows: caps[rows] @ signals[:, :n_parcels] + level * noise[:, rows] for rows in caps}
        for at, (rows, matrices) in enumerate(cells):
            matrix = (matrices[key] / np.abs(matrices[key]).max()).astype(np.float32)
            of_noise = np.broadcast_to(level * matrix, (len(gain), *matrix.shape))
            mixing = np.concatenate([matrix @ caps[rows], of_noise], axis=2)
            expected = expected_imaginary_plv(mixing, leader=0, follower=1)
            iplvs = imaginary_plv(phasors(matrix @ eeg[rows]), expected)
            # Of a pair's two entries, one is positive.
            passed = iplvs.reshape(len(gain), 1, -1) > thresholds[:, None]
            counts[at, key] = np.count_nonzero(passed, axis=2)
    return counts
