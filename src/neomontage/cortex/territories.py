"""Regions that do not overlap, as couplings need them: no source counts for two."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from neomontage.anatomy.head import Head
from neomontage.cortex.regions import distances_to, sites_over, size_of
from neomontage.definitions import Region, built_in
from neomontage.electrodes.ten_five import ten_five_positions
from neomontage.errors import InputError

FEWEST_SOURCES = 5  # One for each of a region's parcels.


class Territories(NamedTuple):
    """On a family's first head. A region that the others leave no cortex is not among them."""

    names: tuple[str, ...]
    masks: np.ndarray  # (Regions, sources)
    sites: np.ndarray  # (Regions, 3): the point of the scalp over each.
    size: float  # The head's, over that of a term head.


def territories_of(head: Head, sources: np.ndarray, regions: Mapping[str, Region]) -> Territories:
    """A source (of n, 3) within reach of several regions belongs to the nearest, and a user's
    region wins over a built-in one."""
    ten_five, size = ten_five_positions(head), size_of(head)
    claims, sites = [], []
    for name, region in regions.items():
        over = sites_over(region, ten_five)
        is_built_in = region == Region.model_validate(built_in()["regions"].get(name, {}))
        # A metre more puts a built-in region behind all of the user's.
        claims.append(distances_to(sources, region, over, size) + is_built_in)
        given = np.reshape(region.centres_mm, (-1, 3)) / 1000
        over += list(ten_five.positions[cdist(given, ten_five.positions).argmin(axis=1)])
        sites.append(over[cdist(over, over).sum(axis=1).argmin()])
    masks = (np.argmin(claims, axis=0) == np.arange(len(claims))[:, None]) & np.isfinite(claims)
    kept = masks.sum(axis=1) >= FEWEST_SOURCES
    names = tuple(name for name, is_kept in zip(regions, kept, strict=True) if is_kept)
    return Territories(names, masks[kept], np.array(sites)[kept], size)


def coupled_territories(
    head: Head,
    sources: np.ndarray,
    regions: Mapping[str, Region],
    couplings: Iterable[Sequence[str]],
) -> Territories:
    """The user's other regions give way, if they would leave a coupled one no cortex."""
    coupled, territories = set(chain(*couplings)), territories_of(head, sources, regions)
    if not coupled <= set(territories.names):
        needed = coupled | built_in()["regions"].keys()
        fewer = {name: region for name, region in regions.items() if name in needed}
        territories = territories_of(head, sources, fewer)
    for name in sorted(coupled - set(territories.names)):
        raise InputError(
            f"population.couplings: {name} has hardly any cortex of its own, because it is too "
            "small or lies within another coupled region. Choose regions further apart, or change "
            "their radius_mm."
        )
    return territories
