"""What the rules of an assessment ask of the settings. Light to import."""

from dataclasses import replace

from neomontage import paths
from neomontage.definitions import Definitions
from neomontage.population.population import Population
from neomontage.rules.tracking import Wildcards

HOME = "results/assess"
PARCELS = f"{HOME}/_parcels/{{head}}.h5"
# A folder under HOME, seen from the user's folder or from a workplace that is itself under HOME.
FOLDER = rf"({HOME}|\.\.)/[^/]+"
REQUEST = "{folder}/request.json"
PLACED = "{folder}/electrodes/{head}.json"
OUTPUTS = {
    "verdict": "{folder}/verdict.txt",
    "weights": "{folder}/weights.csv",
    "page": "{folder}/page.html",
    "areas": "{folder}/areas.csv",
    "shares": "{folder}/shares.csv",
    "figure": "{folder}/shares.png",
    "electrodes": "{folder}/electrodes.png",
}
OWN_TABLE = "_recorded"  # Among the montages' tables.
# Two parcels would be degenerate: the fields of a closed surface's halves mirror each other.
_COUNTS = (3, 4, 6, 9, 13, 20, 28, 40, 60, 100, 140, 200, 300)


class AssessJobs:
    def __init__(self, population: Population, defined: Definitions) -> None:
        everyone = population.heads + population.design_heads
        self.heads = list(dict.fromkeys(member.head for member in everyone))
        self.pools = {f.head: PARCELS.format(head=f.head) for f in population.families}
        fields = dict.fromkeys(path for member in everyone for path in member.fields.values())
        shells = [paths.HEAD.format(head=head) for head in self.heads]
        self.shared = [*shells, *fields, *self.pools.values()]
        fewest = min(defined.every_head[head].n_sources for head in self.pools)
        self.n_parcels = [count for count in _COUNTS if 2 * count <= fewest]
        # A quarter of the study's parcellations, since someone waits for the verdict.
        sampling = population.settings
        fewer = sampling.model_copy(update={"parcellations": max(4, sampling.parcellations // 4)})
        self.setup = replace(population, settings=fewer)
        self.montages = {n: spec for n, spec in population.montages.items() if spec.recordable}

    def placed(self, wildcards: Wildcards) -> dict[str, str]:
        return {head: PLACED.format(folder=wildcards.folder, head=head) for head in self.heads}
