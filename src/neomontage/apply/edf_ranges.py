"""How a channel's values fit into EDF's 16 bits."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from mne.io.constants import FIFF

from neomontage.apply.remontage import Remontage
from neomontage.errors import InputError
from neomontage.recordings.marks import Annotation
from neomontage.recordings.samples import some_seconds
from neomontage.recordings.units import is_unstated
from neomontage.text import listing

STEPS = 2**16 - 1
_NO_FIT = "The values of channel {} do not fit EDF's header. Save it as .fif."
_UNITS = {b"uV": 1e6, b"mV": 1e3, b"V": 1.0}
_MAX_VALUE = 9_000_000  # With its sign, it fits 8 characters.
_COARSE = 0.1  # A step over this share of a channel's typical size shows in its trace.
_SECONDS_CHECKED = 20


@dataclass(frozen=True, eq=False)
class Extremes:
    """Of each new channel."""

    low: np.ndarray
    high: np.ndarray
    is_whole: np.ndarray  # Whether all its values are whole numbers, as codes are.
    gaps: list[Annotation]  # Where derived samples are not numbers.
    has_gaps: bool  # In any channel.


def find_extremes(
    remontage: Remontage, labels: Sequence[str], blocks: Iterable[tuple[int, np.ndarray]]
) -> Extremes:
    """`blocks` are (labels, samples), each with its first sample. Their gaps are set to zero."""
    raw, derived = remontage.recording.raw, len(remontage.channels)
    low, high = np.full(len(labels), np.inf), np.full(len(labels), -np.inf)
    is_whole, spans = np.arange(len(labels)) >= derived, list[list[int]]()
    has_gaps = np.zeros(len(labels), bool)
    for start, block in blocks:
        least, most = block.min(axis=1), block.max(axis=1)
        if not np.isfinite([least, most]).all():
            missing = ~np.isfinite(block)
            has_gaps |= missing.any(axis=1)
            edges = np.diff(missing[:derived].any(axis=0), prepend=False, append=False)
            for a, b in start + np.flatnonzero(edges).reshape(-1, 2):
                spans.append([spans.pop()[0] if spans and spans[-1][1] == a else a, b])
            block[missing] = 0
            least, most = block.min(axis=1), block.max(axis=1)
        low, high = np.minimum(low, least), np.maximum(high, most)
        if is_whole.any():
            codes = block[is_whole]
            is_whole[is_whole] = np.isclose(codes, np.rint(codes), rtol=1e-7, atol=0).all(axis=1)
    if lacking := list(compress(labels, has_gaps)):
        remontage.recording.warn(
            f"Samples that are not numbers were written as 0, in {listing(lacking)}."
        )
    rate = raw.info["sfreq"]
    gaps = [Annotation(a / rate, (b - a) / rate, "BAD missing") for a, b in spans]
    return Extremes(low, high, is_whole, gaps, bool(lacking))


def unit_of(channel: dict, stated: bytes, peak: float) -> tuple[bytes, float]:
    """A unit that suits EDF's header, and the factor to it from MNE's values."""
    # Other sensors on an EEG input are of type misc, and as small as EEG.
    is_small = channel["kind"] == FIFF.FIFFV_MISC_CH and is_unstated(stated) and 0 < peak < 0.1
    if channel["kind"] == FIFF.FIFFV_STIM_CH:
        return b"", 1
    if channel["unit"] == FIFF.FIFF_UNIT_V_M2:
        return b"V/m^2", 1  # MNE scales no unit that it does not know, and so reads this right.
    if channel["unit"] == FIFF.FIFF_UNIT_V or is_small:
        fitting = (unit for unit, factor in _UNITS.items() if peak * factor < _MAX_VALUE)
        unit = next(fitting, b"V")
        return unit, _UNITS[unit]
    if 0 < peak < 1e-3:
        raise InputError(_NO_FIT.format(channel["ch_name"]))
    return b"" if is_unstated(stated) else stated, 1


def physical_range(low: float, high: float, is_whole: bool, label: str) -> tuple[float, float]:
    """One that holds the values and fits the header. Whole numbers, such as codes, stay exact."""
    peak = max(-low, high)
    if peak > _MAX_VALUE:
        raise InputError(_NO_FIT.format(label))
    if is_whole and high - low <= STEPS:
        return round(low), round(low) + STEPS
    scale = 10 ** max(0, 6 - len(str(int(peak) + 1)))
    return math.floor(low * scale) / scale, (math.floor(high * scale) + 1) / scale


def warn_of_coarse_steps(remontage: Remontage, steps: np.ndarray) -> None:
    """`steps` are the derived channels', in V. A drift widens the range, but is no signal."""
    pieces = some_seconds(remontage.recording, remontage.used)
    pieces = pieces[:: 1 + len(pieces) // _SECONDS_CHECKED]
    trends = np.linalg.qr(np.vander(np.linspace(-1, 1, pieces.shape[2]), 3))[0]
    signals = remontage.recipe @ (pieces - pieces @ trends @ trends.T)
    typical = np.median(signals.std(axis=2), axis=0)
    if len(coarse := np.flatnonzero((typical > 1e-9) & (steps > _COARSE * typical))):
        names = listing([remontage.channels[at] for at in coarse])
        step = steps[coarse].max()
        size = f"{step:.2g} V/m²" if remontage.weights.is_csd else f"{1e6 * step:.2g} µV"
        remontage.recording.warn(
            f"These channels have so wide a range that EDF keeps them only to {size}: {names}. "
            "Save it as .fif."
        )
