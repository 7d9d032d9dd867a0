"""The files of an assessment."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from neomontage.assess.archive import ArchiveVerdict
from neomontage.assess.assessment import Assessment
from neomontage.assess.figures import archive_figure, shares_figure
from neomontage.assess.page import render_page
from neomontage.assess.scored import answer_of
from neomontage.assess.verdict import Verdict
from neomontage.electrodes.montages.build import Montage
from neomontage.files.atomic import write_text
from neomontage.files.fingerprint import fingerprint
from neomontage.files.tables import write_table
from neomontage.population.answer import OWN
from neomontage.population.montages import weights_table
from neomontage.population.question import SOURCES
from neomontage.report.area_picture import area_picture
from neomontage.report.electrode_quality import electrode_figure
from neomontage.report.style import save_figure
from neomontage.workers import CAN_FORK, run_all

OWN_TABLE = "_recorded"  # Among the montages' tables.
_DIGITS = 15  # Of weights: a CSD cancels most of them.


def _write_weights(path: Path, montage: Montage) -> None:
    write_table(path, weights_table(montage), _DIGITS)


def _areas(verdict: Verdict) -> Iterator[dict[str, object]]:
    for sources in SOURCES:
        answer = answer_of(verdict.scored.scores, verdict.asked, sources)
        for name in answer.scores["montage"].unique():
            sizes = answer.smallest_area(verdict.scored.file, name)._asdict()
            cell = {
                "sources": sources,
                "montage": name,
                "from_this_file": name in verdict.scored.derivable,
            }
            yield cell | {f"{end}_cm": size for end, size in sizes.items()}


def _shares(verdict: Verdict) -> pd.DataFrame:
    """From 0 to 1, by rising number of parcels."""
    rows = pd.concat(
        answer_of(verdict.scored.scores, verdict.asked, kind).scores.iloc[::-1] for kind in SOURCES
    )
    table = rows[["sources", "montage"]].assign(
        n_parcels=np.rint(rows["n_parcels"]).astype(int), diameter_cm=rows["area_cm"]
    )
    return table.assign(**{end: rows[end] / 100 for end in ("median", "low", "high")})


def _write_each(montages: Mapping[str, Montage], folder: Path) -> dict[str, str]:
    """The path of each recording's weights. Those that are alike share a table."""
    paths = {
        file: f"recordings/{fingerprint(own.channels, own.electrodes.names, own.matrix)[:8]}.csv"
        for file, own in montages.items()
    }
    for path, file in {path: file for file, path in paths.items()}.items():
        _write_weights(folder / path, montages[file])
    return paths


def _write_tables(found: Assessment, folder: Path) -> None:
    words, table = found.words, found.table
    if isinstance(words, ArchiveVerdict):
        montages, served = words.shared.montages, words.shared.served
        predicting = {file: each.predicting for file, each in served.items() if each.predicting}
        shared = dict.fromkeys(served, "weights.csv") | _write_each(predicting, folder)
        best = {v.scored.file: v.scored.montages[v.best["montage"]] for v in words.verdicts}
        table = table.assign(
            weights=table["file"].map(shared),
            own_weights=table["file"].map(_write_each(best, folder)),
        )
    else:
        montages = words.scored.montages
        write_table(folder / "areas.csv", pd.DataFrame(_areas(words)), digits=4)
        write_table(folder / "shares.csv", _shares(words), digits=4)
    write_table(folder / "archive.csv", table, digits=6)
    write_table(folder / "answer.csv", found.answer)
    _write_weights(folder / "weights.csv", found.montage)
    for name, montage in montages.items():
        _write_weights(folder / "montages" / f"{OWN_TABLE if name == OWN else name}.csv", montage)


def write_outputs(found: Assessment, folder: Path, cores: int) -> None:
    words, (name, anatomy) = found.words, next(iter(found.heads.anatomies.items()))
    if isinstance(words, ArchiveVerdict):
        placed, shares = (
            replace(words.shared.placed, name=words.name),
            partial(archive_figure, words),
        )
    else:
        placed, shares = words.scored.placed, partial(shares_figure, words)
    pictures = [folder / "shares.png", folder / "electrodes.png"]
    jobs = [
        lambda: save_figure(electrode_figure(name, anatomy.head, placed), pictures[1]),
        lambda: save_figure(shares(), pictures[0]),
        lambda: _write_tables(found, folder),
    ]
    run_all(jobs, cores if CAN_FORK else 1)  # Matplotlib must not draw in two threads.
    # Drawn heads have the usual size of their family, and not the template's.
    ends = words.asked.population.families[0].bounds.get("head_circumference_cm")
    around_cm = sum(ends) / 2 if ends else None
    area = area_picture(anatomy.head, [placed.members.positions], words.size, around_cm)
    write_text(folder / "page.html", render_page(words, area, pictures))
    write_text(folder / "verdict.txt", found.verdict)
