"""Lead fields of a volume grid with free orientation, for electrodes anywhere on the scalp."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from neomontage.anatomy.geometry.meshes import transform
from neomontage.anatomy.head import Head, read_head
from neomontage.errors import InputError
from neomontage.files.store import create_store, open_store
from neomontage.forward.bem import solver as bem
from neomontage.forward.volume_grid import clear_of_skull, match_solids, radius_of
from neomontage.job import progress

_POINTS_AT_ONCE = 500
_MAX_SIZE_RATIO = 1.35
_KIND = "volume lead field"


@dataclass(frozen=True, eq=False)
class VolumeLeadField:
    """A template's grid as carried into `head`, so that a point means the same in every head."""

    head: Head
    grid: np.ndarray  # (grid points, 3), in the template.
    kept: np.ndarray  # The indices of the grid points that lie clear of this head's skull.
    potentials: np.ndarray  # (scalp vertices, kept points, 3), in V per A·m along x, y and z.

    def gain(self, electrodes: np.ndarray) -> np.ndarray:
        """The gain (kept points, 3, electrodes) at positions on the scalp."""
        flat = self.potentials.reshape(len(self.potentials), -1)
        gain = self.head.scalp.interpolation(electrodes) @ flat
        return np.ascontiguousarray(gain.T).reshape(len(self.kept), 3, len(electrodes))

    def on_grid(self, values: np.ndarray) -> np.ndarray:
        """Values of the kept points spread over the whole grid, with NaN elsewhere."""
        spread = np.full(len(self.grid), np.nan)
        spread[self.kept] = values
        return spread


def check_similar_size(template: Head, head: Head, name: str) -> None:
    """Refuse an adult template for a newborn, and the reverse."""
    ratio = radius_of(head.brain) / radius_of(template.brain)
    if not 1 / _MAX_SIZE_RATIO < ratio < _MAX_SIZE_RATIO:
        raise InputError(
            f"The brain of head '{name}' is {ratio:.2f} times as wide as the template's "
            f"({template.description}). Set source_connectivity.head to a head of the same age."
        )


def volume_leadfield(
    template: Head, head: Head, transfer: np.ndarray, grid: np.ndarray
) -> VolumeLeadField:
    """The lead field of `head`, whose BEM solution is `transfer`, on the template's `grid`."""
    carried = transform(match_solids(template.brain, head.brain), grid)
    kept = np.flatnonzero(clear_of_skull(head, carried))
    parts = []
    for start in progress(range(0, len(kept), _POINTS_AT_ONCE), "blocks of dipoles"):
        points = carried[kept[start : start + _POINTS_AT_ONCE]]
        positions, moments = np.repeat(points, 3, axis=0), np.tile(np.eye(3), (len(points), 1))
        terms = bem.source_terms(head.shells, positions, moments)
        parts.append(bem.scalp_potentials(head.scalp, transfer, terms))
    return VolumeLeadField(head, grid, kept, np.hstack(parts).reshape(-1, len(kept), 3))


def write_volume_leadfield(
    path: str | Path, leadfield: VolumeLeadField, seed: int, settings: Any
) -> None:
    with create_store(path, _KIND, seed, settings) as store:
        for name in ("grid", "kept", "potentials"):
            store[name] = getattr(leadfield, name)


def read_volume_leadfield(path: str | Path, head_path: str | Path) -> VolumeLeadField:
    head = read_head(head_path)
    with open_store(path, _KIND) as store:
        return VolumeLeadField(head, store["grid"][:], store["kept"][:], store["potentials"][:])
