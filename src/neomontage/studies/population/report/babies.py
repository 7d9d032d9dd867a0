"""How many babies a study needs, in words and tables."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from string import ascii_lowercase

import numpy as np
import pandas as pd

from neomontage.montecarlo.wording import electrodes
from neomontage.population.sample_size import MOST_BABIES
from neomontage.population.wording import cap_name
from neomontage.report.section import Table
from neomontage.studies.population.report.results import PopulationResults
from neomontage.text import in_prose

_FEW = 10
_LITTLE_SHARE, _LITTLE_BABIES = 0.2, 2  # A larger cap that saves no more than either gains little.
_NOTE = (
    "For 80% power at p < 0.05, with {:g} minutes of clean EEG each. Brackets are 95% intervals of "
    "the simulation; real babies may need half or twice as many.\n"
    "`neomontage couplings` gives these measures. regional searches two regions for a coupling "
    "between small areas. source_wpli is the weighted phase lag index between the regions' "
    "reconstructed sources, and wpli that between the electrodes over them."
)
_HEADS_NOTE = (
    "Heads alone: the difference that the groups' heads make at equal coherence, as a share of the "
    "one that you seek. Where it is negative, it hides that one. An area is the same share of the "
    "cortex in both groups, except in the last columns."
)


def _number(babies: float, unknown: str = "none") -> str:
    return unknown if pd.isna(babies) else f"{babies:.0f}"


def _change(percent: float) -> str:
    return "" if pd.isna(percent) else f"{percent:+z.0f}%"


def _ranged(row: pd.Series) -> str:
    upper = "or more" if pd.isna(row["high"]) else f"to {row['high']:.0f}"
    return f"{row['babies']:.0f} ({row['low']:.0f} {upper})"


def _caps(rows: pd.DataFrame) -> str:
    return in_prose(cap_name(row) for _, row in rows.iterrows())


class Contrast:
    """One coupling, in a group that is set against the first."""

    def __init__(self, results: PopulationResults, pair: Sequence[str], group: str) -> None:
        settings, self.first, self.group = results.population.settings, results.group, group
        self.minutes, self.other_heads = settings.minutes, group != self.first
        self.keys = {"first": pair[0], "second": pair[1], "area_cm": results.area_cm}
        self.rows = results.rows("babies", group, **self.keys)
        where = (f" in {self.first}", f" in {group}") if self.other_heads else ("", "")
        self.aim = (
            f"a coherence of {settings.first_coherence:g}{where[0]} from "
            f"{settings.controls[group]:g}{where[1]}, between areas of {results.area_cm:g} cm in "
            f"{pair[0]} and {pair[1]}"
        )

    @cached_property
    def best(self) -> pd.DataFrame:
        """Each cap's row in the measure that needs the fewest babies, the smallest cap first."""
        rows = self.rows.sort_values("babies", kind="stable").drop_duplicates("electrode_set")
        return rows.sort_values("n_electrodes", kind="stable")

    def _advised(self) -> pd.Series | None:
        """The row of the smallest cap beyond which little is gained, whether or not an area grows
        with the brain."""
        needed = np.maximum(self.best["babies"], self.best["babies_same_cm"].fillna(MOST_BABIES))
        fewest = needed.min()
        enough = self.best[needed <= max((1 + _LITTLE_SHARE) * fewest, fewest + _LITTLE_BABIES)]
        return None if enough.empty else enough.iloc[0]

    def answer(self) -> str:
        if (row := self._advised()) is None:
            reasons = in_prose(self.best["reason"].unique().tolist() or ["no such areas fit"])
            return f"No number of babies can be given to tell {self.aim}: {reasons}."
        others = " A larger cap gains little." if row.name != self.best.index[-1] else ""
        if self.other_heads and self.best["babies"].min() < row["babies"] - _LITTLE_BABIES:
            others = " A cap that needs fewer depends more on whether an area grows with the brain."
        return (
            f"To tell {self.aim}, use {electrodes(row)} and the measure {row['measure']}: "
            f"{_ranged(row)} babies a group, with {self.minutes:g} minutes each.{others}"
        )

    def caveats(self) -> Iterator[str]:
        columns = ["heads_alone_percent", "heads_alone_same_cm_percent"]
        known = self.best.dropna(subset=columns)
        if self.other_heads and len(known):
            share, same_cm = (in_prose(map(_change, known[column])) for column in columns)
            yield (
                f"With {_caps(known)} electrodes, the heads of {self.first} and {self.group} alone "
                f"change the difference that you seek by {share}. That is if an area grows with "
                f"the brain. If it has the same size in cm, they change it by {same_cm}."
            )
        if (row := self._advised()) is None:
            return
        for reason, rows in self.best[self.best["babies"].isna()].groupby("reason", sort=False):
            yield f"No number of babies is given for {_caps(rows)} electrodes: {reason}."
        half = _number(row["babies_half_strength"], "an unknown number")
        twice = _number(row["babies_twice_strength"], "an unknown number")
        needed = _number(row["babies"])
        yield f"The {needed} babies become {half} at half the strength, and {twice} at twice."
        if row["babies"] < _FEW:
            yield f"With under {_FEW}, other things than the cap will set the study's size."

    def table(self) -> Table:
        reasons = filter(None, self.rows["reason"].unique())
        marks, rows = dict(zip(reasons, ascii_lowercase, strict=False)), []
        for _, row in self.rows.iterrows():
            needed = f"none ({marks[row['reason']]})" if row["reason"] else _ranged(row)
            cells = {
                "Electrodes": cap_name(row),
                "Measure": row["measure"],
                "Babies a group": needed,
                "At half the strength": _number(row["babies_half_strength"]),
                "At twice": _number(row["babies_twice_strength"]),
            }
            if self.other_heads:
                cells["Heads alone"] = _change(row["heads_alone_percent"])
                cells["Babies, same size in cm"] = _number(row["babies_same_cm"])
                cells["Heads alone, same size"] = _change(row["heads_alone_same_cm_percent"])
            rows.append(cells)
        notes = [_NOTE.format(self.minutes)]
        if self.other_heads:
            notes.append(_HEADS_NOTE)
        notes += [f"{mark}: {reason}." for reason, mark in marks.items()]
        return Table.of(f"Babies to tell {self.aim}", rows, "\n".join(notes))


def contrasts(results: PopulationResults, couplings: int | None = None) -> list[Contrast]:
    """For all couplings, or for a number of the first."""
    settings = results.population.settings
    compared = product(settings.couplings[:couplings], settings.controls)
    return [Contrast(results, pair, group) for pair, group in compared]


def babies_cell(compared: Sequence[Contrast], electrode_set: str, group: str) -> str:
    """For one coupling. The first group needs as many as its hardest comparison does."""
    rows = [
        row
        for contrast in compared
        if group in (contrast.first, contrast.group)
        for _, row in contrast.best.iterrows()
        if row["electrode_set"] == electrode_set
    ]
    if not rows or any(pd.isna(row["babies"]) for row in rows):
        return "none"
    row = max(rows, key=lambda row: row["babies"])
    return f"{row['babies']:.0f}\n{row['measure']}"
