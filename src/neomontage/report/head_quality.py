"""The picture by which a user judges a head."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize, to_rgb, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from neomontage.anatomy.export import HeadSummary
from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import centroid, moved, section, transform, unit
from neomontage.anatomy.head import SHELL_NAMES, Head, LayeredHead, SourceSpace
from neomontage.anatomy.inputs.anatomy import Anatomy
from neomontage.anatomy.inputs.surface_anatomy import SurfaceAnatomy
from neomontage.anatomy.inputs.volume_anatomy import VolumeAnatomy
from neomontage.electrodes.sets import Electrodes
from neomontage.electrodes.ten_five import ten_five_positions
from neomontage.report.head_views import SKIN, draw_surface, mark_sides, noted_figure
from neomontage.report.style import COLOURS

_TEN_TWENTY = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2 Iz"
_TISSUES = {"scalp": "#F3E3D7", "skull": "#C9C9C9", "CSF": "#DDF0FB", "brain": "#EDE6F2"}
_INPUT = "#BDBDBD"
_SHELL_COLOURS = dict(zip(SHELL_NAMES, (COLOURS[0], COLOURS[1], "black"), strict=True))
_SMOOTH, _GYRATED = COLOURS[2], COLOURS[7]
# The slice across each axis: its name, and the letters at its left and right.
_SLICES = (("Sagittal", "PA"), ("Coronal", "LR"), ("Axial", "LR"))
_CSF, _GAP, _BONE = "#7CC4F0", "#C51B8A", "#F2EFE6"
_PIXELS = 400


def quality_figure(
    name: str,
    head: Head,
    layered: LayeredHead,
    smooth: SourceSpace,
    gyrated: SourceSpace,
    anatomy: Anatomy,
    summary: HeadSummary,
) -> Figure:
    notes = [" ".join(summary.measurements), " ".join(summary.notes)]
    figure, picture = noted_figure(10, 9.6, summary.warnings, notes, laid_out=True)
    picture.suptitle(textwrap.fill(f"{name}: {head.description}", 120), fontsize=10)
    grid = picture.add_gridspec(4, 3, height_ratios=[3.1, 0.35, 3.1, 2.6])

    levels = centroid(head.brain)
    levels[0] += 0.2 * head.brain.vertices[:, 0].max()  # Beside the fissure.
    for axis in range(3):
        axes = picture.add_subplot(grid[0, axis])
        _draw_slice(axes, head, anatomy, axis, levels[axis])
        _draw_tissues(axes, layered, axis, levels[axis])
        for space, colour in ((gyrated, _GYRATED), (smooth, _SMOOTH)):
            _draw_sources(axes, space, axis, levels[axis], colour)
    key = picture.add_subplot(grid[1, :])
    key.set_axis_off()
    key.legend(handles=_legend(anatomy), loc="center", ncols=6, columnspacing=0.8)

    electrodes = ten_five_positions(head)
    for column, title in enumerate(("From the left", "From the front", "From above")):
        _draw_view(picture.add_subplot(grid[2, column]), head, electrodes, title)

    for column, title in enumerate(("From the left", "From above")):
        _draw_skull(picture.add_subplot(grid[3, column]), layered, title)
    _draw_csf(picture.add_subplot(grid[3, 2]), layered)
    return figure


def _legend(anatomy: Anatomy) -> list:
    handles: list = [Line2D([], [], color=_INPUT, linewidth=2.5, label="input surfaces")]
    if isinstance(anatomy, VolumeAnatomy):
        handles = [Patch(color=c, label=f"input {tissue}") for tissue, c in _TISSUES.items()]
    for name, colour in _SHELL_COLOURS.items():
        handles.append(Line2D([], [], color=colour, linewidth=1, label=name.replace("_", " ")))
    for kind, colour in (("smooth", _SMOOTH), ("gyrated", _GYRATED)):
        handles.append(Line2D([], [], color=colour, marker=".", ls="", label=f"{kind} sources"))
    return [
        *handles,
        Patch(color=_CSF, label="CSF (fem)"),
        Patch(color=_GAP, label="fontanelles and sutures"),
    ]


def _draw_slice(axes: Axes, head: Head, anatomy: Anatomy, axis: int, level: float) -> None:
    low, high = (np.delete(end(head.scalp.vertices, axis=0), axis) for end in (np.min, np.max))
    half = 0.56 * np.ptp(head.scalp.vertices, axis=0).max()
    (left, bottom), (right, top) = (low + high) / 2 - half, (low + high) / 2 + half
    if isinstance(anatomy, VolumeAnatomy):
        steps = (np.arange(_PIXELS) + 0.5) / _PIXELS * 2 * half
        pixels = np.stack(np.meshgrid(left + steps, bottom + steps), axis=-1).reshape(-1, 2)
        world = transform(np.linalg.inv(head.input_to_head), np.insert(pixels, axis, level, axis=1))
        axes.imshow(
            anatomy.tissue_at(world)[0].reshape(_PIXELS, _PIXELS),
            ListedColormap(["white", *_TISSUES.values()]),
            vmin=0,
            vmax=len(_TISSUES),
            origin="lower",
            extent=(1e3 * left, 1e3 * right, 1e3 * bottom, 1e3 * top),
            interpolation="nearest",
        )
    elif isinstance(anatomy, SurfaceAnatomy):
        for surface in anatomy.surfaces.values():
            cut = 1e3 * section(moved(head.input_to_head, surface), axis, level)
            axes.add_collection(LineCollection(list(cut), color=_INPUT, lw=2, capstyle="round"))
    for name, colour in _SHELL_COLOURS.items():
        cut = 1e3 * section(getattr(head, name), axis, level)
        axes.add_collection(LineCollection(list(cut), color=colour, linewidth=0.7))
    title, sides = _SLICES[axis]
    across, upward = np.delete(list("xyz"), axis)
    axes.set(xlim=(1e3 * left, 1e3 * right), ylim=(1e3 * bottom, 1e3 * top), aspect=1)
    axes.set(xlabel=f"{across} (mm)", ylabel=f"{upward} (mm)")
    axes.set_title(f"{title}, {'xyz'[axis]} = {1e3 * level:.0f} mm")
    mark_sides(axes, sides)


def _draw_tissues(axes: Axes, layered: LayeredHead, axis: int, level: float) -> None:
    """The CSF and the skull's gaps, over the slice that `axes` shows."""
    across, upward = (np.linspace(*ends, _PIXELS) for ends in (axes.get_xlim(), axes.get_ylim()))
    pixels = np.stack(np.meshgrid(across, upward), axis=-1).reshape(-1, 2) / 1e3
    offsets = np.insert(pixels, axis, level, axis=1) - layered.centre
    reach = np.linalg.norm(offsets, axis=1)
    near = (reach > layered.radii[0].min()) & (reach < layered.radii[2].max())
    table = np.column_stack([*layered.radii[:3], layered.gaps])
    brain, inner, outer, gaps = rays.sample(table, unit(offsets[near])).T
    colours = np.zeros((len(pixels), 4))
    colours[near] = np.outer((reach[near] > brain) & (reach[near] <= inner), to_rgba(_CSF))
    in_gap = (reach[near] > inner) & (reach[near] < outer) & (gaps > 0.3)
    colours[near] += np.outer(in_gap, to_rgba(_GAP))
    extent = (*axes.get_xlim(), *axes.get_ylim())
    axes.imshow(colours.reshape(_PIXELS, _PIXELS, 4), origin="lower", extent=extent, zorder=1)


def _draw_sources(axes: Axes, space: SourceSpace, axis: int, level: float, colour: str) -> None:
    """The dipoles nearest to the slice, each with a tail along its orientation."""
    away = np.abs(space.positions[:, axis] - level)
    near = away <= np.quantile(away, 0.03)
    points, normals = (np.delete(v[near], axis, 1) for v in (1e3 * space.positions, space.normals))
    tails = np.stack([points, points + 0.012 * np.ptp(axes.get_xlim()) * normals], axis=1)
    axes.add_collection(LineCollection(list(tails), color=colour, linewidth=0.4))
    axes.plot(*points.T, ".", color=colour, markersize=2)


def _draw_skull(axes: Axes, layered: LayeredHead, view: str) -> None:
    skull = rays.as_surface(layered.mid_skull)
    gaps = layered.gaps[skull.faces].mean(axis=1)
    colours = np.outer(1 - gaps, to_rgb(_BONE)) + np.outer(gaps, to_rgb(_GAP))
    draw_surface(axes, skull, colours, view)
    axes.set_title(f"The skull, {view.lower()}")


def _draw_csf(axes: Axes, layered: LayeredHead) -> None:
    brain = rays.as_surface(layered.radii[0])
    thickness = 1e3 * (layered.radii[1] - layered.radii[0]) / rays.slant(layered.radii[1])
    scale = ScalarMappable(Normalize(0, max(np.ceil(thickness[rays.UPPER].max()), 4)), "Blues")
    colours = scale.to_rgba(thickness[brain.faces].mean(axis=1))[:, :3]
    draw_surface(axes, brain, colours, "From above", shade=0)
    axes.set_title("The CSF, from above")
    axes.figure.colorbar(scale, axes.inset_axes((1, 0.15, 0.04, 0.7)), label="thickness (mm)")


def _draw_view(axes: Axes, head: Head, electrodes: Electrodes, title: str) -> None:
    to_view = draw_surface(axes, head.scalp, SKIN, title)
    shown = [electrodes.names.index(name) for name in _TEN_TWENTY.split()]
    mark = " (estimated)" if head.fiducials_estimated else ""
    landmarks = [name + mark for name in ("Nz", "LPA", "RPA")]
    for names, points, marker, colour in (
        (_TEN_TWENTY.split(), electrodes.positions[shown], "o", COLOURS[0]),
        (landmarks, head.fiducials, "^", COLOURS[1]),
    ):
        outward = unit(points - centroid(head.inner_skull)) @ to_view
        # From above, the lowest ring of electrodes lies just under the outline.
        least = -0.45 if title == "From above" and marker == "o" else -0.12
        label: dict[str, Any] = {
            "xytext": (0, 4 if marker == "o" else -9),
            "textcoords": "offset points",
        }
        for name, point, toward in zip(names, points @ to_view, outward[:, 2], strict=True):
            if toward > least:
                axes.plot(*point[:2], marker, color=colour, markersize=4)
                axes.annotate(name, point[:2], ha="center", size=6.5, **label)
