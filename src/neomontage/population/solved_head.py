"""One solved head under a cap: its parcels' gains at electrodes that slip."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from neomontage.cortex.areas import Areas, areas_of
from neomontage.cortex.parcellation import mean_parcel_diameter, parcel_sums
from neomontage.electrodes.sets import Electrodes
from neomontage.files.store import stored_settings
from neomontage.forward.fem.field import QuadraticField
from neomontage.memory.arrays import ArrayCache, Arrays
from neomontage.memory.digest import fingerprint
from neomontage.montecarlo import imperfections
from neomontage.montecarlo.signals import wide_key
from neomontage.population.draws import draw_places, factors_at
from neomontage.population.heads import SimulatedHead
from neomontage.population.parcels import Pool
from neomontage.population.question import SOURCES, Question
from neomontage.statistics.streams import random_stream

Gains = Mapping[tuple[str, int], np.ndarray]  # As a `Pool`, → (draws, electrodes, parcels).


@dataclass(frozen=True, eq=False)
class SolvedHead:
    fields: Mapping[str, QuadraticField]
    stretch: np.ndarray  # (3,): a cap stretches with the scalp, from its family's first head.
    anatomy: dict[str, float]  # The factors that it was solved with, and its circumference.
    head: SimulatedHead
    seed: int
    memory: ArrayCache

    @property
    def smooth_positions(self) -> np.ndarray:
        return self.fields["smooth"].sources.positions

    @cached_property
    def _digest(self) -> str:
        """A few of its potentials tell one solve from another."""
        samples = [field.potentials[::64] for field in self.fields.values()]
        return fingerprint(self.seed, self.head.head, self.head.number, *samples)

    def key(self, *inputs: object) -> str:
        """In `memory`, for arrays that depend on this head and on `inputs` alone."""
        return fingerprint(self._digest, *inputs)

    def once(self, purpose: str, compute: Callable[[], Iterable[ArrayLike]]) -> Arrays:
        """`purpose` must name all that the arrays depend on, beside this head."""
        return self.memory.once(self.key(purpose), compute)

    def stream(self, purpose: str) -> np.random.Generator:
        """The same for a head's twins in other groups, so that groups differ by less chance."""
        twins = f"{self.head.head}-{self.head.number}"
        return random_stream(self.seed, wide_key(twins), wide_key(purpose))

    def baby_factors(self, baby: int) -> dict[str, float]:
        """What enters after the solve, for one of the babies who share this head, from 0."""
        who = self.seed, self.head.head, self.head.number, baby
        (places,) = self.once(f"factors {baby}", lambda: [draw_places(*who)])
        return factors_at(places.tolist(), self.head.recording)

    @cached_property
    def recording(self) -> dict[str, float]:
        """The first baby's, whose noise and misplacement serve the paper's model."""
        return self.baby_factors(0)

    @property
    def noise(self) -> float:
        """Each electrode's RMS, in the unit of `gains`."""
        return 1 / self.recording["sensor_snr"]

    @cached_property
    def _typical_rows(self) -> dict[str, np.ndarray]:
        rows = {kind: imperfections.typical_rows(field) for kind, field in self.fields.items()}
        return {kind: gain.astype(np.float32) for kind, gain in rows.items()}

    def typical_rms(self, sources: str, labels: np.ndarray) -> np.ndarray:
        """The EEG's, for each row of `labels`, if its parcels have unit power."""

        def compute() -> list[list[float]]:
            rows = self._typical_rows[sources]
            return [[imperfections.noise_level(rows, row, row.max() + 1, snr=1) for row in labels]]

        return self.once(f"typical {sources} {fingerprint(labels)}", compute)[0]

    def gains(self, electrodes: Electrodes, pool: Pool) -> Gains:
        """Reference-free, in units of the EEG's typical RMS. Each draw has its own misplacement."""
        draws, any_field = len(next(iter(pool.values()))), next(iter(self.fields.values()))
        moved = imperfections.misplaced(
            any_field,
            electrodes.names,
            electrodes.positions * self.stretch,
            self.recording["placement_error_mm"] / 1000,
            self.stream,
            draws,
        )
        gains = {key: np.empty((draws, len(electrodes.names), key[1])) for key in pool}
        reader = any_field.interpolation(moved.reshape(-1, 3))
        for kind, field in self.fields.items():
            levels = {n: self.typical_rms(kind, pool[kind, n]) for key, n in pool if key == kind}
            for draw, gain in enumerate(field.gains_through(reader, draws)):
                rows = np.ascontiguousarray(gain.T)
                for count, level in levels.items():
                    labels = pool[kind, count][draw]
                    gains[kind, count][draw] = parcel_sums(rows, labels, count).T / level[draw]
        return gains

    def diameters_mm(self, pool: Pool) -> list[float]:
        """For each key of the pool, the mean diameter of this head's own parcels."""
        means = []
        for (sources, _), parcellations in pool.items():
            positions = self.fields[sources].sources.positions
            diameters = [mean_parcel_diameter(positions, labels) for labels in parcellations]
            means.append(1000 * float(np.mean(diameters)))
        return means

    def areas(self, sources: str, size_cm: float, count: int) -> Areas | None:
        """About `count` of that diameter; None if this head cannot hold them."""
        purpose = f"areas {sources} {size_cm:g}"

        def draw() -> list[np.ndarray]:
            positions = self.fields[sources].sources.positions
            areas = areas_of(positions, size_cm, count, lambda n: self.stream(f"{purpose} {n}"))
            return [areas.labels, areas.pieces, *areas.piece_labels] if areas else []

        arrays = self.once(f"{count} {purpose}", draw)
        return Areas(arrays[0], arrays[1], arrays[2:]) if arrays else None

    def every_area(self, question: Question) -> dict[str, dict[float, Areas]]:
        """By source space and size, for the sizes that this head can hold."""
        areas: dict[str, dict[float, Areas]] = {sources: {} for sources in SOURCES}
        for sources, size in product(SOURCES, question.sizes_cm):
            if of_size := self.areas(sources, size, question.areas_in(sources)):
                areas[sources][size] = of_size
        return areas


def read_solved_head(
    head: SimulatedHead, seed: int, folder: Path = Path(), memory: ArrayCache | None = None
) -> SolvedHead:
    """`folder` is the one that holds results/."""
    fields = {kind: QuadraticField.read(folder / path) for kind, path in head.fields.items()}
    stored = stored_settings(folder / head.fields["smooth"])
    stretch, anatomy = np.array(stored["stretch"]), stored["factors"]
    anatomy.setdefault("head_circumference_cm", stored["circumference_cm"])
    return SolvedHead(fields, stretch, anatomy, head, seed, memory or ArrayCache())
