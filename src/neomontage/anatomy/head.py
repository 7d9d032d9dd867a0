"""A head and a source space, as every later stage sees them, and their files."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from neomontage.anatomy.surface import Surface
from neomontage.files.store import create_store, open_store

SHELL_NAMES = ("inner_skull", "outer_skull", "scalp")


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
    input_to_head: np.ndarray  # 4 × 4, from the world coordinates of the user's files.
    description: str  # What it was made from, for readers: a template is called a template.
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def shells(self) -> tuple[Surface, Surface, Surface]:
        return self.inner_skull, self.outer_skull, self.scalp


@dataclass(frozen=True, eq=False)
class SourceSpace:
    """Dipole positions (n, 3) in metres and their unit orientations."""

    positions: np.ndarray
    normals: np.ndarray


def write_head(path: str | Path, head: Head, seed: int, settings: Any) -> None:
    with create_store(path, "head", seed, settings) as store:
        for name in (*SHELL_NAMES, "brain"):
            store[f"{name}/vertices"] = getattr(head, name).vertices
            store[f"{name}/faces"] = getattr(head, name).faces
        store["fiducials"] = head.fiducials
        store["input_to_head"] = head.input_to_head
        store.attrs["description"] = head.description
        store.attrs["notes"] = json.dumps(head.notes)
        store.attrs["warnings"] = json.dumps(head.warnings)


def read_head(path: str | Path) -> Head:
    with open_store(path, "head") as store:
        return Head(
            **{
                name: Surface(store[f"{name}/vertices"][:], store[f"{name}/faces"][:])
                for name in (*SHELL_NAMES, "brain")
            },
            fiducials=store["fiducials"][:],
            input_to_head=store["input_to_head"][:],
            description=store.attrs["description"],
            notes=tuple(json.loads(store.attrs["notes"])),
            warnings=tuple(json.loads(store.attrs["warnings"])),
        )


def write_sources(path: str | Path, sources: SourceSpace, seed: int, settings: Any) -> None:
    with create_store(path, "sources", seed, settings) as store:
        store["source_positions"] = sources.positions
        store["source_normals"] = sources.normals


def read_sources(path: str | Path) -> SourceSpace:
    with open_store(path, "sources") as store:
        return SourceSpace(store["source_positions"][:], store["source_normals"][:])
