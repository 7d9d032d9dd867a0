"""The picture by which a user judges a head."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize, to_rgb, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from neomontage.anatomy.export import HeadSummary
from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import centroid, moved, section, transform, unit
from neomontage.anatomy.geometry.surface import Surface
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
        plane = _Slice(picture.add_subplot(grid[0, axis]), head, axis, levels[axis])
        plane.draw_input(anatomy, head.input_to_head)
        plane.draw_csf_and_gaps(layered)
        for shell, colour in _SHELL_COLOURS.items():
            plane.outline(getattr(head, shell), color=colour, linewidth=0.7)
        plane.draw_sources(gyrated, _GYRATED)
        plane.draw_sources(smooth, _SMOOTH)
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


class _Slice:
    """A panel across one axis of the head frame, at a level in metres. It is drawn in mm."""

    def __init__(self, axes: Axes, head: Head, axis: int, level: float) -> None:
        self.axes, self.axis, self.level = axes, axis, level
        scalp_mm = 1e3 * head.scalp.vertices
        half = 0.56 * np.ptp(scalp_mm, axis=0).max()
        x, y = np.delete(scalp_mm.min(axis=0) + scalp_mm.max(axis=0), axis) / 2
        self.extent = x - half, x + half, y - half, y + half
        steps = half * (2 * (np.arange(_PIXELS) + 0.5) / _PIXELS - 1)
        pixels = np.stack(np.meshgrid(x + steps, y + steps), axis=-1).reshape(-1, 2)
        self.points = np.insert(pixels / 1e3, axis, level, axis=1)  # (Pixels, 3), in metres.
        title, sides = _SLICES[axis]
        across, upward = np.delete(list("xyz"), axis)
        axes.set(xlim=self.extent[:2], ylim=self.extent[2:], aspect=1)
        axes.set(xlabel=f"{across} (mm)", ylabel=f"{upward} (mm)")
        axes.set_title(f"{title}, {'xyz'[axis]} = {1e3 * level:.0f} mm")
        mark_sides(axes, sides)

    def _paint(self, colours: np.ndarray) -> None:
        self.axes.imshow(colours.reshape(_PIXELS, _PIXELS, 4), origin="lower", extent=self.extent)

    def outline(self, surface: Surface, **style: Any) -> None:
        segments = 1e3 * section(surface, self.axis, self.level)
        self.axes.add_collection(LineCollection(list(segments), capstyle="round", **style))

    def draw_input(self, anatomy: Anatomy, input_to_head: np.ndarray) -> None:
        if isinstance(anatomy, VolumeAnatomy):
            tissues = anatomy.tissue_at(transform(np.linalg.inv(input_to_head), self.points))[0]
            self._paint(to_rgba_array(["white", *_TISSUES.values()])[tissues])
        elif isinstance(anatomy, SurfaceAnatomy):
            for surface in anatomy.surfaces.values():
                self.outline(moved(input_to_head, surface), color=_INPUT, linewidth=2)

    def draw_csf_and_gaps(self, layered: LayeredHead) -> None:
        offsets = self.points - layered.centre
        reach = np.linalg.norm(offsets, axis=1)
        near = (reach > layered.radii[0].min()) & (reach < layered.radii[2].max())
        table = np.column_stack([*layered.radii[:3], layered.gaps])
        brain, inner, outer, gaps = rays.sample(table, unit(offsets[near])).T
        in_csf = (reach[near] > brain) & (reach[near] <= inner)
        in_gap = (reach[near] > inner) & (reach[near] < outer) & (gaps > 0.3)
        colours = np.zeros((len(offsets), 4))
        colours[near] = np.column_stack([in_csf, in_gap]) @ to_rgba_array([_CSF, _GAP])
        self._paint(colours)

    def draw_sources(self, space: SourceSpace, colour: str) -> None:
        """The dipoles nearest to the slice, each with a tail along its orientation."""
        away = np.abs(space.positions[:, self.axis] - self.level)
        near = away <= np.quantile(away, 0.03)
        points = np.delete(1e3 * space.positions[near], self.axis, axis=1)
        tails = np.delete(space.normals[near], self.axis, axis=1) * 0.012 * np.ptp(self.extent[:2])
        segments = np.stack([points, points + tails], axis=1)
        self.axes.add_collection(LineCollection(list(segments), color=colour, linewidth=0.4))
        self.axes.plot(*points.T, ".", color=colour, markersize=2)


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
        lift = (0, 4) if marker == "o" else (0, -9)
        for name, (x, y, _), toward in zip(names, points @ to_view, outward[:, 2], strict=True):
            if toward > least:
                axes.plot(x, y, marker, color=colour, markersize=4)
                axes.annotate(name, (x, y), lift, textcoords="offset points", ha="center", size=6.5)
