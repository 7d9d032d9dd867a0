"""What the pictures of a head and of a cap share: shaded surfaces, and notes underneath."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure, SubFigure

from neomontage.anatomy.geometry.meshes import unit
from neomontage.anatomy.geometry.surface import Surface
from neomontage.report.style import new_figure

# Each view's right and up, in the head frame, and the letters at its left and right.
_VIEWS = {
    "From the left": ([0, -1, 0], [0, 0, 1], "AP"),
    "From the right": ([0, 1, 0], [0, 0, 1], "PA"),
    "From the front": ([-1, 0, 0], [0, 0, 1], "RL"),
    "From behind": ([1, 0, 0], [0, 0, 1], "LR"),
    "From above": ([1, 0, 0], [0, 1, 0], "LR"),
}
SKIN = np.array([0.98, 0.92, 0.87])
_LINE_INCHES, _LETTERS_AN_INCH = 0.145, 16.5


def noted_figure(
    width: float, height: float, warnings: Sequence[str], notes: Sequence[str], laid_out: bool
) -> tuple[Figure, SubFigure]:
    """A figure that ends with some paragraphs, and its part above them, of a size in inches."""
    paragraphs = [(f"Warning: {text}", "#B30000") for text in warnings]
    paragraphs += [(text, "black") for text in notes]
    length = int(_LETTERS_AN_INCH * width)
    lines = [(line, colour) for text, colour in paragraphs for line in textwrap.wrap(text, length)]
    text_height = _LINE_INCHES * (len(lines) + 1)
    figure = new_figure(width, height + text_height, laid_out)
    above, below = np.array(figure.subfigures(2, height_ratios=[height, text_height]))
    for row, (line, colour) in enumerate(lines, 1):
        below.text(0.03, 1 - row / (len(lines) + 1), line, color=colour, fontsize=7.5)
    return figure, above


def mark_sides(axes: Axes, letters: str) -> None:
    for x, letter in zip((0.02, 0.95), letters, strict=True):
        axes.text(x, 0.95, letter, transform=axes.transAxes, weight="bold")


def draw_surface(
    axes: Axes, surface: Surface, colours: np.ndarray, view: str, shade: float = 0.38
) -> np.ndarray:
    """Draw faces in their RGB `colours`. Returns the 3 × 3 matrix from the head frame to the
    view's right, up and toward the reader."""
    right, up, sides = _VIEWS[view]
    to_view = np.array([right, up, np.cross(right, up)]).T
    corners = surface.vertices[surface.faces] @ to_view
    facing = unit(surface.area_vectors) @ to_view[:, 2]
    order = np.argsort(corners[..., 2].mean(axis=1))
    order = order[facing[order] > 0]
    shades = ((1 - shade + shade * facing[:, None]) * colours)[order]
    axes.add_collection(PolyCollection(corners[order, :, :2], color=shades, lw=0.2))
    middle = (corners.min(axis=(0, 1)) + corners.max(axis=(0, 1))) / 2
    reach = 0.58 * np.ptp(surface.vertices, axis=0).max() * np.array([-1, 1])
    axes.set(title=view, aspect=1, xlim=middle[0] + reach, ylim=middle[1] + reach)
    axes.set_axis_off()
    mark_sides(axes, sides)
    return to_view
