"""What the rules of the population's tables and report ask of it."""

from itertools import chain

from neomontage import paths
from neomontage.population.population import Population

REFUSAL = "results/population/refusal"  # Never written: its job says why.
TABLES = {
    "heads": paths.table("population"),
    **{name: paths.table(f"population_{name}") for name in ("summary", "factors", "ceiling")},
}
FIGURES = {
    name: paths.figure(f"population_{name}")
    for name in ("answer", "factors", "overview", "metrics")
}


class PopulationStudyJobs:
    def __init__(self, population: Population, weights: list[str]) -> None:
        sets = list(population.electrode_sets)
        self.shown_heads = {family.head: sets for family in population.families}
        results = [paths.SECTION.format(study="population"), *weights, *chain(*FIGURES.values())]
        self.targets = [REFUSAL] if population.why_not else results
