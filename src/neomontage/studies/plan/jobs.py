"""What the planner's rules ask of the settings."""

from dataclasses import replace

from neomontage import paths
from neomontage.definitions import Definitions
from neomontage.forward.settings import Model
from neomontage.montecarlo.settings import (
    PAPER_IPLV_THRESHOLDS,
    RecordingSettings,
    Thresholds,
    preview_note,
)
from neomontage.population.heads import SimulatedHead
from neomontage.population.population import Population
from neomontage.studies.plan.settings import Heads, Plan

CONSTRAINTS = "results/plan/constraints.json"
_LAYOUT_FILES = ("electrodes.tsv", "coordsystem.json", "electrode_set.yaml", "layout.png")


def _why_one_head(plan: Plan, population: Population, usual_model: Model) -> str:
    if plan.model:
        return "plan.model names it"
    if population.why_not or population.settings.heads or population.heads[0].drawn:
        return population.why_not
    return f"head '{usual_model.head}', the first of synchrony.models, is your own"


def _split(
    population: Population, recording: RecordingSettings
) -> tuple[list[SimulatedHead], list[SimulatedHead]]:
    """The heads to search on, and those of other individuals to judge on.

    By halves: the odd and the even points of a Sobol sequence differ in one factor throughout.
    """
    individuals = list(dict.fromkeys(member.individual for member in population.heads))
    shared = population.design_heads[0].individual in individuals
    held_out = individuals[len(individuals) // 2 :] if shared else individuals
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
        caps = {
            head: paths.PLACED_SET.format(head=head, electrode_set=plan.candidates)
            for head in sites
            if plan.candidates
        }
        first = next(iter(sites))
        self.heads = Heads(
            why_one,
            searched,
            judged,
            usual_model.sources,
            [(each.model, each.field, each.columns) for each in conductors],
            {head: (site, caps.get(head)) for head, site in sites.items()},
            bool(defined.heads[first].template),
        )
        self.site_files = [*sites.values(), *caps.values()]
        self.fields = [path for member in searched + judged for path in member.fields.values()]
        self.fields += [conductor.field for conductor in conductors]
        self.shown_heads: dict[str, list[str]] = {h: [] for h in sites if h in defined.heads}
        self.montage = defined.montages[plan.montage]
        self.thresholds = thresholds
        if judged and not thresholds.iplv_thresholds:  # As in the population study.
            self.thresholds = thresholds.model_copy(
                update={"iplv_thresholds": PAPER_IPLV_THRESHOLDS}
            )
        notes = (population.preview if judged else "", preview_note(conductors, plan.iterations))
        coarse = [note.removeprefix("Preview: ").removesuffix(".") for note in notes if note]
        self.preview = f"Preview: {' and '.join(coarse)}." if coarse else ""
        runs = len(conductors) + 2 * bool(judged)
        self.minutes = (
            10 + sum(plan.n_electrodes) + len(self.fields) / 20 + runs * plan.iterations / 200
        )
        # For each budget, the labels of the set that is named by that number.
        self.standards = {
            size: named.labels
            for size in plan.n_electrodes
            if (named := defined.electrode_sets.get(str(size))) and len(named.labels or ()) == size
        }
        self.outputs = {
            "table": paths.table("plan"),
            "scores": paths.table("plan_scores"),
            "layouts": [
                f"results/plan/{n}/{file}" for n in plan.n_electrodes for file in _LAYOUT_FILES
            ],
            "figure": paths.figure("plan"),
            "section": paths.SECTION.format(study="plan"),
        }
