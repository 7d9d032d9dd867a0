"""Distances, ray crossings and sections of triangle meshes."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import ConvexHull, KDTree

from neomontage.anatomy.geometry.surface import Surface

_FACES_AT_ONCE = 50_000


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def transform(matrix: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Points (..., 3) through a 4 × 4 affine."""
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def moved(matrix: np.ndarray, surface: Surface) -> Surface:
    """A surface through a 4 × 4 affine; a mirror image keeps its outside."""
    faces = surface.faces if np.linalg.det(matrix) > 0 else surface.faces[:, ::-1]
    return Surface(transform(matrix, surface.vertices), faces)


def joined(surfaces: Sequence[Surface]) -> Surface:
    starts = np.cumsum([0] + [len(surface.vertices) for surface in surfaces[:-1]])
    return Surface(
        np.vstack([surface.vertices for surface in surfaces]),
        np.vstack([surface.faces + start for surface, start in zip(surfaces, starts, strict=True)]),
    )


def adjacency(faces: np.ndarray, count: int) -> sparse.csr_array:
    """Which of `count` vertices share an edge."""
    pairs = faces.ravel(), np.roll(faces, 1, axis=1).ravel()
    links = sparse.csr_array((np.ones(faces.size), pairs), shape=(count, count))
    return ((links + links.T) > 0).astype(float)


def pieces(surface: Surface) -> np.ndarray:
    """The number of the connected piece that each face belongs to."""
    links = adjacency(surface.faces, len(surface.vertices))
    return connected_components(links, directed=False)[1][surface.faces[:, 0]]


def hull(points: np.ndarray) -> Surface:
    """The convex hull, wound outward. It keeps all of `points` as its vertices."""
    convex = ConvexHull(points)
    faces = convex.simplices.astype(np.int64)
    inward = np.sum(Surface(points, faces).area_vectors * convex.equations[:, :3], axis=1) < 0
    faces[inward] = faces[inward, ::-1]
    return Surface(points, faces)


def centroid(closed: Surface) -> np.ndarray:
    """The centre of the enclosed volume."""
    volumes = np.linalg.det(closed.corners)
    return volumes @ closed.corners.sum(axis=1) / (4 * volumes.sum())


def depth_inside(surface: Surface, points: np.ndarray) -> np.ndarray:
    """Each point's distance in metres from a closed surface: positive inside, negative outside."""
    closest, faces = surface.project(points)
    offsets = closest - points
    distances = np.linalg.norm(offsets, axis=1)
    side = np.sum(offsets * unit(surface.area_vectors[faces]), axis=1) * np.sign(surface.volume)
    # Beside a sharp edge or corner, the normal of one face cannot tell the side.
    for index in np.flatnonzero(np.abs(side) < 0.7 * distances):
        side[index] = abs(_winding_number(surface.corners - points[index])) - 0.5
    return np.where(side < 0, -distances, distances)


def _winding_number(corners: np.ndarray) -> float:
    """How often triangles wrap the origin, from their solid angles."""
    a, b, c = unit(corners).transpose(1, 0, 2)
    angles = np.arctan2(np.sum(a * np.cross(b, c), axis=1), 1 + np.sum(a * b + b * c + c * a, 1))
    return float(angles.sum() / (2 * np.pi))


def crossings(
    surface: Surface, origin: np.ndarray, directions: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Every crossing of rays from one origin with any mesh: the ray's index and the distance."""
    tree = KDTree(directions)
    rays, distances = [], []
    for start in range(0, len(surface.faces), _FACES_AT_ONCE):
        corners = surface.vertices[surface.faces[start : start + _FACES_AT_ONCE]] - origin
        spokes = unit(corners)
        axes = unit(spokes.sum(axis=1))
        spread = np.linalg.norm(spokes - axes[:, None], axis=2).max(axis=1)
        near = tree.query_ball_point(axes, np.where(spread < 1.4, spread + 1e-9, 2.1))
        ray = np.fromiter(chain.from_iterable(near), int)
        corners = corners[np.repeat(np.arange(len(near)), list(map(len, near)))]
        opposite = np.cross(np.roll(corners, -1, axis=1), np.roll(corners, -2, axis=1))
        weights = np.einsum("nij,nj->ni", opposite, directions[ray])
        total = weights.sum(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            distance = np.sum(corners[:, 0] * opposite[:, 0], axis=1) / total
            hit = (weights / total[:, None] > -1e-9).all(axis=1) & (distance > 0) & (total != 0)
        rays.append(ray[hit])
        distances.append(distance[hit])
    return np.concatenate(rays), np.concatenate(distances)


def outermost(surface: Surface, origin: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """The distance to each ray's last crossing; NaN where it meets nothing."""
    radii = np.full(len(directions), np.nan)
    np.fmax.at(radii, *crossings(surface, origin, directions))
    return radii


def section(surface: Surface, axis: int, level: float) -> np.ndarray:
    """The segments (n, 2, 2) where a plane across `axis` cuts a mesh, in the other two axes."""
    above = (surface.vertices[:, axis] > level)[surface.faces]
    crossed = above != np.roll(above, -1, axis=1)
    start = surface.vertices[surface.faces[crossed]]
    end = surface.vertices[np.roll(surface.faces, -1, axis=1)[crossed]]
    share = (level - start[:, axis]) / (end[:, axis] - start[:, axis])
    return np.delete(start + share[:, None] * (end - start), axis, axis=1).reshape(-1, 2, 2)


def circumference(scalp: Surface) -> float:
    """What a tape would measure: the longest level loop above the ears of a head-frame scalp."""
    levels = np.linspace(0.25, 0.6, 8) * scalp.vertices[:, 2].max()
    return max(ConvexHull(section(scalp, 2, level).reshape(-1, 2)).area for level in levels)
