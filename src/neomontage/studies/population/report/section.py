"""The population's part of the report."""

from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from neomontage.montecarlo.settings import TOKARIEV
from neomontage.population.population import Population
from neomontage.report.section import Section
from neomontage.report.settings import Questions
from neomontage.report.style import add_footnote, save_figure
from neomontage.studies.population.answers import Answers
from neomontage.studies.population.report import figures, text


def population_section(
    tables: Mapping[str, pd.DataFrame],
    population: Population,
    asked: Questions,
    unrecordable: Collection[str],
    figure_paths: Mapping[str, Sequence[str]],
) -> Section:
    """Draws the figures too. The page opens with the first two findings and figures."""
    summary, effects, ceiling = tables["summary"], tables["factors"], tables["ceiling"]
    ran = list(dict.fromkeys(summary["montage"]))
    # With nothing that can be recorded, the pictures show what there is.
    answers = Answers(
        summary,
        unrecordable if set(ran) - {*unrecordable} else (),
        text.babies(population.families),
    )
    share = asked.discernible_share
    count = answers.count_for(asked.area_cm) or answers.diameters_cm.index[-1]
    advised, _ = answers.advised(count, share)
    best = answers.best[answers.best["n_parcels"] == count]
    clinical = best.loc[
        (best["n_electrodes"] - answers.set_sizes[answers.clinical_set]).abs().idxmin()
    ]
    rows = [clinical, advised] if clinical.name != advised.name else [advised]
    rivals = answers.rivals(advised)
    usual = rivals[1:].sort_values("montage", key=lambda names: names != "average", kind="stable")
    compared = [advised, *(row for _, row in usual[:1].iterrows())]
    leading = [*(row["montage"] for row in compared), *rivals["montage"][:2], clinical["montage"]]
    leading = list(dict.fromkeys(leading))
    montages = list(dict.fromkeys([*leading, *ran]))
    drawn = {
        "answer": figures.answer(answers, ceiling, leading, count),
        "factors": figures.factors(effects, compared, montages),
        "overview": figures.overview(answers, ceiling, montages, count),
        "metrics": figures.metrics(summary, rows, montages),
    }
    for name, figure in drawn.items():
        add_footnote(figure, f"{population.preview} The heads' ranges are assumptions.".strip())
        save_figure(figure, figure_paths[name])

    shares, areas = asked.shares, asked.areas(answers.diameters_cm)
    sets = list(answers.set_sizes.index)
    return Section(
        title="Across many heads",
        findings=[
            answers.top_down(answers.clinical_set, share),
            answers.bottom_up(asked.area_cm, share),
            *(text.what_matters(effects, row) for row in compared if not effects.empty),
            *(
                f"{text.beyond_m(answers, summary, r)} {text.near_ceiling(ceiling, r)}"
                for r in rows
            ),
            *text.ASSUMPTIONS,
        ],
        headline=text.headline(compared, text.babies(population.families)),
        advice=list(text.advice(rows, effects, population)),
        preview=population.preview,
        figures={figure_paths[name][0]: text.CAPTIONS[name] for name in drawn},
        tables=[],
        methods=text.methods(population, tables["heads"], answers, ran),
        citations=[TOKARIEV],
        warnings=list(text.warnings(population, tables["heads"])),
        controls={
            **asked.menus(areas),
            "sets": sets,
            "set": sets.index(answers.clinical_set),
            "topDown": [[answers.top_down(name, each) for each in shares] for name in sets],
            "bottomUp": [[answers.bottom_up(area, each) for each in shares] for area in areas],
        },
    )
