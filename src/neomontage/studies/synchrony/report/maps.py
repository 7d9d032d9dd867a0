"""Metrics over electrodes × parcels, and on the cortex."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from neomontage.montecarlo.wording import METRIC_LABELS, METRIC_TITLES
from neomontage.report.style import COLOURS, log_ticks, new_figure, shared_legend
from neomontage.studies.synchrony.coverage import map_key, positions_key
from neomontage.studies.synchrony.report.lines import plot_montages
from neomontage.studies.synchrony.results import Results

_MOST_PRINTED_VALUES = 25


def _annotate(axes: Axes, matrix: np.ndarray, metric: str, norm: Normalize) -> None:
    """Print the values (parcel counts, sets) if they fit, and frame each set's highest M."""
    if matrix.size <= _MOST_PRINTED_VALUES:
        for y, x in np.argwhere(np.isfinite(matrix)):
            value = matrix[y, x]
            digits = 0 if value >= 10 else 1 if metric == "M" else 2
            colour = "black" if norm(value) > 0.6 else "white"
            text = f"{value:.{digits}f}"
            axes.text(x, y, text, ha="center", va="center", size=6, c=colour, in_layout=False)
    if metric == "M":
        for x in np.flatnonzero(np.isfinite(matrix).any(axis=0)):
            corner = x - 0.46, np.nanargmax(matrix[:, x]) - 0.46
            axes.add_patch(Rectangle(corner, 0.92, 0.92, fill=False, color=COLOURS[1]))


def metric_maps(results: Results, metric: str) -> Figure:
    """A row for each model, and a column for each montage that ran on several sets."""
    table = results.tables["synchrony"]
    reach = table.groupby("montage")["electrode_set"].nunique()
    montages = [name for name in results.montages if reach[name] >= min(2, reach.max())]
    sets, counts = list(results.set_sizes.index), sorted(set(table["n_parcels"]))
    values = table.loc[table["montage"].isin(montages), metric].fillna(0)
    # Smearing spans orders of magnitude.
    scale = LogNorm if metric in ("cDS", "cN99") and values.min() > 0 else Normalize
    norm = scale(values.min(), values.max())
    figure = new_figure(2.2 + 1.5 * len(montages), 0.9 + 1.7 * len(results.models))
    grid = figure.subplots(len(results.models), len(montages), squeeze=False)
    for panels, model in zip(grid, results.models, strict=True):
        for axes, montage in zip(panels, montages, strict=True):
            cells = results.rows("synchrony", model, montage=montage)
            cells = cells.pivot(index="n_parcels", columns="electrode_set", values=metric)
            matrix = cells.reindex(index=counts, columns=sets).to_numpy(float)
            image = axes.imshow(matrix, origin="lower", aspect="auto", norm=norm)
            _annotate(axes, matrix, metric, norm)
            axes.set(xticks=[], yticks=[])
        panels[0].set_yticks(range(len(counts)), counts)
        panels[0].set_ylabel(str(model).replace(", skull", "\nskull") + "\n\nParcels")
    for top, bottom, montage in zip(grid[0], grid[-1], montages, strict=True):
        top.set_title(montage)
        bottom.set_xticks(range(len(sets)), sets, rotation=90 * (max(map(len, sets)) > 3))
        bottom.set_xlabel("Electrode set")
    bar = figure.colorbar(image, ax=grid, aspect=35, pad=0.015)
    if scale is LogNorm:
        log_ticks(bar.ax.yaxis)
    figure.suptitle(METRIC_LABELS[metric])
    return figure


def models_compared(results: Results, coverage: Mapping[str, np.ndarray]) -> Figure:
    """For each model, its largest set: the cortex from above, then M and cDS."""
    figure = new_figure(2.2 + 2.4 * len(results.models), 7)
    grid = figure.subplots(3, len(results.models), sharey="row", squeeze=False)
    for (top, *panels), model in zip(grid.T, results.models, strict=True):
        largest = results.sets_of(model)[-1]
        rows = results.rows("synchrony", model, electrode_set=largest)
        # The map is for about 100 parcels, in the average reference if that ran.
        nearest_first = np.lexsort([rows["montage"] != "average", abs(rows["n_parcels"] - 100)])
        cell = rows.iloc[nearest_first[0]]
        positions, seen = coverage[positions_key(cell)], coverage[map_key(cell)]
        order = np.argsort(positions[:, 2])
        dots = top.scatter(*positions[order, :2].T, c=seen[order], s=75, vmin=0, vmax=100, lw=0)
        title = f"{model}\nset {largest}, {cell['montage']}, {cell['n_parcels']} parcels"
        top.set_title(title, size=8)
        top.set_aspect("equal")
        top.set_axis_off()
        for axes, metric in zip(panels, ("M", "cDS"), strict=True):
            plot_montages(axes, results, rows, "n_parcels", metric)
            axes.set_xlabel("Parcels")
    grid[1, 0].set_ylabel(METRIC_TITLES["M"])
    grid[2, 0].set_ylabel(METRIC_TITLES["cDS"])
    figure.colorbar(dots, ax=grid[0], label="Discernible, % of iterations")
    shared_legend(figure)
    return figure
