"""The user's table of subjects."""

import math
import os
import re
from collections.abc import Collection
from dataclasses import dataclass

from neomontage.errors import InputError, did_you_mean
from neomontage.files.user_tables import is_missing, numbers, read_user_table
from neomontage.memory.digest import fingerprint
from neomontage.recordings.files import RecordingPath

MAX_SUBJECTS = 2000
_OPTIONAL_COLUMNS = ("head", "score", "bad_channels")


@dataclass(frozen=True)
class SubjectRow:
    name: str
    recording: RecordingPath
    head: str | None = None
    score: float | None = None
    bad_channels: tuple[str, ...] = ()

    @property
    def file_stem(self) -> str:
        """Safe as a file name, and unique also on disks that ignore case."""
        return f"{re.sub(r'[^A-Za-z0-9-]', '_', self.name)[:40]}_{fingerprint(self.name)[:8]}"


def _find_recording(text: str, table: str, where: str) -> RecordingPath:
    """A recording's path may start from the folder of the run, or from the table's."""
    path = os.path.expanduser(text.replace("\\", "/"))
    candidates = (path, os.path.join(os.path.dirname(table), path))
    files = [os.path.normpath(file) for file in candidates if os.path.exists(file)]
    if not text or not files:
        raise InputError(
            f"{where}: the recording '{text}' does not exist. Give a full path, or one from the "
            "table's folder or from the folder that you run in."
        )
    if not os.path.samefile(files[0], files[-1]):
        raise InputError(
            f"{where}: '{text}' may be {files[0]} or {files[-1]}. Give the full path of one."
        )
    return RecordingPath(files[0])


def read_subjects(path: str, heads: Collection[str]) -> tuple[list[SubjectRow], list[str]]:
    """The subjects, and the columns that are not used. `heads` are the names that are defined."""
    table = read_user_table(path, ("subject", "recording"), lambda c: c.lower().replace(" ", "_"))
    unused = [
        name for name in table.columns if name not in ("subject", "recording", *_OPTIONAL_COLUMNS)
    ]
    if len(table) > MAX_SUBJECTS:
        raise InputError(f"{path} lists {len(table)} subjects. List at most {MAX_SUBJECTS}.")
    for column in _OPTIONAL_COLUMNS:
        cells = table[column] if column in table else [""] * len(table)
        table[column] = ["" if is_missing(cell) else cell for cell in cells]
    table["score"] = numbers(table[["score"]], "score", path, allow_missing=True)

    subjects: dict[str, SubjectRow] = {}
    for line, row in table.iterrows():
        name, where = row["subject"], f"{path}, line {line}"
        if not name or name in subjects:
            raise InputError(
                f"{where}: the subject '{name}' is empty or repeated. Give each row its own."
            )
        if row["head"] and row["head"] not in heads:
            hint = did_you_mean(row["head"], heads)
            raise InputError(f"{where}: '{row['head']}' is not defined under heads. {hint}")
        subjects[name] = SubjectRow(
            name,
            _find_recording(row["recording"], path, where),
            row["head"] or None,
            None if math.isnan(row["score"]) else float(row["score"]),
            _split_channels(row["bad_channels"]),
        )
    return list(subjects.values()), unused


def _split_channels(cell: str) -> tuple[str, ...]:
    """Spaces separate names only where nothing else does: a label may be 'EEG Fp1-Ref'."""
    parts = re.split(r"[,;]", cell) if re.search(r"[,;]|^EEG ", cell) else cell.split()
    return tuple(part.strip() for part in parts if part.strip())
