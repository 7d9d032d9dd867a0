"""A baby's age, where BIDS tables have it, and the head that goes with it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import numpy as np

from neomontage.errors import InputError
from neomontage.files.text import read_json
from neomontage.files.user_tables import as_number, is_number, read_user_table

NEWBORN_MONTHS = 1
_MONTHS_IN = {"year": 12, "month": 1, "week": 7 / 30.4375, "day": 1 / 30.4375, "hour": 1 / 730.5}
_SHORT = {"mo": "month", "wk": "week", "wks": "week", "w": "week", "d": "day", "h": "hour"}
_TERM_MONTHS = 40 * _MONTHS_IN["week"]
_AGE = re.compile(
    r"age(_acq_time|_at_(scan|recording|visit))?(_in)?(_(year|month|week|day|hour)s?)?"
)
# Months → cm: the median of the WHO's growth standards, between boys' and girls'.
_CIRCUMFERENCE_CM = {
    0: 34.2,
    1: 36.9,
    2: 38.7,
    3: 40,
    6: 42.8,
    9: 44.4,
    12: 45.5,
    24: 47.7,
    60: 50.3,
}


def _rows(recording: Path) -> Iterator[tuple[Path, str, str, Path]]:
    """The tables that may hold it, the most exact first: with the column and the text that find
    its row, and the data set's folder."""
    path = recording.absolute()
    entities = {key: f"{key}-{value}" for key, value in re.findall(r"(sub|ses)-([^_]+)", path.name)}
    folder = next((p for p in path.parents if p.name == entities.get("sub")), None)
    if folder:
        session, root = path.parents[1], folder.parent
        scans = session / f"{'_'.join(entities.values())}_scans.tsv"
        yield scans, "filename", f"{path.parent.name}/{path.name}", root
        yield folder / f"{folder.name}_sessions.tsv", "session_id", entities.get("ses", ""), root
        yield root / "participants.tsv", "participant_id", folder.name, root


def _months(value: float, column: str, table: Path, root: Path) -> float:
    """In years, as BIDS has it, unless the column's name or its description says otherwise."""
    unit, about = "", ""
    for sidecar in (root / f"{table.stem.split('_')[-1]}.json", table.with_suffix(".json")):
        with suppress(InputError, OSError, LookupError, TypeError, AttributeError):
            said = read_json(sidecar)[column]
            about = str(said.get("Description", "")).lower()
            unit = str(said.get("Units", "")).lower()
    units = "|".join(_MONTHS_IN)
    # In a description, "on the day of the recording" names no unit.
    named = re.search(f"({units})", f"{_SHORT.get(unit, unit)} {column.lower()}")
    named = named or re.search(rf"\bin ({units})", about) or re.search(rf"\b({units})s\b", about)
    months = value * _MONTHS_IN[named[1] if named else "year"]
    if named and named[1] == "week" and re.search("gestation|menstrual|conception", about):
        return months - _TERM_MONTHS
    return months


@lru_cache(maxsize=8)
def _ages(path: Path, key: str, modified: int) -> dict[str, tuple[str, float]]:
    """By the `key` column: the first age in that row, and its column. All recordings ask."""
    table = read_user_table(path, [key])
    columns = [name for name in table if _AGE.fullmatch(name.lower())]
    found: dict[str, tuple[str, float]] = {}
    for column in columns:
        for own, cell in zip(table[key], table[column], strict=True):
            if is_number(cell):
                found.setdefault(own, (column, as_number(cell)))
    return found


def age_months(recording: Path) -> float | None:
    """Since birth, or since term if the age is a postmenstrual one."""
    for path, key, own, root in _rows(recording):
        with suppress(InputError, OSError):
            if found := _ages(path, key, path.stat().st_mtime_ns).get(own):
                column, value = found
                return round(_months(value, column, path, root), 2)
    return None


def usual_circumference(months: float) -> int | None:
    """In cm. None beyond early childhood."""
    if months > max(_CIRCUMFERENCE_CM):
        return None
    return round(np.interp(months, [*_CIRCUMFERENCE_CM], [*_CIRCUMFERENCE_CM.values()]))
