"""The whole plan: search on some heads, then judge on others."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from math import ceil

import numpy as np

from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.forward.conductors import Conductor
from neomontage.forward.reading import read_forward_model
from neomontage.montecarlo.settings import Thresholds
from neomontage.montecarlo.simulation import Conditions
from neomontage.population.heads import SimulatedHead
from neomontage.population.solved_head import read_solved_head
from neomontage.studies.plan.objective import Objective
from neomontage.studies.plan.planning import Layouts, Planner
from neomontage.studies.plan.settings import Heads, Plan
from neomontage.studies.plan.sites import Sites, read_sites
from neomontage.studies.plan.subjects import PlanSubject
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

    def _population(self, members: Sequence[SimulatedHead]) -> Iterator[PlanSubject]:
        """Read one at a time, each with smooth sources and then with gyrated ones."""
        one_baby = len({member.individual for member in members}) == 1
        for member in members:
            solved = read_solved_head(member, self.conditions.seed)
            sites = self._sites[member.head].stretched(solved.stretch)
            centres = tuple(tuple(solved.stretch * at) for at in self.plan.spheres.centres_mm)
            region = self.plan.spheres.model_copy(update={"centres_mm": centres})
            individual = member.name if one_baby else member.individual
            for sources, field in solved.fields.items():
                conditions = replace(
                    self.conditions,
                    seed=int(solved.stream(f"plan {sources}").integers(2**32)),
                    sensor_snr=solved.recording["sensor_snr"],
                    placement_error_mm=solved.recording["placement_error_mm"],
                )
                yield PlanSubject(field, sites, region, conditions, sources, individual)

    def _alone(self, conductor: Conductor) -> PlanSubject:
        model, field = conductor.model, read_forward_model(conductor.field)
        sites = self._sites[model.head]
        return PlanSubject(field, sites, self.plan.spheres, self.conditions, model.sources)

    def search(self) -> tuple[Planner, Layouts]:
        members, sites = self.heads.searched, next(iter(self._sites.values()))
        subjects = self._population(members) if members else map(self._alone, self.heads.models[:1])
        planner = Planner(next(subjects), sites, self.plan, self.montage)
        draws = ceil(self.plan.search_parcellations / (2 * len(members) or 1))
        objective = Objective(chain([planner.first], subjects), sites.candidates.names, draws)
        return planner, planner.search(objective, self.standards)

    def judge(
        self, planner: Planner, layouts: Layouts, thresholds: Thresholds
    ) -> Iterator[Judgement]:
        """On the held-out heads, if there are any, and then on each model."""
        if judged := self.heads.judged:
            iterations = ceil(self.plan.iterations / len(judged))
            trials = run_trials(planner, layouts, self._population(judged), iterations, thresholds)
            count = len({member.individual for member in judged})
            whom = f"{count} heads" if count > 1 else f"versions of head {judged[0].head}"
            title = f"{whom} that the search never saw"
            columns: dict[str, object] = {"head": "population", "sources": self.heads.sources}
            columns |= {"skull_conductivity": np.nan, "conductor": "fem"}
            yield Judgement(title, columns, trials, len(judged), one_head=count == 1)
        for conductor in self.heads.models:
            subjects = [self._alone(conductor)]
            trials = run_trials(planner, layouts, subjects, self.plan.iterations, thresholds)
            yield Judgement(f"head {conductor.model}", conductor.columns, trials, 1, one_head=True)
