"""The paper's metrics on one head: M and MFC in closed form, and couplings by Monte Carlo.

As in the synchrony study, cells share their draws but no matrix product, so that a cell's numbers
do not depend on which others run.
"""

from collections.abc import Sequence

import numpy as np

from neomontage.electrodes.sets import Electrodes
from neomontage.montecarlo.cells import pooled_sites
from neomontage.montecarlo.closed_form import ceiling, expected_metrics
from neomontage.montecarlo.phase_locking import expected_imaginary_plv, imaginary_plv, phasors
from neomontage.montecarlo.settings import Thresholds
from neomontage.montecarlo.signals import SHORT_SAMPLES, direct_signals, lagged
from neomontage.population.montages import SizedMontage, electrodes_of
from neomontage.population.parcels import Pool
from neomontage.population.scores import PaperScores
from neomontage.population.solved_head import Gains, SolvedHead

_AT_ONCE = 8  # Iterations.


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
    iplvs, coupled = np.array(thresholds.iplv_thresholds), [rows[at] for at in matrices]
    noises = [solved.stream(f"noise {name}") for name in sites.names]
    counts = [
        _coupled_pairs(solved, noises, gains, singles, coupled, iplvs, some)
        for some in (
            range(at, min(at + _AT_ONCE, iterations)) for at in range(0, iterations, _AT_ONCE)
        )
    ]
    significant = dict(zip(matrices, np.concatenate(counts, axis=2), strict=True))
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
    thresholds: np.ndarray,
    iterations: range,
) -> np.ndarray:
    """(Montages, keys, iterations, thresholds): the pairs of channels that seem coupled, when one
    parcel follows another. `noises` are the sites' streams."""
    level, most = np.float32(solved.noise), max(n_parcels for _, n_parcels in gains)
    noise = level * np.stack([direct_signals(len(iterations), r, SHORT_SAMPLES) for r in noises], 1)
    streams = (solved.stream(f"signals {iteration}") for iteration in iterations)
    signals = np.array([direct_signals(most, rng, SHORT_SAMPLES) for rng in streams])
    signals[:, 1] = [lagged(own[0]) for own in signals]
    counts = np.empty((len(matrices), len(gains), len(iterations), len(thresholds)), np.int32)
    for at, ((kind, n_parcels), drawn) in enumerate(gains.items()):
        # Shuffled, so that the two coupled signals go to any two parcels.
        shuffles = (solved.stream(f"pair {kind} {n_parcels} {n}") for n in iterations)
        each = zip(iterations, shuffles, strict=True)
        gain = np.array([rng.permutation(drawn[n % len(drawn)], axis=1) for n, rng in each], "f4")
        caps = {own: gain[:, own] for own in set(map(tuple, rows))}
        recorded = {own: caps[own] @ signals[:, :n_parcels] + noise[:, own] for own in caps}
        for index, (by_key, own) in enumerate(zip(matrices, map(tuple, rows), strict=True)):
            matrix = by_key[at]
            of_noise = np.broadcast_to(level * matrix, (len(gain), *matrix.shape))
            mixing = np.concatenate([matrix @ caps[own], of_noise], axis=2)
            expected = expected_imaginary_plv(mixing, leader=0, follower=1)
            iplvs = imaginary_plv(phasors(matrix @ recorded[own]), expected)
            # Of a pair's two entries, one is positive.
            passed = iplvs.reshape(len(gain), 1, -1) > thresholds[:, None].astype(np.float32)
            counts[index, at] = np.count_nonzero(passed, axis=2)
    return counts
