"""Which electrodes a lead may use, and where they lie on a sphere."""

from collections.abc import Sequence

import numpy as np

from neomontage.anatomy.geometry.meshes import unit
from neomontage.electrodes.fitting import fit_sphere, spanned_dimensions
from neomontage.electrodes.names import find_name
from neomontage.errors import InputError, did_you_mean

MIN_ELECTRODES = 8


def good_indices(
    names: Sequence[str], bad: Sequence[str], bipolar: Sequence[str], where: str
) -> list[int]:
    """Those of `names` that are not `bad`. `where` starts each message."""
    dropped = set()
    for name in bad:
        if (index := find_name(name, names)) is None:
            raise InputError(
                f"{where}: bad_electrodes: there is no electrode '{name}'. "
                f"{did_you_mean(name, names)}"
            )
        dropped.add(index)
    for name in bipolar:
        if find_name(name, names) in dropped:
            raise InputError(
                f"{where}: bipolar: '{name}' is a bad electrode. Choose another bipolar lead."
            )
    if len(names) - len(dropped) < MIN_ELECTRODES:
        raise InputError(
            f"{where}: too few clean channels: {len(names) - len(dropped)} of {len(names)}, and a "
            f"multielectrode lead needs {MIN_ELECTRODES}. Mark fewer as bad, or use a denser cap."
        )
    return [index for index in range(len(names)) if index not in dropped]


def bipolar_axis(positions: np.ndarray, where: str) -> np.ndarray:
    """The unit vector from a pair's negative electrode, the second of (2, 3), to its positive."""
    axis = positions[0] - positions[1]
    if np.linalg.norm(axis) < 1e-4:
        raise InputError(f"{where}: bipolar: both names mean one place. Name two electrodes.")
    return unit(axis)


def sphere_centre(positions: np.ndarray, where: str) -> np.ndarray:
    """The centre (3,) of the sphere that best fits `positions` (electrodes, 3), in their unit."""
    if spanned_dimensions(positions) < 3:
        raise InputError(
            f"{where}: the electrodes lie in one plane, so no sphere fits them. Use a cap that "
            "covers the head."
        )
    return fit_sphere(positions)[0]
