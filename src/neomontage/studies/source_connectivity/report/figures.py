"""Figures of the source-connectivity simulation and of recorded cohorts."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from neomontage.report.style import COLOURS, GUIDE, new_figure, series_style, side_by_side
from neomontage.studies.source_connectivity.statistics import ERROR, MIN_PAIRS

METHOD_NAMES = {
    "beamformer": "beamformer",
    "sloreta": "sLORETA",
    "average": "sensors, average reference",
    "laplacian": "sensors, small Laplacian",
    "ica": "ICA",
}
METHOD_COLOURS = dict(zip(METHOD_NAMES, COLOURS, strict=False))
_MEASURE_TITLES = {"wnd": "WND (z-scored)", "mean_coherence": "Before z-scoring"}
_SETUP = ["electrode_set", "head_model"]


def setup_name(cap: str, head_model: str, method: str = "") -> str:
    """Such as "19 electrodes, template head, beamformer"."""
    parts = [
        f"{cap} electrodes" if cap.isdecimal() else cap,
        "" if head_model == "none" else f"{head_model} head",
        METHOD_NAMES.get(method, ""),
    ]
    return ", ".join(filter(None, parts))


def _name_rows(axes: Axes, keys: Sequence[Any]) -> None:
    axes.set_yticks(range(len(keys)), [setup_name(*key) for key in keys])
    axes.set_ylim(len(keys) - 0.5, -0.5)


def _strip(axes: Axes, row: int, values: Iterable[float], colour: str) -> None:
    """A dot for each subject, and a bar at their median."""
    known = np.array([value for value in values if np.isfinite(value)])
    if len(known):
        offsets = ((np.arange(len(known)) * 0.618 + 0.5) % 1 - 0.5) * 0.5
        axes.plot(known, row + offsets, "o", color=colour, ms=3, mew=0, alpha=0.7)
        axes.vlines(np.median(known), row - 0.35, row + 0.35, "k", lw=1.2, zorder=3)


def _interval(axes: Axes, y: float, row: Any, name: str, colour: str, marker: str = "o") -> None:
    axes.plot([row[f"{name}_low"], row[f"{name}_high"]], [y, y], color=colour, lw=0.8)
    axes.plot(row[name], y, ms=3.5, color=colour, marker=marker)


def _correlation_axis(axes: Axes, title: str, label: str, r: pd.Series, across: str) -> None:
    if r.isna().all():
        note, box = f"Needs {MIN_PAIRS} or more {across}", {"facecolor": "w", "edgecolor": "none"}
        axes.text(0.5, 0.5, note, ha="center", bbox=box, transform=axes.transAxes)
    axes.axvline(0, color="0.6", lw=0.6, zorder=0)
    axes.set(xlim=(-1.05, 1.05), xlabel=label, title=title)


def localization_figure(table: pd.DataFrame, summary: pd.DataFrame) -> Figure:
    groups = list(table.groupby([*_SETUP, "inverse"], sort=False))
    figure = new_figure(7.2, 3.0 + 0.3 * len(groups))
    top, bottom = np.array(figure.subfigures(2, 1, height_ratios=[0.6 + 0.3 * len(groups), 2.4]))
    chance = table["chance_error_mm"].mean()
    axes = top.subplots()
    for row, (key, rows) in enumerate(groups):
        errors = rows.groupby("subject")[ERROR].mean()
        _strip(axes, row, errors, METHOD_COLOURS[str(key[2])])
    _name_rows(axes, [key for key, _ in groups])
    axes.axvline(chance, **GUIDE)
    axes.text(chance, -0.5, "chance", color="0.4", ha="center", va="bottom")
    axes.set(xlabel="Localisation error, mean over SNRs (mm)", xlim=(0, None))

    panels = bottom.subplots(1, 2, sharey=True)
    snrs = sorted(summary["snr"].unique())
    for axes, (inverse, means) in zip(panels, summary.groupby("inverse", sort=False), strict=True):
        setups = list(means.sort_values("snr", kind="stable").groupby(_SETUP, sort=False))
        for index, (key, rows) in enumerate(setups):
            x = np.arange(len(snrs)) + side_by_side(len(setups), 0.4)[index]
            # The first colours are the methods', above.
            style = series_style(index + 2, setup_name(*map(str, key)))
            axes.plot(x, rows[ERROR], **style)
            axes.vlines(x, rows[f"{ERROR}_low"], rows[f"{ERROR}_high"], style["color"], lw=0.9)
        axes.axhline(chance, **GUIDE)
        axes.set_xticks(range(len(snrs)), [f"{snr:g}" for snr in snrs])
        axes.set(title=METHOD_NAMES[str(inverse)], xlabel="SNR")
    panels[0].set(ylabel="Localisation error (mm)", ylim=(0, None))
    panels[1].legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def coupling_figure(summary: pd.DataFrame) -> Figure:
    groups = list(summary.groupby([*_SETUP, "inverse"], sort=False))
    markers = {snr: series_style(i)["marker"] for i, snr in enumerate(summary["snr"].unique())}
    figure = new_figure(7.2, 1.2 + len(groups) * max(0.25, 0.11 * len(markers)))
    panels = figure.subplots(1, 2, sharey=True)
    offsets = side_by_side(len(markers), 0.7)
    for axes, (measure, title) in zip(panels, _MEASURE_TITLES.items(), strict=True):
        for row, (_, rows) in enumerate(groups):
            for offset, cell in zip(offsets, rows.to_dict("records"), strict=True):
                colour, marker = METHOD_COLOURS[cell["inverse"]], markers[cell["snr"]]
                _interval(axes, row + offset, cell, f"{measure}_r", colour, marker)
        label = "Correlation with coupling strength"
        _correlation_axis(axes, title, label, summary[f"{measure}_r"], "subjects")
    _name_rows(panels[0], [key for key, _ in groups])
    for snr, marker in markers.items():
        panels[0].plot([], f"k{marker}", ms=3.5, label=f"SNR {snr:g}")
    figure.legend(loc="outside upper right", ncols=6)
    return figure


def fidelity_figure(fidelity: pd.DataFrame, region: str) -> Figure:
    groups = list(fidelity.groupby(["cap", "head_model", "method"], sort=False))
    figure = new_figure(7.2, 1.2 + 0.25 * len(groups))
    left, right = figure.subplots(1, 2, sharey=True)
    for row, (key, rows) in enumerate(groups):
        colour = METHOD_COLOURS[str(key[2])]
        _strip(left, row, rows.loc[rows["across"] == "regions", "r"], colour)
        _interval(right, row, rows[rows["region"] == region].iloc[0], "r", colour)
    _name_rows(left, [key for key, _ in groups])
    label, r = "Correlation with the reference", fidelity["r"]
    _correlation_axis(left, "Across regions", label, r[fidelity["across"] == "regions"], "regions")
    title = f"Across subjects: {region}"
    _correlation_axis(right, title, label, r[fidelity["region"] == region], "subjects")
    return figure


def behaviour_figure(
    behaviour: pd.DataFrame, nodes: pd.DataFrame, scores: dict[str, float], region: str
) -> Figure:
    """`behaviour` and `nodes` hold the region of interest alone."""
    setup = ["cap", "head_model", "method"]
    keys = list(behaviour[setup].itertuples(index=False))
    figure = new_figure(7.2, max(2.8, 1.2 + 0.25 * len(keys)))
    left, right = figure.subplots(1, 2)
    for row, link in enumerate(behaviour.to_dict("records")):
        _interval(left, row, link, "r", METHOD_COLOURS[link["method"]])
    _name_rows(left, keys)
    _correlation_axis(left, region, "Correlation of WND with the score", behaviour["r"], "subjects")

    shown = nodes[(nodes["method"] == "beamformer") & (nodes["head_model"] == "template")]
    for index, (cap, rows) in enumerate(shown.groupby("cap", sort=False)):
        style = series_style(index + len(METHOD_COLOURS), setup_name(str(cap), "none"))
        right.plot(rows["wnd"], rows["subject"].map(scores), linestyle="", **style)
    right.set(xlabel="WND (z)", ylabel="Score", title="Template head, beamformer")
    right.locator_params(axis="x", nbins=4)
    figure.legend(loc="outside upper right", ncols=4)
    return figure
