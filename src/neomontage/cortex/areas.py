"""Cortical areas of a given diameter on one head: the parcels of many parcellations."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from neomontage.cortex.parcellation import add_rows, parcellate, typical_diameter
from neomontage.montecarlo.settings import MAX_PARCELS

_FIRST_GUESS = 20
_FEWEST_PARCELLATIONS = 4
_CUT_TOGETHER = 5
Streams = Callable[[int], np.random.Generator]  # By parcellation.


class AreaPairs(NamedTuple):
    """Indices of areas, each (pairs,). An outsider belongs to neither region, and lies apart from
    the area whose partner it replaces."""

    first: np.ndarray
    second: np.ndarray
    for_first: np.ndarray
    for_second: np.ndarray


@dataclass(frozen=True, eq=False)
class Areas:
    labels: np.ndarray  # (Parcellations, sources)
    # A few parcellations cut the cortex into far fewer pieces than it has sources.
    pieces: np.ndarray  # (Fews, sources)
    piece_labels: Sequence[np.ndarray]  # For each few, (parcellations, pieces): their areas.

    @classmethod
    def of(cls, labels: np.ndarray) -> "Areas":
        pieces, piece_labels = [], []
        for start in range(0, len(labels), _CUT_TOGETHER):
            few = labels[start : start + _CUT_TOGETHER]
            keys = np.ravel_multi_index(tuple(few), [MAX_PARCELS] * len(few))
            _, first, piece = np.unique(keys, return_index=True, return_inverse=True)
            pieces.append(piece)
            piece_labels.append(few.take(first, axis=1))
        return cls(labels, np.array(pieces, labels.dtype), piece_labels)

    @cached_property
    def counts(self) -> np.ndarray:
        """(Parcellations,): how many areas each has."""
        return self.labels.max(axis=1).astype(int) + 1

    @cached_property
    def starts(self) -> np.ndarray:
        """(Parcellations,): where each one's areas start among all."""
        return np.cumsum(self.counts) - self.counts

    def sums(self, values: np.ndarray) -> np.ndarray:
        """(Areas, any): the rows of `values` (sources, any), added up within each area."""
        sums = np.zeros((self.counts.sum(), values.shape[1]), values.dtype)
        starts = iter(self.starts.tolist())
        for pieces, few in zip(self.pieces, self.piece_labels, strict=True):
            by_piece = np.zeros((few.shape[1], values.shape[1]), values.dtype)
            add_rows(values, pieces, by_piece)
            for labels in few:
                add_rows(by_piece, labels, sums[next(starts) :])
        return sums

    def means_by_source(self, values: np.ndarray) -> np.ndarray:
        """(Sources, any): the mean of `values` (areas, any) over the areas that hold each."""
        holders = (self.starts[:, None] + self.labels).T
        edges = np.arange(0, holders.size + 1, len(self.labels))
        members = sparse.csr_array((np.ones(holders.size), holders.ravel(), edges))
        return members @ values / len(self.labels)

    def shares_in(self, regions: np.ndarray) -> np.ndarray:
        """(Regions, areas): each area's share in each of some masks (regions, sources)."""
        sums = self.sums(np.column_stack([*regions, np.ones(regions.shape[1])]))
        return (sums[:, :-1] / sums[:, -1:]).T


def parcel_count(positions: np.ndarray, area_cm: float) -> float:
    """How many parcels have a mean diameter of `area_cm`. 0 if the head is too small for two of
    them, or if they would be too many."""
    most = min(len(positions) - 1, MAX_PARCELS)
    count = float(min(_FIRST_GUESS, most))
    for _ in range(3):  # A diameter goes nearly as one over the root of the count.
        whole = int(np.clip(round(count), 2, most))
        diameter_cm = 100 * typical_diameter(positions, whole)
        count = whole * (diameter_cm / area_cm) ** 2
    return count if 2 <= count <= most else 0


def parcellations(positions: np.ndarray, count: float, draws: int, streams: Streams) -> np.ndarray:
    """Labels (draws, sources). Their whole numbers of parcels have `count` as their mean."""
    counts = np.diff(np.rint(count * np.arange(draws + 1))).astype(int)
    labels = [parcellate(positions, whole, streams(at)) for at, whole in enumerate(counts)]
    return np.array(labels, np.uint16)


def areas_of(positions: np.ndarray, area_cm: float, wanted: int, streams: Streams) -> Areas | None:
    """About `wanted` areas whose mean diameter is `area_cm`, if the head can hold them."""
    count = parcel_count(positions, area_cm)
    if not count:
        return None
    draws = max(_FEWEST_PARCELLATIONS, round(wanted / count))
    return Areas.of(parcellations(positions, count, draws, streams))


def draw_pairs(
    areas: Areas, regions: np.ndarray, count: int, rng: np.random.Generator
) -> AreaPairs:
    """Anywhere in two regions (2, sources). An area belongs to a region if they share over half of
    the smaller one's sources; where none does, the nearest to that stands in."""
    sums = areas.sums(np.column_stack([*regions, np.ones(regions.shape[1])])).T
    overlaps = sums[:2] / np.minimum(sums[2], regions.sum(axis=1, keepdims=True))
    belongs = (overlaps > 0.5) | (overlaps == overlaps.max(axis=1, keepdims=True))
    # Each member is drawn about as often as the others.
    members = [np.resize(rng.permutation(np.flatnonzero(row)), count) for row in belongs]
    first, second = rng.permuted(members, axis=1)
    origins = np.repeat(np.arange(len(areas.counts)), areas.counts)

    def outsiders(partners: np.ndarray) -> np.ndarray:
        allowed = (origins == origins[partners, None]) & ~belongs.any(axis=0)
        return (allowed * rng.random(allowed.shape)).argmax(axis=1)

    return AreaPairs(first, second, outsiders(second), outsiders(first))
