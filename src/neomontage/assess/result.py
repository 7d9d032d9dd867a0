"""What an assessment found, as tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from neomontage.archive.call import Call
from neomontage.archive.entries import Archive, Entry
from neomontage.archive.verdicts import archive_table, as_words, what_to_do
from neomontage.assess.scoring import Scored, answer_of, outlook_of, with_own_ranking
from neomontage.assess.sharing import SharedMontage, shared_montage
from neomontage.assess.verdict import Verdict, verdict_of
from neomontage.errors import InputError
from neomontage.population.scores import CEILING

_COLUMNS = (
    *("file", "status", "reason", "use", "problems", "age_months", "head_circumference_cm"),
    *("heads", "n_electrodes", "reference", "seconds_used", "noisy_electrodes"),
    *("predicted_electrodes", "best_montage", "smallest_area_cm", "visible_percent"),
    *("visible_low", "visible_high", "area_cm", "background", "archive_montage"),
    *("archive_area_cm", "archive_visible_percent", "warnings", "digest"),
)
_TEXTS = ("predicted_electrodes", "best_montage", "background", "archive_montage")


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """What `assess_recording` found."""

    call: Call
    archive: Archive
    scored: Mapping[str, Scored]  # By file, for those with heads.
    tables: Mapping[str, pd.DataFrame]  # Their scores, with their own ranking.
    asked: Mapping[str, pd.DataFrame]  # The rows of those that the answer is made from.
    shared: SharedMontage | None  # None if no recording has heads.

    @classmethod
    def of(cls, call: Call, archive: Archive, scored: Mapping[str, Scored]) -> "Assessment":
        tables, asked = {}, {}
        for entry in archive.entries:
            if (name := entry.name) in scored:
                table = outlook_of(call, entry).table
                tables[name] = with_own_ranking(table, scored[name].behind_db)
                asked[name] = answer_of(call, tables[name]).scores
        usable = [entry for entry in archive.entries if entry.use != "no"]
        shared = shared_montage(call, usable, asked) if scored else None
        return cls(call, archive, scored, tables, asked, shared)

    @cached_property
    def counted(self) -> list[Entry]:
        """Those whose numbers make the answer; or all with heads, if none has enough signal."""
        with_heads = [entry for entry in self.archive.entries if entry.name in self.scored]
        return [entry for entry in with_heads if entry.is_scored] or with_heads

    def _row(self, entry: Entry) -> dict[str, object]:
        row: dict[str, object] = dict.fromkeys(_TEXTS, "")
        if self.shared and (served := self.shared.served.get(entry.name)):
            row["predicted_electrodes"] = as_words(served.predicted)
            row["archive_montage"], row["archive_area_cm"] = self.shared.name, self.shared.area_cm
            row["archive_visible_percent"] = served.visible_percent
        if scored := self.scored.get(entry.name):
            advice = scored.advice
            row["best_montage"], row["area_cm"] = advice.montage, advice.area_cm
            row["background"] = "own" if scored.behind_db else "simulated"
            if entry.is_scored:
                row["smallest_area_cm"] = advice.smallest_area_cm
                row["visible_percent"], row["visible_low"], row["visible_high"] = advice.percents
        return row

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each recording, as in `archive.csv`."""
        table = archive_table(self.call, self.archive)
        advice = pd.DataFrame(map(self._row, self.archive.entries), table.index)
        return table.join(advice).reindex(columns=_COLUMNS)

    @cached_property
    def words(self) -> Verdict:
        return verdict_of(self.call, self.archive, self.counted, self.asked, self.shared)

    @property
    def verdict(self) -> str:
        """As the command prints it."""
        return self.words.text()

    @property
    def weights(self) -> pd.DataFrame:
        """The advised montage, which `apply_montage` takes."""
        if not self.shared:
            raise InputError("\n".join(["There is no montage.", *what_to_do(self.archive)]))
        return self.shared.weights.table()

    def _of_counted(self, tables: list[pd.DataFrame]) -> pd.DataFrame:
        names = np.repeat([entry.name for entry in self.counted], [len(table) for table in tables])
        return pd.concat(tables or [pd.DataFrame()], ignore_index=True).assign(electrode_set=names)

    @cached_property
    def scores(self) -> pd.DataFrame:
        """As `population_by_size.csv`, for the region that was asked about, with each file as an
        electrode set. `behind_db` is how far its own EEG puts a montage behind the best."""
        tables = [self.tables[entry.name] for entry in self.counted]
        wanted = [t[(t["region"] == self.call.region) & (t["montage"] != CEILING)] for t in tables]
        return self._of_counted(wanted).drop(columns=["region", "n_parcels"], errors="ignore")

    @cached_property
    def answer(self) -> pd.DataFrame:
        """As `population_answer.csv`."""
        answers = (self.scored[entry.name].advice.answer for entry in self.counted)
        return self._of_counted(list(map(pd.DataFrame, answers)))

    def __repr__(self) -> str:
        return self.verdict
