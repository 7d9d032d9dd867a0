"""Each source's potential over the whole scalp, from which any cap's lead field is read off."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
from scipy import sparse

from neomontage.anatomy.geometry.meshes import unit
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.head import SourceSpace
from neomontage.errors import InputError
from neomontage.files.store import create_store, open_store
from neomontage.forward.compact import CompactPotentials
from neomontage.forward.model import ForwardModel, evenly
from neomontage.forward.outliers import OUTLIER_FACTOR, outlying_columns
from neomontage.memory.digest import fingerprint


@dataclass(frozen=True, eq=False)
class ScalpField(ForwardModel):
    KIND: ClassVar[str] = "scalp field"  # Of its file.

    scalp: Surface
    # Scalp vertices × sources, in V per A·m, reference-free.
    potentials: np.ndarray | CompactPotentials
    sources: SourceSpace

    @classmethod
    def read(cls, path: str | Path) -> Self:
        with open_store(path, cls.KIND) as store:
            return cls(
                Surface(store["vertices"][:], store["faces"][:]),
                CompactPotentials(store["roots"][:], store["units"][:])
                if "roots" in store
                else store["potentials"][:],
                SourceSpace(store["source_positions"][:], store["source_normals"][:]),
            )

    def interpolation(self, positions: np.ndarray) -> sparse.csr_array:
        """The (positions, scalp vertices) matrix that reads `potentials` at the closest points."""
        return self.scalp.interpolation(positions)

    def gains_through(self, reader: sparse.csr_array, placements: int) -> Iterator[np.ndarray]:
        """Each placement's (electrodes, sources), from an `interpolation` of all positions."""
        count = reader.shape[0] // placements
        for at in range(placements):
            rows = reader[at * count : (at + 1) * count]
            if isinstance(self.potentials, CompactPotentials):
                from neomontage.forward.unpacking import read_through

                yield read_through(rows, self.potentials)
            else:
                yield rows @ self.potentials

    def gain_at(self, positions: np.ndarray) -> np.ndarray:
        (gain,) = self.gains_through(self.interpolation(positions), 1)
        return gain.astype(float, copy=False)

    def typical_gain(self, most: int) -> np.ndarray:
        """The scalp above the ears and the nasion."""
        rows = evenly(np.flatnonzero(self.scalp.vertices[:, 2] > 0), most)
        return self.potentials[rows].astype(float)

    def normals_at(self, positions: np.ndarray) -> np.ndarray:
        return unit(self.scalp.interpolation(positions) @ self.scalp.vertex_normals)

    @property
    def digest(self) -> str:
        return fingerprint(self.potentials[:])


def refuse_outliers(field: ScalpField, head: str) -> None:
    outliers = outlying_columns(field.potentials[:], field.sources.positions)
    if len(outliers):
        where = ", ".join(f"{1000 * value:.0f}" for value in field.sources.positions[outliers[0]])
        raise InputError(
            f"heads.{head}: {len(outliers)} sources have a field over {OUTLIER_FACTOR} times their "
            f"neighbours', the first at ({where}) mm. The shells are too coarse there: look at "
            f"results/heads/{head}/quality.png, and raise bem.vertices."
        )


def write_scalp_field(
    path: str | Path, field: ScalpField, seed: int, settings: Any, compact: bool = False
) -> None:
    with create_store(path, field.KIND, seed, settings) as store:
        store["vertices"], store["faces"] = field.scalp.vertices, field.scalp.faces
        if compact:
            store.update(vars(CompactPotentials.of(field.potentials[:])))
        else:
            store["potentials"] = field.potentials[:]
        store["source_positions"] = field.sources.positions
        store["source_normals"] = field.sources.normals
