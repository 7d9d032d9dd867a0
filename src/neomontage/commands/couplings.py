"""`neomontage couplings`."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from neomontage.archive import folder as results
from neomontage.archive.settings import names_in
from neomontage.commands.archives import call_on
from neomontage.files.tables import write_table
from neomontage.memory.digest import fingerprint

HOME = Path("results", "couplings")


def couplings(
    paths: Sequence[Path], band: Sequence[str] = (), region: Sequence[str] = (), **words: Any
) -> None:
    """Measure the couplings in a recording or an archive, and print how far they hold."""
    regions = list(chain(*map(names_in, region)))
    with call_on(paths, bands=band, **words) as (call, archive):
        receipt = results.receipt_of(call, archive, __file__)
        is_planned = "couplings" in call.settings.population.model_fields_set  # See `territories`.
        receipt = replace(receipt, settings=fingerprint(receipt.settings, regions, is_planned))
        folder = results.folder_for(HOME, archive, receipt)
        if results.is_up_to_date(folder, receipt):
            print("Nothing has changed since this was measured.")
        else:
            # Imported late: unchanged files need neither the heads nor any picture.
            from neomontage.couplings.measuring import measure_archive, require_any_asked
            from neomontage.couplings.outputs import write_outputs

            found = measure_archive(call, archive, regions)
            require_any_asked(found)

            def write(new: Path) -> None:
                write_outputs(found, new)
                write_table(new / "archive.csv", found.recordings)

            results.write_folder(folder, found.source, receipt, write)
    results.show(folder / "verdict.txt")
    print(f"\nPage:  {folder / 'page.html'}\nTable: {folder / 'couplings.csv'}")
