"""The BIDS files that describe one new recording."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from neomontage.apply.edf import is_edf
from neomontage.apply.identity import personal
from neomontage.apply.remontage import Remontage
from neomontage.electrodes.names import find_name
from neomontage.files.atomic import write_json, write_text
from neomontage.files.user_tables import as_number, is_number, read_user_table
from neomontage.recordings.bids import description_of
from neomontage.recordings.files import merged_sidecar, recording_sidecars
from neomontage.recordings.formats.edf_header import read_header
from neomontage.recordings.marks import marks_of
from neomontage.recordings.recording import Recording
from neomontage.text import listing

_TYPES = {"ecg": "ECG", "eog": "EOG", "emg": "EMG", "resp": "RESP", "stim": "TRIG"}
_COUNTED = {kind: kind for kind in ("EEG", "ECG", "EOG", "EMG", "MISC")} | {"TRIG": "Trigger"}


def write_tsv(path: Path, table: pd.DataFrame) -> None:
    """BIDS has quotes only around a cell with a tab, and no empty cell."""

    def text(cell: object) -> str:
        line = "" if pd.isna(cell) else " ".join(str(cell).splitlines())
        return f'"{line}"' if "\t" in line else line or "n/a"

    rows = [table.columns, *table.to_numpy(object)]
    write_text(path, "".join("\t".join(map(text, row)) + "\n" for row in rows))


def _stated_channels(recording: Recording) -> dict[str, dict[str, str]]:
    """By label, the cells of the source's channels.tsv that hold something."""
    stated: dict[str, dict[str, str]] = defaultdict(dict)
    for path in recording_sidecars(recording.path, "channels.tsv")[:1]:
        for row in read_user_table(path, ["name", "type"], str.strip).to_dict("records"):
            if (at := find_name(row["name"], recording.raw.ch_names)) is not None:
                cells = {key: cell for key, cell in row.items() if cell not in ("", "n/a")}
                stated[recording.raw.ch_names[at]] = cells
    return stated


def _channels(remontage: Remontage, out: Path) -> pd.DataFrame:
    recording, raw = remontage.recording, remontage.recording.raw
    stated, header = _stated_channels(recording), read_header(out)

    @cache
    def shared(labels: Sequence[str]) -> dict[str, object]:
        """What holds for all the channels that a new one is made from, such as their filters."""
        lows, highs = zip(*map(recording.passband, labels), strict=True)
        cells: dict[str, object] = {
            "low_cutoff": max(lows) or None,
            "high_cutoff": min(highs) if min(highs) < raw.info["sfreq"] / 2 else None,
        }
        for key, cell in stated[labels[0]].items():
            if all(stated[label].get(key) == cell for label in labels):
                cells[key] = cell
        return cells

    rows, weights = {}, remontage.weights
    description = f"{'Current source density' if weights.is_csd else 'EEG'}, in {weights.name}"
    for at, channel in enumerate(remontage.channels):
        labels = tuple(remontage.used[used] for used in np.flatnonzero(remontage.recipe[at]))
        prediction = remontage.prediction(at)
        rows[channel] = {k: cell for k, cell in shared(labels).items() if k != "reference"} | {
            "type": "EEG",  # BIDS has no type for a CSD.
            "description": description,
            "status": None if prediction else "good",
            "status_description": prediction,
        }
    kinds = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True))
    for label, new in remontage.kept.items():
        kind = _TYPES.get(kinds[label], "MISC")
        if re.fullmatch(r"[HV]EOG|AUDIO|EYEGAZE|GSR|PPG|PUPIL|TEMP", stated[label].get("type", "")):
            kind = stated[label]["type"]
        status = "bad" if label in raw.info["bads"] else "good"
        rows[new] = shared((label,)) | {"type": kind, "status": status}
    listed = []
    for signal in header.signals:
        if signal.label in rows:
            row = dict.fromkeys(["name", "type", "units"]) | rows[signal.label]  # In BIDS's order.
            rate = signal.n_samples / header.record_seconds
            row.update(name=signal.label, units=signal.unit.decode(), sampling_frequency=rate)
            listed.append(row)
    return pd.DataFrame(listed, dtype=object)


def _epoch_events(recording: Recording, stated: pd.DataFrame | None) -> pd.DataFrame:
    """A row for each epoch's start, which is how mne-bids cuts them from an EDF."""
    epochs, rate = recording.epochs, recording.raw.info["sfreq"]
    assert epochs is not None
    names, length = {code: name for name, code in epochs.event_id.items()}, len(epochs.times)
    starts = length * np.arange(len(epochs))
    table = pd.DataFrame({"onset": starts / rate, "duration": length / rate, "sample": starts})
    table["trial_type"] = [f"epoch/{names[code]}" for code in epochs.events[:, 2]]
    table["event_onset"] = table["onset"] - epochs.tmin
    if stated is not None and len(stated) != len(table):
        recording.warn("Its events.tsv gave way to one with a row for each epoch.")
        stated = None
    for further in (stated, epochs.metadata):
        if further is not None:
            columns = [column for column in further if column not in table]
            table = table.join(further[columns].reset_index(drop=True))
    return table


def _with_new_channels(remontage: Remontage, events: pd.DataFrame, delimiter: str) -> pd.Series:
    """For each row of events.tsv, the new channels that its channels went into."""
    marked: dict[tuple[float, float, str], list[str]] = defaultdict(list)
    for mark in remontage.recording.timed:
        marked[mark.onset, mark.duration, mark.name] += mark.channels

    def channels(row: pd.Series) -> str:
        times = row["onset"], row["duration"]
        onset, duration = (as_number(cell) if is_number(cell) else 0 for cell in times)
        labels = [label for name in (*row, "event") for label in marked[onset, duration, name]]
        return delimiter.join(remontage.heirs(labels))

    return pd.Series([channels(row) for _, row in events.iterrows()], events.index)


def _events(remontage: Remontage) -> tuple[pd.DataFrame | None, dict[str, Any]]:
    """The table, if there is any, and what describes its columns."""
    recording, table = remontage.recording, None
    about = merged_sidecar(recording.path, "events.json", recording.warn)
    for path in recording_sidecars(recording.path, "events.tsv")[:1]:
        table = read_user_table(path, ["onset", "duration"], allow_empty=True)
    if recording.epochs is not None:
        about.pop("trial_type", None)
        about["event_onset"] = {"Description": "The epoch's time zero.", "Units": "s"}
        table = _epoch_events(recording, table)
    elif recording.timeline and len(recording.timeline.breaks) and not is_edf(recording.path):
        # Its pauses were closed up, so the source's onsets no longer hold.
        marks, about = marks_of(recording.raw), {}
        table = pd.DataFrame(marks, columns=["onset", "duration", "trial_type", "channel"])
        table["channel"] = [",".join(remontage.heirs(mark.channels)) for mark in marks]
    elif table is not None:
        for column in table.columns[table.columns.str.fullmatch("channels?", case=False)]:
            described = about[column] if isinstance(about.get(column), dict) else {}
            delimiter = str(described.get("Delimiter") or ",")
            table[column] = _with_new_channels(remontage, table, delimiter)
            about[column] = {"Description": "The channels concerned.", "Delimiter": delimiter}
    # The stimuli are not copied, and BIDS would look for them under that heading.
    return None if table is None else table.rename(columns={"stim_file": "source_stim_file"}), about


def _description(remontage: Remontage, channels: pd.DataFrame) -> dict[str, Any]:
    recording, weights = remontage.recording, remontage.weights
    info, stated = recording.raw.info, description_of(recording)
    left_out = [key for key in stated if key.endswith("ChannelCount")]
    if not remontage.keep_identity and (keys := personal(stated)):
        recording.warn(f"Personal keys of eeg.json were left out: {listing(keys)}.")
        left_out += keys
    about = {"PowerLineFrequency": info["line_freq"] or "n/a", "SoftwareFilters": "n/a"}
    about |= {key: value for key, value in stated.items() if key not in left_out}
    counts = Counter(channels["type"].str.replace(r"[HV]EOG", "EOG", regex=True))
    about |= {f"{name}ChannelCount": counts[kind] for kind, name in _COUNTED.items()}
    about |= {"SamplingFrequency": info["sfreq"], "EEGReference": remontage.description}
    about |= {"Montage": weights.name, "PredictedElectrodes": list(weights.predicted)}
    if recording.epochs is not None:
        length = len(recording.epochs.times) / info["sfreq"]
        about |= {"RecordingType": "epoched", "EpochLength": length}
    return about


def write_sidecars(remontage: Remontage, out: Path) -> None:
    """For the recording that has been written to `out`. They hold all that it inherited."""
    recording = remontage.recording
    stem = out.with_name(out.name.rpartition("_")[0])
    channels = _channels(remontage, out)
    write_tsv(Path(f"{stem}_channels.tsv"), channels)
    if about := merged_sidecar(recording.path, "channels.json", recording.warn):
        write_json(f"{stem}_channels.json", about)
    write_json(f"{stem}_eeg.json", _description(remontage, channels))
    events, about = _events(remontage)
    if events is not None:
        write_tsv(Path(f"{stem}_events.tsv"), events)
        if about:
            write_json(f"{stem}_events.json", about)
