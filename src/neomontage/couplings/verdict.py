"""What was measured and how far it holds, in words."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from neomontage.archive import verdicts
from neomontage.archive.call import Call
from neomontage.archive.cap import Wiring
from neomontage.archive.entries import Archive, Entry
from neomontage.cortex.territories import Territories
from neomontage.couplings.reliability import EVERY_PAIR, FEWEST_BABIES
from neomontage.couplings.trust import ENOUGH_SECONDS
from neomontage.population.ranges import usual_circumference
from neomontage.report.section import Table
from neomontage.text import counted, in_prose

VIEW = ["during", "band_low_hz", "band_high_hz"]
WHICH_MEASURE = (
    "Use regional for a coupling between two areas of a few cm, source_wpli for broad networks, "
    "and wpli to compare with the literature. In real infants, regional needs the fewest babies to "
    "find a focal coupling that we added, but their own couplings repeat better in source_wpli."
)
LIMITS = (
    "Every measure rises with a rhythm's strength as well as with its coherence, and is blind to "
    "couplings without a lag. Each is a square with its bias removed, so it can be negative."
)
_REPEATABLE = 0.6  # Between halves, at least. The whole then repeats with r = 0.75.
_SAME_CAP = 0.8  # The share of their electrodes that two caps have in common.
_SAME_HEADS_CM = 2.5  # The usual head grows so much from 37 to 42 weeks.
_MOST_REASONS = 4


def view_words(during: str, low_hz: float, high_hz: float) -> str:
    return f"{low_hz:g} to {high_hz:g} Hz" + (f", during {during}" if during else "")


@dataclass(frozen=True)
class Verdict:
    opening: list[str]
    repeatability: list[str]
    table: Table | None  # Of the repeatability.
    trust: list[str]
    problems: list[str]  # Of single recordings.
    warnings: list[str]

    def lines(self) -> list[str]:
        table = self.table.lines() if self.table else []
        warnings = [f"Warning: {text}" for text in self.warnings]
        parts = [self.opening, self.repeatability, table, self.trust, self.problems, warnings]
        parts.append([WHICH_MEASURE] if self.repeatability else [])
        return [line for part in parts if part for line in ("", *part)][1:]


def _by_pair(reliability: pd.DataFrame) -> pd.DataFrame:
    """By measure and view, the median pair's correlation and the low end of its interval."""
    pairs = reliability[reliability["first"] != EVERY_PAIR]
    return pairs.groupby(["measure", *VIEW], sort=False)[["split_half_r", "low"]].median()


def _repeatability_table(reliability: pd.DataFrame) -> Table | None:
    def number(r: float) -> str:
        return "" if pd.isna(r) else f"{r:z.2f}"

    means, by_pair = reliability[reliability["first"] == EVERY_PAIR], _by_pair(reliability)
    intervals = [
        number(r) and f"{number(r)} ({number(low)} to {number(high)})"
        for r, low, high in means[["split_half_r", "low", "high"]].to_numpy()
    ]
    columns = {
        "Measure": means["measure"].tolist(),
        "Band": [view_words(*view) for view in means[VIEW].to_numpy()],
        "One pair": list(map(number, by_pair["split_half_r"])),
        "Mean of all pairs": intervals,
        # It stands in where there are too few babies.
        "Pattern": list(map(number, means["pattern_r"].where(means["split_half_r"].isna()))),
    }
    notes = {
        "One pair": "One pair: r across the recordings, for the median pair.",
        "Mean of all pairs": "Brackets are 95% intervals.",
        "Pattern": "Pattern: r across the pairs, in the median recording.",
    }
    shown = {name: cells for name, cells in columns.items() if any(cells)}
    if not shown.keys() & notes:
        return None
    note = " ".join(text for name, text in notes.items() if name in shown)
    return Table.of_columns("Correlation r between the first half and the second", shown, note)


def _where(cells: Iterable[Sequence]) -> str:
    return in_prose(f"{measure} at {view_words(*view)}" for measure, *view in cells)


def _repeatability(measured: pd.DataFrame, reliability: pd.DataFrame) -> Iterator[str]:
    lengths = measured.groupby(["file", *VIEW])["seconds_used"].first()
    seconds, by_pair = lengths.median(), _by_pair(reliability).dropna()
    good = by_pair.index[by_pair["low"] >= _REPEATABLE]
    is_one = measured["file"].nunique() == 1
    amount = f"{seconds:.0f} s of clean EEG" + ("" if is_one else " in the median")
    if seconds < ENOUGH_SECONDS:
        subject = "This recording is" if is_one else "These recordings are"
        yield (
            f"{subject} too short: with {amount}, a baby's values are mostly noise. Record 3 "
            "minutes or more."
        )
    elif by_pair.empty:
        yield f"The values rest on {amount}. One pair of one baby is rarely reliable."
    elif good.empty:
        yield (
            f"With {amount}, no measure is shown to repeat well enough to judge one pair in one "
            "baby. Compare groups."
        )
    else:
        yield f"With {amount}, single pairs repeat well enough to rank babies in {_where(good)}."
    means = reliability[(reliability["first"] == EVERY_PAIR) & (reliability["low"] >= _REPEATABLE)]
    if len(means):
        cells = means[["measure", *VIEW]].to_numpy()
        yield f"The mean of all pairs repeats well in {_where(cells)}."
    if by_pair.empty:
        yield f"It takes {FEWEST_BABIES} babies to tell how repeatable their differences are."


def _trust(table: pd.DataFrame, usable: Sequence[str]) -> Iterator[str]:
    """The commonest reasons are those of the `usable` files, since the others are named."""
    counts = table["trust"].value_counts()
    words = {"yes": "can be trusted", "check": "should be checked", "no": "have no number"}
    parts = [f"{counts[trust]} {text}" for trust, text in words.items() if trust in counts]
    yield f"Of {counted(len(table), 'row')} in the table, {in_prose(parts)}."
    reasons: Counter[str] = Counter()
    for text, count in table["reason"][table["file"].isin(usable)].value_counts().items():
        reasons.update(dict.fromkeys(filter(None, text.removesuffix(".").split(". ")), count))
    for reason, count in reasons.most_common(_MOST_REASONS):
        yield f"In {counted(count, 'row')}: {reason}."


def _cap_words(wiring: Wiring) -> str:
    return counted(len(wiring.parts), "bipolar pair" if wiring.is_bipolar else "electrode")


def _confounds(entries: Sequence[Entry]) -> Iterator[str]:
    """What differs between the measured recordings, and would pass for a difference in coupling."""
    caps: list[list[Wiring]] = []
    for wiring in (entry.findings.worn.wiring for entry in entries):
        for same in caps:
            if len(wiring.parts & same[0].parts) >= _SAME_CAP * len(wiring.parts | same[0].parts):
                same.append(wiring)
                break
        else:
            caps.append([wiring])
    if len(caps) > 1:
        kinds = in_prose(f"{_cap_words(c[0])} in {counted(len(c), 'recording')}" for c in caps)
        yield (
            f"The caps differ: {kinds}. Each reads the same coupling differently, so compare only "
            "within a cap, or give every group the same caps."
        )
    ages = [entry.age for entry in entries]
    known = (
        a.circumference_cm if a.months is None else usual_circumference(a.months) for a in ages
    )
    sizes = list(filter(None, known))
    if sizes and max(sizes) - min(sizes) > _SAME_HEADS_CM:
        yield (
            f"The ages differ, with heads of about {min(sizes):.0f} to {max(sizes):.0f} cm. A "
            "larger head shows the same coupling differently, which can fake a trend with age or "
            "reverse one. Match the groups for age."
        )


def verdict_of(
    call: Call,
    archive: Archive,
    table: pd.DataFrame,
    reliability: pd.DataFrame,
    territories: Territories,
) -> Verdict:
    measured = table[table["trust"] != "no"]
    files = set(measured["file"])
    warnings = list(_confounds([entry for entry in archive.entries if entry.name in files]))
    if covered := [name for name in call.settings.regions if name not in territories.names]:
        warnings.append(f"Not measured, for lack of cortex of their own: {in_prose(covered)}.")
    if call.options.area:
        warnings.append("The area changes no coupling: regional searches each region as a whole.")
    return Verdict(
        verdicts.opening(call, archive),
        list(_repeatability(measured, reliability)) if files else [],
        _repeatability_table(reliability),
        list(_trust(table, [entry.name for entry in archive.entries if entry.has_heads])),
        verdicts.what_to_do(archive),
        [*warnings, *verdicts.warnings(archive)],
    )
