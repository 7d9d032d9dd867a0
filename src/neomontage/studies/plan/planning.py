"""Plan layouts on some heads, and find the standard sets that they have to beat."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Protocol

import numpy as np

from neomontage.electrodes.montages.build import MontageNotApplicable
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.electrodes.names import find_name
from neomontage.electrodes.sets import PlacedSet
from neomontage.errors import InputError
from neomontage.job import progress
from neomontage.montecarlo.cells import Cell, make_cell
from neomontage.studies.plan.constraints import forbidden_among, make_constraints
from neomontage.studies.plan.objective import Objective
from neomontage.studies.plan.search import search_layout
from neomontage.studies.plan.settings import Plan
from neomontage.studies.plan.sites import Sites
from neomontage.studies.plan.subjects import PlanSubject

# The names in each budget's "planned" layout, its "standard" set if it has one, and what is
# "allowed" of that set if some of it is forbidden.
Layout = tuple[int, str]
Layouts = Mapping[Layout, Sequence[str]]


class PlanSubjects(Protocol):
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[PlanSubject]: ...


@dataclass(frozen=True, eq=False)
class Planner:
    searched: PlanSubjects
    sites: Sites  # On the head that distances are measured on.
    plan: Plan
    montage: MontageSettings

    @cached_property
    def first(self) -> PlanSubject:
        return next(iter(self.searched))

    def placed(self, subject: PlanSubject, key: Layout, names: Sequence[str]) -> PlacedSet | None:
        budget, kind = key
        if kind == "planned":
            return subject.sites.layout(names, self.montage)
        return subject.sites.standard_set(names, self.montage, budget)

    def cell(
        self, subject: PlanSubject, key: Layout, names: Sequence[str], own: bool
    ) -> Cell | None:
        """REST is made from the subject's `own` model, or else from a head of the search."""
        placed, maker = self.placed(subject, key, names), subject if own else self.first
        gain = None
        if self.montage.type == "rest" and (there := self.placed(maker, key, names)):
            gain = maker.model.gain_at(there.members.positions)
        return make_cell(placed, self.plan.montage, self.montage, None, gain) if placed else None

    def search(self, standards: Mapping[int, Sequence[str]]) -> Layouts:
        candidates = self.sites.candidates
        options = make_constraints(candidates, self.plan, self.montage)
        draws = -(-self.plan.search_parcellations // len(self.searched))
        objective = Objective(self.searched, candidates.names, draws)
        row_of = {name: row for row, name in enumerate(candidates.names)}

        @cache
        def score(rows: tuple[int, ...]) -> float:
            try:
                cell = self.cell(
                    self.first, (len(rows), "planned"), candidates.take(rows).names, own=True
                )
            except InputError:  # A layout on which the montage is ill-conditioned.
                return -np.inf
            assert cell
            used = [row_of[name] for name in cell.montage.electrodes.names]
            return objective.coverage(used, cell.montage.matrix)

        layouts: dict[tuple[int, str], Sequence[str]] = {}
        for budget in progress(self.plan.n_electrodes, "budgets searched"):
            own = self.sites.own_cap(budget)
            labels = own.members.names if own else standards.get(budget, ())
            standard = [find_name(name, candidates.names) for name in labels]
            known = [row for row in standard if row is not None]
            # Low positions add coverage of the brain's base, but discern little and wear badly.
            low = (
                set()
                if self.plan.spheres.given
                else self.sites.low - {*candidates.take(known).names}
            )
            rules = [each for option in options for each in (option.without(low), option)]
            tries = (search_layout(budget, r, score, objective.promise, known) for r in rules)
            if not (rows := next(filter(None, tries), None)):
                raise InputError(
                    f"plan.n_electrodes: no way was found to fit {budget} electrodes among the "
                    "candidates. Lower it or plan.min_spacing_mm, or forbid fewer positions"
                    f"{', or unset plan.symmetric' if self.plan.symmetric else ''}."
                )
            layouts[budget, "planned"] = candidates.take(rows).names
            for kind, names in self._rivals(budget, labels):
                layouts[budget, kind] = names
        return layouts

    def _rivals(self, budget: int, labels: Sequence[str]) -> Iterator[tuple[str, Sequence[str]]]:
        if not (standard := self.sites.standard_set(labels, self.montage, budget)):
            return
        yield "standard", labels
        barred = forbidden_among(standard.members.positions, self.sites.candidates, self.plan)
        allowed = [name for name, out in zip(labels, barred, strict=True) if not out]
        try:
            if (
                barred.any()
                and len(allowed) > 1
                and self.cell(self.first, (budget, "allowed"), allowed, True)
            ):
                yield "allowed", allowed
        except MontageNotApplicable:  # Too little is left of it.
            return
