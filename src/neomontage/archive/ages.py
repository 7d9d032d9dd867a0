"""Each baby's age and head circumference, from the user's table or from BIDS."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from neomontage.archive import age_columns
from neomontage.archive.age_columns import CIRCUMFERENCES_CM, WEEK, Kind, Statement, statements_of
from neomontage.errors import InputError, did_you_mean
from neomontage.files.user_tables import (
    as_number,
    is_number,
    number_columns,
    read_user_table,
    unguarded,
)
from neomontage.recordings.files import merged_sidecar
from neomontage.text import listing

_TERM = 40 * WEEK
_OLDEST_BABY = 24  # In months.
_AGREEMENT = 1  # In months, between two columns that were rounded differently.
# The columns of --ages: the least and the most that each can hold, and what it means.
_COLUMNS = {
    "weeks": (20, 1000, "postmenstrual weeks, of which term is 40"),
    "months": (-5, 1200, "months since term"),
    "head_circumference_cm": (*CIRCUMFERENCES_CM, "centimetres"),
}
_SESSION_COLUMNS = ("session_id", "session", "ses", "visit", "timepoint")


class Age(NamedTuple):
    months: float | None = None  # Since term, so negative when preterm.
    circumference_cm: float | None = None  # As measured.
    unclear: str = ""  # Why there are no months, if something was said of them.


def subject_and_session(path: str | Path) -> tuple[str, str]:
    """BIDS's labels, such as 01 of sub-01, from the file's name or its folders. Empty if absent."""
    folders = Path(os.path.abspath(path)).parts[-2:-5:-1]  # The nearest three.
    parts = [*Path(path).name.split(".")[0].split("_"), *folders]
    subject, session = (
        next((part[4:] for part in parts if part.lower().startswith(key)), "")
        for key in ("sub-", "ses-")
    )
    return subject, session


def _heading(cell: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", cell.casefold()))


def _path_key(text: str) -> str:
    return PurePosixPath(normalize("NFC", text).replace("\\", "/").casefold()).as_posix()


def _spellings(recordings: Mapping[str, Path]) -> dict[str, list[str]]:
    """Every end of a recording's path, with and without its ending → the recordings' names."""
    names = defaultdict(list)
    for name, path in recordings.items():
        parts = _path_key(os.path.abspath(path)).split("/")
        for at in range(len(parts)):
            end = "/".join(parts[at:])
            names[end].append(name)
            names[re.sub(r"\.\w+(\.gz)?$", "", end)].append(name)
    return names


def _given_ages(recordings: Mapping[str, Path], path: Path) -> dict[str, Age]:
    """Those of --ages. A row without a number says nothing."""
    table = read_user_table(path, ["file"], _heading)
    if not set(_COLUMNS) & set(table.columns):
        raise InputError(
            f"{path} has no column weeks (postmenstrual), months (since term) or "
            "head_circumference_cm. Add one beside file."
        )
    table = table.reindex(columns=["file", *_COLUMNS], fill_value="")
    spelled = table["weeks"].map(age_columns.weeks_and_days).astype(float)
    table.loc[spelled.notna(), "weeks"] = ""
    rows = number_columns(table, list(_COLUMNS), path, allow_missing=True)
    rows[:, 0] = np.fmax(rows[:, 0], spelled)
    spellings, lines, ages = _spellings(recordings), dict[str, int](), {}
    files = table["file"].map(unguarded)
    for line, file, row in zip(table.index, files, rows.tolist(), strict=True):
        place = f"{path}, line {line}"
        keys = (file, os.path.abspath(path.parent / file), os.path.abspath(file))
        matches = (spellings.get(_path_key(key)) for key in keys)
        names = [file] if file in recordings else next(filter(None, matches), None)
        if not names:
            hint = did_you_mean(file, list(recordings))
            raise InputError(f"{place}: '{file}' is none of the recordings. {hint}")
        if len(set(names)) > 1:
            raise InputError(f"{place}: '{file}' could be {listing(names)}. Give its whole name.")
        if (first := lines.setdefault(names[0], line)) != line:
            raise InputError(f"{place}: {names[0]} is also in line {first}. Keep one of the two.")
        if (age := _given_age(row, place)) != Age():
            ages[names[0]] = age
    return ages


def _given_age(row: list[float], place: str) -> Age:
    for value, (column, (least, most, meaning)) in zip(row, _COLUMNS.items(), strict=True):
        if value < least or value > most:
            raise InputError(f"{place}: {column} cannot be {value:g}. Give {meaning}.")
    weeks, months, circumference = (None if np.isnan(value) else value for value in row)
    if weeks is None:
        return Age(months, circumference)
    if months is not None:
        raise InputError(f"{place} has both weeks and months. Keep one of the two.")
    return Age(round(weeks * WEEK - _TERM, 2), circumference)


def bids_label(cell: str) -> str:
    """What `sub-01`, `Sub-01` and `01` share, or two spellings of a file in scans.tsv."""
    return re.sub(r"^(sub|ses)-", "", PurePosixPath(_path_key(cell)).name)


class _Table:
    """One of BIDS's tables, whose rows are found by the column `key`."""

    def __init__(self, path: Path, key: str) -> None:
        self.path, self.fault = path, ""
        self.rows: dict[str, list[dict[str, str]]] = defaultdict(list)
        if not os.path.lexists(path):
            return

        def heading(cell: str) -> str:
            return key if _heading(cell) in (key, key.removesuffix("_id")) else cell

        try:
            self.about = merged_sidecar(path, f"{path.stem.split('_')[-1]}.json")
            table = read_user_table(path, [key], heading, allow_empty=True, any_names=True)
        except InputError as error:
            self.fault = str(error)
            return
        self.columns = {name: frozenset(cells) for name, cells in table.items()}
        for row in table.to_dict("records"):
            self.rows[bids_label(row[key])].append(row)

    def statements(self, name: str, session: str) -> list[Statement]:
        """Of a file, session or participant. A long table has a row for each session."""
        if self.fault:
            return [Statement("corrected", None, self.fault.removesuffix("."), True)]
        statements = []
        for row in self.rows.get(bids_label(name), []):
            cells = (cell for key, cell in row.items() if _heading(key) in _SESSION_COLUMNS)
            sessions = [bids_label(cell).lstrip("0") for cell in cells]
            is_session = bids_label(session).lstrip("0") in sessions
            is_exact = is_session or self.path.name != "participants.tsv"
            for statement in statements_of(row, self.about, self.columns, session, self.path):
                if is_exact or statement.kind == "gestation" or not (session and sessions):
                    statements.append(statement._replace(is_exact=is_exact or statement.is_exact))
        return statements


def _agreed(statements: list[Statement]) -> Statement:
    """The one value that several columns or rows give, of those that are clear."""
    clear = sorted((s for s in statements if s.value is not None), key=lambda s: s.value or 0)
    if not clear:
        return statements[0]
    least, most = clear[0], clear[-1]
    if (most.value or 0) - (least.value or 0) > _AGREEMENT:
        return least._replace(value=None, source=f"{least.source}, but {most.source}")
    return next(statement for statement in statements if statement in clear)


def _since_term(levels: list[list[Statement]], has_sessions: bool) -> Statement | None:
    """`levels` are the tables' statements, with the most exact table first."""

    def nearest(*kinds: Kind) -> Statement | None:
        chosen = ([s for s in level if s.kind in kinds] for level in levels)
        level = next(filter(None, chosen), None)
        return _agreed([s for s in level if s.is_exact] or level) if level else None

    corrected, postnatal = nearest("corrected"), nearest("postnatal")
    gestation = nearest("gestation")
    if postnatal and (months := postnatal.value) is not None and gestation:
        if gestation.value is None:
            postnatal = postnatal._replace(value=None, source=gestation.source)
        else:
            postnatal = postnatal._replace(value=months + gestation.value)
    ages = [age for age in (corrected, postnatal) if age]
    if not ages:
        if gestation and gestation.value is not None:
            source = f"{gestation.source}, but no age at the recording"
            return gestation._replace(value=None, source=source)
        return nearest("other")
    age = ages[0]
    if gestation:  # Then either gives the age since term.
        age = max(ages, key=lambda age: (age.value is not None, age.is_exact))
    if has_sessions and not age.is_exact and age.value is not None and age.value <= _OLDEST_BABY:
        return age._replace(value=None, source=f"{age.source}, but not for which session")
    return age


def _circumference(path: Path, levels: list[list[Statement]], has_sessions: bool) -> float | None:
    stated = str(merged_sidecar(path, "eeg.json", lambda _: None).get("HeadCircumference"))
    sizes = [as_number(stated)] if is_number(stated) else []
    for level in levels:
        usable = [s for s in level if s.is_exact or not has_sessions]
        if heads := [statement for statement in usable if statement.kind == "circumference"]:
            sizes.append(_agreed(heads).value or 0)
    return next((cm for cm in sizes if CIRCUMFERENCES_CM[0] <= cm <= CIRCUMFERENCES_CM[1]), None)


def _bids_age(path: Path, table_at: Callable[[Path, str], _Table]) -> Age:
    path, (subject, session) = Path(os.path.abspath(path)), subject_and_session(path)
    folders = (up for up in path.parents[:3] if up.name.lower() == f"sub-{subject}".lower())
    folder = next(folders, None)
    stem = f"sub-{subject}_ses-{session}" if session else f"sub-{subject}"
    places = [((folder or path).parent / "participants.tsv", "participant_id", subject)]
    if folder:
        places.insert(0, (folder / f"sub-{subject}_sessions.tsv", "session_id", session))
        places.insert(0, (path.parents[1] / f"{stem}_scans.tsv", "filename", path.name))
    places = places if subject else []
    levels = [table_at(file, key).statements(name, session) for file, key, name in places]
    has_sessions = bool(folder and len(list(folder.glob("[sS]es-*/"))) > 1)
    age = _since_term(levels, has_sessions)
    circumference = _circumference(path, levels, has_sessions)
    if age is None:
        return Age(None, circumference)
    if age.value is None:
        return Age(None, circumference, f"{age.source}. Give the ages in a table, with --ages.")
    return Age(round(age.value, 2), circumference)


def ages_of(recordings: Mapping[str, Path], table: Path | None) -> dict[str, Age]:
    """By the same names. `table` is that of --ages, whose rows win over BIDS."""
    given = _given_ages(recordings, Path(table)) if table else {}
    table_at = cache(_Table)
    return {name: given.get(name) or _bids_age(path, table_at) for name, path in recordings.items()}
