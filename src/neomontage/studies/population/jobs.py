"""What the rules of the population's tables and report ask of it."""

from itertools import chain

from neomontage import paths
from neomontage.population.population import Population
from neomontage.rules.heads import placed_sets

REFUSAL = "results/population/refusal"  # Never written: its job says why.
_TABLES = [
    "answer",
    "by_size",
    "regions",
    "noise_split",
    "strength",
    "factors",
    "summary",
    "ceiling",
]
TABLES = {name: paths.table(f"population_{name}") for name in _TABLES}
TABLES["heads"] = paths.table("population")
COUPLING_TABLES = {
    name: paths.table(f"population_{name}") for name in ("couplings", "babies", "babies_by_minutes")
}
COUPLINGS_MEMORY = "results/population/couplings/{name}.memory.h5"
FIGURES = {
    name: paths.figure(f"population_{name}")
    for name in ("answer", "factors", "babies", "study", "blind", "overview", "metrics")
}
AREA_PICTURE = "results/figures/population_area.svg"


class PopulationStudyJobs:
    def __init__(self, population: Population, weights: list[str]) -> None:
        sets = list(population.electrode_sets)
        self.shown_heads = {family.head: sets for family in population.families}
        # A map of the cortex is drawn on the first anatomy of each group.
        mapped = dict.fromkeys(population.first_head(group) for group in population.groups)
        self.cortices = {h: paths.FEM_SOURCES.format(head=h, sources="smooth") for h in mapped}
        self.caps = {head: placed_sets(head, sets) for head in mapped}
        self.pictured_head = paths.HEAD.format(head=next(iter(mapped)))
        pictures = [*chain(*FIGURES.values()), AREA_PICTURE]
        results = [paths.SECTION.format(study="population"), *weights, *pictures]
        self.targets = [REFUSAL] if population.why_not else results
