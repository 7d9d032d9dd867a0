"""Electrodes as a BIDS electrodes.tsv."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from neomontage.electrodes.sets import Electrodes
from neomontage.files.tables import write_table


def write_electrodes_tsv(
    path: str | Path, electrodes: Electrodes, projection_distances: Sequence[float] = ()
) -> None:
    """Positions and distances in metres, in the head frame (BIDS calls it CapTrak)."""
    table = pd.DataFrame(np.round(electrodes.positions, 6) + 0.0, columns=list("xyz"))
    table.insert(0, "name", electrodes.names)
    if len(projection_distances):
        table["projection_distance"] = np.round(projection_distances, 6)
    write_table(path, table, sep="\t")
