"""The head from above, flattened, with the nose up."""

import numpy as np
from matplotlib.axes import Axes


def from_above(offsets: np.ndarray) -> np.ndarray:
    """(2, n), from points (n, 3) around the head's centre. The radius is the angle from the vertex:
    1 at the equator."""
    x, y, z = offsets.T
    radius, azimuth = np.arctan2(np.hypot(x, y), z) / (np.pi / 2), np.arctan2(y, x)
    return radius * np.array([np.cos(azimuth), np.sin(azimuth)])


def flattened(positions: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """As `from_above`, around the middle of the sources."""
    return from_above(positions - (sources.min(axis=0) + sources.max(axis=0)) / 2)


def outline_head(axes: Axes, reach: float) -> None:
    turn = np.linspace(0, 2 * np.pi, 200)
    axes.plot(reach * np.cos(turn), reach * np.sin(turn), color="0.4", linewidth=0.8)
    nose = reach * np.array([[-0.08, 0, 0.08], [1, 1.08, 1]])
    axes.plot(*nose, color="0.4", linewidth=0.8)
    for side, x in (("L", -1.09), ("R", 1.09)):
        axes.text(x * reach, 0, side, ha="center", va="center", color="0.4")
    axes.set_aspect("equal")
    axes.set_axis_off()
