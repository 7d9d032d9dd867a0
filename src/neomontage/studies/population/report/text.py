"""The population in words."""

import math
import shlex
from collections.abc import Iterator, Sequence

import pandas as pd

from neomontage.montecarlo.wording import electrodes
from neomontage.population import wording
from neomontage.population.answer import AS_GOOD, PAPERS
from neomontage.population.factors import FACTORS
from neomontage.population.question import OTHER_STRENGTHS
from neomontage.population.ranges import CHARTS_END_WEEKS
from neomontage.population.wording import percent, ranged_share
from neomontage.studies.population.report.babies import Contrast
from neomontage.studies.population.report.results import PopulationResults
from neomontage.studies.population.tables import BETTER
from neomontage.text import in_prose, listed

TWO_SOURCES = (
    "The cortex includes its underside, which no cap sees well. The answer is for smooth sources, "
    "where an area is a patch of the brain's outer surface. With gyrated sources it is a patch of "
    "the folded cortex."
)
_METRIC_WORDS = {
    "M": "discernible areas",
    "MFC": "fidelity",
    "cFNP": "missed couplings",
    "cDS": "smearing",
}
_OLDEST_NEWBORN_CM = 42
_TERM_WEEKS = 37


def answer(results: PopulationResults) -> list[str]:
    """What the caps show; for each group, if that differs."""
    population, region = results.population, results.asked.region
    area_cm = results.question.area_cm
    said = {
        group: wording.cap_needed(answer, area_cm, population.babies, region)
        if area_cm
        else wording.caps_can_do(answer, region)
        for group, answer in results.by_group.items()
    }
    if len(set(said.values())) > 1:
        return [f"Group {group}: {text}" for group, text in said.items()]
    return [f"In each group: {said[results.group]}" if len(said) > 1 else said[results.group]]


def _whose(results: PopulationResults) -> str:
    return f" in group {results.group}" if results.has_groups else ""


def _named(results: PopulationResults, row: pd.Series) -> str:
    return f"{electrodes(row)} in the {row['montage']} montage{_whose(results)}"


def _what_holds(results: PopulationResults, row: pd.Series) -> str:
    """Which of the advice for a row's cap and size is the same at half and twice the strength."""
    name, size, region = row["electrode_set"], row["area_cm"], results.asked.region
    others = [results.answers(region, times_strength=k)[results.group] for k in OTHER_STRENGTHS]
    rankings = [other.ranking(name, size).set_index("montage")["median"] for other in others]
    loss = max(shares.max() - shares[row["montage"]] for shares in rankings)
    rank = "stays the best" if loss <= AS_GOOD else f"falls up to {math.ceil(loss)} points behind"
    orders = {
        tuple(sorted(answer.sets, key=lambda cap: answer.advised(cap, size)["median"]))
        for answer in (results.answer, *others)
    }
    caps = ", and the caps keep their order" if len(orders) == 1 < len(results.answer.sets) else ""
    return f"At both, {row['montage']} {rank}{caps}. Differences in SNR hold at any strength."


def caveats(results: PopulationResults, contrasts: Sequence[Contrast]) -> Iterator[str]:
    """Sentences that stand beside the answer."""
    row, answer = results.advised[0], results.answer
    half, twice = (percent(answer, v) for v in results.strength_ends(row, results.asked.region))
    yield (
        f"The rhythm's strength is assumed. At half and at twice its power, the "
        f"{percent(answer, row['median'])} for {electrodes(row)} and {row['area_cm']:g} cm"
        f"{_whose(results)} becomes {half} and {twice}. {_what_holds(results, row)}"
    )
    for contrast in contrasts:
        yield from contrast.caveats()
    if results.best(answer.sets[-1])["n_electrodes"] > wording.CLINICAL_ELECTRODES:
        yield wording.NO_DENSE_RECORDING


def noise_split(results: PopulationResults) -> Iterator[str]:
    """How far the densest cap's answer rests on what real babies have not checked."""
    answer = results.answers(None)[results.group]
    row = answer.advised(answer.sets[-1], results.question.area_cm)
    split = results.beside("noise_split", row)
    if row["n_electrodes"] > wording.CLINICAL_ELECTRODES and len(split):
        (little, most), (much, least) = split[["noise_share", "median"]].to_numpy()
        yield (
            "What a dense cap shows depends on how much of the background's fine detail is "
            f"electrode noise, which {wording.CLINICAL_ELECTRODES} electrodes cannot tell. If it "
            f"is {little:.0%}, {_named(results, row)} show {percent(answer, most)} of all areas of "
            f"{row['area_cm']:g} cm. If it is {much:.0%}, they show {percent(answer, least)}."
        )


def two_measures(results: PopulationResults) -> str:
    row = results.advised[-1]
    paper = ranged_share(results.answer, results.in_other_metrics(row)[PAPERS])
    return (
        f"By the measure of the paper (Tokariev et al., 2016), {paper} of the areas of "
        f"{row['area_cm']:g} cm{results.where} are discernible with {_named(results, row)}. "
        "The paper makes all areas equally active and independent, while here a rhythm must show "
        "against a newborn's background EEG, which is mostly broad and uneven. So the two rank "
        "montages differently. Cite the visible share with its assumed strength: real recordings "
        "check its background and the montages' gains, but not the share itself."
    )


def headline(results: PopulationResults) -> str:
    answer, (best, *rivals) = results.answer, results.compared
    text = (
        f"In {results.population.babies}, {_named(results, best)} show "
        f"{percent(answer, best['median'])} of the areas of {best['area_cm']:g} cm{results.where} "
        f"({best['low']:.0f} to {best['high']:.0f}% in 9 of 10)."
    )
    for row in rivals:
        text += f" The {row['montage']} montage shows {ranged_share(answer, row)}."
    return text


def advice(results: PopulationResults) -> Iterator[str]:
    """Commands stand in backquotes."""
    row = results.advised[0]
    yield (
        f"Put your recordings into your cap's montage, from the table below. For {electrodes(row)} "
        f"and areas of {row['area_cm']:g} cm, run `neomontage apply "
        f"{shlex.quote(results.weights_file(row))} RECORDING OUT.fif`. That montage is for finding "
        "an area's rhythm, not for clinical reading."
    )
    option = f" --area {row['area_cm']:g}" if results.question.area_cm else ""
    yield (
        f"For the answer on your own cap or recordings, run `neomontage assess PATH{option}`. To "
        "measure their couplings, run `neomontage couplings PATH`."
    )
    text = "If you know more about your babies, narrow the ranges under `population.ranges`."
    effects = results.effects(results.advised[-1])
    clear = effects[effects["change_low"] * effects["change_high"] > 0]  # Not zero, at 95%.
    if largest := clear["change"].abs().nlargest(3).index.tolist():
        names = in_prose(f"the {FACTORS[name].words.split(',')[0]}" for name in largest)
        text += f" Of those, the answer depends most on {names}."
    yield text
    if results.population.families[0].drawn:
        yield "If you have a baby's MRI, name it under `heads`: the answer is then for that head."
    else:
        yield "Check your head's picture and its electrodes under Heads, below."


def where_it_loses(results: PopulationResults, row: pd.Series) -> str:
    """An advised montage on the paper's four metrics."""
    cell = results.paper_metrics(row)
    rivals = results.answer.ranking(row["electrode_set"], row["area_cm"])["montage"]
    cell, losses = cell[cell["montage"].isin(rivals)], []
    for metric, sign in BETTER.items():
        scores = cell[cell["metric"] == metric].set_index("montage").dropna(subset="median")
        if row["montage"] in scores.index:
            ours, best = scores.loc[row["montage"]], scores.loc[(sign * scores["median"]).idxmax()]
            apart = not ours["pooled"] or best["pooled_high"] < ours["pooled_low"]
            if best["median"] != ours["median"]:
                doubt = "" if apart else ", within sampling error"
                values = f"{best['median']:.3g} against {ours['median']:.3g}{doubt}"
                losses.append(f"{best.name} in {_METRIC_WORDS[metric]} ({metric}: {values})")
    outcome = "is also the best in all four metrics"
    if losses:
        outcome = f"is beaten by {in_prose(losses)}"
    return (
        f"In the paper's model, with {electrodes(row)} and areas of "
        f"{cell['parcel_diameter_mm'].iloc[0] / 10:.1f} cm, the {row['montage']} montage {outcome}."
    )


def warnings(results: PopulationResults) -> Iterator[str]:
    population = results.population
    for family in population.families:
        heads = results.rows("heads", family.group, anatomy=family.head)
        around = heads["head_circumference_cm"].median()
        if around > _OLDEST_NEWBORN_CM and not population.settings.every_group[family.group].months:
            yield (
                f"Head {family.head} measures {around:.0f} cm, more than any newborn's. The "
                "default ranges are a newborn's: set the skull's conductivity and the layers."
            )
        stated = population.settings.ranges.stated
        if unused := [name for name in stated if name in heads and heads[name].isna().all()]:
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
