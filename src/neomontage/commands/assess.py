"""`neomontage assess`."""

import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from neomontage.apply.assessed import read_archive_table
from neomontage.archive import folder as results
from neomontage.archive.entries import Archive
from neomontage.commands.archives import call_on
from neomontage.files.atomic import atomic_path
from neomontage.files.privacy import no_wider_than
from neomontage.files.tables import write_table
from neomontage.memory.receipt import RECEIPT, Receipt

HOME = Path("results", "assess")


def _keep_as_latest(folder: Path, archive: Archive, receipt: Receipt) -> None:
    """Under names that a script can know."""
    stem = results.stem_of(archive)
    weights, latest = HOME / f"{stem}_weights.csv", f"{stem}_archive.csv"
    with no_wider_than(results.sources_of(archive), HOME):
        if (folder / "weights.csv").exists():
            with atomic_path(weights) as new:
                shutil.copyfile(folder / "weights.csv", new)
        else:
            weights.unlink(missing_ok=True)  # It would be another call's.
        if (table := read_archive_table(folder / "archive.csv")) is not None:
            paths = ["weights", "own_weights"]
            table[paths] = table[paths].map(lambda path: path and f"{folder.name}/{path}")
            write_table(HOME / latest, table)
            notes = results.notes_on_rows(archive, latest)
            receipt.with_outputs([latest], HOME, notes).write(HOME / f".{stem}_{RECEIPT}")


def assess(paths: Sequence[Path], band: str | None = None, **words: Any) -> None:
    """Print the verdict on a recording, a cap file or an archive."""
    with call_on(paths, bands=[band] if band else [], **words) as (call, archive):
        receipt = results.receipt_of(call, archive, __file__)
        folder = results.folder_for(HOME, archive, receipt)
        command = results.apply_command(folder, paths, archive, call.options)
        if results.is_up_to_date(folder, receipt):
            print("Nothing has changed since this was assessed.")
        else:
            # Imported late: an unchanged file needs neither the heads nor any picture.
            from neomontage.assess.assessment import assess_archive
            from neomontage.assess.outputs import write_outputs

            result = assess_archive(call, archive)
            write = partial(write_outputs, result, to_apply=command)
            results.write_folder(folder, result.archive, receipt, write)
    _keep_as_latest(folder, archive, receipt)
    results.show(folder / "verdict.txt")
    print(f"\nPage:    {folder / 'page.html'}\nTable:   {folder / 'archive.csv'}")
    if (weights := folder / "weights.csv").exists():
        print(f"Weights: {weights}")
        recorded = folder / "montages" / "_recorded.csv"
        is_as_recorded = recorded.exists() and recorded.read_bytes() == weights.read_bytes()
        if command and not (archive.is_one_file and is_as_recorded):
            print(f"Apply:   {command}")
