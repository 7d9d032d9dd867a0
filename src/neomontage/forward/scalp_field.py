"""Each source's potential over the whole scalp, from which any cap's lead field is read off."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

import h5py
import numpy as np

from neomontage.anatomy.geometry.meshes import unit
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.head import SourceSpace
from neomontage.errors import InputError
from neomontage.files.fingerprint import fingerprint
from neomontage.files.store import create_store, open_store
from neomontage.forward.model import ForwardModel, evenly
from neomontage.forward.outliers import OUTLIER_FACTOR, outlying_columns

# A compact field takes a quarter of the space, and is off by about 1% for a single source. A packed
# one holds the same numbers in still less, and is slower to read.
Form = Literal["exact", "compact", "packed"]
_LEVELS = 127
_ROWS_AT_ONCE = 32  # They stay in the processor's cache.


def _potentials_in(store: h5py.File) -> np.ndarray:
    if "potentials" in store:
        return store["potentials"][:]
    roots, units = store["roots"][:], store["units"][:]
    potentials = np.empty(roots.shape, np.float32)
    for start in range(0, len(roots), _ROWS_AT_ONCE):
        rows = potentials[start : start + _ROWS_AT_ONCE]
        rows[:] = roots[start : start + _ROWS_AT_ONCE]
        rows *= np.abs(rows)
        rows *= units
    return potentials


def _put_compact(store: h5py.File, potentials: np.ndarray, packed: bool) -> None:
    """A byte for each potential: its signed square root, which keeps a source's weak far field."""
    units = np.abs(potentials).max(axis=0).astype(np.float32) / _LEVELS**2
    roots = np.rint(np.copysign(np.sqrt(np.abs(potentials) / units), potentials)).astype(np.int8)
    store.create_dataset("roots", data=roots, compression="gzip" if packed else None)
    store["units"] = units


@dataclass(frozen=True, eq=False)
class ScalpField(ForwardModel):
    KIND: ClassVar[str] = "scalp field"  # Of its file.

    scalp: Surface
    potentials: np.ndarray  # Scalp vertices × sources, in V per A·m, reference-free.
    sources: SourceSpace

    @classmethod
    def read(cls, path: str | Path) -> Self:
        with open_store(path, cls.KIND) as store:
            return cls(
                Surface(store["vertices"][:], store["faces"][:]),
                _potentials_in(store),
                SourceSpace(store["source_positions"][:], store["source_normals"][:]),
            )

    def gain_at(self, positions: np.ndarray) -> np.ndarray:
        return self.scalp.interpolation(positions) @ self.potentials

    def typical_gain(self, most: int) -> np.ndarray:
        """The scalp above the ears and the nasion."""
        rows = evenly(np.flatnonzero(self.scalp.vertices[:, 2] > 0), most)
        return self.potentials[rows].astype(float)

    def normals_at(self, positions: np.ndarray) -> np.ndarray:
        return unit(self.scalp.interpolation(positions) @ self.scalp.vertex_normals)

    @property
    def digest(self) -> str:
        return fingerprint(self.potentials)


def refuse_outliers(field: ScalpField, head: str) -> None:
    outliers = outlying_columns(field.potentials, field.sources.positions)
    if len(outliers):
        where = ", ".join(f"{1000 * value:.0f}" for value in field.sources.positions[outliers[0]])
        raise InputError(
            f"heads.{head}: {len(outliers)} sources have a field over {OUTLIER_FACTOR} times their "
            f"neighbours', the first at ({where}) mm. The shells are too coarse there: look at "
            f"results/heads/{head}/quality.png, and raise bem.vertices."
        )


def write_scalp_field(
    path: str | Path, field: ScalpField, seed: int, settings: Any, form: Form = "exact"
) -> None:
    with create_store(path, field.KIND, seed, settings) as store:
        store["vertices"], store["faces"] = field.scalp.vertices, field.scalp.faces
        if form == "exact":
            store["potentials"] = field.potentials
        else:
            _put_compact(store, field.potentials, packed=form == "packed")
        store["source_positions"] = field.sources.positions
        store["source_normals"] = field.sources.normals
