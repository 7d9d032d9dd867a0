"""A scalp seen from the middle of the head: its mesh, and the smooth shape that a tape follows."""

import numpy as np

from neomontage.anatomy.geometry.meshes import crossings, unit
from neomontage.anatomy.geometry.surface import Surface

_SAMPLES = 2000
_DEGREE = 6
_POWERS = np.array(
    [(i, j, k) for k in (0, 1) for i in range(_DEGREE + 1) for j in range(_DEGREE + 1 - i - k)]
).T


def _harmonics(directions: np.ndarray) -> np.ndarray:
    """Monomials that span the spherical harmonics up to `_DEGREE`."""
    x, y, z = (np.vander(axis, _DEGREE + 1, increasing=True) for axis in directions.T)
    return x[:, _POWERS[0]] * y[:, _POWERS[1]] * z[:, _POWERS[2]]


def _spiral(count: int) -> np.ndarray:
    steps = np.arange(count) + 0.5
    z, azimuth = 1 - 2 * steps / count, np.pi * (1 + np.sqrt(5)) * steps
    return np.c_[np.sqrt(1 - z**2) * np.cos(azimuth), np.sqrt(1 - z**2) * np.sin(azimuth), z]


class Scalp:
    """A closed scalp in the head frame."""

    def __init__(self, surface: Surface) -> None:
        top = surface.vertices[:, 2].max()
        vault = surface.vertices[surface.vertices[:, 2] > top / 4]
        self.centre = np.r_[(vault.min(axis=0) + vault.max(axis=0))[:2] / 2, 0.3 * top]
        self._surface = surface
        directions = _spiral(_SAMPLES)
        radii = self._mesh_radii(directions)
        above_ears = self.centre[2] + radii * directions[:, 2] > -0.1 * top
        self.radius = float(np.median(radii[above_ears]))
        self._shape = self._fit_shape(directions, radii, above_ears)

    def _fit_shape(self, directions: np.ndarray, radii: np.ndarray, used: np.ndarray) -> np.ndarray:
        basis = _harmonics(directions)
        # The face and neck count only enough to keep the shape bounded there.
        radii = np.where(used, radii, np.minimum(radii, 1.2 * self.radius))
        weights = prior = np.where(used, 1, 0.03)
        for _ in range(6):  # Reweighting lets go of the ears and the nose.
            shape = np.linalg.lstsq(basis * weights[:, None], radii * weights)[0]
            weights = prior / np.hypot(1, (basis @ shape - radii) / (0.02 * self.radius))
        return shape

    def _mesh_radii(self, directions: np.ndarray) -> np.ndarray:
        """To each ray's first crossing, since an ear may lie beyond it."""
        radii = np.full(len(directions), np.nan)
        np.fmin.at(radii, *crossings(self._surface, self.centre, directions))
        return radii

    def onto_mesh(self, points: np.ndarray) -> np.ndarray:
        """Where the ray from the centre through each point leaves the head."""
        directions = unit(points - self.centre)
        return self.centre + directions * self._mesh_radii(directions)[:, None]

    def height(self, points: np.ndarray) -> np.ndarray:
        """How far each point lies outside the smooth shape, along its ray."""
        spokes = points - self.centre
        lengths = np.maximum(np.linalg.norm(spokes, axis=1), 1e-12)
        return lengths - _harmonics(spokes / lengths[:, None]) @ self._shape
