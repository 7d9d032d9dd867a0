"""The channels that a user lists: bipolar pairs and chains, and free weights."""

import itertools
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

from neomontage.electrodes.montages.settings import MontageSettings, hyphen_parts
from neomontage.electrodes.names import find_name
from neomontage.errors import InputError

Weights = Mapping[str, Mapping[str, float]]  # Channel → electrode → weight.
_REMARKS = re.compile(r"(note|remark|comment|description)s?", re.IGNORECASE)


def _readings(parts: Sequence[str], names: Sequence[str]) -> Iterator[list[str]]:
    """Each way to join neighbouring parts into names that the set has."""
    if not parts:
        yield []
    for length in range(1, min(len(parts), 4) + 1):
        first = "-".join(parts[:length])
        if find_name(first, names) is not None:
            yield from ([first, *rest] for rest in _readings(parts[length:], names))


def split_chain(chain: str | Sequence[str], names: Sequence[str]) -> list[str]:
    """The electrodes of "Fp1-F7-T7". The set's `names` tell which hyphens belong to a name."""
    if not isinstance(chain, str):
        return list(chain)
    parts = hyphen_parts(chain)
    readings = list(itertools.islice((r for r in _readings(parts, names) if len(r) > 1), 2))
    if len(readings) > 1:
        raise InputError(
            f"'{chain}' can be read as {readings[0]} or as {readings[1]}. Write it as that list."
        )
    return readings[0] if readings else parts


@lru_cache(maxsize=16)
def _read_weights(path: str, modified: int) -> Weights:
    # Imported late, since they need pandas.
    from neomontage.files.user_tables import TOTAL, number_columns, read_user_table, unguarded

    table = read_user_table(path, ["channel"], unguarded, any_names=True)
    channels = table.pop("channel").map(unguarded)
    table = table.drop(columns=[name for name in table.columns if _REMARKS.fullmatch(name)])
    if table.columns.empty:
        raise InputError(f"{path} has only the column 'channel'. Add one for each electrode.")
    repeated = channels.duplicated(keep=False)
    for line, channel in channels.items():
        if not channel or repeated[line]:
            raise InputError(
                f"{path}, line {line}: the channel name '{channel}' is empty or stands twice. "
                "Give each row a name of its own."
            )
    table = table.mask(table == "", "0")
    rows = number_columns(table, list(table.columns), path)
    is_sum = len(rows) > 1 and abs(rows[:-1].sum(axis=0) - rows[-1]).max() < 1e-3
    if is_sum and TOTAL.fullmatch(last := channels.iloc[-1]):
        raise InputError(f"{path}, line {table.index[-1]}: '{last}' looks like totals. Remove it.")
    return {
        channel: dict(zip(table.columns, row, strict=True))
        for channel, row in zip(channels, rows.tolist(), strict=True)
    }


def weights_of(spec: MontageSettings) -> Weights:
    """The weights of a `weights` montage, from the settings or from its file."""
    if not (path := spec.file):
        return spec.weights or {}
    return _read_weights(path, os.stat(path).st_mtime_ns if os.path.exists(path) else 0)
