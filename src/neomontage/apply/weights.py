"""A weights table, and the sums of a recording's channels that give its montage."""

import os
import re
import shlex
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from neomontage.config.user_paths import UserPath
from neomontage.electrodes.montages.channel_weights import weights_of
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.electrodes.names import find_name, is_lettered, name_key, net_size, ten_five_label
from neomontage.errors import InputError
from neomontage.files.atomic import printable
from neomontage.memory.digest import fingerprint
from neomontage.recordings.montage import RecordedMontage, is_plain, rename_advice
from neomontage.recordings.recording import DERIVED, MIXED, Recording
from neomontage.text import as_argument, listing

GivenWeights: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Mapping[str, Mapping[str, float]]

_ROUNDED = 2e-3  # Of a row's absolute sum: thirds that were typed with three decimals pass.
_CSD_WEIGHTS = (100, 500_000)  # In 1/m²: 4 over the square of the electrodes' distance, or less.


@dataclass(frozen=True, eq=False)
class WeightsTable:
    source: str  # What a message calls them.
    channels: tuple[str, ...]
    electrodes: tuple[str, ...]  # Those that have any weight.
    matrix: np.ndarray  # (Channels, electrodes). Each row sums to zero.
    name: str  # The montage's.
    predicted: tuple[str, ...] = ()  # The montage's electrodes for which others stand in.
    faulty: tuple[str, ...] = ()  # What an assessment left out of one recording.
    problems: str = ""  # Why that assessment advises against using the recording.

    @cached_property
    def is_csd(self) -> bool:
        """By their size, unless they are a multiple of pairs or of a common reference."""
        peak = np.abs(self.matrix).max()
        if not _CSD_WEIGHTS[0] < peak < _CSD_WEIGHTS[1]:
            return False
        return any(len(set(row[row != 0])) > 2 for row in np.round(self.matrix / peak, 4))

    @cached_property
    def mark(self) -> str:
        """What the header of each output says of itself."""
        return DERIVED if is_plain(self.channels, self.electrodes, self.matrix) else MIXED

    @cached_property
    def digest(self) -> str:
        """The same after the table has been saved again, with fewer digits."""
        return fingerprint(self.channels, self.electrodes, self.matrix.astype(np.float32))


def _cells(given: GivenWeights) -> tuple[Iterable[object], Iterable[object], object]:
    """The channels, the electrodes, and the rows of weights."""
    if isinstance(given, pd.DataFrame):
        table = given.set_index("channel") if "channel" in given else given
        return table.index, table.columns, table.to_numpy(object, na_value=0)
    if isinstance(given, str | os.PathLike):
        given = weights_of(MontageSettings.model_construct(file=UserPath(os.fspath(given))))
    if not (isinstance(given, Mapping) and all(isinstance(r, Mapping) for r in given.values())):
        raise InputError(
            "The weights must be a table's path, a DataFrame, or {channel: {electrode: weight}}."
        )
    electrodes = dict.fromkeys(name for row in given.values() for name in row)
    return given, electrodes, [[row.get(name) for name in electrodes] for row in given.values()]


def read_weights(given: GivenWeights) -> WeightsTable:
    source, name = "the weights", "custom"
    if isinstance(given, str | os.PathLike):
        source, name = os.fspath(given), printable(Path(given).stem)
    row_names, column_names, rows = _cells(given)
    channels, matrix = tuple(map(str, row_names)), np.empty(0)
    with suppress(TypeError, ValueError):
        matrix = np.array(rows, float)
    matrix[np.isnan(matrix)] = 0
    if not matrix.size or not np.isfinite(matrix).all() or len(set(channels)) < len(channels):
        raise InputError(f"{source}: give numbers, in one row for each channel.")
    for channel, row in zip(channels, matrix, strict=True):
        if not row.any():
            raise InputError(f"{source}: channel '{channel}' is always zero. Correct or remove it.")
        if abs(row.sum()) > _ROUNDED * np.abs(row).sum():
            raise InputError(
                f"{source}: the weights of channel '{channel}' sum to {row.sum():.3g}, so it would "
                "depend on the recording's reference. Make them sum to zero, such as by a weight "
                "for the reference that you mean."
            )
    matrix = matrix - np.abs(matrix) * (matrix.sum(axis=1) / np.abs(matrix).sum(axis=1))[:, None]
    is_used = matrix.any(axis=0)
    electrodes = tuple(map(str, compress(column_names, is_used)))
    return WeightsTable(source, channels, electrodes, matrix[:, is_used], name)


def _check_same_cap(weights: WeightsTable, names: tuple[str, ...], path: str) -> None:
    """Caps share names, such as C3 or E12, that stand for different places."""
    # A weight for E5 finds a channel that is called 5, or EEG 005.
    ours, theirs = (
        net_size([re.sub(r"^(EEG)?0*(?=\d+$)", "E", name) for name in cap])
        for cap in (weights.electrodes, names)
    )
    if ours and theirs and ours != theirs:
        why = f"are for a net of {ours} electrodes, and {path} has one of {theirs}"
    elif is_lettered(names) and all(map(ten_five_label, weights.electrodes)):
        why = f"name 10-20 sites, and {path} counts its electrodes A1, A2, A3 …"
    else:
        return
    raise InputError(f"The channels of {weights.source} {why}. {_for_the_rest(path)}")


def _for_the_rest(path: str) -> str:
    file = shlex.quote(as_argument(path)) if os.path.exists(path) else "RECORDING"
    return f"For weights on the electrodes that it has, run: neomontage assess {file}"


def _columns(weights: WeightsTable, montage: RecordedMontage, path: str, advice: str) -> list[int]:
    """The place among the montage's electrodes of each one that has a weight."""
    names = montage.electrodes + montage.bad
    _check_same_cap(weights, names, path)
    keys, taken = set(map(name_key, names)), dict[int, str]()
    # One channel stands for one electrode, and for its namesake first.
    for name in sorted(weights.electrodes, key=lambda name: name_key(name) not in keys):
        if (at := find_name(name, names)) is not None and at < len(montage.electrodes):
            if at in taken and name_key(name) == name_key(taken[at]):
                raise InputError(f"{weights.source} has two columns for {names[at]}. Keep one.")
            taken.setdefault(at, name)
    places = {name: at for at, name in taken.items()}
    if lacking := [name for name in weights.electrodes if name not in places]:
        bad = [name for name in lacking if (find_name(name, names) or 0) >= len(montage.electrodes)]
        absent = [name for name in lacking if name not in bad]
        causes, hint, options = [f"lacks {listing(absent)}"] if absent else [], "", ""
        if bad:
            causes.append(f"has {listing(bad)} marked bad")
            options = f" --bad {shlex.quote(','.join(bad))}"
        if montage.reference and not montage.reference.basis and len(absent) == 1:
            hint = (
                f" If {absent[0]} was its reference, say so: --reference {absent[0]}, or in Python "
                f"reference='{absent[0]}'."
            )
        if absent and advice:
            hint += f" {advice}"
        raise InputError(
            f"{path} {' and '.join(causes)}, which {weights.source} cannot do without.{hint} "
            f"{_for_the_rest(path)}{options}"
        )
    return [places[name] for name in weights.electrodes]


def recipe_for(weights: WeightsTable, montage: RecordedMontage, recording: Recording) -> np.ndarray:
    """(The weights' channels, the recording's good channels)."""
    path = str(recording.path)
    matrix = np.zeros((len(weights.channels), len(montage.electrodes)))
    matrix[:, _columns(weights, montage, path, rename_advice(recording))] = weights.matrix
    recipe = montage.recipe(matrix)
    if lost := [c for c, row in zip(weights.channels, recipe, strict=True) if np.isnan(row).any()]:
        cause = (
            f"it has only the mean of {montage.reference.name}"
            if montage.reference
            else "its good pairs do not link all the electrodes that these need"
        )
        raise InputError(
            f"{path} cannot give the channels {listing(lost, 4)} of {weights.source}: {cause}. "
            f"Export it again with every electrode against one reference. {_for_the_rest(path)}"
        )
    return recipe
