"""A triangle mesh and the geometry that every stage asks of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

_CANDIDATE_FACES = 24
_POINTS_AT_ONCE = 256  # Their candidates stay in the processor's cache.


def _dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("...i,...i", first, second)


def _closest_points(triangles: np.ndarray, points: np.ndarray) -> np.ndarray:
    """On each triangle (…, 3, 3). trimesh can do this, but takes half a second to import."""
    edges, spokes = np.roll(triangles, -1, axis=-2) - triangles, points[..., None, :] - triangles
    along = np.clip(_dot(spokes, edges) / np.maximum(_dot(edges, edges), 1e-300), 0, 1)
    gaps = spokes - along[..., None] * edges
    nearest = _dot(gaps, gaps).argmin(axis=-1)[..., None, None]
    from_edge = np.take_along_axis(gaps, nearest, axis=-2)[..., 0, :]
    normals = np.cross(edges[..., 0, :], edges[..., 1, :])
    is_above = _dot(np.cross(edges, spokes), normals[..., None, :]).min(axis=-1) > 0
    heights = _dot(spokes[..., 0, :], normals) / np.maximum(_dot(normals, normals), 1e-300)
    return points - np.where(is_above[..., None], heights[..., None] * normals, from_edge)


@dataclass(frozen=True, eq=False)
class Surface:
    """Vertices (n, 3) in metres and 0-based faces (m, 3). A closed one is wound outward."""

    vertices: np.ndarray
    faces: np.ndarray

    @cached_property
    def corners(self) -> np.ndarray:
        """(Faces, 3, 3)."""
        return self.vertices[self.faces]

    @cached_property
    def area_vectors(self) -> np.ndarray:
        """The faces' normals, each as long as its face's area."""
        a, b, c = self.corners.transpose(1, 0, 2)
        return np.cross(b - a, c - a) / 2

    @cached_property
    def face_areas(self) -> np.ndarray:
        return np.linalg.norm(self.area_vectors, axis=1)

    @cached_property
    def vertex_areas(self) -> np.ndarray:
        """A third of the area of each face around a vertex, in m²."""
        return np.bincount(
            self.faces.ravel(), np.repeat(self.face_areas / 3, 3), len(self.vertices)
        )

    @cached_property
    def vertex_normals(self) -> np.ndarray:
        """Area-weighted unit normals."""
        sums = np.zeros(self.vertices.shape)
        np.add.at(sums, self.faces, self.area_vectors[:, None])
        return sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1e-300)

    @cached_property
    def volume(self) -> float:
        """Signed volume in m³ of a closed surface: positive when wound outward."""
        return float(np.sum(self.area_vectors * self.corners[:, 0]) / 3)

    @cached_property
    def _face_tree(self) -> KDTree:
        return KDTree(self.corners.mean(axis=1))

    @cached_property
    def _face_radii(self) -> np.ndarray:
        """From each face's centre to its farthest corner."""
        spokes = self.corners - self._face_tree.data[:, None]
        return np.sqrt(_dot(spokes, spokes).max(axis=1))

    def project(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The closest points on the surface and the faces that hold them.

        Only the faces with the nearest centres are tried, which presumes an even mesh.
        """
        count = min(_CANDIDATE_FACES, len(self.faces))
        closest = np.empty(points.shape)
        faces = np.empty(len(points), dtype=int)
        for start in range(0, len(points), _POINTS_AT_ONCE):
            part = slice(start, start + _POINTS_AT_ONCE)
            distances, candidates = self._face_tree.query(points[part], range(1, count + 1))
            on_faces = np.full((*candidates.shape, 3), np.inf)
            on_faces[:, 0] = _closest_points(self.corners[candidates[:, 0]], points[part])
            # Most of the others lie wholly farther away than the first.
            reach = np.linalg.norm(on_faces[:, 0] - points[part], axis=1, keepdims=True)
            near = distances - self._face_radii[candidates] <= reach
            near[:, 0] = False
            at = points[part][near.nonzero()[0]]
            on_faces[near] = _closest_points(self.corners[candidates[near]], at)
            best = np.linalg.norm(on_faces - points[part, None], axis=2).argmin(axis=1)
            rows = np.arange(len(best))
            closest[part], faces[part] = on_faces[rows, best], candidates[rows, best]
        return closest, faces

    def barycentric(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The closest surface points, as weights (n, 3) of their faces' corners, and the faces."""
        closest, faces = self.project(points)
        spokes = self.corners[faces] - closest[:, None]
        opposite = np.cross(np.roll(spokes, -1, axis=1), np.roll(spokes, -2, axis=1))
        weights = np.linalg.norm(opposite, axis=2)
        return weights / weights.sum(axis=1, keepdims=True), faces

    def interpolation(self, points: np.ndarray) -> sparse.csr_array:
        """The (points, vertices) matrix that reads vertex values at the closest surface points."""
        weights, faces = self.barycentric(points)
        rows = np.repeat(np.arange(len(points)), 3)
        return sparse.csr_array(
            (weights.ravel(), (rows, self.faces[faces].ravel())),
            shape=(len(points), len(self.vertices)),
        )
