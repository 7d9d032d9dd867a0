"""A multielectrode lead beside a bipolar one, on a user's evoked recording."""

import logging
from dataclasses import dataclass

import mne
import numpy as np
import pandas as pd

from neomontage.electrodes.names import find_name
from neomontage.electrodes.readers import read_cap
from neomontage.electrodes.sets import Electrodes
from neomontage.electrodes.settings import SetSettings
from neomontage.electrodes.ten_five import standard_position
from neomontage.errors import InputError, did_you_mean
from neomontage.recordings.epochs import clean_spans, event_epochs, filter_spans
from neomontage.recordings.flat import mark_flat, span_mask
from neomontage.recordings.positions import recording_cap
from neomontage.recordings.reader import read_recording
from neomontage.recordings.recording import Recording
from neomontage.studies.multielectrode.evoked import crossed_lead, lead_tables, split_halves
from neomontage.studies.multielectrode.leads import cosine_weights
from neomontage.studies.multielectrode.selection import on_sphere
from neomontage.studies.multielectrode.settings import RecordingEntry

MIN_EPOCHS = 20
_MARGIN = 0.25  # Of the span of the event and its windows: how much more is shown on each side.
_logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class RecordingResult:
    table: pd.DataFrame  # The bipolar lead, then the multielectrode one.
    waveforms: pd.DataFrame
    channels: tuple[str, ...]  # Every EEG channel, used or not.
    on_sphere: Electrodes  # The used ones, as unit vectors.
    weights: np.ndarray
    warnings: tuple[str, ...]


def _positions(
    recording: Recording, entry: RecordingEntry, electrode_set: SetSettings | None
) -> Electrodes:
    """The channels that have a place, and the reference electrode even if the set lacks it."""
    cap = recording_cap(recording, electrode_set)
    names, positions = cap.electrodes.names, cap.electrodes.positions
    name = recording.raw.ch_names[-1]
    if entry.reference is not None and name not in (*names, *recording.labels):
        position = standard_position(name, cap, f"{entry.file}: reference")
        names, positions = (*names, name), np.vstack([positions, position])
    return Electrodes(names, positions)


def _bipolar_pair(raw: mne.io.BaseRaw, entry: RecordingEntry) -> list[str]:
    where, pair = f"{entry.file}: bipolar", []
    advice = "If it was the reference, name it under `reference`."
    for name in entry.bipolar:
        if (index := find_name(name, raw.ch_names)) is None:
            raise InputError(
                f"{where}: there is no channel '{name}'. {did_you_mean(name, raw.ch_names)} "
                + advice
            )
        if raw.ch_names[index] in raw.info["bads"]:
            raise InputError(f"{where}: '{name}' is bad or flat. Choose another lead. {advice}")
        pair.append(raw.ch_names[index])
    if np.ptp(raw.get_data(pair[:1]) - raw.get_data(pair[1:])) == 0:
        raise InputError(f"{where}: {' and '.join(pair)} carry one signal. Choose another lead.")
    return pair


def _samples(times: np.ndarray, span: tuple[float, ...], where: str) -> np.ndarray:
    """Which of `times` lie in `span`; both are in ms."""
    start, end = span
    inside = (times >= start - 1e-6) & (times <= end + 1e-6)
    if not inside.any():
        raise InputError(f"{where}: {list(span)} holds no sample. Widen it; it is in ms.")
    return inside


def _epoch_span(recording: Recording, entry: RecordingEntry) -> tuple[float, float]:
    """What is cut around each event, in s: the windows, and a margin as far as there is one."""
    needed = [*entry.window_ms, *(entry.baseline_ms or [])]
    first, last = min(0, *needed), max(0, *needed)
    margin = _MARGIN * (last - first)
    start, end = recording.epoch_span or (-np.inf, np.inf)
    slack = 1 / recording.raw.info["sfreq"]  # Epochs to 800 ms often end a sample before.
    if min(needed) / 1e3 < start - slack or max(needed) / 1e3 > end + 1.5 * slack:
        raise InputError(
            f"{entry.file} holds epochs from {1e3 * start:.0f} to {1e3 * end:.0f} ms. Keep "
            "`window_ms` and `baseline_ms` within them, or give the continuous recording."
        )
    return max((first - margin) / 1e3, start), min((last + margin) / 1e3, end)


def _clean_epochs(
    recording: Recording, names: list[str], entry: RecordingEntry
) -> tuple[np.ndarray, np.ndarray]:
    """Filtered epochs (epochs, channels, times) in µV, and their times in ms."""
    raw, span = recording.raw, _epoch_span(recording, entry)
    for key, hz in (("highpass_hz", entry.highpass_hz), ("lowpass_hz", entry.lowpass_hz)):
        if hz is not None and hz >= raw.info["sfreq"] / 2:
            raise InputError(
                f"{entry.file}: {key}: {hz:g} is not below half the sampling rate of "
                f"{raw.info['sfreq']:g} Hz. Lower it."
            )
    event_epochs(recording, entry.event, *span)  # A missing event should not wait for the filter.
    filter_spans(recording, entry.highpass_hz, entry.lowpass_hz)
    epochs = event_epochs(recording, entry.event, *span)
    data, times = 1e6 * epochs.get_data(names), 1e3 * epochs.times
    n_cut = len(data)
    if entry.baseline_ms is not None:
        baseline = _samples(times, entry.baseline_ms, f"{entry.file}: baseline_ms")
        data -= data[..., baseline].mean(axis=2, keepdims=True)
    if entry.reject_uv is not None:
        data = data[np.ptp(data, axis=2).max(axis=1) <= entry.reject_uv]
    _logger.info("Kept %d of %d epochs outside bad spans.", len(data), n_cut)
    if len(data) < MIN_EPOCHS:
        raise InputError(
            f"{entry.file}: too few clean epochs of '{entry.event}': {len(data)} of {n_cut}, "
            f"and the SNR needs {MIN_EPOCHS}. Check `event`, `reject_uv` and the BAD annotations."
        )
    return data, times


def score_recording(entry: RecordingEntry, electrode_set: SetSettings | None) -> RecordingResult:
    """`electrode_set` is the definition of the entry's electrode set, if it names one."""
    in_set = read_cap(electrode_set).electrodes.names if electrode_set else ()
    recording = read_recording(entry.file, entry.bad_electrodes, entry.reference, in_set)
    raw = recording.raw
    placed = _positions(recording, entry, electrode_set)
    reference = entry.reference and find_name(entry.reference, raw.ch_names)  # Flat by right.
    tested = [name for at, name in enumerate(recording.labels) if at != reference]
    mark_flat(recording, tested, span_mask(clean_spans(raw), raw.n_times))
    pair = _bipolar_pair(raw, entry)
    bad = [name for name in placed.names if name in raw.info["bads"]]
    good, _ = on_sphere(placed, bad, entry.file)

    names = list(dict.fromkeys([*good.names, *pair]))
    epochs, times = _clean_epochs(recording, names, entry)
    window = _samples(times, entry.window_ms, f"{entry.file}: window_ms")
    bipolar = epochs[:, names.index(pair[0])] - epochs[:, names.index(pair[1])]
    lead = crossed_lead(epochs[:, : len(good.names)], window, good.positions, bipolar.mean(axis=0))
    table, waveforms = lead_tables("-".join(pair), split_halves(bipolar), lead, times, window)
    weights, warnings = cosine_weights(good.positions, lead.direction), tuple(recording.warnings)
    return RecordingResult(table, waveforms, tuple(raw.ch_names), good, weights, warnings)
