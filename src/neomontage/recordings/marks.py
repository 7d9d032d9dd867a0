"""Events, breaks and bad spans, all as MNE annotations."""

import logging
from pathlib import Path

import mne
import numpy as np

from neomontage.files.user_tables import is_missing, numbers, read_user_table

_logger = logging.getLogger(__name__)
_BIOSEMI_TRIGGER_BITS = 2**16 - 1  # The higher bits report the amplifier's state.


def onsets(raw: mne.io.BaseRaw) -> np.ndarray:
    """Of each annotation, in seconds from the first sample."""
    return raw.annotations.onset - raw.first_time


def _add(raw: mne.io.BaseRaw, onset: float, duration: float, description: str) -> None:
    raw.annotations.append(onset + raw.first_time, duration, description)


def annotate_triggers(raw: mne.io.BaseRaw) -> None:
    """Turn the steps of the trigger channel into annotations named by their codes."""
    channels = [raw.ch_names[pick] for pick in mne.pick_types(raw.info, stim=True, exclude=())]
    if not channels:
        return
    channel = next((name for name in ("STI101", "STI 014") if name in channels), channels[0])
    codes = np.nan_to_num(raw.get_data(channel)[0]).astype(np.int64)
    if channel.lower() == "status":
        codes &= _BIOSEMI_TRIGGER_BITS
    starts = np.flatnonzero((np.diff(codes, prepend=0) != 0) & (codes > 0))
    times = starts / raw.info["sfreq"] + raw.first_time
    raw.annotations.append(times, np.zeros(len(times)), [str(code) for code in codes[starts]])


def annotate_bids_events(raw: mne.io.BaseRaw, path: Path) -> None:
    """Add the rows of an events.tsv. Events that the recording has too are merged on epoching."""
    table = read_user_table(path, ["onset", "duration"], allow_empty=True)
    column = next((name for name in ("trial_type", "value") if name in table), None)
    if column is None:
        return
    starts, lengths = (
        numbers(table, key, path, allow_missing=True) for key in ("onset", "duration")
    )
    for onset, duration, name in zip(starts, np.nan_to_num(lengths), table[column], strict=True):
        if np.isfinite(onset) and not is_missing(name):
            _add(raw, onset, duration, name)


def mark_bad_comments(raw: mne.io.BaseRaw) -> None:
    """BrainVision puts a marker's type first, so that an exported BAD_x is `Comment/BAD_x`."""
    names = {str(name) for name in raw.annotations.description}
    hidden = [name for name in names if name.lower().startswith("comment/bad")]
    raw.annotations.rename({name: name.partition("/")[2] for name in hidden})


def mark_breaks(raw: mne.io.BaseRaw) -> None:
    """Mark where data were cut out or joined, so that no epoch or filter reaches across."""
    marks = list(zip(onsets(raw), raw.annotations.description, strict=True))
    for onset, description in marks:
        if str(description).lower().startswith(("boundary", "new segment")) and onset > 0:
            _add(raw, onset, 0, "BAD boundary")
            _add(raw, onset, 0, "EDGE boundary")


def mark_missing_samples(raw: mne.io.BaseRaw, source: str) -> None:
    """Loaded samples that are not numbers become zero, and their span or whole channel bad."""
    missing = np.zeros(raw.n_times, dtype=bool)
    for at, name in enumerate(raw.ch_names):
        samples = raw.get_data([at])[0]
        gaps = ~np.isfinite(samples)
        if not gaps.any():
            continue
        _logger.warning("%s: %d samples of %s are missing; left out.", source, gaps.sum(), name)
        raw[at, :] = np.where(gaps, 0, samples)
        if name not in raw.info["bads"]:
            if gaps.all():
                raw.info["bads"] = [*raw.info["bads"], name]
            else:
                missing |= gaps
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False)) / raw.info["sfreq"]
    for start, stop in edges.reshape(-1, 2):
        _add(raw, start, stop - start, "BAD missing")
