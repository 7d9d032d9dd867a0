"""The ANOVA of the localisation error by setup, inverse and SNR."""

from collections.abc import Iterator
from functools import reduce
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import linalg, special

from neomontage.studies.source_connectivity.statistics import ERROR, METHOD, unit_of

_FACTORS = ("setup", "inverse", "snr")
_COLUMNS = ["term", "df", "df_residual", "F", "p"]
_NOTHING = 1e-12  # A mean square that is only rounding.


def _cells(table: pd.DataFrame, unit: str) -> np.ndarray:
    """The errors (units, setups, inverses, SNRs)."""
    means = table.groupby([unit, *METHOD, "snr"])[ERROR].mean().to_numpy()
    return means.reshape(table[unit].nunique(), -1, *table[["inverse", "snr"]].nunique())


def _terms(values: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Each main effect and interaction, with the units' orthonormal contrasts (units, df)."""
    sizes = dict(zip(_FACTORS, values.shape[1:], strict=True))
    varied = [name for name, size in sizes.items() if size > 1]
    for order in range(1, len(varied) + 1):
        for term in combinations(varied, order):
            rows = [
                linalg.helmert(size) if name in term else np.full((1, size), size**-0.5)
                for name, size in sizes.items()
            ]
            yield ":".join(term), values.reshape(len(values), -1) @ reduce(np.kron, rows).T


def _ratio(contrasts: np.ndarray, residual: float) -> float:
    effect = len(contrasts) * np.mean(contrasts.mean(axis=0) ** 2)
    return effect / max(residual, _NOTHING) if effect > _NOTHING else 0.0


def repeated_measures(table: pd.DataFrame) -> pd.DataFrame:
    """p comes from both degrees of freedom times `epsilon`, Greenhouse and Geisser's correction."""
    values, rows = _cells(table, unit_of(table)), []
    for term, contrasts in _terms(values):
        covariance, df = np.atleast_2d(np.cov(contrasts.T)), contrasts.shape[1]
        residual, df_residual = covariance.diagonal().mean(), df * (len(values) - 1)
        epsilon = df * residual**2 / np.sum(covariance**2) if residual > _NOTHING else 1
        ratio = _ratio(contrasts, residual)
        p = special.fdtrc(epsilon * df, epsilon * df_residual, ratio)
        rows.append((term, df, df_residual, ratio, p, epsilon))
    return pd.DataFrame(rows, columns=[*_COLUMNS, "epsilon"])


def as_in_paper(table: pd.DataFrame) -> pd.DataFrame:
    note = "for comparison with the paper only: a subject's rows are taken as independent"
    values, rows = _cells(table, "subject"), []
    residual, df_residual = values.var(axis=0, ddof=1).mean(), values.size - values[0].size
    for term, contrasts in _terms(values):
        df, ratio = contrasts.shape[1], _ratio(contrasts, residual)
        rows.append((term, df, df_residual, ratio, special.fdtrc(df, df_residual, ratio)))
    return pd.DataFrame(rows, columns=_COLUMNS).assign(note=note)
