"""What the population says of an electrode set, and so what its montages are made from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np

from neomontage.files.store import create_store, open_store


class AreaPatterns(NamedTuple):
    """For the matched montage of one size. Both are (members, members)."""

    background: np.ndarray  # Its mean covariance.
    patterns: np.ndarray  # Column c is the potential of the areas under electrode c.


class Matching(NamedTuple):
    """The areas' patterns on all heads but some."""

    left_out: tuple[str, ...]
    by_size: Mapping[float, AreaPatterns]  # By diameter, in cm.


def nearest_size(sizes_cm: Iterable[float], area_cm: float) -> float:
    return min(sizes_cm, key=lambda size: max(size, area_cm) / max(min(size, area_cm), 1e-9))


@dataclass(frozen=True, eq=False)
class MontageDesign:
    covariances: np.ndarray  # (Heads, members, members), reference-free, at a typical power of 1.
    individuals: tuple[str, ...]  # Heads of one anatomy of the user's share its name.
    matchings: Sequence[Matching] = ()  # The first leaves nobody out.

    def gain(self, without: str = "") -> np.ndarray:
        """(Members, members): a root of the mean covariance of all heads but one individual's."""
        mean = self.covariances[[name != without for name in self.individuals]].mean(axis=0)
        powers, patterns = np.linalg.eigh(mean)
        return patterns * np.sqrt(np.maximum(powers, 0))

    def patterns(self, without: str = "") -> Mapping[float, AreaPatterns]:
        """By size, from heads that are not the individual's."""
        held_out = (matching for matching in self.matchings if without in matching.left_out)
        return next(held_out, self.matchings[0]).by_size


def write_designs(
    path: str | Path, designs: Mapping[str, MontageDesign], seed: int, settings: object
) -> None:
    with create_store(path, "design", seed, settings) as store:
        for name, design in designs.items():
            store[f"{name}/covariances"] = design.covariances
            store[f"{name}/individuals"] = np.array(design.individuals, h5py.string_dtype())
            for at, (left_out, by_size) in enumerate(design.matchings):
                group = store.create_group(f"{name}/matchings/{at}")
                group["left_out"] = np.array(left_out, h5py.string_dtype())
                group["sizes_cm"], group["patterns"] = [*by_size], [*by_size.values()]


def _read_matching(group: h5py.Group) -> Matching:
    stored = zip(group["sizes_cm"][:].tolist(), group["patterns"][:], strict=True)
    by_size = {size: AreaPatterns(*arrays) for size, arrays in stored}
    return Matching(tuple(group["left_out"].asstr()[:]), by_size)


def read_designs(path: str | Path) -> dict[str, MontageDesign]:
    """By electrode set."""
    with open_store(path, "design") as store:
        return {
            name: MontageDesign(
                group["covariances"][:],
                tuple(group["individuals"].asstr()[:]),
                [_read_matching(matching) for matching in group["matchings"].values()],
            )
            for name, group in store.items()
        }
