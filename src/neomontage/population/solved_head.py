"""One solved head under a cap: its parcels' gains at electrodes that slip."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from neomontage.electrodes.sets import Electrodes
from neomontage.files.store import stored_settings
from neomontage.forward.fem.field import QuadraticField
from neomontage.montecarlo import imperfections
from neomontage.montecarlo.parcellation import mean_parcel_diameter, parcel_sums
from neomontage.montecarlo.signals import wide_key
from neomontage.population.draws import draw_factors
from neomontage.population.heads import SimulatedHead
from neomontage.population.parcels import Pool
from neomontage.statistics.streams import random_stream

Gains = Mapping[tuple[str, int], np.ndarray]  # As a `Pool`, → (draws, electrodes, parcels).


@dataclass(frozen=True, eq=False)
class SolvedHead:
    fields: Mapping[str, QuadraticField]
    stretch: np.ndarray  # (3,): a cap stretches with the scalp, from its family's first head.
    head: SimulatedHead
    seed: int
    # Parcellations that are the same under every cap, by purpose. `assess` keeps them on disk.
    drawn: dict[str, np.ndarray] = field(default_factory=dict)

    def labels(self, purpose: str, draw: Callable[[], Sequence[np.ndarray]]) -> np.ndarray:
        """(Parcellations, sources), which are drawn only once."""
        if purpose not in self.drawn:
            self.drawn[purpose] = np.array(draw())
        return self.drawn[purpose]

    def stream(self, purpose: str) -> np.random.Generator:
        """The same for a head's twins in other groups, so that groups differ by less chance."""
        twins = f"{self.head.head}-{self.head.number}"
        return random_stream(self.seed, wide_key(twins), wide_key(purpose))

    def baby_factors(self, baby: int) -> dict[str, float]:
        """What enters after the solve, for one of the babies who share this head, from 0."""
        return draw_factors(self.head.recording, self.seed, self.head.head, self.head.number, baby)

    @cached_property
    def recording(self) -> dict[str, float]:
        """The first baby's, whose noise and misplacement serve the paper's model."""
        return self.baby_factors(0)

    @property
    def noise(self) -> float:
        """Each electrode's RMS, in the unit of `gains`."""
        return 1 / self.recording["sensor_snr"]

    @cached_property
    def typical_rows(self) -> dict[str, np.ndarray]:
        return {
            k: imperfections.typical_rows(own).astype(np.float32) for k, own in self.fields.items()
        }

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
        for kind, own_field in self.fields.items():
            typical, counts = self.typical_rows[kind], [n for own, n in pool if own == kind]
            for draw, gain in enumerate(own_field.gains_through(reader, draws)):
                rows = np.ascontiguousarray(gain.T)
                for count in counts:
                    labels = pool[kind, count][draw]
                    level = imperfections.noise_level(typical, labels, count, snr=1)
                    gains[kind, count][draw] = parcel_sums(rows, labels, count).T / level
        return gains

    def diameters_mm(self, pool: Pool) -> np.ndarray:
        """(Keys,): the mean diameter of this head's own parcels."""
        return 1000 * np.array(
            [
                np.mean(
                    [mean_parcel_diameter(self.fields[kind].sources.positions, row) for row in rows]
                )
                for (kind, _), rows in pool.items()
            ]
        )


def read_solved_head(head: SimulatedHead, seed: int, folder: Path = Path()) -> SolvedHead:
    """`folder` is the one that holds results/."""
    fields = {kind: QuadraticField.read(folder / path) for kind, path in head.fields.items()}
    stretch = np.array(stored_settings(folder / head.fields["smooth"])["stretch"])
    return SolvedHead(fields, stretch, head, seed)
