"""The whole plan: search on some heads, then judge on others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.forward.reading import read_forward_model
from neomontage.forward.settings import Model
from neomontage.montecarlo.settings import Thresholds
from neomontage.montecarlo.simulation import Conditions
from neomontage.population.heads import SimulatedHead
from neomontage.studies.plan.planning import Layouts, Planner
from neomontage.studies.plan.settings import Heads, Plan
from neomontage.studies.plan.sites import Sites, read_sites
from neomontage.studies.plan.subjects import PlanSubject, PopulationSubjects
from neomontage.studies.plan.tables import Judgement
from neomontage.studies.plan.trials import run_trials


@dataclass(frozen=True, eq=False)
class Study:
    plan: Plan
    heads: Heads
    montage: MontageSettings
    conditions: Conditions
    standards: Mapping[int, Sequence[str]]  # The labels of the set that is named by each budget.

    @cached_property
    def _sites(self) -> Mapping[str, Sites]:
        others = set(self.plan.n_electrodes) - set(self.standards)
        return {head: read_sites(*files, others) for head, files in self.heads.sites.items()}

    def _subjects(self, members: Sequence[SimulatedHead]) -> PopulationSubjects:
        return PopulationSubjects(members, self._sites, self.plan.spheres, self.conditions)

    def _alone(self, model: Model, field: str) -> list[PlanSubject]:
        sites, region = self._sites[model.head], self.plan.spheres
        forward = read_forward_model(field)
        return [PlanSubject(forward, sites, region, self.conditions, model.sources, model.head)]

    @cached_property
    def planner(self) -> Planner:
        heads = self.heads
        searched = self._subjects(heads.searched) or self._alone(*heads.models[0][:2])
        return Planner(searched, next(iter(self._sites.values())), self.plan, self.montage)

    def judge(self, layouts: Layouts, thresholds: Thresholds) -> list[Judgement]:
        """On the held-out heads, if there are any, and then on each model."""
        found = []
        if judged := self.heads.judged:
            trials = run_trials(self.planner, layouts, self._subjects(judged), thresholds)
            individuals = len({member.individual for member in judged})
            what = (
                f"{individuals} heads" if individuals > 1 else f"versions of head {judged[0].head}"
            )
            columns = {"head": "population", "sources": self.heads.sources}
            found.append(
                Judgement(
                    f"{what} that the search never saw",
                    columns | {"skull_conductivity": np.nan, "conductor": "fem"},
                    trials,
                    len(judged),
                    one_head=individuals == 1,
                )
            )
        for model, field, named in self.heads.models:
            trials = run_trials(self.planner, layouts, self._alone(model, field), thresholds)
            found.append(Judgement(f"head {model}", named, trials, 1, one_head=True))
        return found
