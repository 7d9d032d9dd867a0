"""The files of an assessment."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from neomontage.assess.montages import Weights
from neomontage.assess.page import weights_file, write_page
from neomontage.assess.result import Assessment
from neomontage.assess.scoring import answer_of
from neomontage.assess.sharing import SharedMontage
from neomontage.files.atomic import write_text
from neomontage.files.tables import write_table
from neomontage.population.question import SOURCES
from neomontage.workers import parallel_map

_DIGITS = 15  # Of weights: a CSD cancels most of them.
_MANY_VALUES = 100_000  # Fewer are written before other processes have started.


def _smallest_areas(result: Assessment, scores: pd.DataFrame) -> Iterator[dict[str, object]]:
    for sources in SOURCES:
        answer = answer_of(result.call, scores, sources)
        for name, rows in answer.scores.groupby("montage", sort=False):
            sizes = answer.smallest_area("cap", name)._asdict()
            is_derivable = (rows["recordable"] | rows["behind_db"].notna()).any()
            cell = {"sources": sources, "montage": name, "from_this_file": is_derivable}
            yield cell | {f"{end}_cm": size for end, size in sizes.items()}


def _shares(result: Assessment, scores: pd.DataFrame) -> pd.DataFrame:
    """From 0 to 1, by rising number of parcels."""
    rows = pd.concat(answer_of(result.call, scores, kind).scores.iloc[::-1] for kind in SOURCES)
    table = rows[["sources", "montage"]].assign(
        n_parcels=np.rint(rows["n_parcels"]).astype(int), diameter_cm=rows["area_cm"]
    )
    return table.assign(**{end: rows[end] / 100 for end in ("median", "low", "high")})


def _montages(shared: SharedMontage) -> dict[str, Weights]:
    """By path: the archive's, and all others that its electrodes allow."""
    tables = {"weights.csv": shared.weights}
    for name, by_size in shared.outlook.montages.items():
        tables[weights_file(name)] = shared.outlook.weights(name, shared.area_cm)
        if len(by_size) > 1:
            tables |= {weights_file(name, size): weights for size, weights in by_size.items()}
    return tables


def _with_weights(result: Assessment, folder: Path) -> pd.DataFrame:
    """`archive.csv`, once the tables that it names are written. Equal ones share a file."""
    shared = result.shared
    tables = _montages(shared) if shared else {}
    paths = {weights.digest: path for path, weights in reversed(tables.items())}

    def path_of(weights: Weights) -> str:
        path = paths.setdefault(weights.digest, f"recordings/{weights.digest[:8]}.csv")
        tables.setdefault(path, weights)
        return path

    table = result.table.assign(weights="", own_weights="").set_index("file")
    for file, served in shared.served.items() if shared else ():
        table.at[file, "weights"] = path_of(served.weights)
    for file, scored in result.scored.items():
        table.at[file, "own_weights"] = path_of(scored.advice.weights)

    def write(path: str) -> None:
        write_table(folder / path, tables[path].table(), _DIGITS)

    n_values = sum(weights.matrix.size for weights in tables.values())
    list(parallel_map(write, list(tables), result.call.cores if n_values > _MANY_VALUES else 1))
    return table.reset_index()


def write_outputs(result: Assessment, folder: Path, to_apply: str) -> None:
    """`to_apply` is the command that the page offers."""
    write_table(folder / "archive.csv", _with_weights(result, folder))
    if result.shared:
        write_table(folder / "answer.csv", result.answer)
    if result.shared and result.archive.is_one_file:
        (scores,) = result.tables.values()
        write_table(folder / "areas.csv", pd.DataFrame(_smallest_areas(result, scores)), digits=4)
        write_table(folder / "shares.csv", _shares(result, scores), digits=4)
    write_page(result, folder, to_apply)
    write_text(folder / "verdict.txt", result.verdict)
