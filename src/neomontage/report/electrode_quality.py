"""The picture of an electrode set on its scalp."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from neomontage.anatomy.geometry.meshes import centroid, unit
from neomontage.anatomy.head import Head
from neomontage.electrodes.sets import PlacedSet
from neomontage.report.flat_head import from_above
from neomontage.report.head_views import SKIN, draw_surface, mark_sides, noted_figure
from neomontage.report.style import COLOURS

_GRID: Any = [["map", "From the left", "From the right"], ["map", "From the front", "From behind"]]
_FIDUCIAL: dict[str, Any] = {"marker": "^", "color": COLOURS[1], "s": 18, "zorder": 3}


def _side_view(axes: Axes, view: str, head: Head, placed: PlacedSet, size: float) -> None:
    to_view = draw_surface(axes, head.scalp, SKIN, view)
    for points, mark in ((placed.members.positions, {"s": size}), (head.fiducials, _FIDUCIAL)):
        in_sight = unit(points - centroid(head.scalp)) @ to_view[:, 2] > -0.12
        x, y, _ = (points[in_sight] @ to_view).T
        axes.scatter(x, y, linewidths=0, **mark)


def _map(axes: Axes, head: Head, placed: PlacedSet, size: float) -> None:
    centre = np.array([0, 0, 0.3 * head.scalp.vertices[:, 2].max()])
    fiducials = from_above(head.fiducials - centre)
    xs, ys = from_above(placed.members.positions - centre)
    axes.add_patch(Circle((0, 0), np.hypot(*fiducials).mean(), color="0.94", zorder=0))
    axes.scatter(*fiducials, **_FIDUCIAL, linewidths=0, label="Nasion and ears")
    moved_mm = 1e3 * np.array(placed.projection_distances)
    if moved_mm.any():
        dots = axes.scatter(xs, ys, s=1.5 * size, c=moved_mm, vmin=0, linewidths=0)
        bar = axes.inset_axes((1.02, 0.25, 0.02, 0.5))
        axes.figure.colorbar(dots, bar, label="Moved to reach the scalp, mm")
    else:
        axes.scatter(xs, ys, s=1.5 * size, linewidths=0)
    font = float(np.clip(45 / np.sqrt(len(xs)), 2.8, 8))
    lift = 0.008 * np.sqrt(size) + 0.006
    for name, x, y in zip(placed.members.names, xs, ys, strict=True):
        axes.text(x, y + lift, name[:12], size=font, ha="center", va="bottom")
    axes.legend(loc="lower left", borderpad=0, handletextpad=0, borderaxespad=0)
    axes.set(title="From above, flattened, nose up", aspect="equal", anchor="W")
    axes.set_axis_off()
    mark_sides(axes, "LR")


def electrode_figure(head_name: str, head: Head, placed: PlacedSet) -> Figure:
    """A labelled map, four views of the scalp, and what was done to place the set."""
    figure, picture = noted_figure(9, 5.1, placed.warnings, [" ".join(placed.notes)], False)
    margins = {"left": 0.02, "right": 0.99, "bottom": 0.03, "top": 0.87, "wspace": 0.05}
    panels = picture.subplot_mosaic(_GRID, width_ratios=[2.8, 1, 1], gridspec_kw=margins)
    count = len(placed.members.names)
    size = float(np.clip(900 / count, 5, 22))
    _map(panels.pop("map"), head, placed, size)
    for view, axes in panels.items():
        _side_view(axes, view, head, placed, size)
    picture.suptitle(f"Electrode set {placed.name} ({count} electrodes) on {head_name}", size=10)
    return figure
