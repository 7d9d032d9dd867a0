"""A row of radial dipoles under an arc of electrodes, on four concentric spheres."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from neomontage.forward.spheres.series import ConcentricSpheres
from neomontage.studies.spatial_spectrum.knees import Knees, find_knees, no_knees
from neomontage.studies.spatial_spectrum.settings import DipoleRow, SphericalHead, Taper
from neomontage.studies.spatial_spectrum.spectrum import Spectrum, mean_spectrum

_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Condition:
    skull_conductivity: float
    depth_mm: float
    spectrum: Spectrum
    knees: Knees


def spheres(head: SphericalHead, skull: float) -> ConcentricSpheres:
    """The head with a skull of this conductivity, in S/m."""
    layers = [head.brain_conductivity, head.csf_conductivity, skull, head.scalp_conductivity]
    return ConcentricSpheres(np.divide(head.radii_mm, 1e3), layers, _TOLERANCE)


def row_gains(
    head: SphericalHead,
    skull: float,
    depths_mm: np.ndarray | Sequence[float],
    n_electrodes: int,
    spacing_mm: float,
    dipole_spacing_mm: float | None = None,
) -> np.ndarray:
    """(depths, electrodes, dipoles) in V per A·m. Both spacings are measured along the scalp."""
    dipole_spacing_mm = dipole_spacing_mm or spacing_mm
    n_dipoles = round((n_electrodes - 1) * spacing_mm / dipole_spacing_mm) + 1
    electrodes = (np.arange(n_electrodes) - (n_electrodes - 1) / 2) * spacing_mm
    dipoles = (np.arange(n_dipoles) - (n_dipoles - 1) / 2) * dipole_spacing_mm
    # A radial dipole's potential depends on the arc to the electrode alone.
    arcs, index = np.unique(np.abs(electrodes[:, None] - dipoles).round(9), return_inverse=True)
    angles = arcs / head.radii_mm[-1]
    directions = np.column_stack([np.sin(angles), 0 * angles, np.cos(angles)])
    up = np.tile([0.0, 0.0, 1.0], (len(depths_mm), 1))
    positions = up * (head.radius_m - np.divide(depths_mm, 1e3))[:, None]
    return spheres(head, skull).dipole_gain(head.radius_m * directions, positions, up).T[:, index]


def simulate(head: SphericalHead, spec: DipoleRow, taper: Taper, seed: int) -> list[Condition]:
    """Every skull conductivity and depth."""
    conditions = []
    array = spec.n_electrodes, spec.spacing_mm, spec.dipole_spacing_mm
    for skull in spec.skull_conductivities:
        gains = row_gains(head, skull, spec.depths_mm, *array)
        for depth, gain in zip(spec.depths_mm, gains, strict=True):
            # The same draws for all: differences are the head's, and no row depends on another.
            rng = np.random.default_rng(seed)
            patterns = gain @ rng.standard_normal((gain.shape[1], spec.patterns))
            noise = spec.noise * np.sqrt(patterns.var(axis=0).mean())
            patterns += noise * rng.standard_normal(patterns.shape)
            spectrum = mean_spectrum(patterns, spec.spacing_mm / 10, taper, rng)
            knees = (
                find_knees(spectrum, rng)
                if spec.noise
                else no_knees("the simulation holds no noise to make a floor")
            )
            conditions.append(Condition(skull, depth, spectrum, knees))
    return conditions
