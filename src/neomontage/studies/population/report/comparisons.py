"""The report's tables for the size, the region and the couplings that the user asks about."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

import pandas as pd

from neomontage.connectivity.measures import MEASURES
from neomontage.montecarlo.wording import electrodes
from neomontage.population.answer import PAPERS
from neomontage.population.question import OTHER_STRENGTHS
from neomontage.population.wording import (
    Row,
    areas_asked,
    cap_name,
    caps_against_sizes,
    ranged,
    ranged_share,
    ranged_size,
)
from neomontage.report.section import Table
from neomontage.studies.population.report.babies import Contrast, babies_cell
from neomontage.studies.population.report.results import LONGEST_MINUTES, PopulationResults
from neomontage.text import in_prose

_COUPLING_HEADER = ["Channels", "Coupling kept", "Minutes to find it", "Mistaken"]
_COUPLING_NOTE = (
    "Coupling kept: how much of the true phase locking between the two areas is "
    "measured.\nMinutes to find it: the clean EEG that shows it at p < 0.001 in 8 of 10 tries. "
    "This rests on the assumed strength and coherence, so trust ratios more than values.\n"
    "Mistaken: how often a coupling with somewhere else looks at least half as strong.\n"
    "none: such areas do not fit into the regions, or the cap cannot give that measure there."
)
_BRACKETS = "Values are for the median baby, and brackets hold 9 of 10 babies."


def _minutes(value: float) -> str:
    if value > LONGEST_MINUTES:
        return f"over {LONGEST_MINUTES}"
    return f"{value:.0f}" if value >= 10 else f"{value:.2g}"


def _minutes_ranged(row: Row) -> str:
    median, low, high = (_minutes(row[end]) for end in ("median", "low", "high"))
    return median if low == high else f"{median} ({low} to {high})"


def _coupling_cells(metrics: Mapping[str, Row]) -> dict[str, str]:
    cells = ["", "none", "", ""]
    if metrics:
        kept, minutes = metrics["kept_percent"], _minutes_ranged(metrics["minutes"])
        cells = [kept["channels"], ranged(kept), minutes, ranged(metrics["mistaken_percent"])]
    return dict(zip(_COUPLING_HEADER, cells, strict=True))


def _advised_rows(results: PopulationResults, area_cm: float | None) -> Iterator[pd.Series]:
    """Each cap's best row, in each group."""
    for name, answer in product(results.answer.sets, results.by_group.values()):
        yield answer.advised(name, area_cm)


def first_table(results: PopulationResults, contrasts: Sequence[Contrast]) -> Table:
    """The caps against the sizes, and the babies that each cap needs for one coupling."""
    table = caps_against_sizes(results.by_group, results.question, results.asked.region)
    if contrasts:
        labels = product(results.answer.sets, results.population.groups)
        for row, (name, group) in zip(table.rows, labels, strict=True):
            row.append(babies_cell(contrasts, name, group))
        table.header.append(f"Babies, {results.area_cm:g} cm")
        table.note += "\nBabies: in each group, for the coupling above, by the named measure."
    return table


def weights(results: PopulationResults) -> Table:
    rows = [
        {
            "Electrodes": results.labelled(cap_name(best), best["group"]),
            "Areas": f"{best['area_cm']:g} cm",
            "Montage": best["montage"],
            f"Visible{results.where}": ranged_share(results.answer, best),
            "Weights": results.weights_file(best),
        }
        for best in _advised_rows(results, results.question.area_cm)
    ]
    return Table.of("Each cap's montage", rows, _BRACKETS)


def couplings_by_cap(results: PopulationResults, pair: Sequence[str]) -> Table:
    rows = []
    for best, measure in product(_advised_rows(results, results.area_cm), (*MEASURES, "")):
        cap = results.labelled(cap_name(best), best["group"])
        cells = {"Electrodes": cap, "Measure": measure or f"{best['montage']} montage"}
        rows.append(cells | _coupling_cells(results.coupling(best, pair, measure)))
    title = f"One baby's coupling between areas of {results.area_cm:g} cm in {in_prose(pair)}"
    return Table.of(title, rows, f"{_BRACKETS}\n{_COUPLING_NOTE}", folded=True)


def montages_ranked(results: PopulationResults) -> Iterator[Table]:
    """One table for each cap and group."""
    pairs = results.population.settings.couplings[:1]
    for best in _advised_rows(results, results.question.area_cm):
        name, size, group = best["electrode_set"], best["area_cm"], best["group"]
        answer, rows = results.by_group[group], []
        for row in answer.ranking(name, size).to_dict("records"):
            others = results.in_other_metrics(row)
            cells = {
                "Montage": row["montage"],
                "Visible": ranged_share(answer, row),
                "Best in": f"{row['share_best']:.0%} of babies",
                "SNR, dB": ranged(others["snr_db"], "", "z.1f"),
                "The paper's measure": ranged_share(answer, others[PAPERS]),
                "Smallest area": ranged_size(answer, answer.smallest_area(name, row["montage"])),
            }
            for pair in pairs:
                cells |= _coupling_cells(results.coupling(row, pair))
            rows.append(cells)
        cap = results.labelled(electrodes(best), group)
        areas = areas_asked(size, results.asked.region)
        note = (
            f"{_BRACKETS} SNR is the median area's signal-to-noise ratio. No montage of these "
            f"electrodes could show more than {best['ceiling']:.0f}% in the median baby."
        )
        for pair in pairs:
            note += f"\nThe last columns are for the coupling of {in_prose(pair)}, as above."
        yield Table.of(f"Montages ranked on {cap}, for {areas}", rows, note, folded=True)


def regions_side_by_side(results: PopulationResults) -> Table:
    """Each region's visible share in its own best montage, at the size that a cap is advised."""
    advised, rows = [results.best(name) for name in results.answer.sets], []
    for region in results.population.regions:
        for group, answer in results.answers(region).items():
            best = [answer.advised(row["electrode_set"], row["area_cm"]) for row in advised]
            label = results.labelled(region, group)
            rows.append([label, *(f"{ranged_share(answer, r)}\n{r['montage']}" for r in best)])
    caps = [f"{electrodes(row)}, {row['area_cm']:g} cm" for row in advised]
    title = "Visible areas in each region, with its best montage"
    return Table(title, ["Region", *caps], rows, _BRACKETS, folded=True)


def other_readings(results: PopulationResults) -> Iterator[Table]:
    """The answer's table at other strengths, with gyrated sources, and in the paper's model."""
    readings: dict[str, dict[str, object]] = {
        f"at {times:g} times the assumed strength": {"times_strength": times}
        for times in OTHER_STRENGTHS
    }
    readings["with gyrated sources, on a folded cortex"] = {"sources": "gyrated"}
    readings["by the paper's measure, the discernible share"] = {"metric": PAPERS}
    for title, reading in readings.items():
        answers = results.answers(results.asked.region, **reading)
        table = caps_against_sizes(answers, results.question)
        yield replace(table, title=f"The answer {title}", note=_BRACKETS, asked=[], folded=True)
