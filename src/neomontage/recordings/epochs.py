"""The clean parts of a recording: spans, fixed epochs, and epochs around an event."""

import re

import mne
import numpy as np

from neomontage.errors import InputError, did_you_mean
from neomontage.recordings.marks import onsets
from neomontage.recordings.positions import name_of

_UNUSABLE = ("bad", "edge")


def clean_spans(raw: mne.io.BaseRaw) -> list[tuple[int, int]]:
    """Each unbroken span outside BAD annotations, as `start, stop` for `raw.get_data`."""
    rate, spans, cursor = raw.info["sfreq"], [], 0
    marks = zip(onsets(raw), raw.annotations.duration, raw.annotations.description, strict=True)
    for onset, duration, description in sorted(marks):
        if str(description).lower().startswith(_UNUSABLE):
            # The first sample at or after each end; onsets are stored to a microsecond.
            start, stop = np.ceil(np.array([onset, onset + duration]) * rate - 0.05).astype(int)
            spans.append((cursor, min(int(start), int(raw.n_times))))
            cursor = max(cursor, int(stop))
    spans.append((cursor, int(raw.n_times)))
    return [(start, stop) for start, stop in spans if stop > start]


def _epochs(raw: mne.io.BaseRaw, samples: np.ndarray, first: int, last: int) -> mne.Epochs:
    events = np.c_[samples + raw.first_samp, np.zeros_like(samples), np.ones_like(samples)]
    rate = raw.info["sfreq"]
    return mne.Epochs(
        raw,
        events,
        tmin=first / rate,
        tmax=last / rate,
        baseline=None,
        proj=False,
        reject_by_annotation=False,  # Already done, to the sample.
        preload=True,
        verbose="error",
    )


def fixed_epochs(raw: mne.io.BaseRaw, seconds: float) -> mne.Epochs:
    """As many epochs as fit side by side into the clean spans."""
    length = max(1, round(seconds * raw.info["sfreq"]))
    starts = [
        at for start, stop in clean_spans(raw) for at in range(start, stop - length + 1, length)
    ]
    if not starts:
        raise InputError(
            f"{name_of(raw)} has no clean span of {seconds:g} s. Use shorter epochs, or check its "
            "BAD annotations."
        )
    return _epochs(raw, np.array(starts), 0, length - 1)


def _event_names(event: str, known: list[str]) -> list[str]:
    """The annotations meant: exactly, or else without case, spaces and `Stimulus/`."""

    def plain(text: str) -> str:
        return re.sub(r"\s", "", text).casefold()

    if event in known:
        return [event]
    return [name for name in known if plain(event) in (plain(name), plain(name.split("/")[-1]))]


def event_epochs(raw: mne.io.BaseRaw, event: str, tmin: float, tmax: float) -> mne.Epochs:
    """The clean epochs from `tmin` to `tmax` seconds around an event, without baseline removal."""
    descriptions = [str(description) for description in raw.annotations.description]
    known = sorted(set(descriptions))
    matches = _event_names(str(event), known)
    if len(matches) != 1:
        hint = f"It could be {' or '.join(matches)}." if matches else did_you_mean(event, known)
        raise InputError(f"{name_of(raw)} has no event '{event}'. {hint}")
    if tmin >= tmax:
        raise InputError(f"An epoch cannot run from {tmin:g} to {tmax:g} s. Let it start earlier.")
    rate = raw.info["sfreq"]
    times = onsets(raw)[[description == matches[0] for description in descriptions]]
    samples, first, last = np.unique(np.round(times * rate)), round(tmin * rate), round(tmax * rate)
    clean = np.zeros(len(samples), dtype=bool)
    for start, stop in clean_spans(raw):
        clean |= (samples + first >= start) & (samples + last < stop)
    if not clean.any():
        raise InputError(
            f"{name_of(raw)}: none of the {len(samples)} '{event}' events has clean data from "
            f"{tmin:g} to {tmax:g} s. Use a shorter window, or check its BAD annotations."
        )
    return _epochs(raw, samples[clean].astype(int), first, last)
