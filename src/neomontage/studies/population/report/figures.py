"""The population's pictures."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from neomontage.connectivity.measures import MEASURES
from neomontage.montecarlo.wording import METRIC_TITLES, electrodes
from neomontage.population.answer import CITED, Answer
from neomontage.population.factors import FACTORS
from neomontage.population.question import OTHER_STRENGTHS, SOURCES
from neomontage.population.wording import Row, cap_name
from neomontage.report import style
from neomontage.studies.population.report.babies import contrasts
from neomontage.studies.population.report.results import LONGEST_MINUTES, PopulationResults
from neomontage.studies.population.tables import BETTER

_LARGE_CM = 5
_MOST_CONTRASTS = 4


def _cap_labels(results: PopulationResults) -> dict[str, str]:
    return {name: electrodes(results.best(name)) for name in results.answer.sets}


def _label_caps(axes: Axes, answer: Answer) -> None:
    names = [cap_name(answer.best(name, answer.sizes_cm[0])) for name in answer.sets]
    axes.set_xticks(range(len(names)), [name.replace(" (", "\n(") for name in names])
    axes.set(xlabel="Electrodes", xlim=(-0.5, len(names) - 0.5))
    axes.grid(axis="y", color="0.93")


def _draw_ranges(
    axes: Axes, x: Any, rows: pd.DataFrame, index: int, label: str, line: str = ""
) -> None:
    """Dots at the medians, whole even on the axis, and bars from low to high."""
    look = style.series_style(index, label)
    axes.vlines(x, rows["low"], rows["high"], look["color"], linewidth=1.3)
    axes.plot(x, rows["median"], linestyle=line, clip_on=False, **look)


def babies(results: PopulationResults) -> Figure:
    """A row of panels for each of the first contrasts, and a column for each measure."""
    shown, labels = contrasts(results)[:_MOST_CONTRASTS], _cap_labels(results)
    if not shown:
        figure = style.new_figure(5, 1)
        figure.suptitle("No coupling is named under population.couplings.")
        return figure
    right = style.legend_inches(labels.values())
    margins = style.Margins(left=0.6, right=right, top=0.55, bottom=0.75, down=1)
    figure, grid = style.panel_grid(len(shown), len(MEASURES), (1.75, 1.9), margins, sharey="row")
    for panels, contrast in zip(grid, shown, strict=True):
        rows = results.rows("babies_by_minutes", contrast.group, **contrast.keys)
        rows = rows.dropna(subset="babies")
        # The limits follow the curves, for a wide band would flatten them.
        least, most = (rows["babies"].min(), rows["babies"].max()) if len(rows) else (10, 10)
        panels[0].set(ylim=(0.7 * least, 1.4 * most), ylabel="Babies a group")
        panels[0].text(-0.25, 1.17, f"To tell {contrast.aim}", transform=panels[0].transAxes)
        for axes, measure in zip(panels, MEASURES, strict=True):
            _draw_babies(axes, rows[rows["measure"] == measure], labels, contrast.minutes)
            axes.set_title(measure)
    style.shared_legend(figure)
    return figure


def _draw_babies(axes: Axes, rows: pd.DataFrame, labels: dict[str, str], minutes: float) -> None:
    for name, curve in rows.groupby("electrode_set", sort=False):
        look = style.series_style(list(labels).index(str(name)), labels[str(name)])
        axes.plot(curve["minutes"], curve["babies"], **look)
        bounds = curve["minutes"], curve["low"], curve["high"]
        axes.fill_between(*bounds, color=look["color"], **style.BAND)
    if len(rows):
        axes.axvline(minutes, **style.GUIDE)
    else:
        axes.text(0.5, 0.5, "No number can be given.", ha="center", transform=axes.transAxes)
    axes.set_xlim(0.8 * min(minutes, 1), 1.2 * max(minutes, 60))
    axes.set(xscale="log", yscale="log", xlabel="Minutes of clean EEG")
    style.log_ticks(axes.xaxis, (1, 3))
    style.log_ticks(axes.yaxis, (1, 2, 3, 5, 7))
    axes.grid(axis="y", color="0.93")


def answer(results: PopulationResults) -> Figure:
    """Each cap's visible share against the size of area, in its best montage at each size."""
    answers, labels = results.by_group, _cap_labels(results)
    columns = min(len(answers), 3)
    rows = -(-len(answers) // columns)
    margins = style.Margins(right=style.legend_inches(labels.values()), bottom=0.7, across=0.6)
    figure, grid = style.panel_grid(rows, columns, (2 + 2.4 / columns, 2), margins)
    for spare in grid.flat[len(answers) :]:
        spare.remove()
    for axes, (group, answer) in zip(grid.flat, answers.items(), strict=False):
        shifts = np.exp(style.side_by_side(len(answer.sets), 0.075))
        for index, name in enumerate(answer.sets):
            best = pd.DataFrame([answer.best(name, size) for size in answer.sizes_cm])
            _draw_ranges(axes, best["area_cm"] * shifts[index], best, index, labels[name], "-")
        axes.axhline(100 * answer.share, **style.GUIDE)
        axes.set(xscale="log", ylim=(0, 102), xlabel="Diameter of the areas, cm")
        axes.set_xticks(answer.sizes_cm, [f"{size:g}" for size in answer.sizes_cm])
        axes.minorticks_off()
        title = results.labelled(results.asked.region or "Whole cortex", group)
        axes.set(ylabel="Visible areas, %", title=title)
    style.shared_legend(figure)
    return figure


def study(results: PopulationResults) -> Figure:
    """Caps and groups side by side, for the asked size and region and the first coupling."""
    region, pairs = results.asked.region, results.population.settings.couplings[:1]
    answers, sets = results.by_group, results.answer.sets
    bests = [[answer.best(name, results.area_cm) for name in sets] for answer in answers.values()]
    montages = " or ".join(dict.fromkeys(row["montage"] for best in bests for row in best))
    titles = {CITED: f"Visible areas in {montages}, %\n{region or 'whole cortex'}"}
    for first, second in pairs:
        titles["kept_percent"] = f"Coupling that regional keeps, %\n{first} with {second}"
        titles["minutes"] = f"Minutes for regional to find it\n{first} with {second}"
    right = style.legend_inches(answers) if results.has_groups else 0.15
    margins = style.Margins(left=0.45, right=right, top=0.7, bottom=0.9, across=0.5)
    longest = style.label_inches(line for title in titles.values() for line in title.splitlines())
    width = max(2, 4 / len(titles), 0.4 * len(sets), longest - 0.3)
    figure, (panels,) = style.panel_grid(1, len(titles), (width, 2), margins)
    for index, (group, best) in enumerate(zip(answers, bests, strict=True)):
        x = np.arange(len(sets)) + style.side_by_side(len(answers), 0.5)[index]
        for axes, metric in zip(panels, titles, strict=True):
            rows: Sequence[Row] = best
            if metric != CITED:
                rows = [results.coupling(r, pairs[0], "regional").get(metric, {}) for r in best]
            shown = pd.DataFrame(rows, columns=["median", "low", "high"], dtype=float)
            _draw_ranges(axes, x, shown.clip(upper=LONGEST_MINUTES), index, group)
    for axes, letter, (metric, title) in zip(panels, "ABC", titles.items(), strict=False):
        _label_caps(axes, results.answer)
        axes.set_title(f"{letter}  {title}" if pairs else title, loc="left", fontsize=8)
        if metric == "minutes":
            axes.set_yscale("log")
            style.log_ticks(axes.yaxis)
        else:
            axes.set_ylim(0, max(102, axes.dataLim.y1 + 2))
    figure.suptitle(f"Areas of {results.area_cm:g} cm", fontsize=9)
    if results.has_groups:
        style.shared_legend(figure)
    return figure


def overview(results: PopulationResults) -> Figure:
    """The visible share of each set and montage, for the asked size and for large areas."""
    sizes = sorted({results.area_cm, results.answer.nearest_size(_LARGE_CM)})
    margins = style.Margins(right=style.legend_inches(results.montages), down=0.9)
    figure, grid = style.panel_grid(2, len(sizes), (4, 2.1), margins, sharey=True)
    sets, places = results.answer.sets, np.arange(len(results.answer.sets))
    shifts = style.side_by_side(len(results.montages), 0.83)
    for panels, sources in zip(grid, SOURCES, strict=True):
        for axes, size in zip(panels, sizes, strict=True):
            cells = results.answers(None, sources=sources)[results.group].scores
            cells = cells[(cells["area_cm"] == size) & cells["electrode_set"].isin(sets)]
            for index, montage in enumerate(results.montages):
                rows = cells[cells["montage"] == montage]
                x = [sets.index(name) + shifts[index] for name in rows["electrode_set"]]
                _draw_ranges(axes, x, rows, index, montage)
            limits = cells.groupby("electrode_set")["ceiling"].first().reindex(sets)
            axes.hlines(limits, places - 0.45, places + 0.45, "0.45", "--", label="ceiling", lw=1)
            axes.set(title=f"{sources.capitalize()} sources, areas of {size:g} cm", ylim=(0, 102))
            _label_caps(axes, results.answer)
        panels[0].set_ylabel("Visible areas, %")
    style.shared_legend(figure)
    return figure


def _effects(results: PopulationResults, row: pd.Series) -> pd.DataFrame:
    """By each factor's name and range, the strength's included."""
    effects = results.effects(row)
    ends = zip(effects.index, effects["from"], effects["to"], strict=True)
    effects.index = pd.Index(f"{FACTORS[name].words}: {a:g} → {b:g}" for name, a, b in ends)
    effects = effects[["change", "change_low"]].copy()
    weak, strong = results.strength_ends(row, None)
    label = "the rhythm's power, times the assumed: {:g} → {:g}".format(*OTHER_STRENGTHS)
    effects.loc[label] = strong - weak
    return effects


def factors(results: PopulationResults) -> Figure:
    """How far each factor moves the visible share, for two montages on the advised cap."""
    best = results.compared[0]
    effects = {row["montage"]: _effects(results, row) for row in results.compared}
    order = pd.concat(effects.values())["change"].abs().groupby(level=0).max().sort_values().index
    margins = style.Margins(left=3.1, right=style.legend_inches(effects), bottom=0.65)
    figure, ((axes,),) = style.panel_grid(1, 1, (4.2, 0.2 + 0.24 * len(order)), margins)
    shifts, height = style.side_by_side(len(effects), 0.8), 0.8 / len(effects)
    for shift, (montage, rows) in zip(shifts, effects.items(), strict=True):
        change, low = rows.loc[order, "change"], rows.loc[order, "change_low"]
        interval = {"xerr": change - low, "error_kw": {"linewidth": 0.8}}
        axes.barh(np.arange(len(order)) - shift, change, height, label=montage, **interval)
    axes.set_yticks(range(len(order)), order)
    axes.axvline(0, color="0.2", linewidth=0.8)
    axes.set_xlabel("Change in the share of visible areas, percentage points")
    scope = f"{electrodes(best)}, areas of {best['area_cm']:g} cm"
    axes.set_title(f"What matters most over the whole cortex: {scope}")
    style.shared_legend(figure)
    return figure


def metrics(results: PopulationResults) -> Figure:
    """The paper's four metrics of every montage, on the advised caps."""
    cells = [results.paper_metrics(row) for row in results.advised]
    heights = [cell["montage"].nunique() + 2 for cell in cells]
    left = 0.6 + style.label_inches(results.montages)
    margins = style.Margins(left, top=0.45, bottom=0.5, across=0.3, down=0.4)
    panel = 1.95, 0.17 * float(np.mean(heights))
    figure, grid = style.panel_grid(len(cells), 4, panel, margins, height_ratios=heights)
    for panels, cell in zip(grid, cells, strict=True):
        shown = [montage for montage in results.montages if montage in {*cell["montage"]}][::-1]
        colours = [
            style.series_style(results.montages.index(montage))["color"] for montage in shown
        ]
        places = np.arange(len(shown))
        for axes, metric in zip(panels, BETTER, strict=True):
            rows = cell[cell["metric"] == metric].set_index("montage").reindex(shown)
            # Lines in place of a grid, since each of its ticks takes long to make.
            axes.hlines(places, 0, 1, "0.93", lw=0.8, transform=axes.get_yaxis_transform())
            axes.hlines(places, rows["low"], rows["high"], colours, lw=1.2)
            axes.scatter(rows["median"], places, s=14, c=colours, zorder=3)
            axes.set(yticks=[], ylim=(-0.6, len(shown) - 0.4))
            axes.set_xlim(left=0)
            axes.locator_params("x", nbins=4)
        panels[0].set_yticks(places, shown)
        first = cell.iloc[0]
        parcels = f"{first['n_parcels']} parcels of {first['parcel_diameter_mm'] / 10:.1f} cm"
        panels[0].set_ylabel(f"{electrodes(first)}\n{parcels}")
    for axes, metric in zip(grid[0], BETTER, strict=True):
        axes.set_title(METRIC_TITLES[metric])
    return figure
