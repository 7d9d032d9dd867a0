"""The verdict on an archive: a row for each recording, and what holds for them all."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from neomontage.assess.ages import NEWBORN_MONTHS
from neomontage.assess.asked import Asked
from neomontage.assess.scored import Scored, Skipped
from neomontage.assess.sharing import SharedMontage
from neomontage.assess.verdict import NOT_CLINICAL, Verdict, about_heads, age_advice
from neomontage.electrodes.rows import listing
from neomontage.errors import counted
from neomontage.population import wording
from neomontage.population.answer import OWN
from neomontage.report.section import Table

COLUMNS = (
    *("file", "status", "reason", "age_months", "n_electrodes", "reference", "seconds_used"),
    *("noisy_electrodes", "best_montage", "smallest_area_cm", "visible_percent"),
    *("visible_low", "visible_high", "area_cm", "background", "better_than_percent", "warnings"),
)
_LISTED = 12  # Rows that the terminal shows.


def _row(verdict: Verdict) -> dict[str, object]:
    scored, best = verdict.scored, verdict.best
    reading = scored.reading
    reference = "bipolar" if reading.request.is_bipolar else ""
    if reading.montage and reading.montage.reference:
        reference = reading.montage.reference.name.removeprefix("the ")
    return {
        "file": scored.file,
        "status": "ok",
        "reason": "" if reading.signal else f"Simulated background: {reading.why_no_signal}.",
        "age_months": scored.age_months,
        "n_electrodes": best["n_electrodes"],
        "reference": reference,
        "seconds_used": reading.signal.seconds if reading.signal else 0,
        "noisy_electrodes": " ".join(name.replace(" ", "_") for name in reading.faults),
        "best_montage": best["montage"],
        "smallest_area_cm": verdict.answer.smallest_area(scored.file).median,
        "visible_percent": best["median"],
        "visible_low": best["low"],
        "visible_high": best["high"],
        "area_cm": verdict.size,
        "background": "own" if reading.signal else "simulated",
        "better_than_percent": 100 * scored.standing,
        "warnings": " ".join(verdict.warnings),
    }


def archive_table(found: Sequence[Verdict | Skipped]) -> pd.DataFrame:
    rows = [
        _row(each) if isinstance(each, Verdict) else {"status": "skipped", **each._asdict()}
        for each in found
    ]
    table = pd.DataFrame(rows, columns=COLUMNS)
    texts = ("reference", "noisy_electrodes", "best_montage", "background", "warnings")
    return table.fillna(dict.fromkeys(texts, "")).astype({"age_months": float})


def _spread(values: pd.Series, unit: str) -> str:
    low, middle, high = (f"{value:.0f}" for value in values.quantile([0, 0.5, 1]))
    return f"{middle}{unit}" if low == high else f"{middle}{unit} (from {low} to {high})"


@dataclass(frozen=True, eq=False)
class ArchiveVerdict:
    name: str
    verdicts: Sequence[Verdict]  # Of the recordings that could be read.
    rows: pd.DataFrame  # As `archive_table` gives them.
    shared: SharedMontage
    asked: Asked

    @cached_property
    def usable(self) -> pd.DataFrame:
        return self.rows[self.rows["status"] == "ok"]

    @property
    def recordings(self) -> list[Scored]:
        return [verdict.scored for verdict in self.verdicts]

    def _signals(self) -> Iterator[str]:
        own = self.usable[self.usable["background"] == "own"]
        if len(own):
            band = wording.band_words(self.asked.population.question)
            yield (
                f"The background at {band} was measured in {counted(len(own), 'recording')}, with "
                f"a median of {_spread(own['seconds_used'], ' s')} of clean signal."
            )
        if others := len(self.usable) - len(own):
            yield f"{others} had too little signal, and got the answer for simulated newborns."
        faults = Counter(name for each in self.recordings for name in each.reading.faults)
        if faults:
            names = listing([f"{name} in {count}" for name, count in faults.most_common()])
            yield f"Electrodes that were left out as noisy, flat or clipped: {names}."
        elif len(own):
            yield "No electrode was found to be noisy or dead."

    @property
    def opening(self) -> list[str]:
        skipped = len(self.rows) - len(self.usable)
        count = f"{counted(len(self.usable), 'recording')} assessed"
        lead = (
            f"{self.name}: {count}, and {skipped} skipped." if skipped else f"{self.name}: {count}."
        )
        return [lead, " ".join(self._signals())]

    def _serving(self) -> Iterator[str]:
        shared, size = self.shared, self.verdicts[0].size
        name = "as recorded" if shared.name == OWN else shared.name
        where = self.asked.region and f" in {self.asked.region}"
        yield (
            f"Best montage for the archive, for areas of {size:g} cm{where}: {name}, on "
            f"{len(shared.placed.members.names)} electrodes."
        )
        if shared.given_up:
            yield f"It does without {listing(shared.given_up)}, which some lack or cannot use."
        others = [each.file for each in self.recordings if each.file not in shared.served]
        if others:
            yield (
                f"It serves {counted(len(shared.served), 'recording')}. The others lack some of "
                f"its electrodes or pairs: {listing(others, 3)}. For those, archive.csv names "
                "weights of their own."
            )
        else:
            yield "It serves every recording."

    def _detail(self) -> str:
        answer, sizes = self.verdicts[0].answer, self.usable["smallest_area_cm"]
        low, middle, high = map(answer.in_cm, np.quantile(sizes, [0, 0.5, 1], method="higher"))
        ends = "" if low == high else f" (from {low} to {high})"
        return (
            f"With its own electrodes and best montage, the median recording shows "
            f"{_spread(self.usable['visible_percent'], '%')} of those areas. Its smallest area, "
            f"the size from which {answer.share:.0%} are visible, is {middle} cm{ends}."
        )

    @property
    def advice(self) -> list[str]:
        return [" ".join(self._serving()), self._detail()]

    def table(self, most: int | None = _LISTED) -> Table:
        def cells(verdict: Verdict, row: pd.Series) -> list[str]:
            return [
                row["file"].rpartition("/")[2] if most else row["file"],
                f"{row['n_electrodes']:.0f}",
                f"{row['seconds_used']:.0f}" if row["background"] == "own" else "too few",
                f"{verdict.answer.in_cm(row['smallest_area_cm'])} cm",
                f"{row['visible_percent']:.0f}%",
                row["best_montage"],
                row["noisy_electrodes"],
            ]

        pairs = list(zip(self.verdicts, (row for _, row in self.usable.iterrows()), strict=True))
        header = [
            "File",
            "Electrodes",
            "Seconds",
            "Smallest area",
            "Visible",
            "Best montage",
            "Noisy",
        ]
        note = f"Visible is the share of the areas of {self.verdicts[0].size:g} cm."
        if most and len(pairs) > most:
            note += f" archive.csv has the other {len(pairs) - most}."
        return Table("The recordings", header, [cells(*pair) for pair in pairs[:most]], note)

    @property
    def limits(self) -> list[str]:
        densest = self.usable.loc[self.usable["n_electrodes"].idxmax()]
        count, has_signal = densest["n_electrodes"], densest["background"] == "own"
        return [
            f"{wording.what_is_visible(self.asked.population.question)} {NOT_CLINICAL}",
            " ".join(about_heads(self.asked, count, has_signal)),
        ]

    @property
    def warnings(self) -> list[str]:
        found = []
        if older := self.usable.loc[
            self.usable["age_months"] > NEWBORN_MONTHS, "age_months"
        ].tolist():
            ages = " to ".join(dict.fromkeys(f"{age:.1f}" for age in (min(older), max(older))))
            found.append(
                f"In {counted(len(older), 'recording')} the baby is no newborn, at {ages} months. "
                f"{age_advice(older, self.asked)}"
            )
        skipped = self.rows[self.rows["status"] == "skipped"]
        found += [f"Skipped {row.file}: {row.reason}" for row in skipped.head(5).itertuples()]
        if len(skipped) > 5:
            found.append(f"{len(skipped) - 5} more were skipped: archive.csv says why.")
        if bridged := sum(any("bridged" in text for text in r.doubts) for r in self.recordings):
            found.append(f"In {counted(bridged, 'recording')} some electrodes seem to be bridged.")
        if warned := sum(bool(each.warnings) for each in self.recordings):
            found.append(f"archive.csv has the warnings of {counted(warned, 'recording')}.")
        return found
