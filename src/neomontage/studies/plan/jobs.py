"""What the planner's rules ask of the settings."""

from dataclasses import replace
from itertools import chain

from neomontage import paths
from neomontage.definitions import Definitions, built_in
from neomontage.forward.settings import Model
from neomontage.montecarlo.settings import (
    RecordingSettings,
    Thresholds,
    preview_note,
)
from neomontage.population.heads import SimulatedHead, later_half
from neomontage.population.population import Population
from neomontage.rules.heads import placed_sets
from neomontage.studies.plan.settings import Heads, Plan

CONSTRAINTS = "results/plan/constraints.json"
_LAYOUT_FILES = ("electrodes.tsv", "coordsystem.json", "electrode_set.yaml", "layout.png")


def _why_one_head(plan: Plan, population: Population, usual_model: Model) -> str:
    if plan.model:
        return "plan.model names it"
    listed = population.settings.heads or population.settings.groups
    if population.why_not or listed or any(head.drawn for head in population.heads):
        return population.why_not
    return f"head '{usual_model.head}', the first of synchrony.models, is your own"


def _split(
    population: Population, recording: RecordingSettings
) -> tuple[list[SimulatedHead], list[SimulatedHead]]:
    """The heads to search on, and those of other individuals to judge on."""
    held_out = [head.individual for head in population.heads]
    if population.design_heads[0].individual in held_out:
        held_out = later_half(population.heads)
    fixed = {
        name: (value, value)
        for name, value in recording
        if value
        and name in population.heads[0].recording
        and name not in population.settings.ranges.stated
    }
    searched, judged = (
        [
            replace(m, recording={**m.recording, **fixed})
            for m in members
            if (m.individual in held_out) == out
        ]
        for members, out in ((population.design_heads, False), (population.heads, True))
    )
    return searched, judged


def _standards(plan: Plan, defined: Definitions) -> dict[int, tuple[str, ...]]:
    """For each budget, the labels of the set that is named by that number."""
    named = {size: defined.electrode_sets.get(str(size)) for size in plan.n_electrodes}
    labels = {size: spec.labels for size, spec in named.items() if spec and spec.labels}
    return {size: own for size, own in labels.items() if len(own) == size}


def _own_caps(plan: Plan, defined: Definitions, population: Population) -> list[str]:
    """The sets that may suit the other budgets. Only placing one tells its size."""
    others = [str(size) for size in plan.n_electrodes if size not in _standards(plan, defined)]
    own = [name for name in population.electrode_sets if name not in built_in()["electrode_sets"]]
    names = [name for name in others if name in defined.electrode_sets] + own
    return list(dict.fromkeys(names)) if others else []


class PlanJobs:
    def __init__(
        self,
        plan: Plan,
        defined: Definitions,
        usual_model: Model,
        recording: RecordingSettings,
        thresholds: Thresholds,
        population: Population,
    ) -> None:
        why_one = _why_one_head(plan, population, usual_model)
        searched, judged = ([], []) if why_one else _split(population, recording)
        own = [plan.model or usual_model] if why_one else []
        conductors = [defined.conductor(m) for m in dict.fromkeys([*own, *plan.also_score_on])]
        sites = {m.head: paths.HEAD.format(head=m.head) for m in judged + searched}
        sites |= {conductor.model.head: conductor.site for conductor in conductors}
        candidates = {
            h: placed_sets(h, [plan.candidates] if plan.candidates else []) for h in sites
        }
        rivals = {head: placed_sets(head, _own_caps(plan, defined, population)) for head in sites}
        self.plan, self.standards = plan.with_named_region(defined), _standards(plan, defined)
        self.heads = Heads(
            why_one,
            searched,
            judged,
            usual_model.sources,
            [(each.model, each.field, each.columns) for each in conductors],
            {h: (site, next(iter(candidates[h]), None), rivals[h]) for h, site in sites.items()},
            bool(defined.every_head[next(iter(sites))].template),
        )
        self.site_files = [*sites.values(), *chain(*candidates.values(), *rivals.values())]
        self.fields = [path for member in searched + judged for path in member.fields.values()]
        self.fields += [conductor.field for conductor in conductors]
        self.shown_heads: dict[str, list[str]] = {h: [] for h in sites if h in defined.heads}
        self.montage = defined.montages[plan.montage]
        self.thresholds = thresholds
        if judged and not thresholds.iplv_thresholds:
            self.thresholds = population.thresholds
        notes = (population.preview if judged else "", preview_note(conductors, plan.iterations))
        coarse = [note.removeprefix("Preview: ").removesuffix(".") for note in notes if note]
        self.preview = f"Preview: {' and '.join(coarse)}." if coarse else ""

    @property
    def minutes(self) -> float:
        runs = len(self.heads.models) + (2 if self.heads.judged else 0)
        searching = sum(self.plan.n_electrodes) + len(self.fields) / 20
        return 10 + searching + runs * self.plan.iterations / 200

    @property
    def outputs(self) -> dict[str, str | list[str]]:
        budgets = self.plan.n_electrodes
        return {
            "table": paths.table("plan"),
            "scores": paths.table("plan_scores"),
            "layouts": [f"results/plan/{n}/{file}" for n in budgets for file in _LAYOUT_FILES],
            "figure": paths.figure("plan"),
            "section": paths.SECTION.format(study="plan"),
        }
