"""Electrode tables, with or without a header: CSV, TSV, .sfp, .xyz, .ced, .locs, BESA's .elp."""

import re
from contextlib import suppress
from pathlib import Path
from statistics import mode, multimode

import numpy as np
import pandas as pd

from neomontage.electrodes.formats.points import (
    LOOKS_RECORDED,
    Digitisation,
    from_angles,
    from_polar,
)
from neomontage.electrodes.names import ten_five_label
from neomontage.errors import InputError
from neomontage.files.user_tables import (
    NoHeaderError,
    Rows,
    is_missing,
    is_number,
    number_columns,
    numbers,
    read_rows,
    read_user_table,
)

_NAME_HEADINGS = ("name", "label", "labels", "electrode", "channel", "site", "chname", "sensor")
_AXES = {".sfp": "RAS", ".xyz": "RAS", ".csd": "RAS", ".hpts": "RAS", ".ced": "ALS", ".pos": "ALS"}
_SIMNIBS_TYPES = ("electrode", "referenceelectrode", "fiducial", "coilpos")
_BESA_TYPES = (
    *("EEG", "SCP", "REF", "COM", "FID", "POL", "PGR", "ICR", "MEG"),
    *("EOG", "VEOG", "HEOG", "ECG", "EKG", "EMG", "MISC"),
)


def _heading(cell: str) -> str:
    """`X (mm)`, `pos_x` and `# Channel name` as x, x and channel."""
    plain = re.sub(r"[(\[].*[)\]]|[\W_]", "", cell[:200].casefold())
    if axis := re.fullmatch(r"(?:pos|loc|coord)?([xyz])(?:pos|coord|coordinate|mm|cm|m)?", plain):
        return axis[1]
    return re.sub(r"(?<=channel)(name|label)$|(?<=electrode)(name|label)$", "", plain)


def _columns(table: pd.DataFrame, columns: list[str], path: Path) -> np.ndarray:
    values = number_columns(table, columns, path, allow_missing=True)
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


def unreadable_row(path: Path, line: int, row: list[str], fix: str) -> InputError:
    return InputError(f"{path}, line {line}: found '{' '.join(row)[:60]}'. {fix}")


def below_titles(path: Path, rows: Rows) -> Rows:
    """The rows from the first that holds a position."""
    first = next((line for line, row in rows.items() if sum(map(is_number, row)) >= 2), None)
    if first is None:
        raise InputError(
            f"{path} holds no positions. Give a table with the columns name, x, y and z, or "
            "another of the formats in docs/electrodes.md."
        )
    # A row of the same shape with one number left in it is a damaged position, and not a title.
    for line in sorted((line for line in rows if line < first), reverse=True):
        if len(rows[line]) != len(rows[first]) or not any(map(is_number, rows[line][1:])):
            break
        first = line
    return {line: row for line, row in rows.items() if line >= first}


def _unaligned(rows: Rows) -> Rows:
    """Without the empty cells of tabs that line columns up. One for a missing value stays."""
    filled = {line: [cell for cell in row if cell] for line, row in rows.items()}
    usual = max(multimode(map(len, filled.values())), default=0)
    return {line: row if len(row) >= usual else rows[line] for line, row in filled.items()}


def _bare_table(path: Path, rows: Rows, columns: list[str], name_last: bool) -> pd.DataFrame:
    """Rows of `[name] values`, or of `[number] values name`. Titles above them are skipped."""
    width, body = len(columns), _unaligned(below_titles(path, rows))
    usual = mode(map(len, body.values()))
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
            fix = f"Give a name and {', '.join(columns)}, or add a header row that names them."
            raise unreadable_row(path, line, row, fix)
        cells[line] = [" ".join(name).strip(), *values]
    return pd.DataFrame(list(cells.values()), list(cells), ["name", *columns], dtype=object)


def _cartesian(table: pd.DataFrame, path: Path) -> Digitisation:
    types, positions = list(table.get("type", ())), _columns(table, list("xyz"), path)
    return Digitisation(_names_of(table), positions, types, _AXES.get(path.suffix.lower()))


def bare_points(path: Path, rows: Rows, name_last: bool = False) -> Digitisation:
    """From rows of `[name] x y z`, or of `[number] x y z name`."""
    return _cartesian(_bare_table(path, rows, list("xyz"), name_last), path)


def typed_points(path: Path, rows: Rows) -> Digitisation:
    """From rows of `type name x y z`."""
    table = pd.DataFrame(list(rows.values()), list(rows), ["type", "name", *"xyz"], dtype=object)
    return _cartesian(table, path)


def _spherical(table: pd.DataFrame, path: Path) -> Digitisation:
    theta, phi = _columns(table, ["theta", "phi"], path).T
    radius = numbers(table, "radius", path, allow_missing=True) if "radius" in table else None
    return from_angles(_names_of(table), theta, phi, radius)


def _is_simnibs(rows: Rows) -> bool:
    """Its rows start with a type. In `Electrode 1 x y z`, that is half of a name."""
    typed = [row for row in rows.values() if row[0].casefold() in _SIMNIBS_TYPES and len(row) > 1]
    return len(typed) > len(rows) / 2 and not all(
        row[1].isdigit() and is_number(row[-1]) for row in typed
    )


def _simnibs(path: Path, rows: Rows) -> Digitisation:
    """Rows of `type x y z name`. An electrode's direction may stand before its name."""
    cells = {}
    for line, row in rows.items():
        if len(row) < 4 or row[0].casefold() not in _SIMNIBS_TYPES:
            fix = "Give Electrode, ReferenceElectrode or Fiducial, then x, y, z and a name."
            raise unreadable_row(path, line, row, fix)
        rest = row[7:] if len(row) >= 7 and all(map(_is_value, row[4:7])) else row[4:]
        cells[line] = [row[0], rest[0] if rest else "", *row[1:4]]
    return typed_points(path, cells)


def _ced(path: Path, rows: Rows) -> Digitisation:
    """EEGLAB's columns: number, label, theta, radius, X, Y, Z, three spherical ones, type."""
    cells = {}
    for line, row in rows.items():
        # Spaces do not keep the empty cells of a channel without a position.
        has_place = any(map(is_number, row[2:]))
        if not row[0].isdigit() or (has_place and len(row) < 7):
            raise unreadable_row(path, line, row, "Give a number, label, theta, radius, X, Y, Z.")
        row = (row if has_place else row[:2]) + [""] * 10
        cells[line] = [row[10], row[1], *row[4:7]]
    return typed_points(path, cells)


def read_table(path: Path) -> Digitisation:
    with suppress(NoHeaderError):
        return _cartesian(read_user_table(path, list("xyz"), _heading), path)
    with suppress(NoHeaderError):
        return _spherical(read_user_table(path, ["theta", "phi"], _heading), path)
    rows = read_rows(path)
    if sum(bool(ten_five_label(cell)) for cell in next(iter(rows.values()), [])) > 2:
        raise InputError(f"{path} {LOOKS_RECORDED}")
    body = below_titles(path, rows)
    first = next(iter(body.values()))
    if _is_simnibs(body):
        return _simnibs(path, body)
    if path.suffix.lower() == ".ced" and len(first) >= 7:
        return _ced(path, body)
    name_last = sum(not _is_value(row[-1]) for row in rows.values()) > len(rows) / 2
    if path.suffix.lower() == ".xyz" and all(len(row) >= 5 for row in rows.values()):
        name_last = True
    return bare_points(path, rows, name_last)


def read_csd(path: Path) -> Digitisation:
    """The CSD toolbox's rows: name, theta, phi, radius, x, y, z, distance from the sphere."""
    rows = {line: [row[0], *row[4:7]] for line, row in read_rows(path).items()}
    return bare_points(path, rows)


def read_locs(path: Path) -> Digitisation:
    table = _bare_table(path, read_rows(path), ["angle", "radius"], name_last=True)
    return from_polar(_names_of(table), *_columns(table, ["angle", "radius"], path).T)


def read_besa(path: Path) -> Digitisation:
    """Rows of `[type] name theta phi [radius]`. A typed row may have no angles."""
    rows = _unaligned(read_rows(path))
    types = {}
    is_typed = sum(row[0].upper() in _BESA_TYPES for row in rows.values()) > len(rows) / 2
    for line, row in rows.items():
        # REF and EOG are names as well.
        has_name = len(row) > 1 and (not is_number(row[1]) or (is_typed and len(row) > 3))
        if row[0].upper() in _BESA_TYPES and has_name:
            types[line] = row.pop(0).upper()
            if len(row) == 1:
                row += ["n/a", "n/a"]
        del row[3:]
    table = _bare_table(path, rows, ["theta", "phi"], name_last=False)
    points = _spherical(table, path)
    points.types = [types.get(line, "") for line in table.index]
    return points
