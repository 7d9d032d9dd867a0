"""The CSV tables that the workflow writes."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from pandas.api.types import is_numeric_dtype

from neomontage.files.atomic import write_text

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?(e[-+]?\d+)?", re.ASCII)


def _as_text(cell: Any) -> Any:
    """Keep a spreadsheet from running a user's text as a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip("'").startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula and not _NEGATIVE_NUMBER.fullmatch(cell) else cell


def write_table(path: str | Path, table: pd.DataFrame, digits: int = 6, sep: str = ",") -> None:
    """Write UTF-8 with `digits` significant digits."""
    safe = table.infer_objects().rename(columns=lambda name: _as_text(str(name)))
    for at, (_, column) in enumerate(safe.items()):
        if not is_numeric_dtype(column) and any(_as_text(c) is not c for c in column.unique()):
            safe.isetitem(at, column.map(_as_text))
    text = safe.to_csv(index=False, sep=sep, float_format=f"%.{digits}g", lineterminator="\n")
    write_text(path, text)


def led_by(columns: Mapping[str, object], table: pd.DataFrame) -> pd.DataFrame:
    """The table after some columns of one value each."""
    return table.assign(**columns)[[*columns, *table.columns]]


def load_table(path: str | Path, text_columns: tuple[str, ...] = ()) -> pd.DataFrame:
    """Read one of our own tables back. Names such as 19, 007 or NA stay text in `text_columns`."""
    table = pd.read_csv(
        path, dtype=dict.fromkeys(text_columns, str), keep_default_na=False, na_values=""
    )
    return table.fillna(dict.fromkeys(text_columns, ""))
