"""The head from above, flattened, with the nose up."""

import numpy as np
from matplotlib.axes import Axes


def flattened(positions: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """(2, n), around the middle of the sources. The radius is the angle from the vertex: 1 at the
    equator."""
    x, y, z = (positions - (sources.min(axis=0) + sources.max(axis=0)) / 2).T
    radius = np.arctan2(np.hypot(x, y), z) / (np.pi / 2)
    return radius * np.array([np.cos(np.arctan2(y, x)), np.sin(np.arctan2(y, x))])


def outline_head(axes: Axes, reach: float) -> None:
    turn = np.linspace(0, 2 * np.pi, 200)
    axes.plot(reach * np.cos(turn), reach * np.sin(turn), color="0.4", linewidth=0.8)
    axes.plot(
        reach * np.array([-0.08, 0, 0.08]), reach * np.array([1, 1.08, 1]), color="0.4", lw=0.8
    )
    for side, x in (("L", -1.09), ("R", 1.09)):
        axes.text(x * reach, 0, side, ha="center", va="center", color="0.4")
    axes.set_aspect("equal")
    axes.set_axis_off()
