"""Columns of a lead field that cannot be right."""

import numpy as np
from scipy.spatial import KDTree

OUTLIER_FACTOR = 5
_NEIGHBOURS = 40


def outlying_columns(gain: np.ndarray, source_positions: np.ndarray) -> np.ndarray:
    """Indices of sources whose field is zero, not finite, or far stronger than their neighbours'.

    A source too close to the inner skull gets such a column. Orientation and depth alone change
    the strength by a factor of two or three.
    """
    strength = np.nan_to_num(gain.std(axis=0), nan=np.inf, posinf=np.inf)
    count = min(_NEIGHBOURS, len(strength))
    neighbours = KDTree(source_positions).query(source_positions, count)[1].reshape(-1, count)
    usual = np.median(strength[neighbours], axis=1)
    too_strong = np.isinf(strength) | (strength > OUTLIER_FACTOR * usual)
    return np.flatnonzero(too_strong | (strength == 0))
