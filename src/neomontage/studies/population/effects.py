"""How far each factor moves each metric: a linear fit across heads."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from neomontage.population.factors import FACTORS, TERM_BOUNDS, Bounds
from neomontage.statistics.intervals import student
from neomontage.studies.population.tables import BETTER, CELL

_SPARE_HEADS = 3  # Beyond the fit's unknowns; its intervals come from them.
_COLUMNS = ["metric", "factor", "from", "to", "change", "change_low", "change_high", "explained"]


def _places(heads: pd.DataFrame, name: str, bounds: Mapping[str, Bounds]) -> np.ndarray:
    """Each head's place in its range, from -0.5 to 0.5; 0 where the factor does not vary."""
    scale = np.log if FACTORS[name].logarithmic else np.asarray
    ends = [bounds[anatomy].get(name, (1, 1)) for anatomy in heads["anatomy"]]
    low, high = scale(np.transpose(ends))
    span = np.where(high > low, high - low, np.nan)
    return np.nan_to_num((scale(heads[name].to_numpy(float)) - low) / span - 0.5)


def effects_table(table: pd.DataFrame, bounds: Mapping[str, Bounds]) -> pd.DataFrame:
    """`table` has the same cells for each head, and `bounds` are by anatomy.

    The result is empty where there are too few heads to tell the factors apart.
    """
    heads = table.drop_duplicates("head")
    cells = table[CELL].iloc[: len(table) // len(heads)]
    places = {name: _places(heads, name, bounds) for name in TERM_BOUNDS}
    places = {name: values for name, values in places.items() if values.any()}
    anatomies = pd.get_dummies(heads["anatomy"]).to_numpy(float)
    design = np.column_stack([*places.values(), anatomies])
    spare = len(design) - design.shape[1]
    parts = []
    for metric in BETTER:
        values = table[metric].to_numpy().reshape(len(heads), -1)
        if spare < _SPARE_HEADS or np.isnan(values).all():
            continue
        inverse = np.linalg.pinv(design)
        changes = inverse @ values
        left = np.square(values - design @ changes).sum(axis=0)
        total = np.square(values - anatomies @ np.linalg.pinv(anatomies) @ values).sum(axis=0)
        errors = np.sqrt(np.square(inverse).sum(axis=1)[:, None] * left / spare)
        for name, change, error in zip(places, changes, errors, strict=False):
            ends = [own[name] for own in bounds.values() if name in own]
            columns = {"metric": metric, "factor": name, "from": np.min(ends), "to": np.max(ends)}
            columns |= student(change, error, spare + 1).columns("change")
            parts.append(
                cells.assign(**columns, explained=1 - left / np.where(total > 0, total, np.nan))
            )
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=CELL + _COLUMNS)
