"""A regular grid in a template's brain, and the affine map that carries it into other heads."""

import numpy as np

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import centroid, depth_inside, outermost
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.head import Head
from neomontage.anatomy.sources.cortex import adult_cortex_within
from neomontage.errors import InputError

MIN_POINTS, MAX_POINTS = 40, 20_000
_STEPS_IN_A_RADIUS = 7  # The 10 mm of Nguyen-Danse et al. in an adult's brain.
_MIN_CLEARANCE = 0.002
_CLEARANCE_SHARE = 0.05


def radius_of(surface: Surface) -> float:
    """The radius of the sphere that has a closed surface's volume."""
    return float(np.cbrt(3 * abs(surface.volume) / (4 * np.pi)))


def solid_moments(surface: Surface) -> tuple[np.ndarray, np.ndarray]:
    """The centroid and the covariance of the solid inside a closed surface."""
    corners, middle = surface.corners, centroid(surface)
    shares = np.linalg.det(corners)  # Of the tetrahedra between each face and the origin.
    shares /= shares.sum()
    sums = corners.sum(axis=1)
    products = corners.mT @ corners + sums[:, :, None] * sums[:, None]
    return middle, np.tensordot(shares, products, 1) / 20 - np.outer(middle, middle)


def _power(matrix: np.ndarray, exponent: float) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrix)
    return vectors * values**exponent @ vectors.T


def match_solids(template: Surface, other: Surface) -> np.ndarray:
    """The 4 × 4 stretch that gives one brain the centroid and the spread of another.

    It holds no rotation: the fiducials have already aligned the two head frames.
    """
    (start, spread), (end, wanted) = solid_moments(template), solid_moments(other)
    root, inverse_root = _power(spread, 0.5), _power(spread, -0.5)
    matrix = inverse_root @ _power(root @ wanted @ root, 0.5) @ inverse_root
    return np.vstack([np.column_stack([matrix, end - matrix @ start]), [0, 0, 0, 1]])


def clear_of_skull(head: Head, points: np.ndarray) -> np.ndarray:
    """Which points lie deep enough for the BEM. Larger heads have larger faces, and need more."""
    clearance = max(_MIN_CLEARANCE, _CLEARANCE_SHARE * radius_of(head.inner_skull))
    return depth_inside(head.inner_skull, points) >= clearance


def spacing_mm(head: Head, given: float | None) -> float:
    """The given spacing, or else the one that suits the brain's size, to half a millimetre."""
    return given or round(2e3 * radius_of(head.brain) / _STEPS_IN_A_RADIUS) / 2


def cortex_of(head: Head) -> Surface:
    """The head's own cortex, or else an adult's, scaled into its brain."""
    if head.cortex:
        return head.cortex
    centre = centroid(head.brain)
    return adult_cortex_within(rays.fill(outermost(head.brain, centre, rays.RAYS)), centre)


def volume_grid(head: Head, spacing: float, cortex: Surface | None = None) -> np.ndarray:
    """The multiples of `spacing` (points, 3) that lie in the brain and clear of the skull.

    With a `cortex`, only those within half a spacing of it: the grey matter.
    """
    expected = abs(head.brain.volume) / spacing**3
    if not MIN_POINTS <= expected <= MAX_POINTS:
        coarsest, finest = spacing * 1e3 * np.cbrt(expected / np.array([MIN_POINTS, MAX_POINTS]))
        raise InputError(
            f"source_connectivity.grid_mm: {spacing * 1e3:g} mm puts about {expected:.0f} points "
            f"in this brain. Give a spacing from {np.ceil(finest):g} to {np.floor(coarsest):g} mm."
        )
    low, high = head.brain.vertices.min(axis=0), head.brain.vertices.max(axis=0)
    axes = map(np.arange, np.ceil(low / spacing), np.floor(high / spacing) + 1)
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 3) * spacing
    points = points[depth_inside(head.brain, points) > 0]
    points = points[clear_of_skull(head, points)]
    if cortex:
        points = points[np.linalg.norm(cortex.project(points)[0] - points, axis=1) <= spacing / 2]
        if len(points) < MIN_POINTS / 2:
            raise InputError(
                f"source_connectivity.grid_mm: {spacing * 1e3:g} mm puts only {len(points)} points "
                "in this head's grey matter. Lower it, or set `grid: brain`."
            )
    return points
