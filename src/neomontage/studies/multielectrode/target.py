"""A deep source in a realistic head, and the electrodes that are to record it."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from neomontage.anatomy.geometry.meshes import centroid, depth_inside, unit
from neomontage.anatomy.head import Head
from neomontage.electrodes.names import find_name, ten_five_label
from neomontage.electrodes.sets import PlacedSet
from neomontage.electrodes.ten_five import ten_five_positions
from neomontage.errors import InputError, did_you_mean
from neomontage.studies.multielectrode.leads import direction_columns
from neomontage.studies.multielectrode.selection import Selection, select
from neomontage.studies.multielectrode.settings import OptimisedEntry

MIN_DEPTH = 0.002  # Nearer to the inner skull, the BEM's potentials are not to be trusted.


@dataclass(frozen=True, eq=False)
class TargetRegion:
    """Places are in metres, in the head frame."""

    place: np.ndarray
    direction: np.ndarray
    depth: float  # Under the scalp.
    electrodes: Selection

    @property
    def bipolar_name(self) -> str:
        return "-".join(self.electrodes.bipolar_names)

    def table(self) -> pd.DataFrame:
        x, y, z = 1e3 * self.place
        place = {"x_mm": x, "y_mm": y, "z_mm": z, "depth_mm": 1e3 * self.depth}
        return pd.DataFrame([place | direction_columns(self.direction)])


def _place(head: Head, target_mm: tuple[float, ...] | None, where: str) -> np.ndarray:
    middle = centroid(head.brain)
    place = middle if target_mm is None else np.array(target_mm) / 1e3
    in_brain, in_skull = (depth_inside(s, place[None])[0] for s in (head.brain, head.inner_skull))
    if in_brain < 0 or in_skull < MIN_DEPTH:
        raise InputError(
            f"{where}: target_mm: {target_mm and list(target_mm)} is outside the brain, or within "
            f"{MIN_DEPTH * 1e3:g} mm of the skull. Give [right, front, up] in mm from midway "
            f"between the ears; this brain's centroid is {[round(x * 1e3) for x in middle]}."
        )
    return place


def _extra_position(head: Head, placed: PlacedSet, where: str, name: str) -> np.ndarray:
    """Where an electrode outside the set lies: on the rest of its cap, or by the 10-5 system."""
    if (index := find_name(name, placed.spare.names)) is not None:
        return placed.spare.positions[index]
    if (label := ten_five_label(name)) is None:
        raise InputError(
            f"{where}: bipolar: '{name}' is neither in the set '{placed.name}' nor a 10-5 name. "
            f"{did_you_mean(name, placed.members.names + placed.spare.names)}"
        )
    system = ten_five_positions(head)
    return system.positions[system.names.index(label)]


def locate_target(head: Head, placed: PlacedSet, entry: OptimisedEntry) -> TargetRegion:
    """Check an entry of `optimised` against its head and electrodes. Nothing here is slow."""
    where = f"multielectrode.optimised, '{entry.label}'"
    electrodes = select(placed.members, entry, where, partial(_extra_position, head, placed, where))
    positive, negative = electrodes.positions[electrodes.bipolar]
    direction = unit(np.array(entry.source_direction or positive - negative))
    place = _place(head, entry.target_mm, where)
    return TargetRegion(place, direction, depth_inside(head.scalp, place[None])[0], electrodes)
