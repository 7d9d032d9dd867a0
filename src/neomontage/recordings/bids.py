"""What a BIDS recording's sidecars say of its channels and events."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from neomontage.electrodes.names import name_key
from neomontage.electrodes.rows import listing
from neomontage.errors import InputError
from neomontage.files.text import read_json
from neomontage.files.user_tables import is_missing, is_number, numbers, read_user_table
from neomontage.recordings.channels import split_label
from neomontage.recordings.files import recording_sidecars
from neomontage.recordings.marks import Annotation, event_key, is_break, is_unusable, marks_of
from neomontage.recordings.recording import Recording

_EEG_TYPES = ("EEG", "REF", "N/A", "")
_OTHER_TYPES = re.compile(
    r"[HV]?EOG|E[CK]G|EMG|AUDIO|EYEGAZE|GSR|MISC|PPG|PUPIL|RESP|SYSCLOCK|TEMP|TRIG|STIM|OTHER"
    r"|MEG.*|ECOG|SEEG|DBS|NIRS.*|ADC|DAC|HLU|FITERR|PD|ACCEL|GYRO"
)


def _heading(cell: str) -> str:
    return cell.lower().replace(" ", "_")


def _apply_channels(recording: Recording, path: Path) -> None:
    raw, unknown, untyped = recording.raw, [], []
    labels = {name_key(split_label(label)[0]): label for label in raw.ch_names}
    labels |= {name_key(label): label for label in raw.ch_names}
    for line, row in read_user_table(path, ["name", "type"], _heading).iterrows():
        name, kind, status = row["name"], row["type"].upper(), row.get("status", "").lower()
        if status not in ("good", "bad") and not is_missing(status):
            recording.warn(f"{path.name}, line {line}: the status '{status}' was taken as good.")
        label = name if name in raw.ch_names else labels.get(name_key(name))
        if label is None:
            if name not in recording.faster:
                unknown.append(name)
            continue
        if kind not in _EEG_TYPES and label in recording.eeg_labels:
            recording.set_eeg([label], False)
            if not _OTHER_TYPES.fullmatch(kind):
                untyped.append(f"{name} ({row['type']})")
        if status == "bad" and label not in raw.info["bads"]:
            raw.info["bads"] = [*raw.info["bads"], label]
        if not is_missing(reference := row.get("reference", "")):
            recording.references[label] = reference
    if unknown:
        recording.warn(f"{path.name} lists channels that it does not have: {listing(unknown)}.")
    if untyped:
        recording.warn(f"Left out, having an unknown type in {path.name}: {listing(untyped)}.")


def _apply_reference(recording: Recording, path: Path) -> None:
    try:
        content = read_json(path)
    except InputError as error:
        recording.warn(f"A sidecar was passed over: {error}")
        return
    reference = content.get("EEGReference") if isinstance(content, dict) else None
    if isinstance(reference, str) and not is_missing(reference) and not recording.references:
        recording.references = dict.fromkeys(recording.eeg_labels, reference)


def _table_marks(recording: Recording, path: Path) -> list[Annotation]:
    """A row is an event under its `trial_type`, and also under its `value`."""
    table = read_user_table(path, ["onset", "duration"], _heading, allow_empty=True)
    if "trial_type" not in table and "value" not in table:
        if len(table):
            recording.warn(f"{path.name} was not used: it has no column trial_type or value.")
        return []
    starts, lengths = (
        numbers(table, key, path, allow_missing=True) for key in ("onset", "duration")
    )
    if (lengths < 0).any():
        raise InputError(
            f"{path}, line {table.index[lengths < 0][0]}: the duration is negative. Give 0 or n/a."
        )
    if untimed := [str(line) for line in table.index[np.isnan(starts)]]:
        recording.warn(f"Left out, having no onset: {path.name}, line {listing(untimed)}.")
    marks, aliases = [], []
    blank = [""] * len(table)
    names = table.get("trial_type", blank), table.get("value", blank)
    for onset, duration, *given in zip(starts, np.nan_to_num(lengths), *names, strict=True):
        if np.isfinite(onset):
            named = [Annotation(onset, duration, name) for name in given if not is_missing(name)]
            marks += named[:1]
            aliases += named[1:]
    # A number beside a name may be a mere index, and mean another event elsewhere.
    taken = {event_key(mark.name) for mark in marks}
    own = Counter(event_key(mark.name) for mark in marks_of(recording.raw))
    listed = Counter(event_key(mark.name) for mark in aliases)
    taken |= {key for key, n in listed.items() if is_number(key) and own[key] not in (0, n)}
    return marks + [mark for mark in aliases if event_key(mark.name) not in taken]


def _apply_events(recording: Recording, path: Path) -> None:
    """The table's events replace the file's of the same name. Bad spans and breaks add up."""
    marks = _table_marks(recording, path)
    keys = {event_key(mark.name) for mark in marks}
    replaced = [
        at
        for at, (_, _, name) in enumerate(marks_of(recording.raw))
        if event_key(name) in keys and not is_unusable(name) and not is_break(name)
    ]
    recording.raw.annotations.delete(np.array(replaced, int))
    recording.add_timed(marks, path.name)
    if marks and recording.timeline and len(recording.timeline.breaks):
        recording.warn(f"The onsets of {path.name} were taken to count the recording's pauses.")


def apply_sidecars(recording: Recording) -> None:
    """Of the tables, only the nearest counts. An epoched file keeps its own events."""
    for table in recording_sidecars(recording.path, "channels.tsv")[:1]:
        _apply_channels(recording, table)
    for description in recording_sidecars(recording.path, "eeg.json"):
        _apply_reference(recording, description)
    if recording.epoch_span is None:
        for table in recording_sidecars(recording.path, "events.tsv")[:1]:
            _apply_events(recording, table)
