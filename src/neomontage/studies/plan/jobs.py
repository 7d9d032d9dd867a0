"""What the planner's rules ask of the settings."""

from dataclasses import replace

from neomontage import paths
from neomontage.definitions import Definitions, built_in
from neomontage.forward.settings import Model
from neomontage.montecarlo.settings import RecordingSettings, Thresholds, preview_note
from neomontage.population.heads import SimulatedHead, later_half
from neomontage.population.population import Population
from neomontage.rules.heads import placed_sets
from neomontage.settings import Settings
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
    free = population.heads[0].recording.keys() - population.settings.ranges.stated
    fixed = {name: (value, value) for name, value in recording if value and name in free}

    def as_stated(head: SimulatedHead) -> SimulatedHead:
        return replace(head, recording={**head.recording, **fixed})

    searched = [as_stated(h) for h in population.design_heads if h.individual not in held_out]
    return searched, [as_stated(h) for h in population.heads if h.individual in held_out]


def _rivals(
    plan: Plan, defined: Definitions, population: Population
) -> tuple[dict[int, tuple[str, ...]], list[str]]:
    """The labels of the sets that are named by the budgets, and the sets that may suit the other
    budgets. Only placing one of those tells its size."""
    standards, named = {}, []
    for budget in plan.n_electrodes:
        spec = defined.electrode_sets.get(str(budget))
        if spec and spec.labels and len(spec.labels) == budget:
            standards[budget] = spec.labels
        elif spec:
            named.append(str(budget))
    if len(standards) == len(plan.n_electrodes):
        return standards, []
    users = [name for name in population.electrode_sets if name not in built_in()["electrode_sets"]]
    return standards, list(dict.fromkeys(named + users))


class PlanJobs:
    def __init__(self, settings: Settings, population: Population) -> None:
        plan, usual_model = settings.plan, settings.synchrony.models[0]
        self.plan, self.montage = plan.with_named_region(settings), settings.montages[plan.montage]
        self.recording = settings.synchrony.part(RecordingSettings)
        why_one = _why_one_head(plan, population, usual_model)
        searched, judged = ([], []) if why_one else _split(population, self.recording)
        models = [plan.model or usual_model, *plan.also_score_on] if why_one else plan.also_score_on
        conductors = [settings.conductor(model) for model in dict.fromkeys(models)]
        self.fields = [path for member in searched + judged for path in member.fields.values()]
        self.fields += [conductor.field for conductor in conductors]

        self.standards, own_caps = _rivals(plan, settings, population)
        files = {member.head: paths.HEAD.format(head=member.head) for member in judged + searched}
        files |= {conductor.model.head: conductor.site for conductor in conductors}
        sites, self.site_files = {}, []
        for head, file in files.items():
            candidates = placed_sets(head, [plan.candidates] if plan.candidates else [])
            sites[head] = file, candidates, placed_sets(head, own_caps)
            self.site_files += [file, *candidates, *placed_sets(head, own_caps)]
        on_template = bool(settings.every_head[next(iter(sites))].template)
        sources = usual_model.sources
        self.heads = Heads(why_one, searched, judged, sources, conductors, sites, on_template)
        self.shown_heads: dict[str, list[str]] = {h: [] for h in sites if h in settings.heads}

        self.thresholds = settings.synchrony.part(Thresholds)
        if judged and not self.thresholds.iplv_thresholds:
            self.thresholds = population.thresholds
        notes = (population.preview if judged else "", preview_note(conductors, plan.iterations))
        coarse = [note.removeprefix("Preview: ").removesuffix(".") for note in notes if note]
        self.preview = f"Preview: {' and '.join(coarse)}." if coarse else ""

        runs = len(conductors) + (2 if judged else 0)
        searching = sum(plan.n_electrodes) + len(self.fields) / 20
        self.minutes = 10 + searching + runs * plan.iterations / 200
        folders = [f"results/plan/{budget}" for budget in plan.n_electrodes]
        self.layout_files = [f"{folder}/{file}" for folder in folders for file in _LAYOUT_FILES]
