"""Sensor noise and misplaced electrodes.

Each electrode draws from a stream of its own name, so it fares the same in every set and montage.
"""

from collections.abc import Callable, Sequence

import numpy as np

from neomontage.cortex.parcellation import parcel_sums
from neomontage.forward.model import ForwardModel

Streams = Callable[[str], np.random.Generator]
_TYPICAL_ROWS = 128


def typical_rows(model: ForwardModel) -> np.ndarray:
    """(Sources, rows) of the gain, for `noise_level`."""
    return np.ascontiguousarray(model.typical_gain(_TYPICAL_ROWS).T)


def noise_level(typical: np.ndarray, labels: np.ndarray, n_parcels: int, snr: float) -> float:
    """The noise's RMS: one level for all sets, as one amplifier would give."""
    power = (parcel_sums(typical, labels, n_parcels) ** 2).sum(axis=0).mean()
    return float(np.sqrt(power) / snr)


def misplaced(
    model: ForwardModel,
    names: Sequence[str],
    positions: np.ndarray,
    rms: float | np.ndarray,
    streams: Streams,
    draws: int = 1,
) -> np.ndarray:
    """(Draws, n, 3): positions (n, 3) slid along the scalp by Gaussian errors of `rms` metres."""
    normals = model.normals_at(positions)
    shifts = np.stack([streams(f"shift {name}").standard_normal((draws, 3)) for name in names], 1)
    shifts -= normals * (shifts * normals).sum(axis=2, keepdims=True)
    return positions + shifts * rms / np.sqrt(2)
