"""What all heads of one anatomy share where couplings are planned."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from neomontage.connectivity.model import CapModel
from neomontage.cortex.territories import coupled_territories
from neomontage.electrodes.montages.designs import MontageDesign
from neomontage.montecarlo.cells import pooled_sites
from neomontage.population.anatomy import RunAnatomy
from neomontage.population.couplings import region_channels
from neomontage.population.montages import HeldOutMontages
from neomontage.population.population import Population
from neomontage.population.scores import Cell

Pair = tuple[str, ...]  # Of regions.
Channels = dict[tuple[Cell, float], tuple[int, int]]  # A pair's, by montage and size of area.


class CoupledAnatomy(RunAnatomy):
    """An entry of `heads` under all caps and montages at once."""

    def __init__(
        self,
        population: Population,
        folder: Path,
        anatomy: str,
        designs: Mapping[str, MontageDesign],
        cells: Sequence[Cell],
    ) -> None:
        super().__init__(anatomy, population.electrode_sets, folder)
        # A cap of one electrode records nothing.
        caps = {name: cap.members for name, cap in self.sets.items() if len(cap.members.names) > 1}
        self.cells = cells = [cell for cell in cells if cell[0] in caps]
        regions, couplings = population.regions, population.settings.couplings
        self.territories = {
            sources: coupled_territories(self.head, space.positions, regions, couplings)
            for sources, space in self.spaces.items()
        }
        self._montages = {
            cap: HeldOutMontages(self.sets[cap], population.montages, designs[cap]) for cap in caps
        }
        self.montages = {(cap, name): self._montages[cap].without("", name) for cap, name in cells}
        used = [montage.electrodes for montage in self.montages.values()]
        # In the order that `Babies` gives them.
        self.sites, (_, *rows) = pooled_sites([self.ten_twenty, *caps.values(), *used])
        self.caps = dict(zip(caps, rows[: len(caps)], strict=True))
        self._rows = dict(zip(cells, rows[len(caps) :], strict=True))

    def places(self, pair: Pair, sources: str = "smooth") -> list[int]:
        """Among the territories."""
        return [self.territories[sources].names.index(name) for name in pair]

    def channels(self, model: CapModel, pair: Pair, sizes_cm: Sequence[float]) -> Channels:
        """`model` is of all sites."""
        channels: Channels = {}
        patterns = model.patterns[self.places(pair)]
        for cell, montage in self.montages.items():
            rows = self._rows[cell]
            seen = model.background[np.ix_(rows, rows)], patterns[..., rows]
            chosen = {one: region_channels(one.matrix, *seen) for one in montage.by_size.values()}
            channels |= {(cell, size): chosen[montage.at(size)] for size in sizes_cm}
        return channels

    def weights(self, individual: str, channels: Channels, size_cm: float) -> np.ndarray:
        """(Cells, 2, sites): of those channels, with no weight made from that individual."""
        weights = np.zeros((len(self.cells), 2, len(self.sites.names)))
        for two, cell in zip(weights, self.cells, strict=True):
            montage = self._montages[cell[0]].without(individual, cell[1]).at(size_cm)
            two[:, self._rows[cell]] = montage.matrix[list(channels[cell, size_cm])]
        return weights
