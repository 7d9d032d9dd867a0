"""EEGLAB's and MNE's own files, which hold either a continuous recording or epochs."""

import re
from pathlib import Path

import mne
import numpy as np

from neomontage.errors import InputError
from neomontage.recordings.marks import Annotation, add_marks, breaks_at, is_break
from neomontage.recordings.recording import Recording


def end_to_end(path: Path, epochs: mne.BaseEpochs) -> Recording:
    """The epochs in a row, with a break between each two. Their events are yet to be added."""
    raw = mne.io.RawArray(np.hstack(list(epochs.get_data(copy=False))), epochs.info)
    add_marks(raw, breaks_at(np.arange(1, len(epochs)) * len(epochs.times) / raw.info["sfreq"]))
    return Recording(path, raw, epoch_span=(epochs.tmin, epochs.tmax))


def read_eeglab(path: Path) -> Recording:
    try:
        return Recording(path, mne.io.read_raw_eeglab(path))
    except TypeError as error:
        if not (trials := re.search(r"number of trials is (\d+)", str(error))):
            raise
    # MNE would name an epoch after all the events in it, and time it by the first.
    numbered = np.c_[np.arange(int(trials[1])), np.tile([0, 1], (int(trials[1]), 1))]
    epochs = mne.read_epochs_eeglab(path, numbered, {"epoch": 1})
    recording, rate = end_to_end(path, epochs), epochs.info["sfreq"]
    events, length = mne.read_annotations(path), len(epochs.times)
    marks = []
    for onset, name in zip(events.onset, map(str, events.description), strict=True):
        zero = (round(onset * rate) // length * length) / rate - epochs.tmin
        if is_break(name):
            marks.append(Annotation(onset, 0, name))
        elif abs(onset - zero) * rate < 1.01:  # Resampling leaves latencies between samples.
            marks.append(Annotation(zero, 0, name))
    if all(is_break(mark.name) for mark in marks):
        zeros = np.arange(len(epochs)) * length / rate - epochs.tmin
        marks += [Annotation(zero, 0, "epoch") for zero in zeros]
    add_marks(recording.raw, marks)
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
