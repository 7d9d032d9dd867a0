"""Plan layouts on some heads, and find the standard sets that they have to beat."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import compress

import numpy as np

from neomontage.electrodes.montages.build import Montage, MontageNotApplicable
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.electrodes.names import find_name
from neomontage.electrodes.sets import PlacedSet
from neomontage.errors import InputError
from neomontage.job import progress
from neomontage.montecarlo.cells import Cell
from neomontage.studies.plan.constraints import forbidden_among, make_constraints
from neomontage.studies.plan.objective import Objective
from neomontage.studies.plan.search import Search
from neomontage.studies.plan.settings import Plan
from neomontage.studies.plan.sites import Sites
from neomontage.studies.plan.subjects import PlanSubject

# The names in each budget's "planned" layout, its "standard" set if it has one, and what is
# "allowed" of that set if some of it is forbidden.
Layout = tuple[int, str]
Layouts = Mapping[Layout, Sequence[str]]


@dataclass(frozen=True, eq=False)
class Planner:
    first: PlanSubject  # Of those that are searched on.
    sites: Sites  # On the head that distances are measured on.
    plan: Plan
    montage: MontageSettings

    def _placed(self, subject: PlanSubject, key: Layout, names: Sequence[str]) -> PlacedSet | None:
        budget, kind = key
        if kind == "planned":
            return subject.sites.layout(names, self.montage)
        return subject.sites.standard_set(names, self.montage, budget)

    def cell(self, subject: PlanSubject, key: Layout, names: Sequence[str]) -> Cell | None:
        """None if the head lacks a position of a standard set."""
        if not (placed := self._placed(subject, key, names)):
            return None
        gain = None
        if self.montage.type == "rest" and subject.individual:
            # A baby's own head is not known, so the weights are made from one of the search.
            there = self._placed(self.first, key, names) or placed
            gain = self.first.model.gain_at(there.members.positions)
        return Cell(subject.model, placed, self.plan.montage, self.montage, gain)

    def _montage_on(self, placed: PlacedSet) -> Montage:
        return Cell(self.first.model, placed, self.plan.montage, self.montage).montage

    def search(self, objective: Objective, standards: Mapping[int, Sequence[str]]) -> Layouts:
        candidates = self.sites.candidates
        options = make_constraints(candidates, self.plan, self.montage)
        row_of = {name: row for row, name in enumerate(candidates.names)}

        @cache
        def score(rows: tuple[int, ...]) -> float:
            placed = self.first.sites.layout(candidates.take(rows).names, self.montage)
            try:
                montage = self._montage_on(placed)
            except InputError:  # A layout on which the montage is ill-conditioned.
                return -np.inf
            return objective.coverage([row_of[n] for n in montage.electrodes.names], montage.matrix)

        layouts: dict[Layout, Sequence[str]] = {}
        for budget in progress(self.plan.n_electrodes, "budgets searched"):
            cap = self.sites.own_cap(budget)
            labels = cap.members.names if cap else standards.get(budget, ())
            standard = [find_name(name, candidates.names) for name in labels]
            known = [row for row in standard if row is not None]
            # Low positions add coverage of the brain's base, but discern little and wear badly.
            low = self.sites.low.difference(candidates.take(known).names)
            avoided = () if self.plan.spheres.given else low
            rules = [rule for option in options for rule in (option.without(avoided), option)]
            tries = (Search(rule, score, objective.promise).layout(budget, known) for rule in rules)
            if not (rows := next(filter(None, tries), None)):
                raise InputError(
                    f"plan.n_electrodes: no way was found to fit {budget} electrodes among the "
                    "candidates. Lower it or plan.min_spacing_mm, or forbid fewer positions"
                    f"{', or unset plan.symmetric' if self.plan.symmetric else ''}."
                )
            layouts[budget, "planned"] = candidates.take(rows).names
            layouts.update(self._rivals(budget, labels))
        return layouts

    def _rivals(self, budget: int, labels: Sequence[str]) -> Iterator[tuple[Layout, Sequence[str]]]:
        if not (standard := self.sites.standard_set(labels, self.montage, budget)):
            return
        yield (budget, "standard"), labels
        barred = forbidden_among(standard.members.positions, self.sites.candidates, self.plan)
        allowed = list(compress(labels, ~barred))
        rest = self.first.sites.standard_set(allowed, self.montage, budget)
        if rest and 1 < len(allowed) < len(labels):
            with suppress(MontageNotApplicable):  # Too little is left of it.
                self._montage_on(rest)
                yield (budget, "allowed"), allowed
