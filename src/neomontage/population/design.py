"""What montages are made from: the heads' covariances, and the patterns of their areas."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dsyevr
from scipy.spatial.distance import cdist

from neomontage.cortex.parcellation import parcellate
from neomontage.electrodes.montages.derivations import average_matrix
from neomontage.electrodes.montages.designs import AreaPatterns, Matching, MontageDesign
from neomontage.electrodes.sets import Electrodes
from neomontage.montecarlo.cells import pooled_sites
from neomontage.population.babies import Babies
from neomontage.population.heads import SimulatedHead, later_half
from neomontage.population.parcels import Pool
from neomontage.population.solved_head import SolvedHead

_PARCELS = 100
_DRAWS = 6
_BABIES = 4
_DISCS = 256  # On each head.
_DISC_REACH = 0.035  # From an electrode to the centres of its discs, in m.
_FEWEST_DISCS, _MOST_DISCS = 3, 64  # For each electrode.


class HeadSample(NamedTuple):
    """What one head says of one cap."""

    covariance: np.ndarray  # (Electrodes, electrodes): of independent areas, as in the paper.
    background: np.ndarray  # (Electrodes, electrodes)
    discs: np.ndarray  # (Sizes, electrodes, discs): their gains.
    distances: np.ndarray  # (Electrodes, discs): to their centres.


def design_pool(solved: SolvedHead) -> Pool:
    count = min(_PARCELS, len(solved.smooth_positions) // 2)

    def draw(kind: str) -> list[np.ndarray]:
        streams = (solved.stream(f"design {kind} {n}") for n in range(_DRAWS))
        return [parcellate(solved.fields[kind].sources.positions, count, rng) for rng in streams]

    drawn = {kind: solved.once(f"design {kind}", partial(draw, kind)) for kind in solved.fields}
    return {(kind, count): np.array(labels) for kind, labels in drawn.items()}


def _covariances(solved: SolvedHead, caps: Sequence[Electrodes]) -> list[np.ndarray]:
    """For each cap, the paper's model: the mean over source spaces, parcellations and slips."""
    sites, by_cap = pooled_sites(caps)
    gains = np.concatenate(list(solved.gains(sites, design_pool(solved)).values()))
    return [(gains[:, rows] @ gains[:, rows].mT).mean(axis=0) for rows in by_cap]


def _disc_gains(distances: np.ndarray, gain: np.ndarray, sizes_cm: Sequence[float]) -> np.ndarray:
    """(Sizes, sites, discs), from the distances (discs, sources) to their centres and a gain
    (sources, sites). A source is added to the smallest that holds it, and then to all larger."""
    radii, count = np.array(sizes_cm) / 200, len(distances)
    inside = np.flatnonzero(distances <= radii[-1])
    discs, sources = np.divmod(inside, len(gain))
    rows = np.searchsorted(radii, distances.take(inside)) * count + discs
    ones = np.ones(len(rows), gain.dtype)
    rings = sparse.coo_array((ones, (rows, sources)), (len(radii) * count, len(gain)))
    return (rings @ gain).reshape(len(radii), count, -1).cumsum(axis=0).mT


def sample_head(
    solved: SolvedHead,
    ten_twenty: Electrodes,
    caps: Sequence[Electrodes],
    sizes_cm: Sequence[float],
    babies: Babies | None = None,
) -> list[HeadSample]:
    """For each cap. `sizes_cm` rise.

    The discs are shared among a few babies, each with their own misplacement. They are the first
    of `babies`, if the caller has those under these caps already.
    """
    babies = babies or Babies(solved, ten_twenty, caps, _BABIES)
    centres = solved.stream("discs").choice(solved.smooth_positions, _DISCS)
    to_sources = np.split(cdist(centres, solved.smooth_positions), _BABIES)
    by_baby = zip(to_sources, babies.source_gains("smooth", _BABIES), strict=True)
    discs = np.concatenate([_disc_gains(*baby, sizes_cm) for baby in by_baby], axis=2)
    samples = []
    for cap, rows, covariance in zip(caps, babies.rows, _covariances(solved, caps), strict=True):
        distances = cdist(cap.positions * solved.stretch, centres).astype(np.float32)
        background = babies.backgrounds(rows)[:_BABIES].mean(axis=0)
        samples.append(HeadSample(covariance, background, discs[:, rows], distances))
    return samples


def _discs_under(distances: np.ndarray) -> list[np.ndarray]:
    """For each electrode, the discs to which it is the nearest, and at least its nearest few."""
    nearest, by_electrode = distances.argmin(axis=0), []
    for electrode, to_discs in enumerate(distances):
        under = (nearest == electrode) & (to_discs < _DISC_REACH)
        under[np.argpartition(to_discs, _FEWEST_DISCS)[:_FEWEST_DISCS]] = True
        discs = np.flatnonzero(under)
        by_electrode.append(discs[:: math.ceil(len(discs) / _MOST_DISCS)])
    return by_electrode


def area_patterns(samples: Sequence[HeadSample]) -> list[AreaPatterns]:
    """For each size, the pattern under each electrode that its discs share most.

    Its filter is the top generalised eigenvector of the discs' scatter and the background. Each
    disc counts by the share of its own best SNR that the filter keeps, so deep ones count too.
    """
    background = np.mean([sample.background for sample in samples], axis=0)
    average = average_matrix(len(background))
    powers, axes = (part[..., 1:] for part in np.linalg.eigh(average @ background @ average))
    under = _discs_under(np.hstack([sample.distances for sample in samples]))
    by_size = []
    for discs in np.concatenate([sample.discs for sample in samples], axis=2):
        white = (axes / np.sqrt(powers)).T @ discs
        white /= np.linalg.norm(white, axis=0).clip(1e-30)  # Two electrodes can be blind to a disc.
        leading = []
        for near in (white[:, columns] for columns in under):
            count = near.shape[1]  # `eigh` spends twice as long on its checks.
            leading.append(near @ dsyevr(near.T @ near, range="I", il=count, iu=count)[1][:, 0])
        by_size.append(AreaPatterns(background, (axes * np.sqrt(powers)) @ np.transpose(leading)))
    return by_size


def montage_design(
    heads: Sequence[SimulatedHead], samples: Sequence[HeadSample], sizes_cm: Sequence[float]
) -> MontageDesign:
    """One cap's. It is matched to all heads, and to all but each half: a head is scored with the
    matched montage of the other half."""
    individuals, later = tuple(head.individual for head in heads), tuple(later_half(heads))
    earlier = tuple(name for name in dict.fromkeys(individuals) if name not in later)
    matchings = []
    for left_out in ((), earlier, later):
        kept = compress(samples, [name not in left_out for name in individuals])
        patterns = dict(zip(sizes_cm, area_patterns(list(kept)), strict=True))
        matchings.append(Matching(left_out, patterns))
    covariances = np.array([sample.covariance for sample in samples])
    return MontageDesign(covariances, individuals, matchings)
