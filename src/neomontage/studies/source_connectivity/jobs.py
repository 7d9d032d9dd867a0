"""What the rules of source connectivity ask of the settings."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING

from neomontage import paths
from neomontage.anatomy.settings import Fontanelles
from neomontage.config.user_paths import megabytes
from neomontage.definitions import Definitions
from neomontage.forward.settings import skull_label
from neomontage.population.ranges import Ranges
from neomontage.rules.heads import HeadJobs
from neomontage.rules.tracking import Wildcards
from neomontage.studies.source_connectivity.settings import (
    STUDY,
    RegionSettings,
    Simulated,
    SourceConnectivity,
    Variety,
)

if TYPE_CHECKING:
    from neomontage.studies.source_connectivity.subjects import Subject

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
class Anatomy:
    """The files of a head and its caps, and what the finite elements need beside them."""

    name: str
    head: str
    caps: Mapping[str, str]
    fontanelles: Fontanelles | None
    tissues: tuple[float, float, float, float, float]  # S/m


@dataclass(frozen=True)
class Design:
    """All that the simulation depends on."""

    template: Anatomy
    own: Sequence[Anatomy]
    variety: Variety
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


def _tables(*names: str) -> dict[str, str]:
    return {name: paths.table(f"{STUDY}_{name}") for name in names}


class ConnectivityJobs:
    def __init__(self, study: SourceConnectivity, defined: Definitions, ranges: Ranges) -> None:
        """`ranges` are those of the population."""
        self._defined, self._heads = defined, HeadJobs(defined)
        simulation, recordings = study.simulation, study.recordings
        self.skull = study.skull(defined)
        self.conductivities = self._heads.conductivities(study.head, self.skull)
        self.template = _files(study.head)
        self.transfer = paths.TRANSFER.format(head="{head}", skull=skull_label(self.skull))
        # A few copies of the scalp potentials of an adult's grid.
        points = min(20_000, 1_800_000 / (study.grid_mm or 10) ** 3)
        self.memory_mb = 2000 + 4 * 24 * points * defined.bem.vertices / 2**20

        setups, own = simulation.setups, simulation.individual_heads
        if not simulation.subjects:
            setups, own = (), ()
        self.sources = simulation.sources if setups else None
        self.caps = _caps(study.head, (setup.electrode_set for setup in setups))
        self.design = Design(
            self._anatomy(study.head),
            list(map(self._anatomy, own)),
            simulation.variation.around(defined.heads[study.head], ranges),
            study.grid_mm,
            # A grid lies deeper than a cortex's sources, and needs no more.
            max(defined.fem.vertices // 2, _FEWEST_VERTICES),
            study.part(Simulated),
            defined.seed,
        )
        self.drawn_bounds = self.design.variety.bounds if setups and not own else {}
        self.simulation_memory_mb = (
            self.memory_mb + simulation.subjects * len(setups) * points / 4e3
        )
        self.simulation_minutes = 20 + simulation.subjects * max(1, (points / 1800) ** 2 / 4)

        subjects, self.unused_columns = recordings.read_subjects(defined)
        self._subjects = {subject.file_stem: subject for subject in subjects}
        self.positions = defined.electrode_sets.get(recordings.electrode_set or "")
        self.recorded = [RECORDED.format(subject=stem) for stem in self._subjects]
        self.subject_heads = {s.name: _files(s.head) if s.head else None for s in subjects}
        self.subject_files = [p for own in self.subject_heads.values() if own for p in astuple(own)]
        self.scores = {s.name: s.score for s in subjects if s.score is not None}
        self.subsets = _caps(study.head, recordings.subsets)
        self.regions = recordings.part(RegionSettings) if subjects else None
        self.grids = {"simulation": simulation.grid} if setups else {}
        self.grids |= {"recordings": recordings.grid} if subjects else {}
        self.check_memory_mb = 4000 if subjects and recordings.atlas else 1000
        self.cohort_memory_mb = self.memory_mb + 40 * len(subjects)
        self.cohort_minutes = 60 + len(subjects)

        own_heads = [*own, *(subject.head for subject in subjects if subject.head)]
        self.own_heads = {head: paths.HEAD.format(head=head) for head in own_heads}
        self.shown_heads: dict[str, list[str]] = {head: [] for head in (study.head, *own_heads)}
        placed = {head: [*self.caps] for head in own}
        placed[study.head] = [*self.caps, *(self.subsets if subjects else ())]
        self.head_files: set[str] = set()
        for head in self.shown_heads:
            self.head_files.update(self._heads.card(head).files)
            self.head_files.update(self._heads.card(head, placed.get(head, ())).exports)

        behaviour = ["behaviour"] if self.scores else []
        self.simulation_outputs = {
            "results": paths.table(STUDY),
            **_tables("summary", "anova", "anova_as_in_paper", "tukey", "meng"),
            "simulation_maps": f"{_FOLDER}/simulation_maps.h5",
        }
        self.cohort_outputs = {
            **_tables("nodes", "fidelity", *behaviour),
            "maps": f"{_FOLDER}/maps.h5",
            "notes": f"{_FOLDER}/notes.json",
        }
        self.results: dict[str, str] = {}
        figures = []
        if setups:
            self.results |= self.simulation_outputs
            figures += ["localization", "coupling", "simulation_maps"]
        if subjects:
            self.results |= self.cohort_outputs
            figures += ["maps", "fidelity", *behaviour]
        self.figures = {name: paths.figure(f"{STUDY}_{name}") for name in figures}

    def _anatomy(self, name: str) -> Anatomy:
        defined, head = self._defined, self._defined.heads[name]
        scalp = head.scalp_conductivity or defined.bem.scalp_conductivity
        tissues = defined.fem.conductivities(self.skull, scalp)
        return Anatomy(name, _files(name).head, _caps(name, self.caps), head.fontanelles, tissues)

    def subject(self, wildcards: Wildcards) -> "Subject":
        return self._subjects[wildcards.subject]

    def subject_head(self, wildcards: Wildcards) -> list[str]:
        head = self.subject(wildcards).head
        return [paths.HEAD.format(head=head)] if head else []

    def reading_memory_mb(self, wildcards: Wildcards) -> float:
        return 2000 + 12 * megabytes([self.subject(wildcards).recording, self.positions])
