"""The population in words."""

from collections.abc import Iterator, Sequence

import pandas as pd

from neomontage import paths
from neomontage.montecarlo.wording import electrodes, listed
from neomontage.population.factors import FACTORS
from neomontage.population.heads import Family
from neomontage.population.population import Population
from neomontage.population.settings import PER_HEAD_ITERATIONS
from neomontage.studies.population.answers import Answers, Row, percent, ranged, size
from neomontage.studies.population.report.figures import cell_effects
from neomontage.studies.population.tables import BETTER

CAPTIONS = {
    "answer": (
        "An area is discernible when some channel follows its phase closely. Bars hold 9 of 10"
        " heads. The ceiling is the most that any montage could reach, in the median."
    ),
    "factors": (
        "Each bar is what one factor changes over its whole range, with its 95% interval, for"
        " smooth sources. The longest bars are what is most worth measuring, or getting right."
    ),
    "overview": (
        "Dots are medians across heads, and bars hold 9 of 10 heads. The dashed ceiling is the"
        " median of the most that any linear montage could reach: where a dot is near it, only more"
        " electrodes help. A wide gap promises nothing, for the ceiling knows each head and its"
        " parcels."
    ),
    "metrics": (
        "All four metrics, for smooth sources. Bars hold 9 of 10 heads. A dot without a bar is that"
        " of all heads' iterations together; its sampling interval is in the summary table."
    ),
}
ASSUMPTIONS = (
    "The cortex includes its underside, which no cap sees well. Smooth and gyrated sources are two "
    'readings of "an area": a patch of the brain\'s outer surface, or of its folded cortex. A share'
    " is reached in nearly every head when the lower end of the range reaches it.",
    "The ranges that the heads are drawn from are assumptions, not measured distributions. Methods "
    "lists them.",
)
_OLDEST_NEWBORN_CM = 42


def babies(families: Sequence[Family]) -> str:
    if families[0].drawn:
        return "simulated babies"
    whose = f"head {families[0].head}" if len(families) == 1 else f"your {len(families)} heads"
    return f"simulated versions of {whose}"


def headline(compared: Sequence[Row], babies: str) -> str:
    """`compared` are the best montage's row, and perhaps a usual one's."""
    best, *usual = compared
    against = "".join(f"; in the {row['montage']} montage, {ranged(row)}" for row in usual)
    return (
        f"Across {babies}, {electrodes(best)} in the {best['montage']} montage discern "
        f"{ranged(best)} of areas of {size(best)}{against}."
    )


def advice(rows: Sequence[Row], effects: pd.DataFrame, population: Population) -> Iterator[str]:
    """`rows` are the advised montages, the densest set last. Commands stand in backquotes."""
    files = [paths.WEIGHTS.format(**row) for row in rows]
    uses = [f"`{file}` for {electrodes(row)}" for row, file in zip(rows, files, strict=True)]
    yield (
        f"Analyse in the best montage. Its weights are {' and '.join(uses)}. To put a recording "
        "into it: `neomontage apply WEIGHTS RECORDING OUT.fif`. It is chosen for telling areas "
        "apart, not for reading amplitudes or for clinical criteria."
    )
    yield (
        "For your own cap, or a recording with bad channels, get its verdict and its weights: "
        "`neomontage assess FILE`."
    )
    clear = _clear_effects(effects, rows[-1]).index
    most = f" Most here: {listed(FACTORS[name].words.split(',')[0] for name in clear)}."
    yield (
        "Measure or control what moves the answer, and narrow it under `population.ranges`."
        + most * bool(len(clear))
    )
    if population.families[0].drawn:
        yield "If you have a baby's MRI, name it under `heads`: the answer is then for that head."
    else:
        yield "Check your head's picture and its electrodes under Heads, below."


def _clear_effects(effects: pd.DataFrame, row: Row) -> pd.DataFrame:
    """The largest of those whose interval excludes zero."""
    found = cell_effects(effects, row)
    clear = found[found["change_low"] * found["change_high"] > 0]
    return clear.sort_values("change", key=abs, ascending=False)[:3]


def what_matters(effects: pd.DataFrame, row: Row) -> str:
    clear = _clear_effects(effects, row)
    start = f"For {row['montage']} on set {row['electrode_set']} and areas of {size(row)}"
    if clear.empty:
        return f"{start}, no factor's effect stands out from chance."
    changes = [
        f"{FACTORS[name].words} ({100 * change / row['n_parcels']:+.0f} points)"
        for name, change in clear["change"].items()
    ]
    return f"{start}, the largest clear effects over a factor's range are: {'; '.join(changes)}."


def beyond_m(answers: Answers, summary: pd.DataFrame, row: Row) -> str:
    """Where the montage with the best M loses on another metric."""
    keys = ["sources", "electrode_set", "n_parcels"]
    cell = summary[(summary[keys] == list(row[keys])).all(axis=1)]
    cell = cell[cell["montage"].isin(answers.rivals(row)["montage"])]
    losses = []
    for metric, sign in BETTER.items():
        own = cell[cell["metric"] == metric].set_index("montage").dropna(subset="median")
        if row["montage"] in own.index:
            ours, best = own.loc[row["montage"]], own.loc[(sign * own["median"]).idxmax()]
            apart = not ours["pooled"] or best["pooled_high"] < ours["pooled_low"]
            if best["median"] != ours["median"]:
                doubt = "" if apart else ", within sampling error"
                losses.append(
                    f"{best.name} has a better {metric} ({best['median']:.2f} against "
                    f"{ours['median']:.2f}{doubt})"
                )
    start = (
        f"On set {row['electrode_set']}, for areas of {size(row)}, {row['montage']} has the best"
    )
    return f"{start} M, but {' and '.join(losses)}." if losses else f"{start} M, MFC, cFNP and cDS."


def near_ceiling(ceiling: pd.DataFrame, row: Row) -> str:
    keys = ["sources", "electrode_set", "n_parcels"]
    limit = ceiling[(ceiling[keys] == list(row[keys])).all(axis=1)].iloc[0]
    return (
        f"No linear montage could discern more than {percent(limit)}%, against its {percent(row)}%."
    )


def _ranges(family: Family, heads: pd.DataFrame) -> str:
    own, parts = heads[heads["anatomy"] == family.head], []
    for name, (low, high) in family.bounds.items():
        if own[name].notna().any():
            scale = ", log-uniform" * (FACTORS[name].logarithmic)
            ends = f"{low:g}" if low == high else f"{low:g} to {high:g}{scale}"
            parts.append(f"{FACTORS[name].words}: {ends}")
    return "; ".join(parts)


def warnings(population: Population, heads: pd.DataFrame) -> Iterator[str]:
    for family in population.families:
        own = heads[heads["anatomy"] == family.head]
        if (around := own["head_circumference_cm"].median()) > _OLDEST_NEWBORN_CM:
            yield (
                f"Head {family.head} measures {around:.0f} cm, more than any newborn's. The "
                "default ranges are a newborn's: set the skull's conductivity and the layers."
            )
        if unused := [name for name in population.settings.ranges.stated if own[name].isna().all()]:
            yield f"Head {family.head}'s own files settle {listed(unused)}: no range was used."


def methods(
    population: Population, heads: pd.DataFrame, answers: Answers, montages: Sequence[str]
) -> str:
    made = [
        f"{family.size} heads were drawn around the newborn template '{family.head}', which is "
        f"reshaped from an adult average ({_ranges(family, heads)})."
        if family.drawn
        else f"Head '{family.head}' was simulated in {family.size} versions that kept what its "
        f"files measure; layers between two measured boundaries shared that room in the drawn "
        f"proportions ({_ranges(family, heads)})."
        for family in population.families
    ]
    basis = "the other heads" if population.families[0].drawn else "the other anatomies"
    if population.design_families != population.families:
        basis = f"{population.design_families[0].size} drawn term heads"
    sampling, pooled = population.settings, population.settings.iterations < PER_HEAD_ITERATIONS
    return " ".join(
        [
            "Caps and montages were compared across heads, with the metrics of Tokariev et al. "
            f"(2016). Factors came from a scrambled Sobol sequence (seed {population.seed}).",
            *made,
            f"Each head was modelled as {population.elements}.",
            f"Sets of {listed(answers.set_sizes)} electrodes were analysed in the montages "
            f"{listed(montages)}; weights that need a head model were made from {basis}.",
            f"M (rPLV above {population.thresholds.rplv_threshold:g}) and MFC were computed in "
            f"closed form on {sampling.parcellations} k-means parcellations a head, into "
            f"{listed(answers.diameters_cm.index)} parcels. cFNP and cDS came from "
            f"{sampling.iterations} Monte Carlo iterations a head{', pooled' * pooled}, at the "
            f"iPLV thresholds {listed(population.thresholds.iplv_thresholds or ())}.",
            "Ranges are 90% prediction intervals for a new head, from order statistics, less "
            "the sampling variance.",
        ]
    )
