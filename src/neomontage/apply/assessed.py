"""The weights for each recording, from what an assessment found in it."""

import filecmp
import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from neomontage.apply.weights import GivenWeights, WeightsTable, read_weights
from neomontage.archive.finding import LEFT_OUT, recording_digest, spelling
from neomontage.archive.left_out import left_out
from neomontage.errors import InputError
from neomontage.files.text import read_text
from neomontage.files.user_tables import NoHeaderError, read_user_table, unguarded

Row = dict[str, str]

_ASSESSED = Path("results", "assess")
_SUBFOLDERS = ("montages", "recordings")  # Of an assessment's further weights.


def read_archive_table(path: Path) -> pd.DataFrame | None:
    """As text. None if it is another kind of table."""
    if "weights" not in read_text(path).lower():  # That spares trying every separator.
        return None
    try:
        return read_user_table(path, ["file", "weights"], str.lower, any_names=True).map(unguarded)
    except NoHeaderError:
        return None


def _names_of(name: str, path: Path) -> list[str]:
    """`assess` may have been given the same folder, the file among others, or a folder above."""
    parts = Path(os.path.abspath(path)).parts
    longer = ["/".join(parts[-count:]) for count in range(name.count("/") + 2, len(parts))]
    return [spelling(text) for text in (name, path.as_posix(), *longer)]


class _Assessment:
    def __init__(self, path: Path, table: pd.DataFrame, given: str | None) -> None:
        """`given` is which of its weights the user gave, as `table` would name it, or None for the
        table itself, which lies at `path`."""
        for line, file in table.loc[table["file"].duplicated(), "file"].items():
            raise InputError(f"{path}, line {line}: '{file}' stands twice. Keep one row.")
        self.path, self.given = path, given
        self.rows: dict[str, Row] = {row["file"]: row for row in table.to_dict("records")}
        self._by_digest = {row.get("digest"): row for row in reversed(self.rows.values())}

    def named(self, names: list[str]) -> list[Row]:
        return [self.rows[name] for name in names if name in self.rows]

    def row_of(self, names: list[str], digest: str) -> Row | None:
        """Older tables have no digests. A row that was deleted leaves out a copy or a twin too."""
        fitting = (row for row in self.named(names) if row.get("digest", digest) == digest)
        return next(fitting, self._by_digest.get(digest) if self.given else None)


def _folder_of(weights: Path) -> Path:
    folder = weights.absolute().parent
    return folder.parent if folder.name in _SUBFOLDERS else folder


def _assessments_behind(weights: Path) -> Iterator[_Assessment]:
    """Those that wrote these very weights: the one beside them, and then the newest first."""
    others = [*weights.parent.glob("*/archive.csv"), *_ASSESSED.glob("*/archive.csv")]
    others.sort(key=os.path.getmtime, reverse=True)
    beside = _folder_of(weights) / "archive.csv"
    readable = (path.resolve() for path in (beside, *others) if os.access(path, os.R_OK))
    for path in dict.fromkeys(readable):
        patterns = ["weights.csv", *(f"{name}/*.csv" for name in _SUBFOLDERS)]
        files = (file for pattern in patterns for file in sorted(path.parent.glob(pattern)))
        twin = next((file for file in files if filecmp.cmp(file, weights, shallow=False)), None)
        if twin and (table := read_archive_table(path)) is not None:
            yield _Assessment(path, table, twin.relative_to(path.parent).as_posix())


@dataclass(frozen=True, eq=False)
class GivenMontage:
    """A weights table or an archive.csv, with the assessments that know of faulty electrodes."""

    path: Path
    weights: WeightsTable  # For a recording without faults.
    assessments: list[_Assessment]

    @cached_property
    def _left_out(self) -> set[str]:
        return set(map(spelling, left_out()))

    def weights_for(self, name: str, path: Path) -> WeightsTable:
        """`name` is the recording's in its folder."""
        if not self.assessments:
            return self.weights
        names, digest = _names_of(name, path), recording_digest(path)
        for assessment in self.assessments:
            if row := assessment.row_of(names, digest):
                return self._as_assessed(path, row, assessment)
        if spelling(os.path.abspath(path)) in self._left_out:  # Its faults went with its row.
            raise InputError(f"You left out {path}. To take it back, delete its row in {LEFT_OUT}.")
        for assessment in self.assessments:
            rows, is_archive = assessment.named(names), assessment.given is None
            if is_archive and not rows:
                raise InputError(
                    f"{path} has no row in {assessment.path}. Assess its folder again."
                )
            if is_archive or any(row.get("noisy_electrodes") for row in rows):
                raise InputError(
                    f"{path} is not the recording that {assessment.path} describes under its name, "
                    "or has changed since. Assess it again."
                )
        return self.weights

    def _as_assessed(self, path: Path, row: Row, assessment: _Assessment) -> WeightsTable:
        weights, table = self.weights, row["weights"]
        if assessment.given is None and row.get("status") == "skipped":
            raise InputError(row.get("reason") or f"{path} was skipped by assess.")
        problems = ""
        if row.get("use", "").lower() == "no":
            problems = f"{assessment.path} has 'no' under use. {row.get('problems', '')}".strip()
        if table and assessment.given in (None, "weights.csv", table):
            weights = read_weights(assessment.path.parent / table)
            unused = [name for name in self.weights.electrodes if name not in weights.electrodes]
            predicted = row.get("predicted_electrodes", " ".join(unused)).split()
            weights = replace(weights, predicted=tuple(predicted))
        elif assessment.given is None:
            raise InputError(
                f"{path} is left out: {problems}"
                if problems
                else f"{path} cannot give the archive's montage. Apply the weights that "
                f"{assessment.path} names for it under own_weights."
            )
        faulty = tuple(row.get("noisy_electrodes", "").split())
        return replace(weights, name=self.weights.name, faulty=faulty, problems=problems)


def read_montage(path: Path) -> GivenMontage:
    if (table := read_archive_table(path)) is None:
        weights, assessments = read_weights(path), list(_assessments_behind(path))
    else:
        assessments = [_Assessment(path, table, None)]
        if not (named := next(filter(None, table["weights"]), "")):
            raise InputError(f"{path} names no weights. Assess the recordings again.")
        shared = _folder_of(path.parent / named) / "weights.csv"
        weights = read_weights(shared if shared.is_file() else path.parent / named)
    for assessment in assessments[:1]:
        stated = (row.get("archive_montage") for row in assessment.rows.values())
        name = Path(assessment.given or "weights").stem
        if name == "weights":
            name = next(filter(None, stated), "assessed")
        weights = replace(weights, name=name)
    return GivenMontage(path, weights, assessments)


def weights_for_file(given: GivenWeights, file: str | Path | None) -> WeightsTable:
    """For an object in memory, which may have been read from a `file`."""
    if not isinstance(given, str | os.PathLike):
        return read_weights(given)
    montage = read_montage(Path(given))
    if not file or not os.path.exists(file):
        return montage.weights
    return montage.weights_for(Path(file).name, Path(file))
