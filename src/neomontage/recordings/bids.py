"""What a BIDS recording's sidecars say of its channels and events."""

import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from neomontage.electrodes.names import name_key
from neomontage.errors import InputError
from neomontage.files.user_tables import as_number, is_missing, is_number, numbers, read_user_table
from neomontage.recordings.channels import split_label
from neomontage.recordings.files import merged_sidecar, recording_sidecars
from neomontage.recordings.filters import described_band, stated_band
from neomontage.recordings.marks import (
    Annotation,
    breaks_at,
    event_key,
    is_break,
    is_unusable,
    marks_of,
)
from neomontage.recordings.recording import Recording
from neomontage.recordings.units import is_per_area, refuse_csd
from neomontage.text import listing

_EEG_TYPES = ("EEG", "REF", "N/A", "")
_MNE_TYPES = {"EOG": "eog", "HEOG": "eog", "VEOG": "eog", "ECG": "ecg", "EKG": "ecg", "EMG": "emg"}
_MNE_TYPES |= {"RESP": "resp", "TRIG": "stim", "STIM": "stim"}
_OTHER_TYPES = re.compile(
    r"AUDIO|EYEGAZE|GSR|MISC|PPG|PUPIL|SYSCLOCK|TEMP|OTHER"
    r"|MEG.*|ECOG|SEEG|DBS|NIRS.*|ADC|DAC|HLU|FITERR|PD|ACCEL|GYRO"
)
# Where an events table without `trial_type` names its events, in order of preference.
_NAME_COLUMNS = ("eventtype", "event_type", "event", "type", "label", "description", "annotation")


def _is_blank(cell: str) -> bool:
    """BIDS reserves only n/a. `none` may be an event's name."""
    return cell.lower() in ("", "n/a")


def _finder(recording: Recording) -> Callable[[str], str | None]:
    """From a table's name for a channel to its label."""
    labels = recording.raw.ch_names
    by_key = {name_key(split_label(label)[0]): label for label in labels}
    by_key |= {name_key(label): label for label in labels}
    return lambda name: name if name in labels else by_key.get(name_key(name))


def _heading(cell: str) -> str:
    return cell.lower().replace(" ", "_")


def _apply_channels(recording: Recording, path: Path) -> None:
    raw, unknown, untyped = recording.raw, [], []
    find, kinds = _finder(recording), dict(zip(raw.ch_names, raw.get_channel_types(), strict=True))
    table = read_user_table(path, ["name", "type"], _heading)
    rows = table.to_dict("index")
    units = {row["name"]: row.get("units", "").encode() for row in rows.values()}
    refuse_csd(recording.path, units)
    for line, row in rows.items():
        name, kind, status = row["name"], row["type"].upper(), row.get("status", "").lower()
        if status not in ("good", "bad") and not is_missing(status):
            recording.warn(f"{path.name}, line {line}: the status '{status}' was taken as good.")
        if (label := find(name)) is None:
            unknown.append(name)
            continue
        if kind in _MNE_TYPES:
            recording.set_type([label], _MNE_TYPES[kind])
        elif is_per_area(units[name]):
            recording.set_type([label], "misc")
        elif kind not in _EEG_TYPES and kinds[label] == "eeg":
            recording.set_type([label], "misc")
            if not _OTHER_TYPES.fullmatch(kind):
                untyped.append(f"{name} ({row['type']})")
        if status == "bad" and label not in raw.info["bads"]:
            raw.info["bads"] = [*raw.info["bads"], label]
        if not is_missing(reference := row.get("reference", "")):
            recording.references[label] = reference
        cutoffs = f"HP:{row.get('low_cutoff')} LP:{row.get('high_cutoff')}"
        recording.narrow([label], stated_band(cutoffs))
        if rate := _positive(row.get("sampling_frequency")):
            recording.narrow([label], (0, rate / 2))
    if unknown:
        recording.warn(f"{path.name} lists channels that the recording lacks: {listing(unknown)}.")
    if untyped:
        recording.warn(
            f"Channels of an unknown type in {path.name} were left out: {listing(untyped)}."
        )


def description_of(recording: Recording) -> dict[str, Any]:
    """The keys of eeg.json that hold something."""
    merged = merged_sidecar(recording.path, "eeg.json", recording.warn)
    return {key: value for key, value in merged.items() if not is_missing(str(value))}


def _positive(value: Any) -> float | None:
    number = as_number(str(value)) if is_number(str(value)) else 0
    return number if 0 < number < np.inf else None


def _apply_description(recording: Recording, description: dict[str, Any]) -> None:
    raw = recording.raw
    if isinstance(reference := description.get("EEGReference"), str):
        recording.references = dict.fromkeys(recording.eeg_labels, reference) | recording.references
    for key in ("HardwareFilters", "SoftwareFilters"):
        recording.narrow(recording.eeg_labels, described_band(description.get(key)))
    if hertz := _positive(description.get("PowerLineFrequency")):
        raw.info["line_freq"] = hertz
    if str(description.get("RecordingType")).lower() == "epoched" and not recording.epoch_span:
        rate = raw.info["sfreq"]
        if length := round((_positive(description.get("EpochLength")) or 0) * rate):
            # From -0.2 to 0.8 s is 1 s, and may be one sample more.
            if raw.n_times % length and not raw.n_times % (length + 1):
                length += 1
            joins = np.arange(length, raw.n_times, length) / rate
            recording.add_timed(breaks_at(joins), "its epochs")
        else:
            recording.warn("It holds epochs, but without EpochLength their ends are not known.")


def _table_marks(recording: Recording, path: Path) -> list[Annotation]:
    """A row is an event under its `trial_type` or the like, and also under its `value`."""
    table = read_user_table(path, ["onset", "duration"], _heading, allow_empty=True)
    filled = [key for key in table.columns if not all(map(_is_blank, table[key]))]
    named = [key for key in ("trial_type", *_NAME_COLUMNS) if key in filled][:1]
    named += [key for key in filled if key == "value"]
    if not named:  # Any column of text.
        texts = [k for k in filled if not all(is_number(c) or _is_blank(c) for c in table[k])]
        named = [key for key in texts if key not in ("onset", "duration", "channel")][:1]
    starts, lengths = (
        numbers(table, key, path, allow_missing=True) for key in ("onset", "duration")
    )
    if (lengths < 0).any():
        raise InputError(
            f"{path}, line {table.index[lengths < 0][0]}: the duration is negative. Give 0 or n/a."
        )
    if untimed := [str(line) for line in table.index[np.isnan(starts)]]:
        recording.warn(f"Events with no onset were left out: {path.name}, line {listing(untimed)}.")
    column = "channel" if "channel" in table else "channels"
    about = merged_sidecar(recording.path, "events.json", recording.warn).get(column)
    delimiter = str(about.get("Delimiter") or ",") if isinstance(about, dict) else ","
    marks, aliases, find = [], [], _finder(recording)
    for onset, duration, row in zip(
        starts, np.nan_to_num(lengths), table.to_dict("records"), strict=True
    ):
        if np.isfinite(onset):
            cell = row.get(column, "").replace(delimiter, ",")
            names = re.findall(r"[^,;|\[\]'\"]+", cell)
            channels = tuple(filter(None, (find(name.strip()) for name in names)))
            first, *others = [row[key] for key in named if not _is_blank(row[key])] or ["event"]
            marks.append(Annotation(onset, duration, first, channels))
            aliases += [Annotation(onset, duration, name, channels) for name in others]
    # A number beside a name may be a mere index, and mean another event elsewhere.
    taken = {event_key(mark.name) for mark in marks}
    stored = Counter(event_key(mark.name) for mark in marks_of(recording.raw))
    listed = Counter(event_key(mark.name) for mark in aliases)
    taken |= {key for key, n in listed.items() if is_number(key) and stored[key] not in (0, n)}
    return marks + [mark for mark in aliases if event_key(mark.name) not in taken]


def _event(mark: Annotation) -> tuple[str, float]:
    return event_key(mark.name), round(mark.onset, 2)


def _span(mark: Annotation) -> tuple[str, float, float]:
    return mark.name, round(mark.onset, 2), round(mark.duration, 2)


def _apply_events(recording: Recording, path: Path) -> None:
    """The table's events replace the file's of the same name. Bad spans and breaks add up."""
    # A table may list an event without the channels that the file gives it, as mne-bids does.
    channels = {_event(mark): mark.channels for mark in recording.timed or marks_of(recording.raw)}
    marks = [
        mark._replace(channels=mark.channels or channels.get(_event(mark), ()))
        for mark in _table_marks(recording, path)
    ]
    keys, spans = {event_key(mark.name) for mark in marks}, set(map(_span, marks))

    def is_replaced(mark: Annotation) -> bool:
        if is_unusable(mark.name) or is_break(mark.name):
            return _span(mark) in spans
        return event_key(mark.name) in keys

    recording.raw.annotations.delete(np.flatnonzero([*map(is_replaced, marks_of(recording.raw))]))
    recording.timed = [mark for mark in recording.timed if not is_replaced(mark)]
    recording.add_timed(marks, path.name)
    if marks and recording.timeline and len(recording.timeline.breaks):
        recording.warn(f"The onsets of {path.name} were taken to count the recording's pauses.")


def apply_sidecars(recording: Recording) -> None:
    """Of the tables, only the nearest counts. An epoched file keeps its own events."""
    for table in recording_sidecars(recording.path, "channels.tsv")[:1]:
        _apply_channels(recording, table)
    _apply_description(recording, description_of(recording))
    if recording.epoch_span is None:
        for table in recording_sidecars(recording.path, "events.tsv")[:1]:
            _apply_events(recording, table)
