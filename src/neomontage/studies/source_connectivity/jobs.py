"""What the rules of source connectivity ask of the settings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from neomontage import paths
from neomontage.anatomy.settings import Fontanelles
from neomontage.config.user_paths import megabytes
from neomontage.definitions import Definitions
from neomontage.forward.settings import Conductivities, skull_label
from neomontage.population.ranges import Ranges
from neomontage.rules import Wildcards
from neomontage.rules.heads import HeadJobs, placed_sets
from neomontage.studies.source_connectivity.settings import (
    STUDY,
    HeadSpread,
    Simulated,
    SourceConnectivity,
)

if TYPE_CHECKING:
    from neomontage.studies.source_connectivity.subjects import SubjectRow

_FOLDER = f"results/{STUDY}"
MODEL = f"{_FOLDER}/model.json"
GRID_LEADFIELD = f"{_FOLDER}/leadfields/{{head}}.h5"
RECORDED = f"{_FOLDER}/recordings/{{subject}}.h5"
_FEWEST_VERTICES = 162


@dataclass(frozen=True)
class FemHead:
    """A head's name, and what the finite elements need beside its file."""

    name: str
    fontanelles: Fontanelles | None
    tissues: Conductivities


@dataclass(frozen=True)
class SimulationDesign:
    """All that the simulation depends on."""

    template: FemHead
    own: Sequence[FemHead]
    spread: HeadSpread
    grid_mm: float | None
    vertices: int
    options: Simulated
    seed: int

    def files_of(self, head: FemHead) -> list[str]:
        """The head's file, then its caps'."""
        caps = placed_sets(head.name, self.options.simulation.electrode_sets)
        return [paths.HEAD.format(head=head.name), *caps]

    @property
    def files(self) -> list[str]:
        return [file for head in (self.template, *self.own) for file in self.files_of(head)]


class ConnectivityJobs:
    def __init__(self, study: SourceConnectivity, defined: Definitions, ranges: Ranges) -> None:
        """`ranges` are those of the population."""
        self._study, self._defined, self._heads = study, defined, HeadJobs(defined)
        self.skull = study.skull(defined)
        self.conductivities = self._heads.conductivities(study.head, self.skull)
        self.template = paths.HEAD.format(head=study.head)
        self.transfer = paths.TRANSFER.format(head="{head}", skull=skull_label(self.skull))
        points = min(20_000, 1_800_000 / (study.grid_mm or 10) ** 3)
        # A few copies of the scalp potentials of an adult's grid.
        self.memory_mb = 2000 + 4 * 24 * points * defined.bem.vertices / 2**20
        self._plan_simulation(ranges, points)
        self._plan_cohort()
        own = [head.name for head in self.design.own]
        own += [subject.head for subject in self._subjects.values() if subject.head]
        self.own_heads = {head: paths.HEAD.format(head=head) for head in own}
        self.shown_heads: dict[str, list[str]] = {head: [] for head in (study.head, *own)}

    def _plan_simulation(self, ranges: Ranges, grid_points: float) -> None:
        study, defined, simulation = self._study, self._defined, self._study.simulation
        own = simulation.individual_heads if simulation.subjects else ()
        self.caps = placed_sets(study.head, simulation.electrode_sets)
        self.design = SimulationDesign(
            self._fem_head(study.head),
            list(map(self._fem_head, own)),
            simulation.variation.around(defined.heads[study.head], ranges),
            study.grid_mm,
            # A grid lies deeper than a cortex's sources, and needs no more.
            max(defined.fem.vertices // 2, _FEWEST_VERTICES),
            study.part(Simulated),
            defined.seed,
        )
        self.drawn_bounds = self.design.spread.bounds if simulation.subjects and not own else {}
        n_maps = simulation.subjects * len(simulation.setups)
        self.simulation_memory_mb = self.memory_mb + n_maps * grid_points / 4e3
        self.simulation_minutes = 20 + simulation.subjects * max(1, (grid_points / 1800) ** 2 / 4)

    def _plan_cohort(self) -> None:
        template, recordings = self._study.head, self._study.recordings
        subjects, self.unused_columns = recordings.read_subjects(self._defined)
        self._subjects = {subject.file_stem: subject for subject in subjects}
        self.positions = self._defined.electrode_sets.get(recordings.electrode_set or "")
        self.recorded = [RECORDED.format(subject=stem) for stem in self._subjects]
        # The template is no second head model.
        self.subject_heads = {s.name: None if s.head == template else s.head for s in subjects}
        self.cohort_heads = [template, *sorted(set(filter(None, self.subject_heads.values())))]
        self.scores = {s.name: s.score for s in subjects if s.score is not None}
        self.cohort_tables = ["nodes", "fidelity", *(["behaviour"] if self.scores else [])]
        self.subsets = placed_sets(template, recordings.subsets)
        self.check_memory_mb = 4000 if subjects and recordings.atlas else 1000

    @property
    def figures(self) -> dict[str, list[str]]:
        names = ["localization", "coupling", "simulation_maps"] if self.caps else []
        if self.recorded:
            names += ["maps", "fidelity", "behaviour"] if self.scores else ["maps", "fidelity"]
        return {name: paths.figure(f"{STUDY}_{name}") for name in names}

    @property
    def simulated_people(self) -> str:
        """Whose heads the simulated subjects have, in a word or a few."""
        if self.design.own:
            return "subjects with individual heads"
        template = self._defined.heads[self._study.head].template
        people = {"adult": "adults", "neonate": "newborns"}.get(template or "")
        return people or f"subjects with variations of head '{self._study.head}'"

    def _fem_head(self, name: str) -> FemHead:
        defined, head = self._defined, self._defined.heads[name]
        scalp = head.scalp_conductivity or defined.bem.scalp_conductivity
        return FemHead(name, head.fontanelles, defined.fem.conductivities(self.skull, scalp))

    @property
    def head_files(self) -> list[str]:
        """The pictures of each head in use, and its exported electrodes."""
        study, card = self._study, self._heads.card
        files = [file for head in self.shown_heads for file in card(head).files]
        for head in (self.design.template, *self.design.own):
            files += card(head.name, study.simulation.electrode_sets).exports
        if self.recorded:
            files += card(study.head, study.recordings.subsets).exports
        return sorted(set(files))

    def subject(self, wildcards: Wildcards) -> "SubjectRow":
        return self._subjects[wildcards.subject]

    def subject_head(self, wildcards: Wildcards) -> list[str]:
        head = self.subject(wildcards).head
        return [paths.HEAD.format(head=head)] if head else []

    def reading_memory_mb(self, wildcards: Wildcards) -> float:
        return 2000 + 12 * megabytes([self.subject(wildcards).recording, self.positions])
