"""Electrode tables, with or without a header: CSV, TSV, .sfp, .xyz, .ced, .locs, BESA's .elp."""

import re
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from neomontage.electrodes.formats.points import Points, from_angles, from_polar
from neomontage.errors import InputError
from neomontage.files.user_tables import (
    NoHeaderError,
    Rows,
    is_missing,
    is_number,
    numbers,
    read_rows,
    read_user_table,
)

_NAME_HEADINGS = ("name", "label", "labels", "electrode", "channel", "site", "chname", "sensor")
_AXES = {".sfp": "RAS", ".xyz": "RAS", ".csd": "RAS", ".ced": "ALS"}


def _heading(cell: str) -> str:
    """`X (mm)`, `pos_x` and `# Channel name` as x, x and channel."""
    plain = re.sub(r"[(\[].*[)\]]|[\W_]", "", cell.casefold())
    if axis := re.fullmatch(r"(?:pos|loc|coord)?([xyz])(?:pos|coord|coordinate|mm|cm|m)?", plain):
        return axis[1]
    return re.sub(r"(?<=channel)(name|label)$|(?<=electrode)(name|label)$", "", plain)


def _columns(table: pd.DataFrame, columns: list[str], path: Path) -> np.ndarray:
    values = np.column_stack([numbers(table, name, path, allow_missing=True) for name in columns])
    for line, missing in zip(table.index, np.isnan(values), strict=True):
        if missing.any() and not missing.all():
            raise InputError(
                f"{path}, line {line}: {columns[missing.argmax()]} is missing. Give all of "
                f"{', '.join(columns)}, or n/a for all."
            )
    return values


def _names_of(table: pd.DataFrame) -> list[str]:
    column = next((heading for heading in _NAME_HEADINGS if heading in table), None)
    if column is None:
        texts = [c for c in table.columns if c != "type" and not all(map(_is_value, table[c]))]
        column = texts[0] if len(texts) == 1 else None
    return [""] * len(table) if column is None else list(table[column])


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_missing(cell)


def bare_table(path: Path, rows: Rows, columns: list[str], name_last: bool = False) -> pd.DataFrame:
    """Rows of `[name] values`, or of `[number] values name`. Titles above them are skipped."""
    width = len(columns)
    first = next((line for line, row in rows.items() if sum(map(is_number, row)) >= 2), None)
    body = {line: row for line, row in rows.items() if first is not None and line >= first}
    if not body:
        raise InputError(
            f"{path} holds no positions. Give a table with the columns name, x, y and z, or "
            "another of the formats in docs/electrodes.md."
        )
    usual = Counter(map(len, body.values())).most_common(1)[0][0]
    numbered = name_last and usual > width + 1
    cells = {}
    for line, row in body.items():
        if name_last:
            values, name = row[numbered : numbered + width], row[numbered + width :]
        else:
            values, name = row[-width:], row[:-width]
        # A name may have a space in it, but a number there would be a shifted column.
        is_shifted = len(name) > 1 and is_number(name[-1]) and not name[-1].isdigit()
        if len(row) < max(width, min(usual, width + 1 + numbered)) or is_shifted:
            raise InputError(
                f"{path}, line {line}: found '{' '.join(row)[:60]}'. Give a name and "
                f"{', '.join(columns)}, or add a header row that names the columns."
            )
        cells[line] = [" ".join(name).strip(), *values]
    return pd.DataFrame(list(cells.values()), list(cells), ["name", *columns], dtype=object)


def _headed(path: Path, columns: list[str]) -> pd.DataFrame | None:
    try:
        return read_user_table(path, columns, _heading)
    except NoHeaderError:
        return None


def cartesian(table: pd.DataFrame, path: Path) -> Points:
    types = list(table["type"]) if "type" in table else None
    positions = _columns(table, list("xyz"), path)
    return Points(_names_of(table), positions, types, _AXES.get(path.suffix.lower()))


def _spherical(table: pd.DataFrame, path: Path) -> Points:
    theta, phi = _columns(table, ["theta", "phi"], path).T
    radius = numbers(table, "radius", path, allow_missing=True) if "radius" in table else None
    return from_angles(_names_of(table), theta, phi, radius)


def read_table(path: Path) -> Points:
    if (table := _headed(path, list("xyz"))) is not None:
        return cartesian(table, path)
    if (table := _headed(path, ["theta", "phi"])) is not None:
        return _spherical(table, path)
    rows = read_rows(path)
    name_last = sum(not _is_value(row[-1]) for row in rows.values()) > len(rows) / 2
    if path.suffix.lower() == ".xyz" and all(len(row) >= 5 for row in rows.values()):
        name_last = True
    return cartesian(bare_table(path, rows, list("xyz"), name_last), path)


def read_csd(path: Path) -> Points:
    """The CSD toolbox's rows: name, theta, phi, radius, x, y, z, distance from the sphere."""
    rows = {line: [row[0], *row[4:7]] for line, row in read_rows(path).items()}
    return cartesian(bare_table(path, rows, list("xyz")), path)


def read_locs(path: Path) -> Points:
    table = bare_table(path, read_rows(path), ["angle", "radius"], name_last=True)
    return from_polar(_names_of(table), *_columns(table, ["angle", "radius"], path).T)


def read_besa(path: Path) -> Points:
    """Rows of `[type] name theta phi [radius]`."""
    rows = read_rows(path)
    types = {}
    for line, row in rows.items():
        if len(row) > 3 and row[0].upper() in ("EEG", "SCP", "REF", "FID", "POL", "PGR", "ICR"):
            types[line] = row.pop(0).upper()
        del row[3:]
    table = bare_table(path, rows, ["theta", "phi"])
    points = _spherical(table, path)
    points.types = [types.get(line, "") for line in table.index]
    return points
