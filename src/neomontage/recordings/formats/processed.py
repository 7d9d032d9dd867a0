"""EEGLAB's and MNE's own files, which hold either a continuous recording or epochs."""

import re
from collections.abc import Iterator
from numbers import Real
from pathlib import Path
from typing import Any

import mne
import numpy as np

from neomontage.errors import InputError
from neomontage.recordings.channels import plain_reference
from neomontage.recordings.filters import Band, stated_band
from neomontage.recordings.marks import Annotation, add_marks, breaks_at, is_break, put_on_channels
from neomontage.recordings.recording import Recording
from neomontage.recordings.samples import restore_codes
from neomontage.recordings.units import csd_error

_FILTER_ARGUMENTS = ("locutoff", "hicutoff", "filtorder", "revfilt")


def end_to_end(path: Path, epochs: mne.BaseEpochs) -> Recording:
    """The epochs in a row, with a break between each two. Their events are yet to be added."""
    raw = mne.io.RawArray(np.hstack(list(epochs.get_data(copy=False))), epochs.info)
    add_marks(raw, breaks_at(np.arange(1, len(epochs)) * len(epochs.times) / raw.info["sfreq"]))
    return Recording(path, raw, epoch_span=(epochs.tmin, epochs.tmax), epochs=epochs)


def _eeglab_epochs(path: Path, n_epochs: int) -> Recording:
    """MNE would name an epoch after all the events in it, and time it by the first."""
    numbered = np.c_[np.arange(n_epochs), np.tile([0, 1], (n_epochs, 1))]
    epochs = mne.read_epochs_eeglab(path, numbered, {"epoch": 1})
    recording, rate = end_to_end(path, epochs), epochs.info["sfreq"]
    events, length = mne.read_annotations(path), len(epochs.times)
    zeros = np.arange(n_epochs) * length / rate - epochs.tmin
    marks, names = [], [list[str]() for _ in zeros]
    for onset, name in zip(events.onset, map(str, events.description), strict=True):
        at = min(round(onset * rate) // length, n_epochs - 1)
        if is_break(name):
            marks.append(Annotation(onset, 0, name))
        elif abs(onset - zeros[at]) * rate < 1.01:  # Resampling leaves latencies between samples.
            marks.append(Annotation(zeros[at], 0, name))
            names[at].append(name)
    if not any(names):
        marks += [Annotation(zero, 0, "epoch") for zero in zeros]
    add_marks(recording.raw, marks)
    joined = ["/".join(dict.fromkeys(at_zero)) or "epoch" for at_zero in names]
    epochs.event_id = {name: code for code, name in enumerate(dict.fromkeys(joined), 1)}
    epochs.events[:, 0] = np.round(zeros * rate)
    epochs.events[:, 2] = [epochs.event_id[name] for name in joined]
    epochs.set_annotations(events, verbose="error")
    return recording


def _eeglab_fields(path: Path) -> dict[str, Any]:
    """Those that MNE passes over."""
    from pymatreader import read_mat  # Slow to import.

    content = read_mat(path, ["EEG", "ref", "chanlocs", "datatype", "history", "event"], ["data"])
    return content.get("EEG", content)


def _eeglab_filters(history: str) -> Iterator[Band]:
    """From the calls of EEGLAB's usual filter, with its cut-offs named or in their places."""
    for arguments in re.findall(r"^[^%\n]*pop_eegfiltnew\(\s*\w+\s*,(.*?)\)", history, re.M):
        named = dict(re.findall(r"'(\w+)'\s*,\s*([^,]*)", arguments))
        values = named or dict(zip(_FILTER_ARGUMENTS, arguments.split(","), strict=False))
        is_notch = values.get("revfilt", "").strip() in ("1", "true")
        if not (is_notch or {"channels", "chantype"} & set(values)):
            yield stated_band(f"HP:{values.get('locutoff')} LP:{values.get('hicutoff')}")


def _column(records: Any, key: str) -> list[Any]:
    """A field of each of MATLAB's records, of which a single one comes without a list."""
    values = records.get(key, []) if isinstance(records, dict) else []
    return values if isinstance(values, list) else [values]


def _eeglab_markers(
    content: dict[str, Any], labels: list[str]
) -> Iterator[tuple[float, str, str | None]]:
    """An event's channel keeps its first number, even after others were removed."""
    numbers = _column(content.get("chanlocs"), "urchan")
    if not (numbers and all(map(np.isscalar, numbers))):
        numbers = list(range(1, len(labels) + 1))
    named = dict(zip(numbers, labels, strict=False)) | {label: label for label in labels}
    columns = (_column(content.get("event"), key) for key in ("latency", "type", "channel"))
    for latency, name, channel in zip(*columns, strict=False):
        if np.isscalar(channel) and isinstance(latency, Real):
            yield float(latency) - 1, str(name), named.get(channel)


def _eeglab_references(content: dict[str, Any], labels: list[str]) -> dict[str, str]:
    """The data set's `ref` is `common` or the like where each channel has its own."""
    shared = content.get("ref")
    if isinstance(shared, str) and plain_reference(shared):
        return dict.fromkeys(labels, shared)
    stated = zip(labels, _column(content.get("chanlocs"), "ref"), strict=False)
    return {label: text for label, text in stated if isinstance(text, str)}


def read_eeglab(path: Path) -> Recording:
    try:
        recording = Recording(path, mne.io.read_raw_eeglab(path))
    except TypeError as error:
        if not (trials := re.search(r"number of trials is (\d+)", str(error))):
            raise
        recording = _eeglab_epochs(path, int(trials[1]))
    raw = recording.raw
    content = _eeglab_fields(path)
    if re.search(r"csd|laplac", str(content.get("datatype")), re.IGNORECASE):
        raise csd_error(path)
    recording.references = _eeglab_references(content, raw.ch_names)
    for band in _eeglab_filters(str(content.get("history"))):
        recording.narrow(raw.ch_names, band)
    put_on_channels(raw, _eeglab_markers(content, raw.ch_names))
    restore_codes(recording, recording.labels_of("stim"))  # MNE takes all channels for µV.
    return recording


def read_fif(path: Path) -> Recording:
    try:
        return Recording(path, mne.io.read_raw_fif(path))
    except ValueError as error:
        if "No raw data" not in str(error):
            raise
    if mne.what(path) != "epochs":
        raise InputError(
            f"{path} holds neither a continuous recording nor single epochs. Give the file that it "
            "was made from."
        )
    epochs = mne.read_epochs(path, proj=False)
    recording, names = end_to_end(path, epochs), {n: name for name, n in epochs.event_id.items()}
    zeros = np.arange(len(epochs)) * len(epochs.times) / epochs.info["sfreq"] - epochs.tmin
    codes = zip(zeros, epochs.events[:, 2], strict=True)
    add_marks(recording.raw, [Annotation(zero, 0, names[code]) for zero, code in codes])
    return recording
