"""Metrics as curves with their 95% intervals."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from neomontage.forward.settings import Model
from neomontage.montecarlo.wording import METRIC_TITLES, electrodes
from neomontage.report.style import BAND, new_figure, series_style, shared_legend
from neomontage.statistics.intervals import BOUNDED_ITERATIONS
from neomontage.studies.synchrony.results import Results

_MAIN_METRICS = ("M", "MFC", "cFNP", "cDS")
_FROM_TAILS = ("cDS", "DS")
_NO_BAND = "Too few iterations to rank by;\nwide intervals not drawn"


def _plot_band(axes: Axes, rows: pd.DataFrame, x: str, y: str, style: dict[str, Any]) -> None:
    """A curve and its interval. Limits follow the curves, for a wide band would flatten them.

    An interval that would swamp the panel is left to the tables, and the panel says so.
    """
    rows = rows.sort_values(x)
    axes.plot(rows[x], rows[y], **style)
    low, high = rows[f"{y}_low"], rows[f"{y}_high"]
    if y in _FROM_TAILS and (rows["iterations"] < BOUNDED_ITERATIONS).any():
        if not axes.texts:
            axes.text(1, 1, _NO_BAND, transform=axes.transAxes, ha="right", va="top", color="0.4")
    elif len(rows) == 1:
        axes.vlines(rows[x], low, high, color=style["color"], linewidth=1)
    else:
        limits = axes.dataLim.frozen()
        axes.fill_between(rows[x], low, high, color=style["color"], **BAND)
        axes.dataLim.set(limits)


def plot_montages(axes: Axes, results: Results, rows: pd.DataFrame, x: str, y: str) -> None:
    """A curve for each montage in the rows, in the style that it has in all figures."""
    for index, montage in enumerate(results.montages):
        if len(curve := rows[rows["montage"] == montage]):
            _plot_band(axes, curve, x, y, series_style(index, montage))


def overview(results: Results, model: Model) -> Figure:
    diameters_cm = results.diameters_mm(model) / 10
    counts = diameters_cm.index
    shown = sorted({counts[0], min(counts, key=lambda count: abs(count - 100)), counts[-1]})
    figure = new_figure(2 + 2.2 * len(shown), 3.1)
    panels = figure.subplots(1, len(shown), sharey=True, squeeze=False)[0]
    for axes, count in zip(panels, shown, strict=True):
        rows = results.rows("synchrony", model, n_parcels=count)
        shares = {key: rows[key] * 100 / count for key in ("M", "M_low", "M_high")}
        plot_montages(axes, results, rows.assign(**shares), "n_electrodes", "M")
        axes.set_title(f"Areas of {diameters_cm[count]:.1f} cm ({count} parcels)")
        axes.set(xlabel="Electrodes", xticks=results.set_sizes.unique(), ylim=(0, 100))
    panels[0].set_ylabel("Discernible share of the cortex, %")
    figure.suptitle(str(model))
    shared_legend(figure)
    return figure


def montages_on_sets(results: Results, model: Model, sets: Sequence[str]) -> Figure:
    """A row of the four metrics for each set, with the montages that all the sets have."""
    figure = new_figure(10.5, 0.7 + 2.5 * len(sets))
    grid = figure.subplots(len(sets), 4, sharex=True, sharey="col", squeeze=False)
    by_set = [results.rows("synchrony", model, electrode_set=name) for name in sets]
    present = [set(rows["montage"]) for rows in by_set]
    common = set.intersection(*present) or set.union(*present)
    for panels, rows in zip(grid, by_set, strict=True):
        for axes, metric in zip(panels, _MAIN_METRICS, strict=True):
            plot_montages(axes, results, rows[rows["montage"].isin(common)], "n_parcels", metric)
        panels[0].set_ylabel(electrodes(rows.iloc[0]))
    for top, bottom, metric in zip(grid[0], grid[-1], _MAIN_METRICS, strict=True):
        top.set_title(METRIC_TITLES[metric])
        bottom.set_xlabel("Parcels")
    figure.suptitle(str(model))
    shared_legend(figure)
    return figure


def geometry(results: Results) -> Figure:
    figure = new_figure(7, 2.8)
    left, right = figure.subplots(1, 2, sharey=True)
    for head, rows in results.tables["electrode_distances"].groupby("head", sort=False):
        rows = rows.sort_values("n_electrodes")
        left.plot(rows["n_electrodes"], rows["distance_mm"], marker="o", markersize=3, label=head)
    diameters = results.tables["parcel_diameters"]
    spaces = diameters.groupby(["head", "sources", "conductor"], sort=False)
    for index, (names, rows) in enumerate(spaces):
        _plot_band(right, rows, "n_parcels", "diameter_mm", series_style(index, ", ".join(names)))
    left.set(xlabel="Electrodes", ylabel="mm", title="Mean distance to the nearest electrode")
    right.set(xlabel="Parcels", title="Mean parcel diameter", ylim=(0, None))
    left.legend()
    right.legend()
    return figure
