"""A head and a source space, as every later stage sees them, and their files."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from neomontage.anatomy.geometry.surface import Surface
from neomontage.files.store import create_store, open_store

SHELL_NAMES = ("inner_skull", "outer_skull", "scalp")
BOUNDARIES = ("brain", *SHELL_NAMES)
_LAYERED_ARRAYS = ("centre", "radii", "gaps", "cerebrum")


@dataclass(frozen=True)
class Repair:
    """One change to a surface, and the share of the surface that it touched."""

    surface: str
    action: str
    largest_mm: float
    median_mm: float
    share_percent: float
    large: bool

    def __str__(self) -> str:
        return (
            f"{self.surface.replace('_', ' ').capitalize()}: {self.action} (up to "
            f"{self.largest_mm:.1f} mm, median {self.median_mm:.1f} mm, "
            f"on {self.share_percent:.3g}% of it)."
        )


@dataclass(frozen=True, eq=False)
class LayeredHead:
    """Brain, CSF, skull and scalp along `rays.RAYS`, in metres in the head frame: as they are,
    before anything is moved to suit the BEM."""

    centre: np.ndarray  # (3,): where the rays start.
    radii: np.ndarray  # (BOUNDARIES, rays), each larger than the one before.
    gaps: np.ndarray  # (rays,): the share of the skull, 0 to 1, that is fontanelle or suture.
    measured: tuple[str, ...] = ()  # Which of BOUNDARIES and "gaps" the input showed.
    # (rays,): the cortex's envelope, where the cerebellum was added to it. Sources keep to it.
    cerebrum: np.ndarray | None = None

    @property
    def mid_skull(self) -> np.ndarray:
        """The radii halfway through the skull, where gaps are measured."""
        return self.radii[1:3].mean(axis=0)


@dataclass(frozen=True, eq=False)
class Head:
    """Closed, nested shells in the head frame.

    That frame is RAS in metres: x runs through the ears, and y from there through the nasion.
    """

    inner_skull: Surface
    outer_skull: Surface
    scalp: Surface
    brain: Surface  # The brain's outer envelope.
    fiducials: np.ndarray  # Rows: nasion, left ear, right ear.
    input_to_head: np.ndarray  # 4 × 4, from the world coordinates of the user's files, in metres.
    description: str  # What it was made from, for readers: a template is called a template.
    layered: LayeredHead  # The tissues as they are, for the finite elements.
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    repairs: tuple[Repair, ...] = ()
    cortex: Surface | None = None  # The head's own, at full resolution, where one was given.
    fiducials_estimated: bool = False

    @property
    def shells(self) -> tuple[Surface, Surface, Surface]:
        return self.inner_skull, self.outer_skull, self.scalp


@dataclass(frozen=True, eq=False)
class SourceSpace:
    """Dipole positions (n, 3) in metres and their unit orientations."""

    positions: np.ndarray
    normals: np.ndarray
    description: str = ""
    warnings: tuple[str, ...] = ()
    repairs: tuple[Repair, ...] = ()


def _write_account(store: h5py.File, subject: Head | SourceSpace) -> None:
    store.attrs["description"] = subject.description
    store.attrs["warnings"] = json.dumps(subject.warnings)
    store.attrs["repairs"] = json.dumps([asdict(repair) for repair in subject.repairs])


def _read_account(store: h5py.File) -> dict[str, Any]:
    return {
        "description": store.attrs["description"],
        "warnings": tuple(json.loads(store.attrs["warnings"])),
        "repairs": tuple(Repair(**fields) for fields in json.loads(store.attrs["repairs"])),
    }


def write_head(path: str | Path, head: Head, seed: int, settings: Any) -> None:
    with create_store(path, "head", seed, settings) as store:
        for name in (*SHELL_NAMES, "brain", "cortex"):
            if surface := getattr(head, name):
                store[f"{name}/vertices"] = surface.vertices
                store[f"{name}/faces"] = surface.faces
        for name in _LAYERED_ARRAYS:
            if (array := getattr(head.layered, name)) is not None:
                store[f"layered/{name}"] = array
        store["layered"].attrs["measured"] = json.dumps(head.layered.measured)
        store["fiducials"] = head.fiducials
        store["input_to_head"] = head.input_to_head
        store.attrs["fiducials_estimated"] = head.fiducials_estimated
        store.attrs["notes"] = json.dumps(head.notes)
        _write_account(store, head)


def _read_layered(group: h5py.Group) -> LayeredHead:
    arrays = {name: dataset[:] for name, dataset in group.items()}
    return LayeredHead(**arrays, measured=tuple(json.loads(group.attrs["measured"])))


def read_head(path: str | Path) -> Head:
    with open_store(path, "head") as store:
        surfaces: dict[str, Any] = {
            name: Surface(store[f"{name}/vertices"][:], store[f"{name}/faces"][:])
            for name in (*SHELL_NAMES, "brain", "cortex")
            if name != "cortex" or name in store
        }
        return Head(
            fiducials=store["fiducials"][:],
            input_to_head=store["input_to_head"][:],
            notes=tuple(json.loads(store.attrs["notes"])),
            fiducials_estimated=bool(store.attrs["fiducials_estimated"]),
            layered=_read_layered(store["layered"]),
            **surfaces,
            **_read_account(store),
        )


def write_sources(path: str | Path, sources: SourceSpace, seed: int, settings: Any) -> None:
    with create_store(path, "sources", seed, settings) as store:
        store["source_positions"] = sources.positions
        store["source_normals"] = sources.normals
        _write_account(store, sources)


def read_sources(path: str | Path) -> SourceSpace:
    with open_store(path, "sources") as store:
        return SourceSpace(
            store["source_positions"][:], store["source_normals"][:], **_read_account(store)
        )
