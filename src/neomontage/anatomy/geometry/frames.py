"""Coordinate frames and units."""

import numpy as np

from neomontage.anatomy.geometry.meshes import unit

UNITS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3}
FIDUCIAL_AXES = np.array([[0.0, 1, 0], [-1, 0, 0], [1, 0, 0]])  # In the head frame.


def unit_of(length: float, least: float, most: float) -> str | None:
    """The unit that puts a length within bounds in metres, which must be within tenfold."""
    return next((name for name, metres in UNITS.items() if least <= length * metres < most), None)


def head_frame(fiducials: np.ndarray, mirrored: bool = False) -> np.ndarray:
    """The 4 × 4 matrix to the head frame, from the rows nasion, left ear and right ear.

    `mirrored` says that their coordinates are left-handed.
    """
    nasion, left, right = fiducials
    x = unit(right - left)
    origin = left + (nasion - left) @ x * x
    y = unit(nasion - origin)
    matrix = np.eye(4)
    matrix[:3, :3] = x, y, np.cross(y, x) if mirrored else np.cross(x, y)
    matrix[:3, 3] = -matrix[:3, :3] @ origin
    return matrix


def axes_to_ras(axes: str) -> np.ndarray:
    """The 3 × 3 matrix to RAS from axes that point, say, "ALS": anterior, left, superior."""
    matrix = np.zeros((3, 3))
    for column, letter in enumerate(axes.upper()):
        row, backward = divmod("RLAPSI".index(letter), 2)
        matrix[row, column] = -1 if backward else 1
    return matrix
