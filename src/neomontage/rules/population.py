"""What the rules that solve and score the population ask of it."""

import glob
import math
from collections.abc import Sequence

from neomontage import paths
from neomontage.definitions import Definitions
from neomontage.errors import InputError
from neomontage.population.factors import OF_RECORDING, Bounds
from neomontage.population.heads import ONLY_GROUP, PARCELS, REGIONS, Family, SimulatedHead
from neomontage.population.population import Population
from neomontage.rules import Wildcards
from neomontage.rules.heads import placed_sets

CELLS = "results/population/montages.json"
SCORES = "results/population/scores/{batch}/index.json"  # Each head's arrays lie beside it.
WEIGHTS_RECEIPT = "results/population/weights.json"
BATCH = 16  # Heads a job, since starting Python takes as long as scoring one.
_HEADS_A_CORE = 4
_UNKNOWN_CAP_SIZE = 512


def threads_for(heads: Sequence[SimulatedHead]) -> int:
    return math.ceil(min(len(heads), BATCH) / _HEADS_A_CORE)


def files_of(heads: Sequence[SimulatedHead], electrode_sets: Sequence[str]) -> list[str]:
    """Their fields, and what `RunAnatomy` reads for them."""
    files = [path for head in heads for path in head.fields.values()]
    patterns = [paths.HEAD, *paths.of_both_sources(paths.FEM_SOURCES).values()]
    for name in dict.fromkeys(head.head for head in heads):
        files += [pattern.format(head=name) for pattern in patterns]
        files += placed_sets(name, electrode_sets)
    return files


class PopulationJobs:
    """`also_designed_for` are further electrode sets, on which studies use computed montages."""

    def __init__(
        self, population: Population, defined: Definitions, also_designed_for: list[str]
    ) -> None:
        self._population = population
        self._heads, sets = population.heads, population.electrode_sets
        self.first_sets = placed_sets(self._heads[0].head, sets)
        batches = range(1, math.ceil(len(self._heads) / BATCH) + 1)
        self.scores = [SCORES.format(batch=batch) for batch in batches]
        self.design_sets = list(dict.fromkeys([*sets, *also_designed_for]))
        self.regions_checked = [REGIONS.format(head=family.head) for family in population.families]
        self._sizes = {}
        for name in sets:
            spec = defined.electrode_sets[name]
            self._sizes[name] = len(spec.labels or spec.pick or ()) or _UNKNOWN_CAP_SIZE

    @property
    def weights_files(self) -> dict[tuple[str, str], dict[str, float | None]]:
        """By electrode set and montage that can be recorded."""
        population = self._population
        names = [name for name, spec in population.montages.items() if spec.recordable]
        return {(cap, n): population.weights_files(cap, n) for cap in self._sizes for n in names}

    @property
    def computed_weights(self) -> list[str]:
        """The tables of the montages that are made from the population, which are targets too."""
        files: list[str] = []
        for name, spec in self._population.montages.items():
            for electrode_set, size in self._sizes.items():
                if spec.from_population and spec.suits(electrode_set) and size > 1:
                    files += self._population.weights_files(electrode_set, name)
        return files

    @property
    def score_memory_mb(self) -> float:
        population, sizes = self._population, self._sizes.values()
        areas = population.settings.parcellations * sum(population.n_parcels)
        a_core = 750 + 16 * areas * (sum(sizes) + 3 * max(sizes)) / 2**20
        return 750 + a_core * threads_for(population.design_heads + population.heads)

    @property
    def score_minutes(self) -> float:
        population, settings = self._population, self._population.settings
        cells = len(population.montages) * len(population.n_parcels)
        products = cells * sum(size**2 for size in self._sizes.values())
        return 10 + BATCH * (settings.iterations + settings.parcellations) * products / 2e7

    @property
    def couplings_minutes(self) -> float:
        products = sum(size**2 for size in self._sizes.values())
        return 10 + len(self._heads) * len(self._population.settings.couplings) * products / 1e6

    def couplings(self, wildcards: Wildcards) -> Sequence[Sequence[str]]:
        """None on a head that is only there for montages to be made from."""
        is_scored = wildcards.head in {head.head for head in self._heads}
        return self._population.settings.couplings if is_scored else ()

    def _family(self, wildcards: Wildcards) -> Family:
        wanted = wildcards.head, wildcards.group_folder.rstrip("/") or ONLY_GROUP
        for family in (*self._population.families, *self._population.design_families):
            if (family.head, family.group) == wanted:
                return family
        raise InputError("The population has no heads of '{}' in group '{}'.".format(*wanted))

    def _anatomy(self, wildcards: Wildcards) -> Bounds:
        return {k: v for k, v in self._family(wildcards).bounds.items() if k not in OF_RECORDING}

    def thickest(self, wildcards: Wildcards) -> dict[str, float]:
        """The upper bounds, to check against a user's anatomy. The settings check drawn heads."""
        if self._family(wildcards).drawn:
            return {}
        return {name: high for name, (_, high) in self._anatomy(wildcards).items()}

    def factors(self, wildcards: Wildcards) -> dict[str, float]:
        from neomontage.population.draws import draw_factors  # NumPy, which few starts need.

        seed, number = self._population.seed, int(wildcards.number)
        return draw_factors(self._anatomy(wildcards), seed, wildcards.head, number)

    def batch(self, wildcards: Wildcards) -> list[SimulatedHead]:
        start = BATCH * (int(wildcards.batch) - 1)
        return self._heads[start : start + BATCH]

    def batch_memories(self, wildcards: Wildcards) -> dict[str, str]:
        """By head, the file of its areas and backgrounds."""
        names = [head.name for head in self.batch(wildcards)]
        return {name: f"results/population/scores/{name}.memory.h5" for name in names}

    def batch_keeps(self, wildcards: Wildcards) -> list[str]:
        memories = map(glob.escape, self.batch_memories(wildcards).values())
        return [*memories, f"results/population/scores/{wildcards.batch}/*.h5"]

    def batch_files(self, wildcards: Wildcards) -> list[str]:
        heads = self.batch(wildcards)
        pools = [PARCELS.format(head=head.head) for head in heads]
        return list(dict.fromkeys([*files_of(heads, self._population.electrode_sets), *pools]))
