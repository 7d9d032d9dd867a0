"""The population's tables, read back as answers for the figures and the words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from neomontage.electrodes.montages.designs import nearest_size
from neomontage.population.answer import CITED, Answer
from neomontage.population.population import Population
from neomontage.population.question import Question
from neomontage.population.scores import BabyScores
from neomontage.population.wording import Row, clinical_set
from neomontage.report.settings import Questions

LONGEST_MINUTES = 1000  # That are worth stating.
_NAMES = ("group", "electrode_set", "montage")
_CELL = (*_NAMES, "area_cm")
TEXT_COLUMNS = (*_NAMES, "head", "anatomy", "region", "first", "second", "channels", "reason")


@dataclass(frozen=True, eq=False)
class PopulationResults:
    """Smooth sources decide. What is said of one group is said of the first."""

    tables: Mapping[str, pd.DataFrame]
    scores: Mapping[str, BabyScores]  # By head.
    population: Population
    asked: Questions
    question: Question  # The population's, with the size that the reader chooses.
    # All sizes share these. The page looks up thousands of rows.
    _places: dict[tuple[str, ...], dict[Any, Any]] = field(default_factory=dict)
    _records: dict[str, list[dict[Any, Any]]] = field(default_factory=dict)
    _answers: dict[tuple[object, ...], dict[str, Answer]] = field(default_factory=dict)

    def at(self, area_cm: float) -> "PopulationResults":
        return replace(self, question=replace(self.question, area_cm=area_cm))

    def _find(self, table: str, **equal: Any) -> Sequence[int]:
        wanted = {"sources": "smooth"} | equal
        if (key := (table, *wanted)) not in self._places:
            self._places[key] = self.tables[table].groupby(list(wanted), sort=False).indices
        return self._places[key].get(tuple(wanted.values()), [])

    def rows(self, table: str, group: str, **equal: Any) -> pd.DataFrame:
        return self.tables[table].take(self._find(table, group=group, **equal))

    def _by_metric(self, table: str, row: Row, **equal: Any) -> dict[str, Row]:
        """As `beside`, but a frame for each would take half of the page's time."""
        if table not in self._records:
            self._records[table] = self.tables[table].to_dict("records")
        places = self._find(table, **{key: row[key] for key in _CELL} | equal)
        return {self._records[table][at]["metric"]: self._records[table][at] for at in places}

    def answers(self, region: str | None, **reading: Any) -> dict[str, Answer]:
        """By group, for a region or the whole cortex. Another `reading` names its `sources`, its
        `metric`, or `times_strength`, a multiple of the assumed one."""
        if "times_strength" in reading:
            table, equal = "strength", {"region": region or ""}
        elif region:
            table, equal = "regions", {"metric": CITED, "region": region}
        else:
            table, equal = "by_size", {"metric": CITED}
        if (key := (region, *reading.items())) not in self._answers:
            standard, share = self.population.standard, self.asked.discernible_share
            rows = {g: self.rows(table, g, **equal | reading) for g in self.population.groups}
            self._answers[key] = {
                group: Answer(self._with_recordable(scores), standard, share)
                for group, scores in rows.items()
            }
        return self._answers[key]

    def _with_recordable(self, scores: pd.DataFrame) -> pd.DataFrame:
        """The table of other strengths does not say which montages can be recorded."""
        if "recordable" in scores:
            return scores
        cells = self.tables["by_size"][[*_NAMES, "recordable"]].drop_duplicates(_NAMES)
        return scores.merge(cells, on=_NAMES)

    def strength_ends(self, row: pd.Series, region: str | None) -> list[float]:
        """A row's median share at half and at twice the assumed strength."""
        return self.beside("strength", row, region=region or "")["median"].tolist()

    @property
    def group(self) -> str:
        return self.population.groups[0]

    @property
    def has_groups(self) -> bool:
        return len(self.population.groups) > 1

    def labelled(self, name: str, group: str) -> str:
        return f"{name}, {group}" if self.has_groups else name

    @property
    def by_group(self) -> dict[str, Answer]:
        """For the region that the user asks about, or else the whole cortex."""
        return self.answers(self.asked.region)

    @property
    def answer(self) -> Answer:
        return self.by_group[self.group]

    @property
    def where(self) -> str:
        return f" in {self.asked.region}" if self.asked.region else ""

    def in_other_metrics(self, row: Row) -> dict[str, Row]:
        """By metric, the rows beside one of `answer`'s."""
        if self.asked.region:
            return self._by_metric("regions", row, region=self.asked.region)
        return self._by_metric("by_size", row)

    @cached_property
    def area_cm(self) -> float:
        """For what sets all caps side by side at one size: the nearest that all heads can hold."""
        sizes = set.intersection(*(set(answer.sizes_cm) for answer in self.answers(None).values()))
        return nearest_size(sorted(sizes), self.question.couplings_cm)

    def best(self, electrode_set: str) -> pd.Series:
        """The row of the montage and the size that a cap is advised."""
        return self.answer.advised(electrode_set, self.question.area_cm)

    @cached_property
    def advised(self) -> list[pd.Series]:
        """The best montage's row on the cap nearest to the 10-20 set, and on the advised cap."""
        clinical = self.best(clinical_set(self.answer))
        needed = self.answer.advised_cap(self.question.area_cm)
        return [needed] if clinical.name == needed.name else [clinical, needed]

    @cached_property
    def compared(self) -> list[pd.Series]:
        """On the advised cap: the best montage's row, and the average reference's or the next."""
        ranking = self.answer.ranking(*self.advised[-1][["electrode_set", "area_cm"]])
        best, *others = (row for _, row in ranking.iterrows())
        return [best, *sorted(others, key=lambda row: row["montage"] != "average")[:1]]

    @cached_property
    def montages(self) -> list[str]:
        """All that ran, those that are advised first."""
        leading = [row["montage"] for row in [*self.compared, *self.advised]]
        return list(dict.fromkeys([*leading, *self.tables["by_size"]["montage"]]))

    def beside(self, table: str, row: pd.Series, **equal: Any) -> pd.DataFrame:
        """A table's rows for another row's group, cap, montage and size."""
        return self.rows(table, **{key: row[key] for key in _CELL} | equal)

    def coupling(self, row: Row, pair: Sequence[str], measure: str = "") -> dict[str, Row]:
        """By metric, for a row's group, cap and size, in its montage or by a measure. Empty if no
        two areas fit, or the cap lacks the measure's electrodes."""
        read_by = measure or row["montage"]
        return self._by_metric("couplings", row, montage=read_by, first=pair[0], second=pair[1])

    def weights_file(self, row: pd.Series) -> str:
        files = self.population.weights_files(row["electrode_set"], row["montage"])
        first, *_ = files
        return {size: path for path, size in files.items()}.get(row["area_cm"], first)

    def effects(self, row: pd.Series) -> pd.DataFrame:
        """By factor, on a row's `visible_percent`."""
        return self.beside("factors", row, metric=CITED).set_index("factor")

    def paper_metrics(self, row: pd.Series) -> pd.DataFrame:
        """The paper's four, for all montages on a row's cap, at the nearest parcel count."""
        rows = self.rows("summary", group=row["group"], electrode_set=row["electrode_set"])
        diameters = rows["parcel_diameter_mm"]
        return rows[diameters == nearest_size(diameters, 10 * row["area_cm"])]
