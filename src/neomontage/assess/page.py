"""The verdict's page."""

import base64
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from matplotlib.figure import Figure

from neomontage import __version__
from neomontage.assess.request import OWN
from neomontage.assess.scoring import CEILING
from neomontage.assess.verdict import Verdict
from neomontage.locations import PAGE_TEMPLATES
from neomontage.montecarlo.settings import TOKARIEV
from neomontage.population.factors import FACTORS
from neomontage.population.population import Population
from neomontage.report.style import COLOURS, new_figure, shared_legend

_TICKS_CM = (1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24)


def shares_figure(verdict: Verdict) -> Figure:
    """The discernible share against the areas' size, for the montages that a reader weighs."""
    table, figure = verdict.sizes.shares_table(), new_figure(9, 3.2)
    names = dict.fromkeys([verdict.ranking[0], OWN, verdict.best, "average"])
    shown = [name for name in names if name in verdict.ranking]
    for axes, kind in zip(figure.subplots(1, 2, sharey=True), ("smooth", "gyrated"), strict=True):
        curves = dict(list(table[table["sources"] == kind].groupby("montage")))
        for name, colour in zip(shown, COLOURS, strict=False):
            x, own = curves[name]["diameter_cm"], 100 * curves[name][["median", "low", "high"]]
            axes.fill_between(x, own["low"], own["high"], color=colour, alpha=0.15, linewidth=0)
            axes.plot(x, own["median"], ".-", color=colour, label=name)
        axes.plot(x, 100 * curves[CEILING]["median"], "--", color="0.4", lw=1, label="ceiling")
        axes.axhline(100 * verdict.sizes.share, color="0.75", linewidth=0.8, zorder=0)
        axes.set(xscale="log", ylim=(0, 102), title=f"{kind.capitalize()} sources")
        ticks = [tick for tick in _TICKS_CM if x.min() <= tick <= x.max()]
        axes.set_xticks(ticks, list(map(str, ticks)))
        axes.minorticks_off()
        axes.set_xlabel("Diameter of the areas, cm")
    figure.axes[0].set_ylabel("Areas told apart, %")
    shared_legend(figure)
    return figure


def _methods(verdict: Verdict, population: Population) -> str:
    heads = [
        f"{family.size} heads made from '{family.head}' ("
        + "; ".join(
            f"{FACTORS[name].words}: {low:g}" + f" to {high:g}" * (low != high)
            for name, (low, high) in family.bounds.items()
        )
        + ")"
        for family in population.families
    ]
    counts = verdict.sizes.scores.counts
    return (
        f"With neomontage {__version__} (seed {population.seed}), the electrodes were placed on "
        f"{' and '.join(heads)}. What a head's own files measure was kept. Each was modelled as "
        f"{population.elements}. The cortex was cut into {counts[0]} to {counts[-1]} parcels, "
        f"{population.settings.parcellations} times each. A parcel counted as told apart if "
        f"its rPLV with some channel passed {population.thresholds.rplv_threshold:g}, computed in "
        "closed form: "
        "the metric M of Tokariev et al. (2016). Each head's smallest areas are those at which "
        f"{verdict.sizes.share:.0%} of the parcels passed, interpolated between counts. No head "
        "was scored with weights made from it. Ranges are 90% prediction intervals for a new head, "
        "and rest on the assumed ranges above."
    )


def render_page(
    verdict: Verdict, population: Population, warnings: Sequence[str], pictures: Sequence[str]
) -> str:
    """`pictures` are the PNG files of the shares, then of the electrodes."""
    environment = Environment(
        loader=FileSystemLoader(PAGE_TEMPLATES), autoescape=True, undefined=StrictUndefined
    )
    return environment.get_template("assess.html").render(
        verdict=verdict,
        warnings=warnings,
        pictures=[base64.b64encode(Path(path).read_bytes()).decode() for path in pictures],
        methods=_methods(verdict, population),
        citation=TOKARIEV,
    )
