"""Named electrode positions, and a set of them on one head."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from neomontage.files.atomic import write_json
from neomontage.files.text import read_json


@dataclass(frozen=True, eq=False)
class Electrodes:
    """Names, and positions (n, 3) in metres."""

    names: tuple[str, ...]
    positions: np.ndarray


@dataclass(frozen=True, eq=False)
class PlacedSet:
    """An electrode set on a head's scalp, in the head frame."""

    name: str
    members: Electrodes
    spare: Electrodes  # Not in the set, yet at hand as a montage's `extra` references.
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def write_placed_set(path: str | Path, placed: PlacedSet) -> None:
    groups = {
        group: dict(zip(electrodes.names, electrodes.positions.tolist(), strict=True))
        for group, electrodes in (("members", placed.members), ("spare", placed.spare))
    }
    write_json(
        path, {"name": placed.name, "notes": placed.notes, "warnings": placed.warnings, **groups}
    )


def read_placed_set(path: str | Path) -> PlacedSet:
    content = read_json(path)
    members, spare = (
        Electrodes(tuple(content[group]), np.reshape(list(content[group].values()), (-1, 3)))
        for group in ("members", "spare")
    )
    return PlacedSet(
        content["name"], members, spare, tuple(content["notes"]), tuple(content["warnings"])
    )
