"""What the synchrony study's rules ask of the settings."""

from neomontage import paths
from neomontage.definitions import Definitions
from neomontage.forward.conductors import Conductor
from neomontage.forward.settings import Model
from neomontage.montecarlo.settings import preview_note
from neomontage.rules import Wildcards
from neomontage.rules.heads import placed_sets
from neomontage.studies.synchrony.settings import Synchrony

CELLS = "results/heads/{head}/montages.json"
INDEX = "results/shards/{head}/{sources}{suffix}_np-{n_parcels}.json"
COVERAGE = "results/tables/coverage.h5"
_TABLES = "synchrony thresholds comparisons discernible curves detection"
TABLES = {n: paths.table(n) for n in [*_TABLES.split(), "electrode_distances", "parcel_diameters"]}
_FIGURES = "overview geometry curves detection M MFC cFNP cDS cN99 models clinical density"
FIGURES = {name: paths.figure(f"synchrony_{name}") for name in _FIGURES.split()}
_UNKNOWN_CAP_SIZE = 256


class SynchronyJobs:
    def __init__(self, study: Synchrony, defined: Definitions) -> None:
        self._study = study
        self.conductors = [defined.conductor(model) for model in study.models]
        self.montages = defined.chosen_montages(study.montages)
        self.unrecordable = [name for name, spec in self.montages.items() if not spec.recordable]
        is_designed = any(spec.from_population for spec in self.montages.values())
        self.designed_sets = list(study.electrode_sets) if is_designed else []
        self.designs = [paths.DESIGN] if is_designed else []
        self.shown_heads = {model.head: list(study.electrode_sets) for model in study.models}
        self.sets = {head: placed_sets(head, study.electrode_sets) for head in self.shown_heads}
        self.leadfields = [model.path(paths.LEADFIELD) for model in study.models]
        self.preview = preview_note(self.conductors, study.iterations)
        counts = sorted(study.n_parcels)
        indexes = [model.path(INDEX, n_parcels=n) for model in study.models for n in counts]
        self.indexes = list(dict.fromkeys(indexes))
        # The electrode count of each set-montage pair, taken high where only a file would tell.
        self._cell_sizes = [
            len(defined.electrode_sets[name].labels or range(_UNKNOWN_CAP_SIZE))
            for name in study.electrode_sets
            for montage in self.montages.values()
            if montage.suits(name)
        ]

    def _served(self, wildcards: Wildcards) -> list[Conductor]:
        """One job serves all skull conductivities of a source space, which share its draws."""
        index, count = INDEX.format(**wildcards), wildcards.n_parcels
        return [c for c in self.conductors if c.model.path(INDEX, n_parcels=count) == index]

    def placed_sets(self, wildcards: Wildcards) -> list[str]:
        return placed_sets(wildcards.head, self._study.electrode_sets)

    def fields(self, wildcards: Wildcards) -> list[str]:
        return [conductor.field for conductor in self._served(wildcards)]

    def models(self, wildcards: Wildcards) -> list[Model]:
        return [conductor.model for conductor in self._served(wildcards)]

    def shards(self, wildcards: Wildcards) -> list[str]:
        """Glob patterns for a job's shards, also of caps and montages that are no longer named."""
        models, count = self.models(wildcards), wildcards.n_parcels
        of_cells = [model.path(paths.SHARD, cell="*/*", n_parcels=count) for model in models]
        return [paths.PARCELLATIONS.format(**wildcards), *of_cells]

    def label(self, wildcards: Wildcards) -> str:
        return self._served(wildcards)[0].label

    def memory_mb(self, wildcards: Wildcards) -> float:
        """For each conductivity, the field and a block of 50 iterations of every cell."""
        parcels = int(wildcards.n_parcels)
        block = sum(50 * (2 * size**2 + 8 * parcels) for size in self._cell_sizes)
        held = sum(2 * block + 16 * 10_000 * c.field_rows for c in self._served(wildcards))
        return 800 + (held + 300_000 * parcels) / 2**20

    def minutes(self, wildcards: Wildcards) -> float:
        """From the matrix products, on a core a tenth as fast as a current one."""
        parcels = int(wildcards.n_parcels)
        operations = sum(8000 * size * parcels + 4000 * size**2 for size in self._cell_sizes)
        seconds = self._study.iterations * len(self._served(wildcards)) * (0.1 + operations / 5e9)
        return 10 + seconds / 60
