"""An EDF's or BDF's signals at one rate, read in blocks.

MNE scales a trigger channel by its unit, lets a saturation ring by resampling it as a wave, and
resamples each block by itself.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from neomontage.recordings.channels import channel_type
from neomontage.recordings.formats.edf_header import EdfHeader, EdfSignal
from neomontage.recordings.units import volts_in

_SLOWEST_WAVE_HZ = 10  # A slower voltage is a trend.
_FILTER_REACH = 10  # Of SciPy's polyphase filter, in samples of the slower rate.
_BIOSEMI_CODES = 2**17 - 1  # As MNE keeps them: the triggers, and the start of an epoch.


def _is_wave(header: EdfHeader, signal: EdfSignal) -> bool:
    kind = channel_type(signal.label)
    is_fast = signal.n_samples >= _SLOWEST_WAVE_HZ * header.record_seconds
    return is_fast and kind != "stim" and (kind != "misc" or bool(volts_in(signal.unit)))


def _codes(header: EdfHeader, signal: EdfSignal, steps: np.ndarray) -> np.ndarray:
    """BDF stores codes as they are, whatever range it states."""
    if header.sample_bytes == 2:
        return np.rint((steps - signal.digital[0]) * signal.step + signal.physical[0])
    return steps & (_BIOSEMI_CODES if signal.label.lower() == "status" else 2**24 - 1)


def _resampled(values: np.ndarray, size: int, is_wave: bool, is_code: bool) -> np.ndarray:
    """(Records, any) → (records, size). What is no wave keeps its values."""
    if is_wave:
        from scipy.signal import resample_poly  # Slow to import.

        wave = resample_poly(
            values.ravel(), size, values.shape[1], window=("kaiser", 10), padtype="antireflect"
        )
        return wave.reshape(-1, size)
    firsts = np.arange(size) * values.shape[1] // size
    if is_code and values.shape[1] > size:  # A pulse may be shorter than a sample.
        return np.maximum.reduceat(values, firsts, axis=1)
    return values[:, firsts]


def signal_reader(
    header: EdfHeader, signals: Sequence[EdfSignal], factors: Sequence[float], size: int
) -> Callable[..., np.ndarray]:
    """A `Read` of the signals times their `factors`, with `size` samples in a record."""
    waves = [_is_wave(header, signal) for signal in signals]
    codes = [channel_type(signal.label) == "stim" for signal in signals]

    rates = np.array([signal.n_samples for signal in signals])
    is_plain = (rates == size) & ~np.array(codes)
    first_bytes = np.array([signal.first_byte for signal in signals])
    steps = [signal.step for signal in signals]
    offsets = [s.physical[0] - s.digital[0] * s.step for s in signals]
    scaling = np.array([steps, offsets, factors])[..., None, None]

    def scale(stored: np.ndarray, picks: np.ndarray, out: np.ndarray) -> np.ndarray:
        """(Picks, records, samples), computed in MNE's order so that the last bit agrees."""
        step, offset, factor = scaling[:, picks].astype(out.dtype)
        out[:] = stored
        # NumPy is quickest along whole rows.
        rows = out.reshape(len(out), 1, -1)
        rows *= step
        rows += offset
        rows *= factor
        return out

    @lru_cache(maxsize=4)
    def runs_of(picked: tuple[int, ...]) -> tuple[list[slice], int]:
        """Signals side by side at the EEG's rate, and the records that resampling needs around."""
        picks = np.array(picked)
        follows = np.diff(first_bytes[picks]) == size * header.sample_bytes
        ends = np.flatnonzero(~(follows & is_plain[picks[1:]] & is_plain[picks[:-1]])) + 1
        others = [rates[at] for at in picks[rates[picks] != size] if waves[at]]
        margin = math.ceil(_FILTER_REACH / min(size, *others)) if others else 0
        return [slice(*run) for run in pairwise([0, *ends, len(picks)])], margin

    def read(picks: np.ndarray, start: int, stop: int, dtype: type = float) -> np.ndarray:
        runs, margin = runs_of(tuple(picks.tolist()))
        first = max(0, start // size - margin)
        records = header.records(first, min(header.n_records, math.ceil(stop / size) + margin))
        data: np.ndarray = np.empty((len(picks), len(records), size), dtype)
        for rows in runs:
            run, out = picks[rows], data[rows]
            at = run[0]
            stored = header.steps_of(signals[at], records, len(run))
            stored = stored.reshape(len(records), len(run), -1).swapaxes(0, 1)
            if is_plain[at]:
                scale(stored, run, out)
            elif codes[at]:
                out[0] = _resampled(_codes(header, signals[at], stored[0]), size, False, True)
            else:
                values = scale(stored, run, np.empty(stored.shape))
                out[0] = _resampled(values[0], size, waves[at], False)
        return data.reshape(len(picks), -1)[:, start - first * size : stop - first * size]

    return read
