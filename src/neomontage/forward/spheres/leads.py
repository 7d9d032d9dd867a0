"""The lead field of weighted electrodes on concentric spheres, fast on regular grids."""

import numpy as np

from neomontage.anatomy.geometry.meshes import unit
from neomontage.forward.spheres.series import ConcentricSpheres, legendre_slopes

_ANGLES_PER_TERM = 16
_MIN_ANGLES = 1024
_RADII_AT_ONCE = 64


def lead_field(
    spheres: ConcentricSpheres, electrodes: np.ndarray, weights: np.ndarray, positions: np.ndarray
) -> np.ndarray:
    """The weighted sum of `spheres.lead_vectors`: (positions, 3) in V per A·m.

    A grid has few distinct radii, so the series is summed once for each radius and a table of
    angles, and interpolated. That leaves about 1e-4 of an electrode's lead vector as error.
    """
    directions = unit(electrodes)
    distances = np.linalg.norm(positions, axis=1)
    coefficients = spheres.series(distances.max())
    steps = max(_MIN_ANGLES, _ANGLES_PER_TERM * len(coefficients))
    # Even steps in the half chord, sin(angle / 2), resolve the peak under the electrode.
    half_chords = np.arange(steps + 2) / steps
    slopes = np.empty((2, len(coefficients), len(half_chords)))
    cosines = np.maximum(1 - 2 * half_chords**2, -1)
    for power, pair in enumerate(legendre_slopes(cosines, len(coefficients))):
        slopes[:, power] = pair

    order = np.argsort(distances)
    rounded = np.round(distances[order] / spheres.radii[-1], 10)
    eccentricities, starts = np.unique(rounded, return_index=True)
    shells = np.split(order, starts[1:])
    field = np.empty(positions.shape)
    for start in range(0, len(shells), _RADII_AT_ONCE):
        part = slice(start, start + _RADII_AT_ONCE)
        powers = eccentricities[part, None] ** np.arange(len(coefficients))
        tables = coefficients * powers @ slopes
        for shell, toward, inward in zip(shells[part], *tables, strict=True):
            outward = unit(positions[shell])
            place = steps * np.sqrt(np.maximum(0.5 - 0.5 * outward @ directions.T, 0))
            index = place.astype(np.intp)
            place -= index
            along = (toward[index] + place * np.diff(toward)[index]) * weights @ directions
            radial = (inward[index] + place * np.diff(inward)[index]) @ weights
            field[shell] = along - radial[:, None] * outward
    return field
