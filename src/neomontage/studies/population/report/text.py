"""The population in words."""

from collections.abc import Iterator

import pandas as pd

from neomontage import paths
from neomontage.montecarlo.wording import electrodes, in_prose, listed
from neomontage.population import wording
from neomontage.population.answer import PAPERS
from neomontage.population.factors import FACTORS
from neomontage.population.ranges import CHARTS_END_WEEKS
from neomontage.population.wording import ranged
from neomontage.studies.population.report.results import PopulationResults
from neomontage.studies.population.tables import BETTER

CAPTIONS = {
    "answer": "Dots are the median baby, in each cap's best montage. Bars hold 9 of 10 babies.",
    "factors": (
        "Each bar is what one factor changes over its whole range, with its 95% interval. The "
        "longest bars are what is most worth measuring, or getting right."
    ),
    "study": "Dots are the median baby, and bars hold 9 of 10 babies. The tables give the values.",
    "blind": (
        "The cortex from above, flattened, with the nose up and its underside at the rim. Where it "
        "is dark, an area is visible in few of the babies. Dots are the electrodes."
    ),
    "overview": (
        "Dots are the median baby, and bars hold 9 of 10 babies. No dot can pass the dashed "
        "ceiling. A montage far below it may still not be improvable, because the ceiling uses "
        "knowledge of the baby that no user has."
    ),
    "metrics": (
        "The paper's four metrics, in its own model; Methods defines them. Bars hold 9 of 10 heads."
        " A dot without a bar is that of all heads' iterations together."
    ),
}
TWO_MEASURES = (
    "The paper's measure, discernible_percent, is mostly higher than visible_percent and ranks "
    "montages differently. The paper makes all areas equally active and independent, and takes an "
    "area's own activity as the signal. Here a rhythm must show against all of a newborn's EEG, "
    "which is mostly broad and uneven. Cite visible_percent: real recordings can check it."
)
TWO_SOURCES = (
    "The cortex includes its underside, which no cap sees well. The answer is for smooth sources, "
    "where an area is a patch of the brain's outer surface. With gyrated sources it is a patch of "
    "the folded cortex."
)
_OLDEST_NEWBORN_CM = 42
_TERM_WEEKS = 37


def answer(results: PopulationResults) -> Iterator[str]:
    """The sentences under the answer's table."""
    population, region, area_cm = (
        results.population,
        results.asked.region,
        results.population.question.area_cm,
    )
    yield wording.what_is_visible(population.question)
    for group, own in results.answers(region).items():
        text = wording.cap_needed(own, area_cm, population.babies, region or "")
        yield f"Group {group}: {text}" if len(population.groups) > 1 else text
    row = results.advised[-1]
    paper = results.in_other_metrics(row).loc[PAPERS]
    whose = f" in group {results.group}" if len(population.groups) > 1 else ""
    yield (
        f"The paper's measure, discernible_percent, gives {ranged(paper)} for those "
        f"{electrodes(row)}{whose}."
    )


def caveat(results: PopulationResults) -> str:
    """What real babies have not checked, and how far it moves the densest cap's answer."""
    row = results.answers()[results.group].best(results.answer.sets[-1], results.area_cm)
    split = results.beside("noise_split", row)
    if row["n_electrodes"] <= wording.CLINICAL_ELECTRODES or split.empty:
        return "Most of the simulated heads' ranges are assumptions. Methods lists them."
    (little, most), (much, least) = split[["noise_share", "median"]].to_numpy()
    return (
        f"{wording.NO_DENSE_RECORDING} Denser caps depend on how much of the background's fine "
        f"detail is electrode noise: at {little:.0%} or {much:.0%}, {electrodes(row)} show "
        f"{most:.0f}% or {least:.0f}% of all areas of {results.area_cm:g} cm."
    )


def headline(results: PopulationResults) -> str:
    best, *usual = results.compared
    whom = results.population.babies
    if len(results.population.groups) > 1:
        whom += f" of group {results.group}"
    against = "".join(f" The {row['montage']} montage shows {ranged(row)}." for row in usual)
    return (
        f"In {whom}, {electrodes(best)} in the {best['montage']} montage show {ranged(best)} of "
        f"the areas of {results.area_cm:g} cm{results.where}.{against}"
    )


def advice(results: PopulationResults) -> Iterator[str]:
    """Commands stand in backquotes."""
    uses = [f"`{paths.WEIGHTS.format(**row)}` for {electrodes(row)}" for row in results.advised]
    yield (
        f"Analyse in the best montage. For areas of {results.area_cm:g} cm, its weights are "
        f"{' and '.join(uses)}. To put a recording into it: `neomontage apply WEIGHTS RECORDING "
        "OUT.fif`. It is chosen for finding an area's rhythm, not for clinical reading."
    )
    yield "For your own cap or recordings, get a verdict and weights: `neomontage assess PATH`."
    text = "Measure or control what moves the answer, and narrow it under `population.ranges`."
    if len(clear := _clear_effects(results, results.advised[-1]).index):
        text += f" Here that is above all: {listed(FACTORS[n].words.split(',')[0] for n in clear)}."
    yield text
    if results.population.families[0].drawn:
        yield "If you have a baby's MRI, name it under `heads`: the answer is then for that head."
    else:
        yield "Check your head's picture and its electrodes under Heads, below."


def _clear_effects(results: PopulationResults, row: pd.Series) -> pd.DataFrame:
    """The largest of those whose interval excludes zero."""
    found = results.effects(row)
    clear = found[found["change_low"] * found["change_high"] > 0]
    return clear.sort_values("change", key=abs, ascending=False)[:3]


def where_it_loses(results: PopulationResults, row: pd.Series) -> str:
    """An advised montage on the paper's four metrics."""
    cell = results.paper_metrics(row)
    rivals = results.answer.ranking(row["electrode_set"], results.area_cm)["montage"]
    cell, losses = cell[cell["montage"].isin(rivals)], []
    for metric, sign in BETTER.items():
        own = cell[cell["metric"] == metric].set_index("montage").dropna(subset="median")
        if row["montage"] in own.index:
            ours, best = own.loc[row["montage"]], own.loc[(sign * own["median"]).idxmax()]
            apart = not ours["pooled"] or best["pooled_high"] < ours["pooled_low"]
            if best["median"] != ours["median"]:
                doubt = "" if apart else ", within sampling error"
                values = f"{best['median']:.3g} against {ours['median']:.3g}{doubt}"
                losses.append(f"to {best.name} in {metric} ({values})")
    outcome = f"loses {in_prose(losses)}" if losses else "is also the best in all four metrics"
    return (
        f"In the paper's model, with {electrodes(row)} and areas of "
        f"{cell['parcel_diameter_mm'].iloc[0] / 10:.1f} cm, the {row['montage']} montage {outcome}."
    )


def warnings(results: PopulationResults) -> Iterator[str]:
    population, heads = results.population, results.tables["heads"]
    for family in population.families:
        own = heads[(heads["anatomy"] == family.head) & (heads["group"] == family.group)]
        if (around := own["head_circumference_cm"].median()) > _OLDEST_NEWBORN_CM:
            yield (
                f"Head {family.head} measures {around:.0f} cm, more than any newborn's. The "
                "default ranges are a newborn's: set the skull's conductivity and the layers."
            )
        stated = population.settings.ranges.stated
        if unused := [name for name in stated if name in own and own[name].isna().all()]:
            yield f"Head {family.head}'s own files settle {listed(unused)}: no range was used."
    for name, group in population.settings.groups.items():
        if group.weeks and group.weeks > CHARTS_END_WEEKS:
            yield (
                f"The growth charts end at {CHARTS_END_WEEKS} weeks, so the head sizes of group "
                f"{name} are extrapolated."
            )
        if group.weeks and group.weeks < _TERM_WEEKS:
            yield (
                f"Group {name} has a term baby's cortex, shrunk, and the background of term "
                "babies. Its scalp, skull and fontanelles are guesses."
            )
