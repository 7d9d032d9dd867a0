"""The verdict's page."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from neomontage.archive import verdicts
from neomontage.archive.methods import heads_methods, screening_methods
from neomontage.assess.result import Assessment
from neomontage.assess.scoring import FAR_BEHIND_DB, answer_of
from neomontage.assess.sharing import SharedMontage
from neomontage.files.atomic import write_text
from neomontage.montecarlo.settings import TOKARIEV
from neomontage.population import wording
from neomontage.population.answer import OWN, Answer
from neomontage.population.method_words import rhythm_words
from neomontage.population.scores import CEILING
from neomontage.report import style
from neomontage.report.area_picture import area_picture
from neomontage.report.electrode_quality import electrode_figure
from neomontage.report.section import Table
from neomontage.report.style import save_figure
from neomontage.report.templates import page_template
from neomontage.workers import CAN_FORK, parallel_map

_AS_RECORDED = "the file's own channels"


def weights_file(montage: str, size_cm: float | None = None) -> str:
    name = "_recorded" if montage == OWN else montage
    return f"montages/{name}_{size_cm:g}cm.csv" if size_cm else f"montages/{name}.csv"


def _methods(result: Assessment) -> Iterator[str]:
    call, entries = result.call, result.archive.entries
    if any(entry.screened and entry.screened.has_signal for entry in entries):
        yield screening_methods()
    if not result.shared:
        return
    population = call.heads(result.shared.head_class).population
    question = population.question
    yield heads_methods(call, result.counted)
    text = (
        "Each head was shared by simulated babies, who had their own background EEG at "
        f"{wording.band_words(question)} and their own misplacement of the electrodes. The "
        "cortex was divided by k-means into areas of a given mean diameter. "
        f"{rhythm_words(question)} No head was scored with weights made from it. Brackets hold 9 "
        "of 10 simulated babies."
    )
    if any(entry.findings.worn.digest != entry.findings.cap.digest for entry in result.counted):
        text += (
            " Where electrodes were left out, the whole cap's share was lowered in the proportion "
            "that they cost a sample of those babies."
        )
    if any(result.scored[entry.name].behind_db for entry in result.counted):
        text += (
            " A montage was ruled out if, against the recording's own covariance in the band, a "
            f"rhythm had to be {FAR_BEHIND_DB:g} dB stronger in it than in the best montage. No "
            "weights were fitted to a recording."
        )
    if not result.archive.is_one_file:
        text += " The table gives the median of the recordings' shares, and of their brackets."
    yield text
    if result.shared.name != OWN:
        name = result.shared.name
        yield f"The {name} montage was defined as: {population.montages[name].definition}."


def _by_size(shared: SharedMontage) -> Table:
    rows = []
    for size, name in shared.best_by_size.items():
        file = weights_file(name, size if len(shared.outlook.montages[name]) > 1 else None)
        rows.append([f"{size:g} cm", name, "weights.csv" if size == shared.area_cm else file])
    header = ["Areas", "Montage", "Weights, beside this page"]
    note = "For another size's share and command, assess again with --area and that size."
    return Table("The montage for each size", header, rows, note)


def _montages(result: Assessment, shared: SharedMontage) -> Table:
    (scores,) = result.tables.values()
    smooth, gyrated = (answer_of(result.call, scores, kind) for kind in ("smooth", "gyrated"))
    specs = result.call.heads(shared.head_class).population.montages
    rows = smooth.scores[smooth.scores["area_cm"] == shared.area_cm]
    rows = rows[rows["recordable"] | rows["behind_db"].notna()]
    rows = rows.sort_values("median", ascending=False)
    names, shares = rows["montage"], rows.to_dict("records")

    def smallest(answer: Answer) -> list[str]:
        return [wording.ranged_size(answer, answer.smallest_area("cap", name)) for name in names]

    columns = {
        "Montage": names,
        f"Visible at {shared.area_cm:g} cm": [wording.ranged_share(smooth, row) for row in shares],
        "Behind in your EEG": ["" if pd.isna(db) else f"{db:.1f} dB" for db in rows["behind_db"]],
        "Smallest area": smallest(smooth),
        "With gyrated sources": smallest(gyrated),
        "Definition": [_AS_RECORDED if name == OWN else specs[name].definition for name in names],
    }
    note = (
        "Behind in your EEG: how much stronger a rhythm must be than in the best montage, against "
        f"this recording's own background. Over {FAR_BEHIND_DB:g} dB, a montage is not advised.\n"
        "The answer takes an area as a patch of the brain's smooth outer surface. With gyrated "
        "sources it is a patch of the folded cortex."
    )
    return Table.of_columns("The montages that this file can give", columns, note)


def _each_recording(result: Assessment, answer: Answer) -> Table:
    rows = result.table[result.table["use"] != "no"]
    shares = rows["archive_visible_percent"]
    columns = {
        "File": rows["file"].map(verdicts.short_names(result.archive)),
        "Use": rows["use"],
        "Heads": rows["heads"],
        "Electrodes": [f"{count:.0f}" for count in rows["n_electrodes"]],
        "Clean seconds": [f"{seconds:.0f}" for seconds in rows["seconds_used"]],
        "Montage": rows["archive_montage"],
        "Visible": ["" if pd.isna(share) else wording.percent(answer, share) for share in shares],
        "Left out": rows["noisy_electrodes"],
    }
    return Table.of_columns("The usable recordings, in the archive's montage", columns, "")


def _curves(result: Assessment, shared: SharedMontage, answer: Answer) -> dict[str, pd.DataFrame]:
    """Each has a row for each size. They are by cap, or for one file by montage."""
    if not result.archive.is_one_file:
        return {
            name: pd.DataFrame([answer.best(name, size) for size in answer.sizes_of(name)])
            for name in answer.sets
        }
    (scores,) = result.tables.values()
    by_montage = dict(list(answer_of(result.call, scores).scores.groupby("montage")))
    shown = [shared.name, OWN, "average", *shared.best_by_size.values(), CEILING]
    return {name: by_montage[name] for name in shown if name in by_montage}


def _shares_figure(result: Assessment, shared: SharedMontage, answer: Answer) -> Figure:
    curves = _curves(result, shared, answer)
    margins = style.Margins(right=style.legend_inches(curves), bottom=0.5)
    figure, ((axes,),) = style.panel_grid(1, 1, (3.8, 2.4), margins)
    for (label, rows), colour in zip(curves.items(), style.COLOURS, strict=False):
        sizes = rows["area_cm"]
        axes.fill_between(sizes, rows["low"], rows["high"], color=colour, alpha=0.12, linewidth=0)
        axes.plot(sizes, rows["median"], ".-", color=colour, label=label)
    axes.axhline(100 * answer.share, color="0.75", linewidth=0.8, zorder=0)
    title = "In each montage" if result.archive.is_one_file else "In the best montage for each size"
    axes.set(xscale="log", ylim=(0, 102), title=title)
    axes.set(xlabel="Diameter of the areas, cm", ylabel="Visible areas, %")
    axes.set_xticks(sizes, [f"{size:g}" for size in sizes])
    axes.minorticks_off()
    style.shared_legend(figure)
    return figure


def _answer_parts(result: Assessment, shared: SharedMontage, answer: Answer, folder: Path) -> dict:
    heads = result.call.heads(shared.head_class)
    name, anatomy = next(iter(heads.anatomies.items()))
    placed = replace(shared.cap.placed(), name=result.archive.name)
    figures = {
        "shares.png": lambda: _shares_figure(result, shared, answer),
        "electrodes.png": lambda: electrode_figure(name, anatomy.head, placed),
    }
    cores = result.call.cores if CAN_FORK else 1  # Matplotlib must not draw in two threads.
    list(parallel_map(lambda file: save_figure(figures[file](), folder / file), [*figures], cores))
    # Drawn heads have the usual size of their family, and not the template's.
    ends = heads.population.families[0].bounds.get("head_circumference_cm")
    around_cm = sum(ends) / 2 if ends else None
    is_one_file = result.archive.is_one_file
    return {
        "area": area_picture(anatomy.head, [placed.members.positions], shared.area_cm, around_cm),
        "by_size": _by_size(shared),
        "details": _montages(result, shared) if is_one_file else _each_recording(result, answer),
        "pictures": [(folder / file).read_bytes() for file in figures],
    }


def write_page(result: Assessment, folder: Path, to_apply: str) -> None:
    words, shared = result.words, result.shared
    parts = _answer_parts(result, shared, words.answer, folder) if shared and words.answer else {}
    template = page_template("assess.html")
    page = template.render(
        name=result.archive.name,
        words=words,
        is_archive=not result.archive.is_one_file,
        doubtful=verdicts.doubtful_table(result.archive),
        to_apply=to_apply,
        methods=list(_methods(result)),
        citation=TOKARIEV,
        **parts,
    )
    write_text(folder / "page.html", page)
