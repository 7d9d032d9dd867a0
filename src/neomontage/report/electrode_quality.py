"""The picture of an electrode set on its scalp."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.figure import Figure

from neomontage.anatomy.geometry.meshes import unit
from neomontage.anatomy.head import Head
from neomontage.electrodes.sets import PlacedSet
from neomontage.report.style import COLOURS, new_figure

# Title → the directions of the picture's right and up, and the words at its left and right edges.
_VIEWS = {
    "From the left": ((0, -1, 0), (0, 0, 1), "front", "back"),
    "From the right": ((0, 1, 0), (0, 0, 1), "back", "front"),
    "From the front": ((-1, 0, 0), (0, 0, 1), "right", "left"),
    "From behind": ((1, 0, 0), (0, 0, 1), "left", "right"),
}
_DOT: dict[str, Any] = {"color": COLOURS[0], "linewidths": 0}
_FIDUCIAL: dict[str, Any] = _DOT | {"marker": "^", "color": COLOURS[1], "s": 18, "zorder": 3}
_LINE_INCHES = 0.135


def _side_view(axes: Axes, title: str, head: Head, placed: PlacedSet, size: float) -> None:
    right, up, *edges = _VIEWS[title]
    frame = np.array([right, up, np.cross(right, up)]).T
    vertices = head.scalp.vertices @ frame
    normals = unit(head.scalp.vertex_normals[head.scalp.faces].mean(axis=1)) @ frame
    corners = vertices[head.scalp.faces]
    order = [at for at in np.argsort(corners[:, :, 2].mean(axis=1)) if normals[at, 2] > -0.2]
    greys = 0.68 + 0.28 * np.clip(normals[order] @ unit(np.array([-0.3, 0.4, 1])), 0, 1)
    colours = np.repeat(greys[:, None], 3, axis=1)
    faces = corners[order, :, :2]
    axes.add_collection(PolyCollection(faces, facecolors=colours, edgecolors=colours, lw=0.2))
    middle = (vertices.min(axis=0) + vertices.max(axis=0)) / 2
    for points, mark in ((placed.members.positions, {"s": size}), (head.fiducials, _FIDUCIAL)):
        seen = points @ frame
        x, y = seen[unit(seen - middle)[:, 2] > -0.12, :2].T
        axes.scatter(x, y, **(_DOT | mark))
    _finish(axes, title, *edges)


def _flattened(points: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """Angles from the vertex as distances from the middle of a map."""
    x, y, z = unit(points - centre).T
    azimuth = np.arctan2(y, x)
    return np.arccos(np.clip(z, -1, 1))[:, None] * np.c_[np.cos(azimuth), np.sin(azimuth)]


def _map(axes: Axes, head: Head, placed: PlacedSet, size: float) -> PathCollection | None:
    """Returns the dots, if their colours say how far they were moved."""
    centre = np.array([0, 0, 0.3 * head.scalp.vertices[:, 2].max()])
    flat, fiducials = (_flattened(at, centre) for at in (placed.members.positions, head.fiducials))
    turn = np.linspace(0, 2 * np.pi, 100)
    rim = np.linalg.norm(fiducials, axis=1).mean()
    axes.fill(rim * np.cos(turn), rim * np.sin(turn), color="0.94", zorder=0)
    axes.scatter(fiducials[:, 0], fiducials[:, 1], **_FIDUCIAL, label="Nasion and ears")
    millimetres = 1e3 * np.array(placed.projection_distances)
    if millimetres.any():
        dots = axes.scatter(
            flat[:, 0], flat[:, 1], s=1.5 * size, c=millimetres, vmin=0, linewidths=0
        )
    else:
        dots = None
        axes.scatter(flat[:, 0], flat[:, 1], s=1.5 * size, **_DOT)
    font = float(np.clip(45 / np.sqrt(len(flat)), 2.8, 8))
    for name, (x, y) in zip(placed.members.names, flat, strict=True):
        lift = 0.012 * np.sqrt(size) + 0.01
        axes.text(x, y + lift, name[:12], size=font, ha="center", va="bottom")
    axes.legend(loc="upper left", borderpad=0, handletextpad=0, borderaxespad=0)
    _finish(axes, "From above, flattened, nose up", "left", "right")
    return dots


def _finish(axes: Axes, title: str, left: str, right: str) -> None:
    axes.set(title=title, aspect="equal")
    axes.autoscale_view()
    axes.set_axis_off()
    for x, word, side in ((0, left, "left"), (1, right, "right")):
        axes.text(x, 0, word, transform=axes.transAxes, ha=side, va="top", color="0.35", size=7)


def electrode_figure(head_name: str, head: Head, placed: PlacedSet) -> Figure:
    """A labelled map, four views of the scalp, and what was done to place the set."""
    lines = [(line, "black") for line in textwrap.wrap(" ".join(placed.notes), 165)]
    for warning in placed.warnings:
        lines += [(line, COLOURS[1]) for line in textwrap.wrap(f"Warning: {warning}", 165)]
    caption = _LINE_INCHES * (len(lines) + 1)
    width, height = 9, 5.1 + caption
    figure = new_figure(width, height, laid_out=False)

    def panel(left: float, bottom: float, wide: float, high: float) -> Axes:
        """In inches, from above the caption."""
        return figure.add_axes(
            (left / width, (caption + bottom) / height, wide / width, high / height)
        )

    count = len(placed.members.names)
    size = float(np.clip(900 / count, 5, 22))
    if dots := _map(panel(0.15, 0.2, 4.3, 4.3), head, placed, size):
        figure.colorbar(dots, panel(4.55, 1.3, 0.1, 2.1), label="Moved to reach the scalp, mm")
    for at, title in enumerate(_VIEWS):
        axes = panel(5.3 + 1.85 * (at % 2), 2.6 - 2.25 * (at // 2), 1.7, 1.8)
        _side_view(axes, title, head, placed, size)
    for at, (line, colour) in enumerate(lines, 1):
        figure.text(0.15 / width, (caption - at * _LINE_INCHES) / height, line, c=colour, size=7)
    figure.suptitle(f"Electrode set {placed.name} ({count} electrodes) on {head_name}", size=10)
    return figure
