"""The population's heads, as the workflow makes them, but kept in any store.

Whatever builds, solves or opens a head is imported late: that is slow, and few calls need it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from neomontage.anatomy.head import (
    Head,
    SourceSpace,
    read_head,
    read_sources,
    write_head,
    write_sources,
)
from neomontage.anatomy.settings import Shape, Sources
from neomontage.config.user_paths import user_files
from neomontage.cortex.regions import Masks, region_masks, ten_twenty_on
from neomontage.definitions import Definitions
from neomontage.electrodes.sets import Electrodes
from neomontage.forward.settings import Fem
from neomontage.locations import PACKAGE
from neomontage.memory.arrays import ArrayCache
from neomontage.memory.digest import fingerprint
from neomontage.memory.receipt import Receipt, is_current
from neomontage.memory.store import Recent, Store
from neomontage.population.draws import draw_factors
from neomontage.population.factors import OF_RECORDING, Bounds
from neomontage.population.heads import SimulatedHead
from neomontage.population.population import Population
from neomontage.population.question import BABIES, SOURCES, Question
from neomontage.population.solve_receipt import solve_receipt
from neomontage.workers import parallel_map

if TYPE_CHECKING:
    from neomontage.population.solved_head import SolvedHead

_BUILDING_CODE = [PACKAGE / "anatomy/shells/build.py", PACKAGE / "anatomy/sources/spaces.py"]


@dataclass(frozen=True, eq=False)
class Anatomy:
    """An entry of `heads`, from which a family is made."""

    head: Head
    spaces: dict[str, SourceSpace]

    @cached_property
    def ten_twenty(self) -> Electrodes:
        return ten_twenty_on(self.head)


_ANATOMIES = Recent[Anatomy](16)
_RECEIPTS = Recent[dict[str, Receipt]](16)


def _draw_ahead(solved: "SolvedHead", question: Question) -> None:
    """All that is the same under every cap."""
    from neomontage.population.background import Cortex
    from neomontage.population.design import design_pool

    for sources, by_size in solved.every_area(question).items():
        for areas in by_size.values():
            solved.typical_rms(sources, areas.labels)
    for (sources, _), labels in design_pool(solved).items():
        solved.typical_rms(sources, labels)
    for baby in range(BABIES):
        solved.baby_factors(baby)
    Cortex.of(solved)


@dataclass(frozen=True, eq=False)
class StoredHeads:
    defined: Definitions
    population: Population
    store: Store

    @cached_property
    def everyone(self) -> list[SimulatedHead]:
        """Those that are scored, and any others that montages are made from."""
        heads = self.population.heads + self.population.design_heads
        return list({head.name: head for head in heads}.values())

    @cached_property
    def anatomy_receipts(self) -> dict[str, Receipt]:
        """The first is that of the population's first head."""
        receipts = {}
        for name in dict.fromkeys(head.head for head in self.everyone):
            given = self.defined.every_head[name]
            settings = [name, given.part(Shape), given.part(Sources), self.defined.bem.vertices]
            receipts[name] = Receipt.of(_BUILDING_CODE, settings, user_files(given))
        return receipts

    @cached_property
    def digest(self) -> str:
        """Of all that its heads and montages rest on, but the code that solves and scores them."""
        population, defined = self.population, self.defined
        anatomies = [receipt.key for receipt in self.anatomy_receipts.values()]
        conductivities = [self._scalp_conductivity(name) for name in self.anatomy_receipts]
        tables = Receipt.of([], None, user_files(population.montages)).key
        return fingerprint(population, defined.fem, anatomies, conductivities, tables)

    def _build(self, name: str, folder: Path) -> None:
        from neomontage.anatomy.shells.build import build_head
        from neomontage.anatomy.sources.spaces import layered_sources

        given, seed = self.defined.every_head[name], self.defined.seed
        built = build_head(name, given.part(Shape), self.defined.bem.vertices)
        write_head(folder / "head.h5", built, seed, {})
        head = read_head(folder / "head.h5")
        for kind in SOURCES:
            space = layered_sources(head.layered, head.cortex, kind, given.part(Sources))
            write_sources(folder / f"{kind}.h5", space, seed, {})

    def _anatomy(self, name: str) -> Anatomy:
        receipt = self.anatomy_receipts[name]

        def read() -> Anatomy:
            folder = self.store.entry("anatomy", receipt, lambda new: self._build(name, new))
            spaces = {kind: read_sources(folder / f"{kind}.h5") for kind in SOURCES}
            return Anatomy(read_head(folder / "head.h5"), spaces)

        return _ANATOMIES.get(fingerprint(receipt.key, self.store.root), read)

    @cached_property
    def anatomies(self) -> dict[str, Anatomy]:
        return {name: self._anatomy(name) for name in self.anatomy_receipts}

    @cached_property
    def masks(self) -> dict[str, Masks]:
        """By anatomy."""
        regions = {name: self.population.regions[name] for name in self.population.question.regions}
        return {n: region_masks(a.head, a.spaces, regions) for n, a in self.anatomies.items()}

    def _bounds(self, head: SimulatedHead) -> Bounds:
        families = [*self.population.families, *self.population.design_families]
        family = next(f for f in families if (f.head, f.group) == (head.head, head.group))
        return {name: ends for name, ends in family.bounds.items() if name not in OF_RECORDING}

    def _scalp_conductivity(self, anatomy: str) -> float:
        given = self.defined.every_head[anatomy].scalp_conductivity
        return given or self.defined.bem.scalp_conductivity

    def _arguments(self, head: SimulatedHead) -> tuple[Head, Mapping, Mapping, Fem, float, int]:
        """Of `solve_head`, but for its outputs."""
        anatomy, seed = self.anatomies[head.head], self.defined.seed
        factors = draw_factors(self._bounds(head), seed, head.head, head.number)
        conductivity = self._scalp_conductivity(head.head)
        return anatomy.head, anatomy.spaces, factors, self.defined.fem, conductivity, seed

    @cached_property
    def receipts(self) -> dict[str, Receipt]:
        """By head."""
        return _RECEIPTS.get(
            self.digest,
            lambda: {h.name: solve_receipt(*self._arguments(h), h.fields) for h in self.everyone},
        )

    def _solved_folder(self, head: SimulatedHead) -> Path | None:
        """The one that holds its results/: this one, if a run here has solved it."""
        receipt = self.receipts[head.name]
        if is_current(Path(head.fields["smooth"]).parent, receipt):
            return Path.cwd()
        return self.store.find("head", receipt)

    def unsolved(self) -> list[SimulatedHead]:
        return [head for head in self.everyone if not self._solved_folder(head)]

    def _solve(self, head: SimulatedHead, folder: Path) -> None:
        from neomontage.population.solving import solve_head

        outputs = {kind: str(folder / path) for kind, path in head.fields.items()}
        solve_head(*self._arguments(head), outputs)

    def prepare(self, cores: int) -> None:
        """Solve the heads, and load what they share, before the work is handed out."""
        from neomontage.cortex.parcellation import typical_diameter

        _ = self.masks, [anatomy.ten_twenty for anatomy in self.anatomies.values()]
        typical_diameter(np.eye(3), 2)  # Starts Numba, so that no worker has to.
        if unsolved := self.unsolved():
            from neomontage.anatomy.variation.reshaping import check_room

            for head in (head for head in unsolved if not head.drawn and head.number == 1):
                thickest = {name: high for name, (_, high) in self._bounds(head).items()}
                check_room(self.anatomies[head.head].head.layered, thickest)
            list(parallel_map(lambda head: bool(self.solved(head)), unsolved, cores))

    def solved(self, head: SimulatedHead) -> "SolvedHead":
        from neomontage.population.solved_head import read_solved_head

        question, seed = self.population.question, self.defined.seed
        solving = self.receipts[head.name]
        folder = self._solved_folder(head) or self.store.entry(
            "head", solving, lambda new: self._solve(head, new)
        )

        def draw(new: Path) -> None:
            solved = read_solved_head(head, seed, folder, ArrayCache(new / "areas.h5"))
            _draw_ahead(solved, question)
            solved.memory.save(seed, compress=False)

        drawing = Receipt.of([__file__], [solving.key, question.sizes_cm, question.n_areas])
        areas = self.store.entry("areas", drawing, draw) / "areas.h5"
        return read_solved_head(head, seed, folder, ArrayCache(areas))
