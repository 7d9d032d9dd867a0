"""The files of an assessment."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from neomontage.assess.jobs import OWN_TABLE
from neomontage.assess.page import render_page, shares_figure
from neomontage.assess.request import OWN
from neomontage.assess.verdict import Verdict
from neomontage.electrodes.montages.build import Montage
from neomontage.files.atomic import write_text
from neomontage.files.tables import write_table
from neomontage.population.population import Population
from neomontage.report.style import save_figure

_OLDEST_NEWBORN_CM = 42


def _write_weights(path: str, montage: Montage) -> None:
    channels = pd.Index(montage.channels, name="channel")
    table = pd.DataFrame(montage.matrix, channels, list(montage.electrodes.names))
    write_table(path, table.reset_index(), digits=15)


def _about_heads(population: Population) -> Iterator[str]:
    if bounds := population.families[0].bounds.get("head_circumference_cm"):
        ends = " to ".join(f"{end:g}" for end in dict.fromkeys(bounds))
        yield f"The heads have a circumference of {ends} cm, and a term newborn's shape."
        if bounds[0] > _OLDEST_NEWBORN_CM:
            yield "That is no newborn's size, and the skull still conducts as a newborn's."
    if population.preview:
        yield population.preview


def write_outputs(
    verdict: Verdict, population: Population, of_placing: Sequence[str], paths: Mapping[str, str]
) -> None:
    """`of_placing` are warnings. `paths` are the rule's outputs; the electrodes' is drawn."""
    montages = verdict.sizes.scores.montages
    _write_weights(paths["weights"], montages[verdict.best])
    for name, montage in montages.items():
        _write_weights(f"{paths['montages']}/{OWN_TABLE if name == OWN else name}.csv", montage)
    write_table(paths["areas"], verdict.sizes.areas_table(), digits=4)
    write_table(paths["shares"], verdict.sizes.shares_table(), digits=4)
    save_figure(shares_figure(verdict), paths["figure"])
    heads, warnings = " ".join(_about_heads(population)), [*verdict.request.warnings, *of_placing]
    shown = [*warnings, *filter(None, [heads])]
    write_text(
        paths["page"],
        render_page(verdict, population, shown, [paths["figure"], paths["electrodes"]]),
    )
    lines = [*verdict.lines(), heads, *(f"Warning: {warning}" for warning in warnings)]
    write_text(paths["verdict"], "".join(f"{line}\n" for line in lines if line))
