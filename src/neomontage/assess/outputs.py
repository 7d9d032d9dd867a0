"""The files of an assessment."""

from collections.abc import Iterator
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


def _write_each(words: ArchiveVerdict, folder: Path) -> pd.DataFrame:
    """By file, the paths of its weights. Recordings with the same electrodes share a table."""
    montages, rows = {}, {}
    for verdict in words.verdicts:
        scored, best = verdict.scored, verdict.best["montage"]
        stem = f"recordings/{scored.reading.request.digest[:8]}"
        own, shared = f"{stem}_{OWN_TABLE if best == OWN else best}.csv", ""
        montages[own] = scored.montages[best]
        if served := words.shared.served.get(scored.file):
            shared = "weights.csv"
            if served.predicting:
                shared = f"{stem}.csv"
                montages[shared] = served.predicting
        rows[scored.file] = {"weights": shared, "own_weights": own}
    for path, montage in montages.items():
        _write_weights(folder / path, montage)
    return pd.DataFrame.from_dict(rows, orient="index")


def _write_tables(found: Assessment, folder: Path) -> None:
    words, table = found.words, found.table
    if isinstance(words, ArchiveVerdict):
        montages, table = words.shared.montages, table.join(_write_each(words, folder), "file")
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
