"""The verdict's page."""

import base64
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from neomontage import __version__
from neomontage.assess.archive import ArchiveVerdict
from neomontage.assess.noise import NOISY_RATIO
from neomontage.assess.scored import answer_of
from neomontage.assess.verdict import Verdict
from neomontage.locations import PAGE_TEMPLATES
from neomontage.montecarlo.settings import TOKARIEV
from neomontage.population import wording
from neomontage.population.answer import OWN
from neomontage.population.factors import FACTORS
from neomontage.population.measured import PIECE_SECONDS
from neomontage.population.population import Population
from neomontage.report.section import Table


def _methods(population: Population, has_signal: bool) -> str:
    heads, question = [], population.question
    for family in population.families:
        ranges = (
            f"{FACTORS[name].words}: {' to '.join(f'{end:g}' for end in dict.fromkeys(ends))}"
            for name, ends in family.bounds.items()
        )
        heads.append(f"{family.size} heads made from '{family.head}' ({'; '.join(ranges)})")
    background = "Each head was shared by simulated babies, each with a background of their own."
    if has_signal:
        background = (
            f"A recording's background was its covariance at {wording.band_words(question)}, "
            f"averaged over clean pieces of {PIECE_SECONDS} s that each counted alike, and scaled "
            "to the power of the simulated background on its channels. An electrode was left out "
            f"as noisy if the error of its prediction from the others had {NOISY_RATIO} times the "
            "power that was usual in that recording. No weights were fitted to the recording."
        )
    return (
        f"With neomontage {__version__} (seed {population.seed}), the electrodes were placed on "
        f"{' and '.join(heads)}. What a head's own files measure was kept. Each was modelled as "
        f"{population.elements}. {background} One cortical area at a time carried a rhythm, with "
        f"{question.area_strength:g} times the power that Tokariev et al. (2016) assume. It "
        "counted as visible if the real part of its phase-locking value with some channel passed "
        f"{question.rplv_threshold:g}, in closed form. No head was scored with weights made from "
        "it. Ranges are 90% prediction intervals, and rest on the assumed ranges above."
    )


def _montages(verdict: Verdict) -> Table:
    answer, file = verdict.answer, verdict.scored.file
    gyrated = answer_of(verdict.scored.scores, verdict.asked, "gyrated")
    specs = verdict.asked.population.montages
    rows = [
        [
            row["montage"],
            wording.ranged(row),
            *(
                wording.ranged_size(own, own.smallest_area(file, row["montage"]))
                for own in (answer, gyrated)
            ),
            verdict.scored.reading.request.own_words
            if row["montage"] == OWN
            else specs[row["montage"]].definition,
        ]
        for _, row in verdict.ranking.iterrows()
    ]
    header = [
        "Montage",
        f"Visible at {verdict.size:g} cm",
        "Smallest area",
        "With gyrated sources",
        "Definition",
    ]
    return Table("The montages that this file can give", header, rows, verdict.papers_model())


def render_page(words: Verdict | ArchiveVerdict, pictures: Sequence[Path]) -> str:
    """`pictures` are the PNG files of the shares, then of the electrodes."""
    if isinstance(words, ArchiveVerdict):
        name, summary, details = words.name, None, words.table(None)
        has_signal, cases = bool(words.usable["seconds_used"].any()), ""
    else:
        name, summary, details = words.scored.file, words.table(), _montages(words)
        has_signal, cases = words.scored.own is not None, words.cases
    environment = Environment(
        loader=FileSystemLoader(PAGE_TEMPLATES), autoescape=True, undefined=StrictUndefined
    )
    return environment.get_template("assess.html").render(
        name=name,
        words=words,
        summary=summary,
        details=details,
        cases=cases,
        pictures=[base64.b64encode(path.read_bytes()).decode() for path in pictures],
        methods=_methods(words.asked.population, has_signal),
        citation=TOKARIEV,
    )
