"""How the metrics arise from the phase-locking values."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from neomontage.forward.settings import Model
from neomontage.report.style import GUIDE, new_figure, series_style, shared_legend
from neomontage.studies.synchrony.aggregation import tally_shard
from neomontage.studies.synchrony.report.lines import plot_montages
from neomontage.studies.synchrony.results import Results
from neomontage.studies.synchrony.shards import ShardIndex

_SHOWN_RANKS = 20


def curves(results: Results, model: Model, rplv_threshold: float) -> Figure:
    name, count = results.clinical_set(model), results.diameters_mm(model).index[0]
    figure = new_figure(8.5, 3.2)
    left, right = figure.subplots(1, 2, sharey=True)
    rows = results.rows("curves", model, electrode_set=name, n_parcels=count)
    plot_montages(left, results, rows, "rank", "best_rplv")
    plot_montages(right, results, rows[rows["rank"] <= _SHOWN_RANKS], "rank", "rplv")
    left.axhline(rplv_threshold, **GUIDE)
    left.set(title="Each parcel's best channel", xlabel="Parcel, by rank")
    left.set(ylabel="rPLV", ylim=(0, 1))
    right.set(title="Characteristic curve", xlabel="A channel's parcels, by rank")
    for axes in (left, right):
        axes.locator_params(axis="x", integer=True)
    figure.suptitle(f"{model}; set {name}, {count} parcels")
    shared_legend(figure)
    return figure


def detection(results: Results, model: Model, indexes: Sequence[ShardIndex]) -> Figure:
    name, count = results.sets_of(model)[-1], results.diameters_mm(model).index[-1]
    wanted = dict(model) | {"electrode_set": name, "n_parcels": count}
    thresholds = results.tables["thresholds"]["iplv"].to_numpy()
    middle = thresholds[[len(thresholds) // 2]]
    figure = new_figure(10.5, 3)
    density, cumulative, missed, smeared = figure.subplots(1, 4)
    for index in indexes:
        for cell, shard in index.cells:
            if wanted.items() <= cell.items():
                colour = series_style(results.montages.index(cell["montage"]))["color"]
                tally = tally_shard(shard, index.iterations, [], middle)
                significant = tally.per_iteration("Nsig")[:, 0]
                edges = np.append(0, 2 ** np.arange(np.log2(significant.max() + 1) + 1)) - 0.5
                shares = np.histogram(significant, edges)[0] / len(significant)
                density.stairs(shares, edges, color=colour)
                cumulative.ecdf(significant, color=colour, linewidth=1.1)
    rows = results.rows("detection", model, electrode_set=name, n_parcels=count)
    rows = rows.assign(iterations=len(significant))
    plot_montages(missed, results, rows, "iplv_threshold", "FNP")
    plot_montages(smeared, results, rows, "iplv_threshold", "DS")
    cumulative.axhline(0.99, **GUIDE)
    cumulative.set_ylim(0, 1.03)
    for axes, title in ((density, "Share of iterations"), (cumulative, "Cumulative share")):
        axes.set_xscale("symlog", linthresh=1, linscale=0.3)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set_xlim(left=-0.5)
        axes.set(title=title, xlabel=f"Pairs above iPLV {middle[0]:.3f}")
    missed.set(title="False negative probability", xlabel="iPLV threshold")
    smeared.set(title="Degree of smearing", xlabel="iPLV threshold")
    figure.suptitle(f"{model}; set {name}, {count} parcels")
    shared_legend(figure)
    return figure
