"""The population's part of the report."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from neomontage.population.wording import band_words, caps_against_sizes
from neomontage.report.section import ReportSection
from neomontage.report.style import add_footnote, save_figure
from neomontage.studies.population.report import comparisons, figures, methods, text
from neomontage.studies.population.report.results import PopulationResults


def population_section(
    results: PopulationResults, blind_spots: Figure, figure_paths: Mapping[str, Sequence[str]]
) -> ReportSection:
    """Draws the figures too. The page opens with the first, and its advice has the second."""
    population, asked = results.population, results.asked
    drawn = {
        "answer": figures.answer(results),
        "factors": figures.factors(results),
        "study": figures.study(results),
        "blind": blind_spots,
        "overview": figures.overview(results),
        "metrics": figures.metrics(results),
    }
    assumed = (
        f"Simulated at {band_words(population.question)}; an area's strength is an assumption."
    )
    for name, figure in drawn.items():
        note = "The paper's model." if name == "metrics" else assumed
        add_footnote(figure, f"{population.preview} {note}".strip())
        save_figure(figure, figure_paths[name])
    confound = list(comparisons.group_confound(results))
    answers = results.answers(asked.region)
    return ReportSection(
        title="Across many babies",
        headline=text.headline(results),
        answer_table=caps_against_sizes(answers, population.question.area_cm, asked.region or ""),
        answer=list(text.answer(results)),
        caveats=[text.caveat(results), *confound],
        advice=list(text.advice(results)),
        findings=[
            text.TWO_MEASURES,
            *(text.where_it_loses(results, row) for row in results.advised),
            text.TWO_SOURCES,
        ],
        comparisons=[
            *comparisons.caps_side_by_side(results),
            *comparisons.montages_ranked(results),
            comparisons.regions_side_by_side(results),
            *comparisons.other_readings(results),
        ],
        unfolded=bool(
            asked.region or {"groups", "couplings"} & population.settings.model_fields_set
        ),
        preview=population.preview,
        figures={figure_paths[name][0]: text.CAPTIONS[name] for name in drawn},
        tables=[],
        methods=methods.methods(results),
        citations=methods.citations(population),
        warnings=list(dict.fromkeys(text.warnings(results))),
    )
