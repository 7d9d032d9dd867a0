"""Weights with the best SNR for one deep source in a realistic head."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg
from scipy.spatial.distance import cdist

from neomontage.anatomy.head import Head, SourceSpace
from neomontage.forward.bem import solver as bem
from neomontage.statistics.streams import random_stream
from neomontage.studies.multielectrode.leads import (
    DIRECTIONS,
    cosine_weights,
    output_power,
    unit_terminals,
)
from neomontage.studies.multielectrode.settings import OptimisedEntry
from neomontage.studies.multielectrode.target import TargetRegion

NOISE_SAMPLES = 50_000
_TEST_SHARES = (0.0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.99)
_TEST_LENGTHS_MM = (0.0, 5.0, 10.0, 20.0, 40.0)
_SOURCES_AT_ONCE = 500


@dataclass(frozen=True, eq=False)
class Optimisation:
    weights: dict[str, np.ndarray]  # "optimised" and "cosine", over the target's good electrodes.
    table: pd.DataFrame  # A row for each test noise.
    bipolar_reach: float  # The bipolar lead's signal, as a share of the best pair's.


def cortical_covariance(gain: np.ndarray, positions: np.ndarray, length: float) -> np.ndarray:
    """The electrodes' covariance when unit sources d apart correlate by exp(−d² / 2 length²).

    `gain` is (electrodes, sources); `positions` (sources, 3) and `length` are in metres.
    """
    if length == 0:
        return gain @ gain.T
    covariance = np.zeros((len(gain), len(gain)))
    for start in range(0, len(positions), _SOURCES_AT_ONCE):
        part = slice(start, start + _SOURCES_AT_ONCE)
        correlation = np.exp(cdist(positions[part], positions, "sqeuclidean") / (-2 * length**2))
        covariance += gain[:, part] @ (correlation @ gain.T)
    return covariance


def mixed_covariance(cortical: np.ndarray, share: float, members: int) -> np.ndarray:
    """The covariance (electrodes, electrodes) of cortical and white noise.

    `share` of the power is the cortex's. Power is that of the first `members` electrodes against
    their average, so that it does not depend on a reference. White noise alone has unit variance.
    """
    of_members = cortical[:members, :members]
    power = (np.trace(of_members) - of_members.sum() / members) / (members - 1)
    return share * cortical / power + (1 - share) * np.eye(len(cortical))


def best_weights(signal: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """Zero-sum weights w (electrodes,) that maximise (w · signal)² / (w C w), at unit current."""
    basis = linalg.null_space(np.ones((1, len(signal))))
    solution = linalg.solve(basis.T @ covariance @ basis, basis.T @ signal, assume_a="pos")
    return unit_terminals(basis @ solution)


def target_gains(
    target: TargetRegion, head: Head, transfer: np.ndarray, cortex_terms: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Potentials in V per A·m of the target (electrodes,) and the cortex (electrodes, sources).

    The electrodes are those of `target.electrodes.positions`.
    """
    rows = head.scalp.interpolation(target.electrodes.positions) @ transfer
    rows -= rows.mean(axis=0)  # Any reference will do, since all weights sum to zero.
    terms = bem.source_terms(head.shells, target.place[None], target.direction[None])
    return rows @ terms[:, 0], rows @ cortex_terms


def optimise(
    target: TargetRegion,
    signal: np.ndarray,
    cortex_gain: np.ndarray,
    cortex: SourceSpace,
    entry: OptimisedEntry,
    seed: int,
) -> Optimisation:
    """Fit both kinds of weights to one draw of noise, and score them on fresh draws.

    `signal` and `cortex_gain` are as `target_gains` gives them.
    """
    members = len(target.electrodes.good.names)
    fitted = (entry.cortical_share, entry.correlation_mm)
    cases = {(share, fitted[1]) for share in _TEST_SHARES}
    cases |= {fitted, *((fitted[0], length) for length in _TEST_LENGTHS_MM)}
    cortical = {
        length: cortical_covariance(cortex_gain, cortex.positions, length / 1e3)
        for length in {length for _, length in cases}
    }

    def noise(share: float, length: float, purpose: str) -> np.ndarray:
        root = linalg.cholesky(mixed_covariance(cortical[length], share, members), lower=True)
        return root @ random_stream(seed, purpose).standard_normal((len(root), NOISE_SAMPLES))

    training = np.cov(noise(*fitted, "training")[:members])
    tried = cosine_weights(target.electrodes.good.positions, DIRECTIONS)
    snrs = tried @ signal[:members] / np.sqrt(output_power(tried, training))
    weights = {
        "optimised": best_weights(signal[:members], training),
        "cosine": tried[np.nanargmax(snrs)],
    }
    leads = np.zeros((3, len(signal)))
    leads[:2, :members] = list(weights.values())
    leads[2, target.electrodes.bipolar] = 1, -1
    rows = []
    for share, length in sorted(cases):
        spreads = np.std(leads @ noise(share, length, "test"), axis=1)
        optimised, cosine, bipolar = abs(leads @ signal) / spreads
        rows.append(
            {
                "cortical_share": share,
                "correlation_mm": length,
                "as_fitted": (share, length) == fitted,
                "cosine_over_bipolar": cosine / bipolar,
                "optimised_over_bipolar": optimised / bipolar,
                "optimised_over_cosine": optimised / cosine,
            }
        )
    return Optimisation(weights, pd.DataFrame(rows), abs(leads[2] @ signal) / np.ptp(signal))
