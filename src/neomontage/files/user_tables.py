"""Tables as people save them: any separator, title rows, blank rows, decimal commas."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from neomontage.errors import InputError
from neomontage.files.text import read_text

Rows = dict[int, list[str]]  # Line number → cells.

_SEPARATORS = ("\t", ";", ",", "|", " ")
_MAX_LINES = 200_000
_MAX_CELLS = 10_000_000
_MISSING = {"", "n/a", "na", "nan", "#n/a", "none", "null", "-", "[]"}
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_COMMENT = re.compile(r"#(?!\d|N/A)|```|//")
TOTAL = re.compile(r"(grand )?(totals?|sum):?", re.IGNORECASE)
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


class NoHeaderError(InputError):
    """No row of a table holds the columns that were asked for."""


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.replace("−", "-")))


def as_number(cell: str) -> float:
    """The value of a cell for which `is_number` holds."""
    return float(cell.replace("−", "-").replace(",", "."))


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def unguarded(name: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running a name as a formula."""
    return re.sub(r"^'(?='*[-=+@])", "", name)


def _splittings(path: str | Path) -> Iterator[Rows]:
    """The rows that hold anything, under each separator in turn."""
    if Path(path).suffix.lower() in (".xlsx", ".xls", ".ods", ".numbers"):
        raise InputError(f"{path} is a spreadsheet. Save it as CSV (UTF-8).")
    text = unicodedata.normalize("NFC", read_text(path))
    if text.count("\n") > _MAX_LINES:
        raise InputError(f"{path} is over the limit of {_MAX_LINES} lines. Check the file's name.")
    for separator in _SEPARATORS:
        source = re.sub(r"[^\S\n]+", " ", text) if separator == " " else text
        reader = csv.reader(io.StringIO(source), delimiter=separator, skipinitialspace=True)
        rows: Rows = {}
        try:
            for raw_cells in reader:
                cells = [cell.replace("\u200b", "").strip() for cell in raw_cells]
                while cells and not cells[-1]:
                    cells.pop()
                if cells and "\n" in cells[-1] and text.count('"') % 2:
                    raise csv.Error(f"a quote before '{cells[-1].split()[0][:40]}' stays open")
                if cells:
                    rows[reader.line_num] = cells
        except csv.Error as error:
            raise InputError(
                f"{path}, line {reader.line_num}: not a table ({error}). Close every quote."
            ) from error
        yield rows


def read_rows(path: str | Path) -> Rows:
    """The cells of a table without a header, split by the separator that frees most numbers."""
    rows = max(
        _splittings(path), key=lambda rows: sum(sum(map(is_number, row)) for row in rows.values())
    )
    return {line: row for line, row in rows.items() if not _COMMENT.match(row[0])}


def read_user_table(
    path: str | Path,
    required_columns: Sequence[str],
    heading: Callable[[str], str] = str,
    allow_empty: bool = False,
    any_names: bool = False,
) -> pd.DataFrame:
    """Cells as text, indexed by line number. The header is the first row with every column.

    Required columns match in any case and come back spelled as asked. `heading` may first map
    other words for a column to the required one. With `any_names`, a row of numbers is neither a
    comment nor totals, whatever its first cell says.
    """
    rows, header_line, header = _find_header(path, required_columns, heading)
    for column, count in Counter(name.casefold() for name in header if name).items():
        if count > 1:
            raise InputError(
                f"{path}, line {header_line}: the column '{column}' stands twice. Keep one."
            )
    body = {
        line: cells
        for line, cells in rows.items()
        if line > header_line and cells != rows[header_line]
        if not _COMMENT.match(cells[0]) or (any_names and _holds_numbers(cells, header))
    }
    for line, cells in body.items():
        if TOTAL.fullmatch(cells[0]) and line == max(body) and not any_names:
            raise InputError(
                f"{path}, line {line}: '{cells[0]}' looks like totals. Remove the row."
            )
        if len(cells) > len(header):
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells under a header of {len(header)}. Name "
                "every column, and put quotes around cells that hold the separator."
            )
    if not (body or allow_empty):
        raise InputError(f"{path} has no rows below its header. Add them.")
    if len(body) * len(header) > _MAX_CELLS:
        raise InputError(f"{path} is over the limit of {_MAX_CELLS} cells. Check the file's name.")
    padded = [cells + [""] * (len(header) - len(cells)) for cells in body.values()]
    table = pd.DataFrame(padded, index=list(body), columns=header, dtype=object)
    return table.loc[:, [bool(name) for name in header]]


def _find_header(
    path: str | Path, required_columns: Sequence[str], heading: Callable[[str], str]
) -> tuple[Rows, int, list[str]]:
    wanted = {column.casefold(): column for column in required_columns}
    lone: tuple[Rows, int, list[str]] | None = None
    for rows in _splittings(path):
        for line, cells in rows.items():
            header = [wanted.get(heading(cell).casefold(), heading(cell)) for cell in cells]
            if set(required_columns) <= set(header):
                if len(header) > 1:
                    return rows, line, header
                lone = lone or (rows, line, header)
    if lone:  # Tried last, for a title or a wrong separator also gives a row of one cell.
        return lone
    raise NoHeaderError(
        f"{path} has no header row with the {'columns' if len(wanted) > 1 else 'column'} "
        f"{', '.join(required_columns)}. Add one, separated like the rows below it."
    )


def _holds_numbers(cells: list[str], header: list[str]) -> bool:
    return len(cells) <= len(header) and sum(map(is_number, cells[1:])) >= 2


def _check_decimal_mark(table: pd.DataFrame, columns: Sequence[str], path: str | Path) -> None:
    """A comma is a decimal mark only if the table as a whole shows that it is."""
    commas = [(at, cell, c) for c in columns for at, cell in table[c].items() if "," in cell]
    if not commas:
        return
    cells = [cell.replace("−", "-") for cell in table.to_numpy().ravel() if is_number(str(cell))]
    if any("." in cell for cell in cells):
        cause = "has a comma, while other numbers have a decimal point"
    elif all(_MAYBE_THOUSANDS.fullmatch(cell) for cell in cells if "," in cell):
        cause = "may have a decimal comma or a thousands separator"
    else:
        return
    line, cell, column = commas[0]
    raise InputError(
        f"{path}, line {line}: '{cell}' in column {column} {cause}. "
        "Write numbers with a decimal point and no thousands separator."
    )


def number_columns(
    table: pd.DataFrame, columns: Sequence[str], path: str | Path, allow_missing: bool = False
) -> np.ndarray:
    """Finite floats (rows, columns). With `allow_missing`, an empty or n/a cell is NaN."""
    values = np.full((len(table), len(columns)), np.nan)
    for at, column in enumerate(columns):
        for row, (line, cell) in enumerate(table[column].items()):
            if is_number(cell):
                values[row, at] = as_number(cell)
            if not np.isfinite(values[row, at]) and not (allow_missing and is_missing(cell)):
                raise InputError(
                    f"{path}, line {line}: column {column} holds '{cell[:40]}'. "
                    "Give a plain number, such as -1.25, or remove the row."
                )
    _check_decimal_mark(table, columns, path)
    return values


def numbers(
    table: pd.DataFrame, column: str, path: str | Path, allow_missing: bool = False
) -> np.ndarray:
    """One column, as `number_columns` reads it."""
    return number_columns(table, [column], path, allow_missing)[:, 0]
