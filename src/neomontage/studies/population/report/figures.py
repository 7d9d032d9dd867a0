"""The population's pictures."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from neomontage.montecarlo.wording import METRIC_LABELS
from neomontage.population.factors import FACTORS
from neomontage.report.style import COLOURS, MARKERS, new_figure, shared_legend
from neomontage.studies.population.answers import Answers, Row, size
from neomontage.studies.population.tables import BETTER

_SOURCES = ("smooth", "gyrated")


def _style(montages: Sequence[str], name: str) -> dict[str, str]:
    """The first montage is drawn in black."""
    at = montages.index(name) - 1
    colours = [colour for colour in COLOURS if colour != "#000000"]
    colour = colours[at % len(colours)] if at >= 0 else "#000000"
    return {"color": colour, "marker": MARKERS[at % len(MARKERS)], "label": name}


def answer(
    answers: Answers, ceiling: pd.DataFrame, montages: Sequence[str], n_parcels: int
) -> Figure:
    """A few montages' discernible share against the electrode count, for smooth sources."""
    counts = sorted({answers.diameters_cm.index[0], n_parcels})
    figure = new_figure(1.4 + 3.6 * len(counts), 2.3)
    panels = figure.subplots(1, len(counts), sharey=True, squeeze=False)[0]
    places = pd.Series(range(len(answers.set_sizes)), answers.set_sizes.index)
    for axes, count in zip(panels, counts, strict=True):
        cells, limits = (_cells(table, "smooth", count) for table in (answers.m, ceiling))
        for shift, montage in zip(_shifts(len(montages), 0.2), montages, strict=True):
            own = cells[cells["montage"] == montage].set_index("electrode_set")
            own = own.reindex(places.index)[["median", "low", "high"]] * 100 / count
            style = _style(montages, montage)
            axes.vlines(places + shift, own["low"], own["high"], style["color"], linewidth=1.6)
            axes.plot(places + shift, own["median"], markersize=4, linewidth=0.7, **style)
        limit = limits.set_index("electrode_set")["median"][places.index] * 100 / count
        axes.hlines(limit, places - 0.3, places + 0.3, "0.45", "--", label="ceiling", lw=1)
        axes.set(title=f"Areas of {size(cells.iloc[0])}", ylim=(0, 102), xlabel="Electrode set")
        axes.set_xticks(places, places.index, rotation=20 * (max(map(len, places.index)) > 8))
        axes.grid(axis="y", color="0.93")
    panels[0].set_ylabel("Discernible cortex, %")
    shared_legend(figure)
    return figure


def _cells(table: pd.DataFrame, sources: str, n_parcels: int) -> pd.DataFrame:
    return table[(table["sources"] == sources) & (table["n_parcels"] == n_parcels)]


def _shifts(count: int, reach: float) -> np.ndarray:
    return np.linspace(-reach, reach, count + 2)[1:-1]


def overview(
    answers: Answers, ceiling: pd.DataFrame, montages: Sequence[str], n_parcels: int
) -> Figure:
    """The discernible share of each set and montage, for the largest areas and a chosen size."""
    counts = sorted({answers.diameters_cm.index[0], n_parcels})
    figure = new_figure(1.6 + 4.2 * len(counts), 6)
    grid = figure.subplots(2, len(counts), sharex=True, sharey=True, squeeze=False)
    sets = list(answers.set_sizes.index)
    for panels, sources in zip(grid, _SOURCES, strict=True):
        for axes, count in zip(panels, counts, strict=True):
            cells, limits = (_cells(table, sources, count) for table in (answers.m, ceiling))
            for place, name in enumerate(sets):
                own = cells[cells["electrode_set"] == name].set_index("montage")
                shown = [montage for montage in montages if montage in own.index]
                for montage, x in zip(shown, _shifts(len(shown), 0.4), strict=True):
                    median, low, high = own.loc[montage, ["median", "low", "high"]] * 100 / count
                    style = _style(montages, montage)
                    axes.plot([place + x] * 2, [low, high], color=style["color"], linewidth=1.2)
                    axes.plot(place + x, median, markersize=3.5, linestyle="", **style)
                limit = limits.loc[limits["electrode_set"] == name, "median"].item() * 100 / count
                axes.hlines(limit, place - 0.42, place + 0.42, "0.45", "--", label="ceiling", lw=1)
            axes.set(title=f"{sources.capitalize()} sources, areas of {size(cells.iloc[0])}")
            axes.set_ylim(0, 102)
            axes.set_xticks(range(len(sets)), sets, rotation=30 * (max(map(len, sets)) > 6))
        panels[0].set_ylabel("Discernible share of the cortex, %")
    for axes in grid[-1]:
        axes.set_xlabel("Electrode set")
    shared_legend(figure)
    return figure


def factors(effects: pd.DataFrame, rows: Sequence[Row], montages: Sequence[str]) -> Figure:
    """How far each factor moves the discernible share, for a few montages on one set."""
    figure = new_figure(8.5, 3.4 if len(effects) else 0.8)
    axes = figure.subplots()
    if effects.empty:
        axes.set_axis_off()
        axes.text(0.5, 0.5, "Too few heads, or no range, to tell the factors apart.", ha="center")
        return figure
    own = [cell_effects(effects, row) for row in rows]
    order = pd.concat(own)["change"].abs().groupby("factor").max().sort_values().index
    height = 0.8 / len(rows)
    for at, (row, found) in enumerate(zip(rows, own, strict=True)):
        change, low = (
            100 * found.loc[order, key] / row["n_parcels"] for key in ("change", "change_low")
        )
        style = _style(montages, row["montage"])
        places = np.arange(len(order)) + 0.4 - (at + 0.5) * height
        bars = {"xerr": change - low, "error_kw": {"ecolor": "0.55", "linewidth": 0.9}}
        axes.barh(places, change, height, color=style["color"], label=style["label"], **bars)
    ends = own[0].loc[order]
    names = [
        f"{FACTORS[name].words}: {a:g} → {b:g}"
        for name, a, b in zip(order, ends["from"], ends["to"], strict=True)
    ]
    axes.set_yticks(range(len(order)), names)
    axes.axvline(0, color="0.2", linewidth=0.8)
    axes.set_xlabel("Change in the discernible share of the cortex, percentage points")
    axes.set_title(f"What matters most: set {rows[0]['electrode_set']}, areas of {size(rows[0])}")
    shared_legend(figure)
    return figure


def cell_effects(effects: pd.DataFrame, row: Row) -> pd.DataFrame:
    """The effects on one row of the summary, by factor."""
    keys = ["sources", "electrode_set", "montage", "n_parcels", "metric"]
    return effects[(effects[keys] == list(row[keys])).all(axis=1)].set_index("factor")


def metrics(summary: pd.DataFrame, rows: Sequence[Row], montages: Sequence[str]) -> Figure:
    """All four metrics of every montage, on the set and parcel count of each row."""
    keys = ["sources", "electrode_set", "n_parcels"]
    cells = [summary[(summary[keys] == list(row[keys])).all(axis=1)] for row in rows]
    heights = [cell["montage"].nunique() + 2 for cell in cells]
    figure = new_figure(10, 0.8 + 0.24 * sum(heights))
    grid = figure.subplots(len(rows), 4, sharey="row", squeeze=False, height_ratios=heights)
    for panels, row, cell in zip(grid, rows, cells, strict=True):
        for axes, metric in zip(panels, BETTER, strict=True):
            own = cell[cell["metric"] == metric].set_index("montage")
            shown = [montage for montage in montages if montage in own.index][::-1]
            for place, montage in enumerate(shown):
                style, found = _style(montages, montage), own.loc[montage]
                if not found["pooled"]:
                    axes.hlines(place, found["low"], found["high"], style["color"], lw=1.2)
                axes.plot(found["median"], place, markersize=4, **style)
            axes.set_yticks(range(len(shown)), shown)
            axes.set_xlim(left=0)
            axes.grid(axis="y", color="0.93")
        panels[0].set_ylabel(f"Set {row['electrode_set']}, {size(row)}")
    for axes, metric in zip(grid[0], BETTER, strict=True):
        axes.set_title(METRIC_LABELS[metric].replace(" (", "\n("))
    return figure
