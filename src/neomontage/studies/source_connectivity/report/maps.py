"""Maps of node degree on three slices through the template."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from neomontage.anatomy.geometry.meshes import section
from neomontage.anatomy.head import Head
from neomontage.report.style import new_figure
from neomontage.studies.source_connectivity.maps import Maps
from neomontage.studies.source_connectivity.report.figures import METHOD_NAMES, setup_name

# The axis that each slice cuts, its name, and the letters at its left and right edges.
_VIEWS = ((2, "axial", "LR"), (1, "coronal", "LR"), (0, "sagittal", "PA"))
_COLUMNS = 6


def _mean_maps(maps: Maps, setup: list[str]) -> dict[tuple[str, ...], np.ndarray]:
    return {
        tuple(map(str, key)): np.ma.masked_invalid(maps.wnd[rows.index]).mean(axis=0).filled(np.nan)
        for key, rows in maps.labels.groupby(setup, sort=False)
    }


def _draw_slice(
    axes: Axes, maps: Maps, values: np.ndarray, head: Head, cut: int, spacing: float, limit: float
) -> AxesImage:
    """`values` (grid points,) across the axis `cut`, coloured up to ± `limit`."""
    steps = np.rint(maps.grid / spacing).astype(int)
    level = steps[np.linalg.norm(maps.grid - maps.marks[0], axis=1).argmin(), cut]
    low, high, shown = steps.min(axis=0), steps.max(axis=0), np.delete(np.arange(3), cut)
    volume = np.full(high - low + 1, np.nan)
    volume[tuple((steps - low).T)] = values
    left, right, bottom, top = np.column_stack([low - 0.5, high + 0.5])[shown].ravel() * spacing
    image = axes.imshow(
        volume.take(level - low[cut], cut).T,
        origin="lower",
        extent=(left, right, bottom, top),
        cmap="RdBu_r",
        vmin=-limit,
        vmax=limit,
        interpolation="nearest",
    )
    for surface, colour in ((head.inner_skull, "0.3"), (head.scalp, "0.6")):
        lines = list(section(surface, cut, level * spacing))
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.6))
    near = np.abs(maps.marks[:, cut] - level * spacing) <= spacing
    axes.plot(*maps.marks[0, shown], "k+", ms=6)
    axes.plot(*maps.marks[1:][near[1:]][:, shown].T, "ko", mfc="none", ms=4, mew=0.7)
    bounds = np.column_stack([head.scalp.vertices.min(axis=0), head.scalp.vertices.max(axis=0)])
    middle, reach = bounds.mean(axis=1)[shown], 0.51 * np.ptp(bounds, axis=1).max()
    axes.set(xlim=middle[0] + [-reach, reach], ylim=middle[1] + [-reach, reach])
    return image


def maps_figure(maps: Maps, setup: list[str], head: Head, spacing: float) -> Figure:
    """The mean map of each setup, on a grid of `spacing` m.

    `setup` names the labels of its cap, head model and method.
    """
    means = _mean_maps(maps, setup)
    limit = max(float(np.nanmax(np.abs(values))) for values in means.values())
    blocks = math.ceil(len(means) / _COLUMNS)
    columns = math.ceil(len(means) / blocks)
    figure = new_figure(max(4.2, 1.1 * columns + 0.8), 3.8 * blocks + 0.2)
    panels = figure.subplots(3 * blocks, columns, squeeze=False)
    for axes in panels.flat:
        axes.set_axis_off()
    for index, ((cap, head_model, method), values) in enumerate(means.items()):
        block, column = divmod(index, columns)
        stack = panels[3 * block : 3 * block + 3, column]
        title = setup_name(cap, head_model).replace(", ", "\n")
        stack[0].set_title(f"{title}\n{METHOD_NAMES[method]}", fontsize=8)
        for axes, (cut, view, edges) in zip(stack, _VIEWS, strict=True):
            image = _draw_slice(axes, maps, values, head, cut, spacing, limit)
            if column == 0:
                at = {"transform": axes.transAxes, "color": "0.35", "fontsize": 7}
                axes.text(-0.05, 0.5, view, rotation=90, ha="right", va="center", **at)
                axes.text(0, 0.9, edges[0], **at)
                axes.text(1, 0.9, edges[1], ha="right", **at)
    figure.colorbar(image, ax=panels, shrink=0.5 / blocks, label="Mean WND (z)")
    return figure
