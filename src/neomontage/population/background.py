"""A baby's background: the covariance of the EEG against which an area's rhythm must show."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from neomontage.cortex.parcellation import parcel_centres, parcel_sums, parcellate
from neomontage.population.solved_head import SolvedHead

BROAD_REACH = 0.04  # Broad activity correlates as exp(-distance / this), in m.
_BROAD_PATCHES = 400  # Of about 9 mm: fine enough for that reach.
_LOCAL_PATCHES = 100
_UNEVEN_REACH = 0.03  # Of the Gaussian correlation of the cortex's log amplitude, in m.
PHASE_REACH = 0.05  # The same, of the phase of broad activity.
_WAVES = 64


@dataclass(frozen=True, eq=False)
class Cortex:
    """The smooth sources of a head, in the patches that carry its background."""

    positions: np.ndarray  # (Sources, 3)
    local: np.ndarray  # Each source's patch. These are independent.
    broad: np.ndarray
    centres: np.ndarray  # (Broad patches, 3)

    @classmethod
    def of(cls, solved: SolvedHead) -> "Cortex":
        def draw() -> list[np.ndarray]:
            positions, rng = solved.smooth_positions, solved.stream("patches")
            counts = [min(n, len(positions) // 2) for n in (_LOCAL_PATCHES, _BROAD_PATCHES)]
            local, broad = (parcellate(positions, count, rng) for count in counts)
            return [local, broad, parcel_centres(positions, broad)]

        return cls(solved.smooth_positions, *solved.once("patches", draw))

    @cached_property
    def broad_root(self) -> np.ndarray:
        """(Patches, patches): a root of their correlations."""
        correlations = np.exp(-cdist(self.centres, self.centres) / BROAD_REACH)
        return np.linalg.cholesky(correlations).astype(np.float32)

    def patch_gains(
        self, gain: np.ndarray, unevenness: float, rng: np.random.Generator
    ) -> list[np.ndarray]:
        """The broad and the local patches' gains (patches, sites), from the sources' (sources,
        sites). `unevenness` is the SD of the log of the cortex's amplitude."""
        gain = gain * np.exp(unevenness * _smooth_map(self.positions, _UNEVEN_REACH, rng))[:, None]
        return [parcel_sums(gain, labels, labels.max() + 1) for labels in (self.broad, self.local)]

    def phase_maps(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """(Count, broad patches): for their phases. They turn broad activity into travelling
        waves."""
        return np.array([_smooth_map(self.centres, PHASE_REACH, rng) for _ in range(count)])


def _smooth_map(positions: np.ndarray, reach: float, rng: np.random.Generator) -> np.ndarray:
    """(Positions,): standard normal, with a Gaussian correlation of `reach` in m."""
    waves = rng.standard_normal((3, _WAVES)) / reach
    phases = (positions @ waves + rng.uniform(0, 2 * np.pi, _WAVES)).astype(np.float32)
    return np.cos(phases).sum(axis=1) * np.float32(np.sqrt(2 / _WAVES))


def median_power(covariances: np.ndarray) -> np.ndarray:
    """(…,): the median channel's power in the average reference, of (…, n, n).

    By the mean, one noisy electrode would make all others look quiet.
    """
    means = covariances.mean(axis=-1)
    powers = np.diagonal(covariances, axis1=-2, axis2=-1) - 2 * means
    return np.median(powers, axis=-1) + means.mean(axis=-1)


def mixed(
    broad: np.ndarray, local: np.ndarray, deviations: np.ndarray, factors: Mapping[str, np.ndarray]
) -> np.ndarray:
    """Backgrounds (babies, n, n) from their broad and local parts, each of unit median power on
    the 10-20 set, and a standard normal number (babies, n) for each electrode's noise."""
    share = factors["local_share"][:, None, None]
    noise = np.exp(factors["uneven_noise"][:, None] * deviations) / factors["sensor_snr"][:, None]
    return (1 - share) * broad + share * local + noise[..., None] ** 2 * np.eye(noise.shape[1])
