"""What every reader returns: the rows of a file, in its own units and axes."""

from dataclasses import dataclass, field

import numpy as np

LOOKS_RECORDED = "looks like a recording, in a format that cannot be read. Export it as EDF."


@dataclass(eq=False)
class Digitisation:
    names: list[str]  # Empty strings where the file has none.
    positions: np.ndarray  # (n, 3), NaN where unknown.
    types: list[str] = field(default_factory=list)  # Such as EOG. Ignored unless each row has one.
    axes: str | None = None  # Where x, y and z point, if the format or a sidecar says.
    axes_chosen: bool = False  # Someone set them: they are not just the format's default.
    landmarks: dict[str, np.ndarray] = field(default_factory=dict)  # Kept apart from the rows.
    second_names: dict[str, str] = field(default_factory=dict)  # By a row's name.
    measured: bool = True  # False for angles without a radius.
    stated_unit: str | None = None  # Only ever compared with the unit that the size shows.
    notes: list[str] = field(default_factory=list)

    def match_landmark_unit(self) -> None:
        """Bring the landmarks to the electrodes' unit, whatever the file says of either."""
        known = self.positions[np.isfinite(self.positions).all(axis=1) & self.positions.any(axis=1)]
        if len(self.landmarks) < 3 or len(known) < 2:
            return
        sizes = [
            np.median(np.linalg.norm(at - np.median(at, axis=0), axis=1))
            for at in (known, np.array([*self.landmarks.values()]))
        ]
        if all(0 < size < np.inf for size in sizes):
            # Electrodes spread about as far as the landmarks do, and a small patch less.
            factor = 10.0 ** np.ceil(np.log10(sizes[0] / sizes[1] / 2.5))
            self.landmarks = {name: at * factor for name, at in self.landmarks.items()}


def from_angles(
    names: list[str], theta: np.ndarray, phi: np.ndarray, radius: np.ndarray | None = None
) -> Digitisation:
    """BESA's angles in degrees: theta from the vertex, negative on the left; phi from the right."""
    theta, phi = np.radians(theta), np.radians(phi)
    positions = np.c_[np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]
    if radius is None:
        return Digitisation(names, positions, axes="RAS", measured=False)
    # An idealised row (radius 1) among measured ones lies at their radius.
    real = radius[radius > 1]
    measured = len(np.unique(real)) > 1
    radius = np.where(radius == 1, np.median(real) if len(real) else 1, radius)
    return Digitisation(names, positions * radius[:, None], axes="RAS", measured=measured)


def from_polar(names: list[str], angle: np.ndarray, radius: np.ndarray) -> Digitisation:
    """EEGLAB's flat map: degrees from the nose toward the right, and 0.5 at the equator."""
    return from_angles(names, 180 * radius, 90 - angle)
