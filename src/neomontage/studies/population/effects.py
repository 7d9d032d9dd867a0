"""How far each factor moves each metric: linear fits across heads, and across a head's babies."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from neomontage.population.answer import CITED
from neomontage.population.factors import FACTORS, OF_RECORDING, Bounds
from neomontage.statistics.intervals import student
from neomontage.studies.population.tables import BETTER, CELL

_SPARE_CASES = 3  # Beyond the fit's unknowns; its intervals come from them.
_COLUMNS = ["metric", "factor", "from", "to", "change", "change_low", "change_high", "explained"]


def _places(cases: pd.DataFrame, bounds: Mapping[str, Bounds]) -> pd.DataFrame:
    """For each factor that varies, each case's place in its range, from -0.5 to 0.5."""
    places = {}
    for name in cases.columns.intersection(list(FACTORS)):
        scale = np.log if FACTORS[name].logarithmic else np.asarray
        ends = [bounds[anatomy].get(name, (1, 1)) for anatomy in cases["anatomy"]]
        low, high = scale(np.transpose(ends))
        span = np.where(high > low, high - low, np.nan)
        places[name] = np.nan_to_num((scale(cases[name].to_numpy(float)) - low) / span - 0.5)
    table = pd.DataFrame(places, cases.index)
    return table.loc[:, table.any()]


def _within(values: np.ndarray, strata: pd.Series) -> np.ndarray:
    return values - pd.DataFrame(values).groupby(strata.to_numpy()).transform("mean").to_numpy()


def _fitted(
    cells: pd.DataFrame,
    values: np.ndarray,
    places: pd.DataFrame,
    strata: pd.Series,
    bounds: Mapping[str, Bounds],
) -> list[pd.DataFrame]:
    """Each factor's rows, from values (cases, cells) that have a level of their own in each
    stratum. None where there are too few cases to tell the factors apart."""
    spare = len(places) - places.shape[1] - strata.nunique()
    if spare < _SPARE_CASES or places.empty or np.isnan(values).all():
        return []
    design, values = _within(places.to_numpy(), strata), _within(values, strata)
    inverse = np.linalg.pinv(design)
    changes = inverse @ values
    left, total = np.square(values - design @ changes).sum(axis=0), np.square(values).sum(axis=0)
    errors = np.sqrt(np.square(inverse).sum(axis=1)[:, None] * left / spare)
    parts, explained = [], 1 - left / np.where(total > 0, total, np.nan)
    for name, change, error in zip(places, changes, errors, strict=True):
        ends = [ranges[name] for ranges in bounds.values() if name in ranges]
        columns = {"factor": name, "from": np.min(ends), "to": np.max(ends)}
        columns |= student(change, error, spare + 1).columns("change")
        parts.append(cells.assign(**columns, explained=explained))
    return parts


def joined_effects(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return table.reindex(columns=[*CELL, *_COLUMNS, "area_cm"])


def paper_effects(table: pd.DataFrame, bounds: Mapping[str, Bounds]) -> list[pd.DataFrame]:
    """On the paper's metrics. `table` has the same cells for each head; `bounds` are by anatomy."""
    heads = table.drop_duplicates("head")
    cells, places = table[CELL].iloc[: len(table) // len(heads)], _places(heads, bounds)
    parts = []
    for metric in BETTER:
        values = table[metric].to_numpy().reshape(len(heads), -1)
        parts += _fitted(cells.assign(metric=metric), values, places, heads["anatomy"], bounds)
    return parts


def visible_effects(
    cells: pd.DataFrame, values: np.ndarray, babies: pd.DataFrame, bounds: Mapping[str, Bounds]
) -> list[pd.DataFrame]:
    """On `visible_percent` (babies, cells). `babies` has their `head`, `anatomy` and factors.

    A head's babies differ only in what enters after the solve, so those effects are found within
    heads. The anatomy's are found between heads, which are far fewer.
    """
    cells, places = cells.assign(metric=CITED), _places(babies, bounds)
    after_solve = places.columns.intersection(OF_RECORDING)
    within = _fitted(cells, values, places[after_solve], babies["head"], bounds)
    for name, part in zip(after_solve, within, strict=False):
        values = values - np.outer(places[name], part["change"])
    by_head = babies["head"].to_numpy()
    means = pd.DataFrame(values).groupby(by_head, sort=False).mean().to_numpy()
    first = ~babies["head"].duplicated()
    anatomy = places.drop(columns=after_solve)[first]
    return [*_fitted(cells, means, anatomy, babies["anatomy"][first], bounds), *within]
