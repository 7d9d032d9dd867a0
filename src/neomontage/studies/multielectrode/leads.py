"""Cosine weights, and the table that they are exported in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from neomontage.electrodes.sets import Electrodes
from neomontage.files.tables import write_table
from neomontage.forward.spheres.series import fibonacci_lattice

DIRECTIONS = fibonacci_lattice(10_000)  # Those that are tried for a lead: unit vectors, 2° apart.


@dataclass(frozen=True, eq=False)
class Lead:
    """Electrodes on the unit sphere and their weights; each terminal's weights sum to ±1."""

    name: str
    electrodes: Electrodes
    weights: np.ndarray  # (electrodes,)
    direction: np.ndarray  # A unit vector.
    reference: str  # The electrode that the amplifier measures against. The lead need not use it.


def unit_terminals(weights: np.ndarray) -> np.ndarray:
    """Each row's positive weights scaled to sum 1, its negative ones to −1; NaN if it lacks one."""
    positive, negative = np.maximum(weights, 0), np.maximum(-weights, 0)
    with np.errstate(invalid="ignore"):
        positive /= positive.sum(axis=-1, keepdims=True)
        negative /= negative.sum(axis=-1, keepdims=True)
    return positive - negative


def cosine_weights(electrodes: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """Weights (..., electrodes) of unit vectors (electrodes, 3), for `directions` (..., 3)."""
    # Rounding keeps electrodes on the lead's equator from making up a whole terminal.
    return unit_terminals(np.round(directions @ electrodes.T, 9))


def output_power(weights: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """The power that each row of `weights` (..., electrodes) lets through."""
    return np.sum(weights @ covariance * weights, axis=-1)


def write_weights(
    path: str | Path, names: Sequence[str], used: Electrodes, leads: Mapping[str, np.ndarray]
) -> None:
    """A row for each lead and a column for each of `names`; unused electrodes weigh zero."""
    table = pd.DataFrame(list(leads.values()), index=list(leads), columns=list(used.names))
    table = table.reindex(columns=list(names), fill_value=0.0)
    # With ten digits the weights still cancel an offset far larger than the signal.
    write_table(path, table.reset_index(names="channel"), digits=10)


def direction_columns(direction: np.ndarray) -> dict[str, float]:
    return dict(zip(("direction_x", "direction_y", "direction_z"), direction, strict=True))
