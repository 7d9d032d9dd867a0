"""An even triangulation, of any vertex count, of a boundary given as radii."""

import numpy as np

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import hull, unit
from neomontage.anatomy.geometry.surface import Surface

_BANDS, _SECTORS = 128, 128
RELAXATIONS = 25


def even_mesh(
    radii: np.ndarray, count: int, relaxations: int = RELAXATIONS
) -> tuple[np.ndarray, np.ndarray]:
    """Directions (count, 3) whose points on the boundary are evenly spaced, and their faces.

    Every face is seen from its inside by the centre, so any positive radii along these directions
    give a closed surface that does not cross itself.
    """
    directions = _equal_areas(radii, count)
    faces = hull(directions).faces
    for _ in range(relaxations):
        points = rays.sample(radii, directions)[:, None] * directions
        faces = _flip_edges(points, faces)
        directions = _relax(points, faces)
    return directions, faces


def _equal_areas(radii: np.ndarray, count: int) -> np.ndarray:
    """Fibonacci's lattice, stretched so that each point stands for the same area."""
    heights, turns = np.linspace(0, 1, _BANDS + 1), np.linspace(0, 1, _SECTORS + 1)
    cells = rays.on_sphere((heights[1:, None] + heights[:-1, None]) / 2, turns[1:] - turns[1] / 2)
    areas = rays.sample(radii**2 * rays.slant(radii), cells.reshape(-1, 3)).reshape(_BANDS, -1)
    below = np.append(0, areas.sum(axis=1).cumsum()) / areas.sum()
    around = np.pad(areas.cumsum(axis=1), ((0, 0), (1, 0))) / areas.sum(axis=1, keepdims=True)
    first, second = rays.lattice(count)
    height = np.interp(first, below, heights)
    bands = (height * _BANDS).astype(int)
    turn = [np.interp(at, around[band], turns) for at, band in zip(second, bands, strict=True)]
    return rays.on_sphere(height, np.array(turn))


def _faces_outward(points: np.ndarray, faces: np.ndarray) -> np.ndarray:
    return np.linalg.det(unit(points)[faces]) > 0.05 / len(points)


def _relax(points: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """The directions to the centre of area of each vertex's faces, unless a face would fold."""
    mesh, targets = Surface(points, faces), np.zeros(points.shape)
    np.add.at(targets, faces, (mesh.face_areas[:, None] * mesh.corners.mean(axis=1))[:, None])
    before, after = unit(points), unit(targets)
    while True:
        folded = np.unique(faces[~_faces_outward(after, faces)])
        if np.array_equal(after[folded], before[folded]):
            return after
        after[folded] = before[folded]


def _flip_edges(points: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """One sweep of Delaunay flips: an edge a-b between faces abc and bad becomes c-d."""
    a, b, c = (np.roll(faces, -shift, axis=1).ravel() for shift in range(3))
    keys = a * len(points) + b
    order = np.argsort(keys)
    twin = order[np.searchsorted(keys[order], b * len(points) + a)]
    d = c[twin]
    cosines = np.sum(unit(points[a] - points[c]) * unit(points[b] - points[c]), axis=1)
    edges = np.flatnonzero((cosines + cosines[twin] < -1e-6) & (a < b))
    first, second = np.stack([a, d, c], axis=1)[edges], np.stack([b, c, d], axis=1)[edges]
    allowed = _faces_outward(points, first) & _faces_outward(points, second)
    allowed &= ~np.isin(c[edges] * len(points) + d[edges], keys)
    faces, touched = faces.copy(), np.zeros(len(points), dtype=bool)
    for edge, one, other in zip(edges[allowed], first[allowed], second[allowed], strict=True):
        if not touched[one].any() and not touched[other].any():
            faces[edge // 3], faces[twin[edge] // 3] = one, other
            touched[one] = touched[other] = True
    return faces
