"""What the rules of source connectivity ask of the settings."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING

from neomontage import paths
from neomontage.anatomy.settings import Fontanelles
from neomontage.config.user_paths import megabytes
from neomontage.definitions import Definitions
from neomontage.forward.settings import Conductivities, skull_label
from neomontage.population.ranges import Ranges
from neomontage.rules.heads import HeadJobs
from neomontage.rules.tracking import Wildcards
from neomontage.studies.source_connectivity.settings import (
    STUDY,
    HeadSpread,
    RegionSettings,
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
class HeadFiles:
    leadfield: str
    head: str


@dataclass(frozen=True)
class FemHeadFiles:
    """The files of a head and its caps, and what the finite elements need beside them."""

    name: str
    head: str
    caps: Mapping[str, str]
    fontanelles: Fontanelles | None
    tissues: Conductivities


@dataclass(frozen=True)
class SimulationDesign:
    """All that the simulation depends on."""

    template: FemHeadFiles
    own: Sequence[FemHeadFiles]
    spread: HeadSpread
    grid_mm: float | None
    vertices: int
    options: Simulated
    seed: int

    @property
    def files(self) -> list[str]:
        return [p for each in (self.template, *self.own) for p in (each.head, *each.caps.values())]


def _files(head: str) -> HeadFiles:
    return HeadFiles(GRID_LEADFIELD.format(head=head), paths.HEAD.format(head=head))


def _caps(head: str, electrode_sets: Iterable[str]) -> dict[str, str]:
    return {name: paths.PLACED_SET.format(head=head, electrode_set=name) for name in electrode_sets}


class ConnectivityJobs:
    def __init__(self, study: SourceConnectivity, defined: Definitions, ranges: Ranges) -> None:
        """`ranges` are those of the population."""
        self._study, self._defined, self._heads = study, defined, HeadJobs(defined)
        self.skull = study.skull(defined)
        self.conductivities = self._heads.conductivities(study.head, self.skull)
        self.template = _files(study.head)
        self.transfer = paths.TRANSFER.format(head="{head}", skull=skull_label(self.skull))
        self._grid_points = min(20_000, 1_800_000 / (study.grid_mm or 10) ** 3)
        # A few copies of the scalp potentials of an adult's grid.
        self.memory_mb = 2000 + 4 * 24 * self._grid_points * defined.bem.vertices / 2**20
        self.grids: dict[str, str] = {}
        self._placed_sets: dict[str, list[str]] = {study.head: []}  # Of each head in use.
        self.own_heads: dict[str, str] = {}
        self._plan_simulation(ranges)
        self._plan_cohort()
        self.shown_heads: dict[str, list[str]] = {head: [] for head in self._placed_sets}

    def _plan_simulation(self, ranges: Ranges) -> None:
        study, defined, simulation = self._study, self._defined, self._study.simulation
        setups = simulation.setups if simulation.subjects else ()
        own = simulation.individual_heads if simulation.subjects else ()
        self.sources = simulation.sources if setups else None
        self.caps = _caps(study.head, (setup.electrode_set for setup in setups))
        self.design = SimulationDesign(
            self._fem_files(study.head),
            list(map(self._fem_files, own)),
            simulation.variation.around(defined.heads[study.head], ranges),
            study.grid_mm,
            # A grid lies deeper than a cortex's sources, and needs no more.
            max(defined.fem.vertices // 2, _FEWEST_VERTICES),
            study.part(Simulated),
            defined.seed,
        )
        self.drawn_bounds = self.design.spread.bounds if setups and not own else {}
        n_subjects, points = simulation.subjects, self._grid_points
        self.simulation_memory_mb = self.memory_mb + n_subjects * len(setups) * points / 4e3
        self.simulation_minutes = 20 + n_subjects * max(1, (points / 1800) ** 2 / 4)
        self.own_heads |= {head: _files(head).head for head in own}
        self._placed_sets |= {head: [*self.caps] for head in (study.head, *own)}
        if setups:
            self.grids["simulation"] = simulation.grid

    def _plan_cohort(self) -> None:
        recordings = self._study.recordings
        subjects, self.unused_columns = recordings.read_subjects(self._defined)
        self._subjects = {subject.file_stem: subject for subject in subjects}
        self.positions = self._defined.electrode_sets.get(recordings.electrode_set or "")
        self.recorded = [RECORDED.format(subject=stem) for stem in self._subjects]
        self.subject_heads = {
            # The template is no second head model.
            s.name: _files(s.head) if s.head and s.head != self._study.head else None
            for s in subjects
        }
        self.subject_files = [p for own in self.subject_heads.values() if own for p in astuple(own)]
        self.scores = {s.name: s.score for s in subjects if s.score is not None}
        self.cohort_tables = ["nodes", "fidelity", *(["behaviour"] if self.scores else [])]
        self.subsets = _caps(self._study.head, recordings.subsets)
        self.regions = recordings.part(RegionSettings) if subjects else None
        self.check_memory_mb = 4000 if subjects and recordings.atlas else 1000
        for head in (subject.head for subject in subjects if subject.head):
            self.own_heads[head] = _files(head).head
            self._placed_sets.setdefault(head, [])
        if subjects:
            self.grids["recordings"] = recordings.grid
            self._placed_sets[self._study.head] += self.subsets

    @property
    def figures(self) -> dict[str, list[str]]:
        names = ["localization", "coupling", "simulation_maps"] if self.sources else []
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

    def _fem_files(self, name: str) -> FemHeadFiles:
        defined, head = self._defined, self._defined.heads[name]
        scalp = head.scalp_conductivity or defined.bem.scalp_conductivity
        tissues = defined.fem.conductivities(self.skull, scalp)
        caps = _caps(name, self.caps)
        return FemHeadFiles(name, _files(name).head, caps, head.fontanelles, tissues)

    @property
    def head_files(self) -> list[str]:
        """The pictures of each head in use, and its exported electrodes."""
        files = set()
        for head, sets in self._placed_sets.items():
            files |= {*self._heads.card(head).files, *self._heads.card(head, sets).exports}
        return sorted(files)

    def subject(self, wildcards: Wildcards) -> "SubjectRow":
        return self._subjects[wildcards.subject]

    def subject_head(self, wildcards: Wildcards) -> list[str]:
        head = self.subject(wildcards).head
        return [paths.HEAD.format(head=head)] if head else []

    def reading_memory_mb(self, wildcards: Wildcards) -> float:
        return 2000 + 12 * megabytes([self.subject(wildcards).recording, self.positions])
