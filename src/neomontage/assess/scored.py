"""All that was found of one recording or cap."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from neomontage.assess.asked import Asked
from neomontage.assess.reading import Reading
from neomontage.electrodes.montages.build import Montage
from neomontage.electrodes.sets import PlacedSet
from neomontage.population.answer import CITED, Answer
from neomontage.population.population import Population
from neomontage.population.question import SOURCES
from neomontage.population.scores import BabyScores
from neomontage.population.summary import GroupSummary


class Skipped(NamedTuple):
    file: str
    reason: str


def scores_table(population: Population, heads: Sequence[BabyScores], file: str) -> pd.DataFrame:
    """As `population_regions.csv`, with the ceiling, and with the whole cortex as the region "".

    `heads` are the population's, or its first group's.
    """
    group_of, parts = {head.name: head.group for head in population.heads}, []
    for group in dict.fromkeys(group_of[head.name] for head in heads):
        own = [head for head in heads if group_of[head.name] == group]
        summary = GroupSummary(group, own, population.question)
        table = pd.concat(
            [summary.regions(with_ceiling=True, whole=whole) for whole in (True, False)]
        )
        counts = np.mean([head.counts for head in own], axis=0)
        sizes = np.searchsorted(population.question.sizes_cm, table["area_cm"])
        parts.append(table.assign(n_parcels=counts[table["sources"].map(SOURCES.index), sizes]))
    return pd.concat(parts, ignore_index=True).assign(electrode_set=file)


def answer_of(
    scores: pd.DataFrame, asked: Asked, sources: str = "smooth", metric: str = CITED
) -> Answer:
    """For the first group, and the region that the user asks about."""
    wanted = {
        "group": asked.population.groups[0],
        "sources": sources,
        "metric": metric,
        "region": asked.region,
    }
    rows = np.all([scores[key].to_numpy() == value for key, value in wanted.items()], axis=0)
    return Answer(scores[rows], asked.population.standard, asked.share)


@dataclass(eq=False)
class Scored:
    file: str  # As the user would find it.
    reading: Reading
    placed: PlacedSet  # On the first anatomy.
    montages: dict[str, Montage]  # For the asked size, and made from all heads.
    derivable: list[str]
    # Tables as `scores_table` gives them. Either may be None.
    own: pd.DataFrame | None
    simulated: pd.DataFrame | None = None
    standing: float = (
        np.nan
    )  # The share of the simulated babies in whom the best montage shows less.
    age_months: float | None = None
    doubts: list[str] = field(default_factory=list)  # About its signal.

    @cached_property
    def scores(self) -> pd.DataFrame:
        """On its own background, if it has one. The paper's model has none."""
        if self.own is None or self.simulated is None:
            return self.simulated if self.own is None else self.own
        papers = self.simulated["metric"] == "discernible_percent"
        return pd.concat(
            [self.own, self.simulated[papers & self.simulated["group"].isin(self.own["group"])]]
        )

    @property
    def warnings(self) -> list[str]:
        return list(
            dict.fromkeys([*self.doubts, *self.reading.request.warnings, *self.placed.warnings])
        )
