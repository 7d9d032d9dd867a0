"""Which electrodes a lead may use, and where they lie on a sphere."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from neomontage.anatomy.geometry.meshes import unit
from neomontage.electrodes.fitting import fit_sphere, spanned_dimensions
from neomontage.electrodes.names import find_name
from neomontage.electrodes.sets import Electrodes
from neomontage.errors import InputError, did_you_mean
from neomontage.studies.multielectrode.settings import Entry

MIN_ELECTRODES = 8
_SAME_PLACE = 1e-4  # In metres.


@dataclass(frozen=True, eq=False)
class Selection:
    """The electrodes of a multielectrode lead, and of the bipolar lead beside it."""

    good: Electrodes  # As unit vectors from the centre.
    centre: np.ndarray  # Of their sphere, in metres.
    positions: np.ndarray  # In metres: the good ones, then those that only the bipolar lead uses.
    bipolar: list[int]  # Its positive and negative electrode among `positions`.
    bipolar_names: tuple[str, ...]


def on_sphere(cap: Electrodes, bad: Sequence[str], where: str) -> tuple[Electrodes, np.ndarray]:
    """The good electrodes as unit vectors from the centre of their sphere, and that centre."""
    dropped = []
    for name in bad:
        if (index := find_name(name, cap.names)) is None:
            hint = did_you_mean(name, cap.names)
            raise InputError(f"{where}: bad_electrodes: there is no electrode '{name}'. {hint}")
        dropped.append(index)
    good = cap.without(dropped)
    if len(good.names) < MIN_ELECTRODES:
        raise InputError(
            f"{where}: too few clean channels: {len(good.names)} of {len(cap.names)}, and a "
            f"multielectrode lead needs {MIN_ELECTRODES}. Mark fewer as bad, or use a denser cap."
        )
    if spanned_dimensions(good.positions) < 3:
        raise InputError(
            f"{where}: the electrodes lie in one plane, so no sphere fits them. Use a cap that "
            "covers the head."
        )
    centre = fit_sphere(good.positions)[0]
    return Electrodes(good.names, unit(good.positions - centre)), centre


def select(
    cap: Electrodes, entry: Entry, where: str, position_of: Callable[[str], np.ndarray]
) -> Selection:
    """`position_of` places a bipolar electrode that the cap lacks. `where` starts each message."""
    good, centre = on_sphere(cap, entry.bad_electrodes, where)
    places = dict(zip(cap.names, cap.positions, strict=True))
    places, pair = {name: places[name] for name in good.names}, []
    for name in entry.bipolar:
        if (index := find_name(name, cap.names)) is None:
            places[name] = position_of(name)
        elif cap.names[index] not in good.names:
            raise InputError(
                f"{where}: bipolar: '{name}' is a bad electrode. Choose another bipolar lead."
            )
        pair.append(name if index is None else cap.names[index])
    if np.linalg.norm(places[pair[0]] - places[pair[1]]) < _SAME_PLACE:
        raise InputError(f"{where}: bipolar: both names mean one place. Name two electrodes.")
    rows = [list(places).index(name) for name in pair]
    return Selection(good, centre, np.array(list(places.values())), rows, tuple(pair))
