"""The couplings of all heads. It is quick, so nothing that depends on a coupling is kept."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass
from functools import cached_property, partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from neomontage import paths
from neomontage.connectivity.model import CapModel
from neomontage.cortex.areas import parcel_count, parcellations
from neomontage.electrodes.montages.designs import read_designs
from neomontage.files.text import read_json
from neomontage.memory.arrays import ArrayCache
from neomontage.memory.digest import files_fingerprint, fingerprint
from neomontage.population.babies import Babies
from neomontage.population.cap_model import HeadView, cap_model, head_views
from neomontage.population.coupled_anatomy import Channels, CoupledAnatomy, Pair
from neomontage.population.coupled_heads import AreaKind, AreaPool, CoupledHead
from neomontage.population.heads import SimulatedHead
from neomontage.population.population import Population
from neomontage.population.question import SOURCES
from neomontage.population.scores import Cell
from neomontage.population.solved_head import SolvedHead, read_solved_head
from neomontage.rules.population import CELLS
from neomontage.statistics.streams import random_stream
from neomontage.studies.population.jobs import COUPLINGS_MEMORY
from neomontage.workers import parallel_map

_MODEL_HEADS = 16
_POOL = 40  # Parcellations of each size. A family's heads share their sources' numbers.


class Reading(NamedTuple):
    """A coupling between areas of one kind, in a montage or by a measure."""

    sources: str
    electrode_set: str
    name: str
    first: str
    second: str
    area_cm: float


class HeadCouplings(NamedTuple):
    scores: dict[Reading, np.ndarray]  # As `CoupledHead` gives them, like the next two.
    same_cm: dict[Reading, np.ndarray]  # Moments.
    same_share: dict[Reading, np.ndarray]  # With areas that are the first group's share.


class _Family(NamedTuple):
    model: CapModel  # Of all sites.
    by_cap: dict[str, CapModel]
    radius: float  # Of its mean brain.


def _by_reading(
    by_cell: Mapping[Cell, np.ndarray], pair: Pair, kinds: Iterable[AreaKind]
) -> dict[Reading, np.ndarray]:
    """The arrays' first axis follows `kinds`."""
    first, second = pair
    return {
        Reading(sources, cap, name, first, second, size): values
        for (cap, name), by_kind in by_cell.items()
        for (sources, size), values in zip(kinds, by_kind, strict=True)
    }


def _radius(positions: np.ndarray) -> float:
    return float(np.sqrt(positions.var(axis=0).sum()))


@dataclass(frozen=True, eq=False)
class CoupledPopulation:
    """`code` is a digest, and `folder` the one that holds results/."""

    population: Population
    code: str
    cores: int
    folder: Path = Path()

    @cached_property
    def anatomies(self) -> dict[str, CoupledAnatomy]:
        """By entry of `heads`."""
        designs = read_designs(self.folder / paths.DESIGN)
        names = dict.fromkeys(family.head for family in self.population.families)
        cells = [(cap, name) for cap, name in read_json(self.folder / CELLS)["pairs"]]
        return {n: CoupledAnatomy(self.population, self.folder, n, designs, cells) for n in names}

    def _solved(self, head: SimulatedHead) -> SolvedHead:
        file, seed = COUPLINGS_MEMORY.format(name=f"head-{head.name}"), self.population.seed
        return read_solved_head(head, seed, self.folder, ArrayCache(self.folder / file, self.code))

    @cached_property
    def _cache(self) -> ArrayCache:
        return ArrayCache(self.folder / COUPLINGS_MEMORY.format(name="families"), self.code)

    def _view(self, head: SimulatedHead) -> tuple[HeadView, float]:
        solved, anatomy = self._solved(head), self.anatomies[head.head]
        babies = Babies(solved, anatomy.ten_twenty, [anatomy.sites])
        (view,) = head_views(solved, babies, anatomy.territories["smooth"])
        solved.memory.save(solved.seed, compress=False)
        return view, _radius(solved.smooth_positions)

    def _family(self, heads: Sequence[SimulatedHead]) -> _Family:
        anatomy = self.anatomies[heads[0].head]
        sites, territories = anatomy.sites, anatomy.territories["smooth"]

        def compute() -> list[np.ndarray]:
            views, radii = zip(*parallel_map(self._view, heads, self.cores), strict=True)
            model = cap_model(views, sites, anatomy.spaces["smooth"].positions, territories)
            return [*astuple(model)[:-1], np.array(np.mean(radii))]

        solves = files_fingerprint(self.folder / head.fields["smooth"] for head in heads)
        key = fingerprint(self.population.seed, heads, solves, sites.names, sites.positions)
        *arrays, radius = self._cache.once(fingerprint(key, *territories), compute)
        model = CapModel(*arrays)
        by_cap = {cap: model.take(rows) for cap, rows in anatomy.caps.items()}
        return _Family(model, by_cap, float(radius))

    @cached_property
    def families(self) -> dict[tuple[str, str], _Family]:
        """By group and anatomy."""
        members: dict[tuple[str, str], list[SimulatedHead]] = {}
        for head in self.population.heads:
            members.setdefault((head.group, head.head), []).append(head)
        return {key: self._family(heads[:_MODEL_HEADS]) for key, heads in members.items()}

    @property
    def first_family(self) -> tuple[CoupledAnatomy, _Family]:
        (_, name), family = next(iter(self.families.items()))
        return self.anatomies[name], family

    @cached_property
    def channels(self) -> dict[Pair, Channels]:
        """They are chosen on the first family, and serve all groups."""
        (anatomy, family), sizes = self.first_family, self.population.question.sizes_cm
        pairs = self.population.settings.couplings
        return {pair: anatomy.channels(family.model, pair, sizes) for pair in pairs}

    def _pool(self, name: str, radius: float) -> AreaPool:
        """Areas of an anatomy that have the stated diameters in a brain of that radius."""
        positions = {kind: space.positions for kind, space in self.anatomies[name].spaces.items()}
        seed, scale = self.population.seed, _radius(positions["smooth"]) / radius

        def draw(kind: AreaKind) -> list[np.ndarray]:
            sources, size = kind
            count = parcel_count(positions[sources], scale * size)
            streams = partial(random_stream, seed, f"coupled {sources} {size:g}")
            return [parcellations(positions[sources], count, _POOL, streams)] if count else []

        kinds = list(product(SOURCES, self.population.question.sizes_cm))
        keys = [fingerprint(seed, kind, scale, positions[kind[0]]) for kind in kinds]
        keys = self._cache.fill(keys, kinds, partial(parallel_map, draw, cores=self.cores))
        drawn = [self._cache.arrays[key] for key in keys]
        return {kind: labels[0] for kind, labels in zip(kinds, drawn, strict=True) if labels}

    @cached_property
    def _pools(self) -> dict[tuple[str, str], list[AreaPool]]:
        """Each family's; and after the first group, that of the same shares of the cortex."""
        first = self.population.groups[0]
        radii = [family.radius for (group, _), family in self.families.items() if group == first]
        pools = {}
        for (group, name), family in self.families.items():
            pools[group, name] = [self._pool(name, family.radius)]
            if group != first:
                pools[group, name].append(self._pool(name, float(np.mean(radii))))
        return pools

    def _couple(self, head: SimulatedHead) -> HeadCouplings:
        anatomy, family = self.anatomies[head.head], (head.group, head.head)
        settings, models = self.population.settings, self.families[family].by_cap
        coupled = CoupledHead(self._solved(head), anatomy, models, settings)
        same_cm, *same_share = map(coupled.areas, self._pools[family])
        results = HeadCouplings({}, {}, {})
        for pair, channels in self.channels.items():
            gains, measures = coupled.pair_gains(same_cm, pair), coupled.measures(pair)
            weights = [anatomy.weights(head.individual, channels, size) for _, size in same_cm]
            scores = coupled.montage_scores(gains, np.array(weights))
            scores |= coupled.measure_scores(gains, measures)
            results.scores.update(_by_reading(scores, pair, same_cm))
            results.same_cm.update(_by_reading(coupled.moments(gains, measures), pair, same_cm))
            for areas in same_share:
                moments = coupled.moments(coupled.pair_gains(areas, pair), measures)
                results.same_share.update(_by_reading(moments, pair, areas))
        return results if same_share else results._replace(same_share=results.same_cm)

    def by_group(self) -> dict[str, list[HeadCouplings]]:
        _ = self.channels, self._pools  # Before the work is handed out.
        self._cache.save(self.population.seed, compress=False)
        heads = self.population.heads
        results = parallel_map(self._couple, heads, self.cores)
        groups: dict[str, list[HeadCouplings]] = {group: [] for group in self.population.groups}
        for head, couplings in zip(heads, results, strict=True):
            groups[head.group].append(couplings)
        return groups
