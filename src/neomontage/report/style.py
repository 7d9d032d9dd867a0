"""One look for every figure."""

import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import LogLocator, NullLocator

from neomontage.files.atomic import atomic_path

# Okabe and Ito's colours, then two of Paul Tol's: all suit colour-blind readers.
COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#000000",
    "#882255",
    "#999933",
)
_MARKERS = "osD^vP*X<>"
# A line to read the data against, and an interval around a curve.
GUIDE: dict[str, Any] = {"color": "0.5", "linestyle": "--", "linewidth": 0.8, "zorder": 0}
BAND: dict[str, Any] = {"alpha": 0.15, "linewidth": 0}
_DPI = 200
_OPTIONS: dict[str, dict[str, Any]] = {
    ".pdf": {"metadata": {"CreationDate": None}},
    ".png": {"pil_kwargs": {"compress_level": 2}},
}

mpl.rcParams.update(
    {
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlesize": 9,
        "axes.titley": 1.0,  # Else each drawing measures all labels, to keep clear of them.
        "figure.autolayout": False,  # If on in a matplotlibrc, it would undo our layout.
        "font.size": 8,
        "legend.frameon": False,
        "text.parse_math": False,  # A user's "$" stays text.
    }
)


def new_figure(width: float, height: float, laid_out: bool = True) -> Figure:
    """A figure of a size in inches. To lay it out takes longer than to draw it."""
    return Figure(figsize=(width, height), dpi=_DPI, layout="constrained" if laid_out else None)


class Margins(NamedTuple):
    """In inches: around all panels, and between them."""

    left: float = 0.55
    right: float = 0.15
    top: float = 0.3
    bottom: float = 0.85  # With room for a footnote.
    across: float = 0.2
    down: float = 0.7


def panel_grid(
    rows: int, columns: int, panel: tuple[float, float], margins: Margins, **keys: Any
) -> tuple[Figure, np.ndarray]:
    """A figure around panels of a mean size in inches, and those as (rows, columns)."""
    width = margins.left + columns * (panel[0] + margins.across) - margins.across + margins.right
    height = margins.top + rows * (panel[1] + margins.down) - margins.down + margins.bottom
    figure = new_figure(width, height, laid_out=False)
    figure.subplots_adjust(
        margins.left / width,
        margins.bottom / height,
        1 - margins.right / width,
        1 - margins.top / height,
        margins.across / panel[0],
        margins.down / panel[1],
    )
    return figure, figure.subplots(rows, columns, squeeze=False, **keys)


def series_style(index: int, label: str = "") -> dict[str, Any]:
    """For one of several curves. Colour is never the only cue."""
    colour, marker = COLOURS[index % len(COLOURS)], _MARKERS[index % len(_MARKERS)]
    return {"color": colour, "marker": marker, "markersize": 3.5, "linewidth": 1.1, "label": label}


def side_by_side(count: int, width: float) -> np.ndarray:
    """The shifts that spread some marks over a width, around their common place."""
    return (np.arange(count) - (count - 1) / 2) * width / count


def log_ticks(axis: Axis, steps: Sequence[float] = (1, 2, 5)) -> None:
    """At some steps of each decade, written out, since the style turns formulas off."""
    axis.set(major_locator=LogLocator(subs=steps), minor_locator=NullLocator())
    axis.set_major_formatter("{x:g}")


def save_figure(
    figure: Figure, paths: str | Path | Iterable[str], footnote: str = "", editable: bool = True
) -> None:
    """Write a figure in the format of each path's ending (.png, .pdf).

    The footnote is a caveat that stays with the figure wherever it is pasted. An editable PDF
    embeds a TrueType font, which takes as long as to draw the figure.
    """
    if footnote:
        wrapped = textwrap.fill(footnote, int(19 * figure.get_figwidth()))
        figure.supxlabel(wrapped, fontsize=6.5, color="0.35")
    # While a figure has a layout engine, even "none", `savefig` draws it twice for each file.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
    for path in [paths] if isinstance(paths, str | Path) else paths:
        with atomic_path(path) as partial, mpl.rc_context({"pdf.fonttype": 42 if editable else 3}):
            figure.savefig(partial, dpi=_DPI, **_OPTIONS.get(partial.suffix, {}))


def shared_legend(figure: Figure) -> None:
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    place: Any = "outside right center" if figure.get_layout_engine() else "center right"
    figure.legend(list(entries.values()), list(entries), loc=place)


def label_inches(labels: Iterable[str]) -> float:
    """About the room that the longest of some labels needs."""
    return 0.068 * max(map(len, labels), default=0)


def legend_inches(labels: Iterable[str]) -> float:
    return 0.65 + label_inches(labels)
