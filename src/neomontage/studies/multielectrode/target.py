"""A deep source in a realistic head, and the electrodes that are to record it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from neomontage.anatomy.geometry.meshes import centroid, depth_inside, unit
from neomontage.anatomy.head import Head
from neomontage.electrodes.names import find_name, ten_five_label
from neomontage.electrodes.sets import Electrodes, PlacedSet
from neomontage.electrodes.ten_five import ten_five_positions
from neomontage.errors import InputError, did_you_mean
from neomontage.studies.multielectrode.leads import direction_columns
from neomontage.studies.multielectrode.selection import bipolar_axis, good_indices, sphere_centre
from neomontage.studies.multielectrode.settings import OptimisedEntry

MIN_DEPTH = 0.002  # Nearer to the inner skull, the BEM's potentials are not to be trusted.


@dataclass(frozen=True, eq=False)
class TargetRegion:
    """Places are in metres, in the head frame."""

    place: np.ndarray
    direction: np.ndarray
    depth: float  # Under the scalp.
    good: Electrodes
    on_sphere: np.ndarray  # The good electrodes as unit vectors from their sphere's centre.
    positions: np.ndarray  # The good electrodes, then those that only the bipolar lead uses.
    bipolar: tuple[int, ...]  # Its positive and negative electrode among `positions`.
    bipolar_name: str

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


def _extra_position(name: str, head: Head, placed: PlacedSet, where: str) -> np.ndarray:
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
    where, members = f"multielectrode.optimised, '{entry.label}'", placed.members
    good = members.take(good_indices(members.names, entry.bad_electrodes, entry.bipolar, where))
    names, positions, pair = list(good.names), list(good.positions), []
    for name in entry.bipolar:
        if (index := find_name(name, good.names)) is None:
            index = len(names)
            names.append(name)
            positions.append(_extra_position(name, head, placed, where))
        pair.append(index)
    axis = bipolar_axis(np.array(positions)[pair], where)
    place = _place(head, entry.target_mm, where)
    return TargetRegion(
        place=place,
        direction=unit(np.array(entry.source_direction or axis)),
        depth=float(depth_inside(head.scalp, place[None])[0]),
        good=good,
        on_sphere=unit(good.positions - sphere_centre(good.positions, where)),
        positions=np.array(positions),
        bipolar=tuple(pair),
        bipolar_name="-".join(names[index] for index in pair),
    )
