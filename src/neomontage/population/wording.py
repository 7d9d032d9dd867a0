"""The answer in words, the same for the terminal, the report and `assess`."""

from collections.abc import Mapping

import pandas as pd

from neomontage.montecarlo.wording import electrodes
from neomontage.population.answer import Answer, SmallestArea
from neomontage.population.question import Question
from neomontage.report.section import Table

CLINICAL_ELECTRODES = 19
NO_DENSE_RECORDING = (
    f"Real newborns have checked this for {CLINICAL_ELECTRODES} electrodes only: no dense newborn "
    "recording was at hand."
)


def ranged(row: pd.Series, unit: str = "%", form: str = "z.0f", among: str = "") -> str:
    """A table row's median and range, as "35% (22 to 46)"."""
    return f"{row['median']:{form}}{unit} ({row['low']:{form}} to {row['high']:{form}}{among})"


def ranged_size(answer: Answer, size: SmallestArea) -> str:
    """As "4.1 cm (3.2 to over 6)"."""
    median, low, high = map(answer.in_cm, size)
    return f"{median} cm" if low == high else f"{median} cm ({low} to {high})"


def cap_name(row: pd.Series) -> str:
    """A table row's set, as "19" or "65 (net64)"."""
    return electrodes(row).replace(" electrodes", "")


def band_words(question: Question) -> str:
    return "{:g} to {:g} Hz".format(*question.band_hz)


def what_is_visible(question: Question) -> str:
    return (
        f"An area of cortex is visible if its rhythm, at {band_words(question)}, stands out from "
        "the background EEG in some channel. The strength of that rhythm is an assumption."
    )


def caps_against_sizes(answers: Mapping[str, Answer], area_cm: float, where: str = "") -> Table:
    """The answer's table. `answers` are by group, and `where` names a region."""
    sizes = sorted({size for answer in answers.values() for size in answer.sizes_cm})
    rows = []
    for name in next(iter(answers.values())).sets:
        for group, answer in answers.items():
            asked = answer.best(name, answer.nearest_size(area_cm))
            shares = [
                f"{answer.best(name, size)['median']:.0f}%" if size in answer.sizes_cm else ""
                for size in sizes
            ]
            smallest = ranged_size(answer, answer.smallest_area(name))
            label = f"{cap_name(asked)}, {group}" if len(answers) > 1 else cap_name(asked)
            rows.append([label, *shares, smallest, asked["montage"]])
    return Table(
        f"Share of the areas{where and f' in {where}'} that are visible in the median baby, by "
        "their diameter",
        ["Electrodes", *(f"{size:g} cm" for size in sizes), "Smallest area", "Best montage"],
        rows,
        f"The smallest area is the size from which {answer.share:.0%} are visible; brackets hold 9 "
        f"of 10 babies. The best montage is that for {answer.nearest_size(area_cm):g} cm.",
    )


def cap_needed(answer: Answer, area_cm: float, babies: str, where: str = "") -> str:
    """The smallest cap for a size. `babies` is as in "9 of 10 simulated babies"."""
    size = answer.nearest_size(area_cm)
    aim = f"{answer.share:.0%} of the areas of {size:g} cm{where and f' in {where}'}"
    typical, nearly_all = answer.smallest_cap(size), answer.smallest_cap(size, "low")
    among = f" in 9 of 10 {babies}"
    if typical is None:
        row = answer.advised_cap(size)
        shown = ranged(row, among=among)
        if round(row["median"]) >= 100 * answer.share:  # Rounded, it would seem to suffice.
            shown = f"just under {shown}"
        text = (
            f"No simulated cap shows {aim}. The nearest is {electrodes(row)} in the "
            f"{row['montage']} montage, with {shown}."
        )
    else:
        text = (
            f"To see {aim} in the median baby, use {electrodes(typical)} in the "
            f"{typical['montage']} montage: they show {ranged(typical, among=among)}. "
        )
        if nearly_all is None:
            text += "No simulated cap suffices for 9 of 10."
        elif nearly_all["electrode_set"] == typical["electrode_set"]:
            text += "That suffices for 9 of 10, too."
        else:
            text += f"For 9 of 10, use {electrodes(nearly_all)}."
    if size != area_cm:
        return f"Areas of {area_cm:g} cm cannot be simulated on these heads. {text}"
    return text
