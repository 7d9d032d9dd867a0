"""The answer in words, the same for the terminal, the report and `assess`."""

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

import pandas as pd

from neomontage.montecarlo.wording import electrodes
from neomontage.population.answer import Answer, SmallestArea
from neomontage.population.question import Question
from neomontage.report.section import Table

Row: TypeAlias = pd.Series | Mapping[Any, Any]  # Of a table of scores.
CLINICAL_ELECTRODES = 19
# Where other strengths are not scored. These are the means of `population_strength.csv` by default.
ASSUMED_STRENGTH = (
    "The rhythm's strength is assumed. At half its power a share near 50% falls by 25 to 45 "
    "points, and at twice its power it rises by 15 to 30."
)
NO_DENSE_RECORDING = (
    "Real EEG checks only the background and the montages' gains, and no dense newborn recording "
    "was at hand."
)
# The montages that a reader cannot know, because neomontage computes them.
_COMPUTED = {
    "matched": "weights computed for that cap and size",
    "designed": "weights computed for that cap",
}


def ranged(row: Row, unit: str = "%", form: str = "z.0f") -> str:
    """A table row's median and range, as "35% (22 to 46)"."""
    return f"{row['median']:{form}}{unit} ({row['low']:{form}} to {row['high']:{form}})"


def ranged_size(answer: Answer, size: SmallestArea, electrode_set: str | None = None) -> str:
    """As "4.1 cm (3.2 to >6)"."""
    median, low, high = (answer.in_cm(end, electrode_set) for end in size)
    if low == high:
        return f"{median} cm"
    low, high = low.replace("under ", "<"), high.replace("over ", ">")  # To fit a terminal.
    if size.median == 0:
        return f"{median} cm (up to {high})"
    ends = f"from {low}" if size.median == math.inf else f"{low} to {high}"
    return f"{median} cm ({ends})"


def percent(answer: Answer, value: float) -> str:
    """In whole points, unless rounding would make it seem to reach the share."""
    if value < 100 * answer.share <= round(value):
        return f"{math.floor(10 * value) / 10}%"
    return f"{value:.0f}%"


def ranged_share(answer: Answer, row: Row) -> str:
    """As `ranged`, for a share of areas: its median reads as it does everywhere else."""
    return f"{percent(answer, row['median'])} ({row['low']:z.0f} to {row['high']:z.0f})"


def cap_name(row: pd.Series) -> str:
    """A table row's set, as "19" or "65 (net64)"."""
    return electrodes(row).replace(" electrodes", "")


def band_words(question: Question) -> str:
    return "{:g} to {:g} Hz".format(*question.band_hz)


def areas_asked(size_cm: float, region: str | None) -> str:
    return f"areas of {size_cm:g} cm in {region}" if region else f"areas of {size_cm:g} cm"


def caps_against_sizes(
    answers: Mapping[str, Answer],
    question: Question,
    region: str | None = None,
    whose: str = "the median baby",
    brackets: str = "9 of 10 babies",
) -> Table:
    """The answer's table. `answers` are by group. A share stands above its montage's name."""
    first = next(iter(answers.values()))
    sizes = sorted({size for answer in answers.values() for size in answer.sizes_cm})
    rows: list[list[str]] = []
    asked, reached, named = [], [], set()
    for name in first.sets:
        for group, answer in answers.items():
            advised, cells = answer.advised(name, question.area_cm), dict.fromkeys(sizes, "")
            for size in answer.sizes_of(name):
                best = answer.best(name, size)
                cells[size] = f"{percent(answer, best['median'])}\n{best['montage']}"
                named.add(best["montage"])
                if answer.shows(best):
                    reached.append([len(rows), 1 + sizes.index(size)])
            asked.append([len(rows), 1 + sizes.index(advised["area_cm"])])
            label = f"{cap_name(advised)}, {group}" if len(answers) > 1 else cap_name(advised)
            smallest = ranged_size(answer, answer.smallest_area(name), name)
            rows.append([label, *cells.values(), smallest])
    where = f" in {region}" if region else ""
    computed = "".join(
        f' "{name}" means {words}.' for name, words in _COMPUTED.items() if name in named
    )
    return Table(
        f"Share of the cortical areas{where} that are visible in {whose}, by their diameter",
        ["Electrodes", *(f"{size:g} cm" for size in sizes), "Smallest area"],
        rows,
        f"Visible: the area's rhythm, at {band_words(question)}, stands out from the background "
        f"EEG in some channel of the named montage.{computed}\n"
        f"Smallest area: from this size those shares reach {first.share:.0%}; brackets hold "
        f"{brackets}.",
        asked=asked,
        asked_means="your size" if question.area_cm else "the size to study",
        reached=reached,
        reached_means=f"{first.share:.0%} or more",
    )


def clinical_set(answer: Answer) -> str:
    """The nearest in number to the 10-20 set."""
    counts = {name: answer.advised(name, None)["n_electrodes"] for name in answer.sets}
    return min(counts, key=lambda name: abs(counts[name] - CLINICAL_ELECTRODES))


def caps_can_do(answer: Answer, region: str | None = None) -> str:
    """The answer if no size is asked: for the clinical cap, and for the smallest areas."""
    usual, finest = answer.advised(clinical_set(answer), None), answer.advised_cap(None)

    def shows(row: pd.Series) -> str:
        share = percent(answer, row["median"])
        return (
            f"{electrodes(row)} show {share} of the {areas_asked(row['area_cm'], region)}, in the "
            f"{row['montage']} montage"
        )

    text = f"In the median baby, {shows(usual)}."
    if finest["electrode_set"] != usual["electrode_set"]:
        text += f" {shows(finest)}."
    if not answer.shows(finest):
        text += f" No size reaches {answer.share:.0%} with these caps."
    return text


def cap_needed(answer: Answer, area_cm: float, babies: str, region: str | None = None) -> str:
    """The smallest cap for a size, in two sentences. `babies` is as in "9 of 10 babies"."""
    size = answer.nearest_size(area_cm)
    aim = f"{answer.share:.0%} of the {areas_asked(size, region)}"
    row, nearly_all = answer.advised_cap(size), answer.smallest_cap(size, "low")
    cap = f"{electrodes(row)} in the {row['montage']} montage"
    if answer.smallest_cap(size) is None:
        shown = percent(answer, row["median"])
        text = f"No simulated cap shows {aim} in the median baby. The nearest is {cap}, at {shown}."
    else:
        text = f"To see {aim} in the median baby, use {cap}. "
        if nearly_all is None:
            text += f"No simulated cap is enough for 9 of 10 {babies}."
        elif nearly_all["electrode_set"] == row["electrode_set"]:
            text += f"That is also enough for 9 of 10 {babies}."
        else:
            text += f"For 9 of 10 {babies}, use {electrodes(nearly_all)}."
    return f"{unsimulated(answer, area_cm)}{text}"


def unsimulated(answer: Answer, area_cm: float | None) -> str:
    """What opens the answer if it is for another size than the asked one."""
    if not area_cm or answer.nearest_size(area_cm) == area_cm:
        return ""
    return f"Areas of {area_cm:g} cm cannot be simulated on these heads. "
