"""The population's part of the report."""

from collections.abc import Callable, Mapping, Sequence

from matplotlib.figure import Figure

from neomontage.anatomy.head import Head
from neomontage.electrodes.sets import PlacedSet
from neomontage.population.method_words import definitions
from neomontage.population.wording import band_words
from neomontage.report.area_picture import AreaPicture, area_picture
from neomontage.report.section import ReportSection, SizeAnswer
from neomontage.report.style import save_figure
from neomontage.studies.population.report import comparisons, figures, methods, text
from neomontage.studies.population.report.babies import contrasts
from neomontage.studies.population.report.results import PopulationResults
from neomontage.workers import CAN_FORK, parallel_map

_FOR_GRANTS = ("babies", "study")  # Their text can be edited.
_DOTS = "Dots are the median baby, and bars hold 9 of 10 babies."
_CAPTIONS = {  # In the page's order.
    "babies": "The babies that each group needs, against the minutes of clean EEG from each, by "
    "cap and measure. Bands are 95% intervals, and the dashed line is at your minutes. Caps that "
    "need as many hide each other's curves. For a grant, its PDF lies beside it.",
    "study": "The caps side by side, for one size of area. The coupling kept is the measured one "
    f"over the true one, and the minutes are for finding it in one baby. {_DOTS} Its PDF lies "
    "beside it.",
    "answer": "Each cap's share of visible areas against their size, in the montages of the first "
    f"table. {_DOTS} The smallest area is where a curve crosses the dashed line.",
    "factors": "How far each unknown moves the share of visible areas. A bar is what one factor "
    "changes over its whole range, with its 95% interval. The strength's is the change in the "
    "median baby, and needs no interval. The sensor SNR is the EEG's amplitude over an electrode's "
    "noise. Local activity is the part of the background that comes from small patches of cortex. "
    "Unevenness is how much an amplitude differs from place to place.",
    "blind": "Maps of where each cap is blind, each at its own size of area. The cortex is seen "
    "from above, flattened, with the nose up and its underside at the rim. Where it is dark, an "
    "area is visible in few of the babies. Dots are the electrodes.",
    "overview": f"The share of visible areas in every montage of every cap. {_DOTS} No dot can "
    "pass the dashed ceiling, which is the median baby's too. A montage far below it may still not "
    "be improvable, because the ceiling uses knowledge of the baby that no user has.",
    "metrics": "The paper's four metrics for every montage. Methods defines them. Bars hold 9 of "
    "10 heads. A dot without a bar is that of all heads' iterations together.",
}


def _advised_caps_picture(
    results: PopulationResults, head: Head, caps: Mapping[str, Sequence[PlacedSet]]
) -> AreaPicture:
    """`head` is the first group's first anatomy, which gets the size of that group's median."""
    name = results.population.first_head(results.group)
    heads = results.rows("heads", results.group, anatomy=name)
    placed = {cap.name: cap.members.positions for cap in caps[name]}
    shown = [placed[row["electrode_set"]] for row in results.advised]
    sizes_cm = [row["area_cm"] for row in results.advised]
    return area_picture(head, shown, sizes_cm, heads["head_circumference_cm"].median())


def draw_figures(
    results: PopulationResults,
    blind_spots: Callable[[PopulationResults], Figure],
    paths: Mapping[str, Sequence[str]],
    cores: int,
) -> None:
    assumed = f"Simulated at {band_words(results.question)}; an area's strength is an assumption."
    makers = {
        "babies": figures.babies,
        "study": figures.study,
        "answer": figures.answer,
        "factors": figures.factors,
        "blind": blind_spots,
        "overview": figures.overview,
        "metrics": figures.metrics,
    }

    def draw(name: str) -> None:
        note = "The paper's model." if name == "metrics" else assumed
        footnote = f"{results.population.preview} {note}".strip()
        save_figure(makers[name](results), paths[name], footnote, editable=name in _FOR_GRANTS)

    # Matplotlib is not safe in threads.
    list(parallel_map(draw, list(makers), cores if CAN_FORK else 1))


def _size_answer(results: PopulationResults, picture: AreaPicture) -> SizeAnswer:
    size, pairs = results.question.area_cm, results.population.settings.couplings
    leading = contrasts(results, couplings=1)  # The tables have the others.
    return SizeAnswer(
        label=f"{size:g} cm" if size else "the smallest size that each cap shows",
        sentences=[*text.answer(results), *(contrast.answer() for contrast in leading)],
        table=comparisons.first_table(results, leading),
        picture=picture.svg,
        caption=picture.caption,
        caveat=" ".join(text.caveats(results, leading)),
        advice=list(text.advice(results)),
        weights=comparisons.weights(results),
        headline=text.headline(results),
        findings=[
            *text.noise_split(results),
            text.two_measures(results),
            *(text.where_it_loses(results, row) for row in results.advised),
        ],
        comparisons=[
            *(contrast.table() for contrast in contrasts(results) if len(contrast.rows)),
            *(comparisons.couplings_by_cap(results, pair) for pair in pairs),
            *comparisons.montages_ranked(results),
            comparisons.regions_side_by_side(results),
        ],
    )


def population_section(
    results: PopulationResults,
    figure_paths: Mapping[str, Sequence[str]],
    head: Head,
    caps: Mapping[str, Sequence[PlacedSet]],
) -> ReportSection:
    population = results.population
    others = [size for size in results.answer.sizes_cm if size != population.question.area_cm]
    by_size = [
        _size_answer(sized, _advised_caps_picture(sized, head, caps))
        for sized in (results, *map(results.at, others))
    ]
    stated = {"groups", "couplings"} & population.settings.model_fields_set
    return ReportSection(
        title="Across many babies",
        contents="Babies, couplings, montages and regions compared, and what matters most",
        by_size=by_size,
        findings=[text.TWO_SOURCES],
        comparisons=list(comparisons.other_readings(results)),
        unfolded=bool(results.asked.region or stated),
        preview=population.preview,
        figures={figure_paths[name][0]: caption for name, caption in _CAPTIONS.items()},
        methods=methods.methods(results),
        montages=definitions(results.tables["by_size"], population.montages),
        citations=methods.citations(population),
        warnings=list(text.warnings(results)),
    )
