"""The channels that a study takes for flat."""

from collections.abc import Iterable
from itertools import compress

import numpy as np

from neomontage.recordings.recording import Recording
from neomontage.text import listing

_FLAT = 1e-3  # Of the median channel's standard deviation.


def flat_channels(channels: Iterable[np.ndarray], used: np.ndarray | slice) -> np.ndarray:
    """Which of the channels, each (times,), are flat in the `used` samples."""
    spreads = np.array([samples[used].std() for samples in channels])
    return spreads <= _FLAT * np.median(spreads)


def mark_flat(recording: Recording, names: Iterable[str], used: np.ndarray) -> None:
    """Take those of `names` as bad that are flat in the `used` samples, and warn of them."""
    raw = recording.raw
    good = [name for name in names if name not in raw.info["bads"]]
    if not (good and used.any()):  # The study will say what it lacks.
        return
    is_flat = flat_channels((raw.get_data([name])[0] for name in good), used)
    if flat := list(compress(good, is_flat)):
        raw.info["bads"] = [*raw.info["bads"], *flat]
        recording.warn(f"Flat channels were taken as bad: {listing(flat)}.")


def span_mask(spans: Iterable[tuple[int, int]], n_samples: int) -> np.ndarray:
    mask = np.zeros(n_samples, bool)
    for start, stop in spans:
        mask[max(start, 0) : stop] = True
    return mask
