"""Any number of concentric spheres about the origin, solved by a Legendre series.

A unit current that enters the scalp (radius R) in the direction e, and leaves it evenly, sets up
the potential Σ cₙ (r/R)ⁿ Pₙ(μ) in the innermost sphere, where μ is the cosine between r and e.
By reciprocity its gradient, Σ cₙ/R (r/R)ⁿ⁻¹ (Pₙ′(μ) e − Pₙ₋₁′(μ) r/|r|), is the electrode's lead
vector: a dipole p at r raises the electrode by lead vector · p.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from neomontage.anatomy.geometry.meshes import unit
from neomontage.errors import InputError

_MAX_TERMS = 20_000
_PAIRS_AT_ONCE = 20_000  # Keeps the recurrence in the processor's cache.


def fibonacci_lattice(count: int) -> np.ndarray:
    """Nearly even unit vectors, from the top of the sphere to the bottom."""
    heights = 1 - (2 * np.arange(count) + 1) / count
    azimuths = np.pi * (3 - np.sqrt(5)) * np.arange(count)
    rings = np.sqrt(1 - heights**2)
    return np.column_stack([rings * np.cos(azimuths), rings * np.sin(azimuths), heights])


def legendre_slopes(cosines: np.ndarray, terms: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Pₙ′ and Pₙ₋₁′ for n = 1 … terms."""
    slope, previous = np.ones(cosines.shape), np.zeros(cosines.shape)
    for n in range(1, terms + 1):
        yield slope, previous
        slope, previous = (2 + 1 / n) * cosines * slope - (1 + 1 / n) * previous, slope


class ConcentricSpheres:
    """Outer radii in metres and conductivities in S/m, both from the inside out.

    The series is cut where the rest is below `tolerance` times the lead vector at the centre.
    """

    def __init__(
        self, radii: ArrayLike, conductivities: ArrayLike, tolerance: float = 1e-8
    ) -> None:
        self.radii = np.array(radii, dtype=float)
        self.conductivities = np.array(conductivities, dtype=float)
        self.tolerance = tolerance

    def coefficients(self, terms: int) -> np.ndarray:
        """cₙ/R in V per A·m for n = 1 … terms.

        The admittance σ r φ′/φ is continuous, and carrying it outward cannot overflow.
        """
        n = np.arange(1.0, terms + 1)
        admittance = self.conductivities[0] * n
        transmitted = np.ones(terms)
        ratios = self.radii[:-1] / self.radii[1:]
        for ratio, conductivity in zip(ratios, self.conductivities[1:], strict=True):
            inner = (n * conductivity - admittance) / ((n + 1) * conductivity + admittance)
            outer = inner * ratio ** (2 * n + 1)
            transmitted *= (1 + inner) / (1 + outer)
            admittance = conductivity * (n - (n + 1) * outer) / (1 + outer)
        return (2 * n + 1) * transmitted / (4 * np.pi * self.radii[-1] ** 2 * admittance)

    def series(self, radius: float) -> np.ndarray:
        """As many `coefficients` as sources up to `radius` from the centre need."""
        if not radius < self.radii[0]:
            raise InputError(
                f"A source {radius * 1e3:g} mm from the centre is outside the brain, whose radius "
                f"is {self.radii[0] * 1e3:g} mm. Move the source deeper."
            )
        coefficients = self.coefficients(_MAX_TERMS)
        n = np.arange(1, _MAX_TERMS + 1)
        # The gradient of rⁿPₙ is at most n rⁿ⁻¹ long.
        bounds = coefficients * n * (radius / self.radii[-1]) ** (n - 1)
        enough = np.cumsum(bounds[::-1])[::-1] < self.tolerance * coefficients[0]
        if not enough.any():
            raise InputError(
                f"A source {(self.radii[-1] - radius) * 1e3:.3g} mm under the scalp is too shallow "
                f"for a series of {_MAX_TERMS} terms. Move the source deeper."
            )
        return coefficients[: enough.argmax()]

    def lead_vectors(self, electrodes: np.ndarray, positions: np.ndarray) -> np.ndarray:
        """(electrodes, positions, 3) in V per A·m. Electrodes are moved radially to the scalp."""
        directions = unit(electrodes)
        distances = np.linalg.norm(positions, axis=1)
        coefficients = self.series(distances.max(initial=0))
        vectors = np.empty((len(directions), len(positions), 3))
        step = max(1, _PAIRS_AT_ONCE // max(1, len(directions)))
        for start in range(0, len(positions), step):
            part = slice(start, start + step)
            outward, eccentricity = unit(positions[part]), distances[part] / self.radii[-1]
            cosines = np.clip(directions @ outward.T, -1, 1)
            toward, inward = np.zeros((2, *cosines.shape))
            for power, (slope, previous) in enumerate(legendre_slopes(cosines, len(coefficients))):
                factor = coefficients[power] * eccentricity**power
                toward += factor * slope
                inward += factor * previous
            vectors[:, part] = toward[..., None] * directions[:, None] - inward[..., None] * outward
        return vectors

    def dipole_gain(
        self, electrodes: np.ndarray, positions: np.ndarray, moments: np.ndarray
    ) -> np.ndarray:
        """Potentials (electrodes, dipoles) in V per A·m, with zero mean over the scalp."""
        return np.einsum("enk,nk->en", self.lead_vectors(electrodes, positions), moments)
