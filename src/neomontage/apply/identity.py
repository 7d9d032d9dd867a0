"""What tells who the patient and the staff were."""

import re
from collections.abc import Iterable

import mne

from neomontage.recordings.formats.edf_header import MONTHS
from neomontage.recordings.recording import Recording
from neomontage.text import listing

_PERSON = r"(patient|subject|participant|baby|infant|child|mother|father|parent)s?"
_STAFF = (
    r"(operator|tech(nician|nologist)?|experimenter|investigator|examiner|physician|doctor"
    r"|clinician|neurologist|nurse|staff|(recorded|performed|referred)by)s?"
)
_NUMBERED = (
    r"(patient|hospital|medicalrecord|admission|accession|case|his|nhs|insurance|national"
    r"|personal|socialsecurity|phone)"
)
_PERSONAL = re.compile(
    rf"({_PERSON}|{_STAFF})?((first|last|middle|given|family|full|sur|fore)?names?|initials)"
    rf"|({_PERSON})?(dob|born|birth(date|day|time|datetime)|(date|day|time)ofbirth)"
    rf"|{_NUMBERED}(id|no|nr|num|number|code)|mrn|ssn|nhs|address|phone|email"
    rf"|{_STAFF}(id)?|patient|mother|father"
    r"|source|originalfile(name)?"  # What a file was called before it got its BIDS name.
)
# Free text, paths and serial numbers, as well as the fields that are meant for people.
_INFO_KEYS = (
    *("subject_info", "experimenter", "description", "proj_id", "proj_name", "proc_history"),
    *("device_info", "helium_info", "file_id", "meas_id", "acq_pars", "acq_stim"),
    *("meas_file", "mri_file", "working_dir", "command_line", "xplotter_layout"),
)


def personal(headings: Iterable[str]) -> list[str]:
    """The columns or keys whose headings say that they identify somebody."""
    return [text for text in headings if _PERSONAL.fullmatch(_letters(text))]


def _letters(heading: str) -> str:
    return re.sub(r"\(.*\)|[\W_]", "", str(heading).lower())


def forget_identity(recording: Recording) -> None:
    info, epochs = recording.raw.info, recording.epochs
    with info._unlock():
        for key in info.keys() & _INFO_KEYS:
            info[key] = [] if key == "proc_history" else None
    if epochs and epochs.metadata is not None and (columns := personal(epochs.metadata)):
        recording.warn(f"Personal columns of its metadata were left out: {listing(columns)}.")
        with mne.use_log_level("error"):
            epochs.metadata = epochs.metadata.drop(columns=columns)


def edf_identity(info: mne.Info) -> tuple[str, str]:
    """EDF+'s fields for the patient and, after its date, for the recording."""
    subject = info["subject_info"] or {}
    born = subject.get("birthday")
    names = filter(None, map(subject.get, ("first_name", "middle_name", "last_name")))
    patient = (
        subject.get("his_id") or subject.get("id"),
        {1: "M", 2: "F"}.get(subject.get("sex", 0)),
        born and f"{born.day:02}-{MONTHS[born.month - 1]}-{born.year}",
        " ".join(names),
    )
    return _subfields(patient), _subfields([None, info["experimenter"], None])


def _subfields(values: Iterable[object]) -> str:
    return " ".join("_".join(str(value or "").split()) or "X" for value in values)
