"""The user's electrodes on the population's heads, and the montages that they allow."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from neomontage.assess.request import Request
from neomontage.assess.signal import own_matrix, seen_differences
from neomontage.electrodes.montages.build import Montage
from neomontage.electrodes.montages.designs import MontageDesign
from neomontage.electrodes.sets import Electrodes, PlacedSet
from neomontage.errors import InputError
from neomontage.population.answer import OWN
from neomontage.population.design import HeadSample, design_arrays, design_of
from neomontage.population.montages import HeldOutMontages, SizedMontage
from neomontage.population.population import Population, matched_sizes

_ROUNDING = 1e-6


def with_references(placed: PlacedSet) -> Electrodes:
    positions = np.r_[placed.members.positions, placed.spare.positions]
    return Electrodes(placed.members.names + placed.spare.names, positions)


def with_electrodes(placed: PlacedSet, request: Request) -> PlacedSet:
    """Only those of a request, which has none that `placed` lacks."""
    members, every = placed.members.names, with_references(placed)
    rows = [members.index(name) for name in request.members]
    return replace(
        placed,
        members=placed.members.take(rows),
        spare=every.take(map(every.names.index, request.electrodes[len(rows) :])),
        projection_distances=tuple(placed.projection_distances[row] for row in rows),
    )


@dataclass(frozen=True, eq=False)
class WornCap:
    """`placed` is by anatomy. `samples` are the design heads', for sites of which these electrodes
    are the `rows`: the members, then the other references."""

    request: Request
    placed: Mapping[str, PlacedSet]
    rows: Sequence[int]
    samples: Sequence[HeadSample]
    population: Population

    @property
    def member_rows(self) -> Sequence[int]:
        return self.rows[: len(self.request.members)]

    @cached_property
    def _design(self) -> MontageDesign:
        rows, square = self.member_rows, np.ix_(self.member_rows, self.member_rows)
        own = [
            HeadSample(
                s.covariance[square], s.background[square], s.discs[:, rows], s.distances[rows]
            )
            for s in self.samples
        ]
        sizes = matched_sizes(self.population.question, self.population.montages.values())
        heads = self.population.design_heads
        return design_of(heads, design_arrays(heads, own), sizes)

    def _own(self, anatomy: str) -> SizedMontage:
        electrodes = with_references(self.placed[anatomy])
        return SizedMontage.fixed(
            Montage(tuple(self.request.own), electrodes, own_matrix(self.request))
        )

    @cached_property
    def _made(self) -> dict[str, HeldOutMontages]:
        """By anatomy."""
        bare = {name: replace(p, spare=p.members.take([])) for name, p in self.placed.items()}
        specs = self.population.montages
        return {name: HeldOutMontages(own, specs, self._design) for name, own in bare.items()}

    def _montage(self, anatomy: str, name: str, without: str) -> SizedMontage | None:
        """None if it cannot be recorded on these electrodes, whichever sets it was defined for."""
        with suppress(InputError):
            montage = self._made[anatomy].without(without, name)
            return montage if montage.any_size.recordable else None
        return None

    @cached_property
    def _names(self) -> list[str]:
        """With several anatomies, a spline may be ill-conditioned on only some of them."""
        anatomies = dict.fromkeys(head.head for head in self.population.heads)
        names = [
            name
            for name in self.population.montages
            if all(self._montage(anatomy, name, "") for anatomy in anatomies)
        ]
        if not names and not self.request.own:
            raise InputError(
                f"None of the montages in your settings suits {self.request.file}. Add average to "
                "population.montages."
            )
        return names

    def held_out(self, anatomy: str, individual: str) -> dict[str, SizedMontage]:
        """With no weight made from that individual."""
        found = {OWN: self._own(anatomy)} if self.request.own else {}
        made = {name: self._montage(anatomy, name, individual) for name in self._names}
        return found | {name: montage for name, montage in made.items() if montage}

    @cached_property
    def montages(self) -> dict[str, SizedMontage]:
        """With weights that are made from all heads."""
        return self.held_out(self.population.heads[0].head, "")

    @cached_property
    def derivable(self) -> list[str]:
        """The montages that the file's channels can give."""
        seen = seen_differences(self.request)

        def is_seen(montage: Montage) -> bool:
            matrix = montage.matrix
            return bool(np.abs(matrix - matrix @ seen).max() < _ROUNDING * np.abs(matrix).max())

        if not self.request.is_bipolar:
            return list(self.montages)
        return [n for n, each in self.montages.items() if all(map(is_seen, each.by_size.values()))]
