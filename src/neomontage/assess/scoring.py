"""M of a request's montages on each head, with weights that were made without that head."""

import sys
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from multiprocessing import get_context
from typing import Any, NamedTuple, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from neomontage.assess.request import OWN, Request
from neomontage.electrodes.montages.build import Montage
from neomontage.electrodes.montages.designs import MontageDesign
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.electrodes.sets import Electrodes, PlacedSet
from neomontage.errors import InputError
from neomontage.montecarlo.cells import make_cell, pooled_sites
from neomontage.montecarlo.closed_form import ceiling, expected_metrics
from neomontage.population.design import design
from neomontage.population.heads import SimulatedHead
from neomontage.population.parcels import Pool, share_of_pool
from neomontage.population.solved_head import read_solved_head

T = TypeVar("T")
CEILING = "the ceiling"
_ALWAYS_PARCELS = 140  # Of well under 2 cm.
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Scores:
    counts: np.ndarray  # (Counts,) of parcels, rising.
    diameters_cm: dict[str, np.ndarray]  # By source space: (heads, counts).
    shares: dict[
        tuple[str, str], np.ndarray
    ]  # By source space and montage: (heads, counts, draws).
    montages: dict[str, Montage]  # With weights that are made from all heads.
    derivable: list[str]  # Those that the file's channels can give.


class _OfHead(NamedTuple):
    keys: list[tuple[str, int]]  # Source space and parcel count.
    diameters_cm: np.ndarray  # (Keys,)
    shares: dict[tuple[str, str], list[np.ndarray]]


def _own(request: Request, placed: PlacedSet) -> Montage:
    names = request.electrodes
    matrix = np.array([[row.get(name, 0) for name in names] for row in request.own.values()], float)
    positions = np.r_[placed.members.positions, placed.spare.positions]
    return Montage(tuple(request.own), Electrodes(tuple(names), positions), matrix)


def _is_spanned(matrix: np.ndarray, basis: np.ndarray) -> bool:
    rest = matrix - matrix @ np.linalg.pinv(basis, _ROUNDING) @ basis
    return bool(np.abs(rest).max() < _ROUNDING * np.abs(matrix).max())


def _each(function: Callable[[Any], T], items: Sequence[Any], cores: int) -> list[T]:
    """Someone waits for this job, and a fork starts sooner than further jobs would."""
    with threadpool_limits(1):
        if cores == 1 or sys.platform != "linux":
            return list(map(function, items))
        with ProcessPoolExecutor(cores, get_context("fork")) as pool:
            return list(pool.map(function, items, chunksize=-(-len(items) // cores)))


@dataclass(frozen=True, eq=False)
class Assessor:
    """`sets` and `pools` are by the head that a family is made from."""

    request: Request
    sets: Mapping[str, PlacedSet]
    pools: Mapping[str, Pool]
    specs: Mapping[str, MontageSettings]
    rplv_threshold: float
    seed: int

    def _design(self, members: Sequence[SimulatedHead]) -> MontageDesign:
        (made,) = design(members, {head: [p] for head, p in self.sets.items()}, self.seed).values()
        return made

    def _montages(self, head: str, gain: np.ndarray) -> dict[str, Montage]:
        """All that can be recorded on these electrodes, whichever sets they were defined for."""
        placed = self.sets[head]
        found = {OWN: _own(self.request, placed)} if self.request.own else {}
        bare = replace(placed, spare=placed.members.take([]))
        for name, spec in self.specs.items():
            with suppress(InputError):
                matrix = (montage := make_cell(bare, name, spec, None, gain).montage).matrix
                if (np.abs(matrix.sum(axis=1)) < 1e-3 * np.abs(matrix).sum(axis=1)).all():
                    found[name] = montage
        return found

    def _score(self, made: MontageDesign, member: SimulatedHead) -> _OfHead:
        solved, threshold = read_solved_head(member, self.seed), self.rplv_threshold
        pool = share_of_pool(self.pools[member.head], solved.stream("pool"))
        # A channel discerns one parcel at most, so far more parcels than electrodes tell nothing.
        most = max(_ALWAYS_PARCELS, 1.6 * len(self.request.members))
        pool = {key: labels for key, labels in pool.items() if key[1] <= most}
        montages = self._montages(member.head, made.gain(without=member.individual))
        caps = [self.sets[member.head].members, *(each.electrodes for each in montages.values())]
        sites, (whole, *rows) = pooled_sites(caps)
        shares: dict[tuple[str, str], list[np.ndarray]] = defaultdict(list)
        for (kind, count), gain in solved.gains(sites, pool).items():
            shares[kind, CEILING].append(ceiling(gain[:, whole], solved.noise, threshold) / count)
            for (name, montage), own in zip(montages.items(), rows, strict=True):
                found, _ = expected_metrics(montage.matrix, gain[:, own], solved.noise, threshold)
                shares[kind, name].append(found / count)
        return _OfHead(list(pool), solved.diameters_mm(pool) / 10, shares)

    def scores(
        self, members: Sequence[SimulatedHead], designers: Sequence[SimulatedHead], cores: int
    ) -> Scores:
        parts = _each(self._design, [[member] for member in designers], cores)
        made = MontageDesign(
            np.concatenate([part.covariances for part in parts]),
            tuple(individual for part in parts for individual in part.individuals),
        )
        heads = _each(partial(self._score, made), members, cores)
        # With several anatomies, a spline may be ill-conditioned on only some of them.
        keys = [key for key in heads[0].shares if all(key in head.shares for head in heads)]
        montages = self._montages(members[0].head, made.gain())
        montages = {name: each for name, each in montages.items() if ("smooth", name) in keys}
        if not montages:
            raise InputError(f"No montage of the settings suits {self.request.file}. Add average.")
        kinds, counts = (list(dict.fromkeys(part)) for part in zip(*heads[0].keys, strict=True))
        diameters = np.reshape([head.diameters_cm for head in heads], (len(heads), len(kinds), -1))
        return Scores(
            np.array(counts),
            dict(zip(kinds, diameters.swapaxes(0, 1), strict=True)),
            {key: np.array([head.shares[key] for head in heads]) for key in keys},
            montages,
            [
                name
                for name, montage in montages.items()
                if not self.request.is_bipolar or _is_spanned(montage.matrix, montages[OWN].matrix)
            ],
        )
