"""The verdict's page."""

import base64
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from neomontage import __version__
from neomontage.assess.archive import ArchiveVerdict
from neomontage.assess.noise import NOISY_RATIO
from neomontage.assess.scored import answer_of
from neomontage.assess.verdict import Verdict, montage_words
from neomontage.locations import PAGE_TEMPLATES
from neomontage.montecarlo.settings import TOKARIEV
from neomontage.population import wording
from neomontage.population.answer import OWN
from neomontage.population.factors import FACTORS
from neomontage.population.measured import PIECE_SECONDS
from neomontage.population.population import Population
from neomontage.report.area_picture import AreaPicture
from neomontage.report.section import Table


def _methods(population: Population, has_signal: bool) -> str:
    heads, question = [], population.question
    for family in population.families:
        ranges = (
            f"{FACTORS[name].words}: {' to '.join(f'{end:g}' for end in dict.fromkeys(ends))}"
            for name, ends in family.bounds.items()
        )
        origin = f"versions of head '{family.head}', which kept what its files measure"
        if family.drawn:
            origin = "heads drawn around a newborn template"
        heads.append(f"{family.size} {origin} ({'; '.join(ranges)})")
    background = (
        "It was shared by simulated babies, each with their own background EEG at "
        f"{wording.band_words(question)}."
    )
    if has_signal:
        background = (
            f"A recording's background was its covariance at {wording.band_words(question)}, "
            f"averaged over clean pieces of {PIECE_SECONDS} s that each counted alike, and scaled "
            "to the power of the simulated background on its channels. Electrode noise and the "
            "strongest scalp pattern counted toward that power only as far as they do in simulated "
            "babies. An electrode was left out as noisy if the error of its prediction from the "
            f"others had {NOISY_RATIO} times the power that was usual in that recording and among "
            "its neighbours. No weights were fitted to the recording."
        )
    times = wording.strength_words(question)
    return (
        f"With neomontage {__version__} (seed {population.seed}), the electrodes were placed on "
        f"{' and '.join(heads)}. Each head was modelled as "
        f"{population.elements}. {background} One cortical area at a time carried a rhythm, with "
        f"{times}the power that Tokariev et al. (2016) assume. It "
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
    notes = [
        f"Brackets hold 9 of 10 {verdict.cases}. The answer takes an area as a patch of the "
        "brain's smooth outer surface; with gyrated sources it is a patch of the folded cortex.",
        verdict.papers_model(),
    ]
    if verdict.scored.own is not None and verdict.scored.simulated is not None:
        best = verdict.best["montage"]
        shown = wording.ranged(verdict.simulated.loc[best])
        notes.append(f"In simulated babies, {montage_words(best)} shows {shown}.")
    return Table("The montages that this file can give, ranked", header, rows, "\n".join(notes))


def render_page(
    words: Verdict | ArchiveVerdict, area: AreaPicture, pictures: Sequence[Path]
) -> str:
    """`pictures` are the PNG files of the shares, then of the electrodes."""
    if isinstance(words, ArchiveVerdict):
        name, details = words.name, words.each_recording()
        has_signal, cases = bool(words.usable["seconds_used"].any()), ""
    else:
        name, details = words.scored.file, _montages(words)
        has_signal, cases = words.scored.own is not None, words.cases
    environment = Environment(
        loader=FileSystemLoader(PAGE_TEMPLATES), autoescape=True, undefined=StrictUndefined
    )
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    return environment.get_template("assess.html").render(
        name=name,
        words=words,
        is_archive=isinstance(words, ArchiveVerdict),
        details=details,
        cases=cases,
        area=area,
        pictures=[path.read_bytes() for path in pictures],
        methods=_methods(words.asked.population, has_signal),
        citation=TOKARIEV,
    )
