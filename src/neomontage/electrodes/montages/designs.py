"""What a population of heads says of an electrode set: the covariances of its EEG."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

from neomontage.files.store import create_store, open_store


@dataclass(frozen=True, eq=False)
class MontageDesign:
    covariances: np.ndarray  # (Heads, members, members), reference-free, at a typical power of 1.
    individuals: tuple[str, ...]  # Heads of one anatomy of the user's share its name.

    def gain(self, without: str = "") -> np.ndarray:
        """(Members, members): a root of the mean covariance of all heads but one individual's."""
        mean = self.covariances[[individual != without for individual in self.individuals]].mean(
            axis=0
        )
        powers, patterns = np.linalg.eigh(mean)
        return patterns * np.sqrt(np.maximum(powers, 0))


def write_designs(
    path: str | Path, designs: Mapping[str, MontageDesign], seed: int, settings: object
) -> None:
    with create_store(path, "design", seed, settings) as store:
        for name, design in designs.items():
            store[f"{name}/covariances"] = design.covariances
            store[f"{name}/owners"] = np.array(design.individuals, h5py.string_dtype())


def read_designs(path: str | Path) -> dict[str, MontageDesign]:
    """By electrode set."""
    with open_store(path, "design") as store:
        return {
            name: MontageDesign(group["covariances"][:], tuple(group["owners"].asstr()[:]))
            for name, group in store.items()
        }
