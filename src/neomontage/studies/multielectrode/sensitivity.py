"""How a lead's sensitivity spreads over the brain."""

import numpy as np

from neomontage.forward.spheres.leads import lead_field
from neomontage.forward.spheres.series import ConcentricSpheres
from neomontage.studies.multielectrode.leads import Lead
from neomontage.studies.multielectrode.settings import Sphere

_ROUNDING = 1e-9  # In metres: grid points that lie exactly on a boundary must fall on one side.
_SHIFT_STEPS = 10
_MAP_STEPS = 60


def ball_grid(radius: float, step: float, dimensions: int = 3) -> np.ndarray:
    """The (points, dimensions) of a square grid through the centre, nearer to it than `radius`."""
    axis = step * np.arange(-int(radius / step) - 1, int(radius / step) + 2)
    points = np.stack(np.meshgrid(*[axis] * dimensions, indexing="ij"), -1).reshape(-1, dimensions)
    return points[np.linalg.norm(points, axis=1) < radius - _ROUNDING]


class SphereModel:
    """The head, its grid and the region of interest (ROI) at its centre, in metres."""

    def __init__(self, sphere: Sphere) -> None:
        self.spheres = ConcentricSpheres(np.array(sphere.radii_mm) / 1e3, sphere.conductivities)
        self.grid = ball_grid(self.spheres.radii[0], sphere.grid_mm / 1e3)
        self.roi_radius = sphere.roi_radius_mm / 1e3

    def field(self, lead: Lead, positions: np.ndarray) -> np.ndarray:
        """Lead vectors (points, 3) in V per A·m, at `positions` (points, 3) in metres."""
        return lead_field(self.spheres, lead.electrodes.positions, lead.weights, positions)

    def central_gain(self, electrodes: np.ndarray, source: np.ndarray) -> np.ndarray:
        """Potentials (electrodes,) in V per A·m of a central dipole along the unit `source`."""
        return self.spheres.dipole_gain(electrodes, np.zeros((1, 3)), source[None])[:, 0]

    def ratios(self, lead: Lead) -> tuple[float, float]:
        """ROISR, and nonROIScv in percent."""
        lengths = np.linalg.norm(self.field(lead, self.grid), axis=1)
        inside = np.linalg.norm(self.grid, axis=1) < self.roi_radius + _ROUNDING
        outside = lengths[~inside]
        return lengths[inside].mean() / outside.mean(), 100 * outside.std(ddof=1) / outside.mean()

    def shifted_signal(self, lead: Lead, source: np.ndarray, shift: float) -> np.ndarray:
        """A dipole's signal (points,) within `shift` metres of the centre, over that at it."""
        positions = ball_grid(shift + 2 * _ROUNDING, shift / _SHIFT_STEPS)
        central = lead.weights @ self.central_gain(lead.electrodes.positions, source)
        return np.abs(self.field(lead, positions) @ source / central)

    def section(self, lead: Lead, axes: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
        """(points, 3) in metres in two axes' plane, and their lead vectors over the centre's."""
        radius = self.spheres.radii[0]
        points = ball_grid(radius, radius / _MAP_STEPS, 2) @ np.eye(3)[list(axes)]
        centre = np.linalg.norm(self.field(lead, np.zeros((1, 3))))
        return points, self.field(lead, points) / centre
