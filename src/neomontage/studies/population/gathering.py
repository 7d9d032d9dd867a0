"""All of the population's tables, with the groups side by side."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from neomontage.files.tables import ending_in
from neomontage.population.answer import CITED, answer_table
from neomontage.population.draws import draw_factors
from neomontage.population.heads import SimulatedHead
from neomontage.population.population import Population
from neomontage.population.question import BABIES, METRICS, SOURCES
from neomontage.population.scores import CEILING, BabyScores, HeadScores
from neomontage.population.summary import GroupSummary
from neomontage.studies.population import effects, tables


def _baby_factors(
    heads: Sequence[SimulatedHead], scores: Sequence[HeadScores], seed: int
) -> pd.DataFrame:
    return pd.DataFrame(
        {"head": head.name, "anatomy": head.head, **own.factors}
        | draw_factors(head.recording, seed, head.head, head.number, baby)
        for head, own in zip(heads, scores, strict=True)
        for baby in range(BABIES)
    )


def _visible_cells(
    summary: GroupSummary, scores: Sequence[BabyScores], sizes_cm: Sequence[float]
) -> tuple[pd.DataFrame, np.ndarray]:
    """The cells that all heads have, and their `visible_percent` (babies, cells)."""
    counts = np.median([own.counts for own in scores], axis=0)
    cells = pd.DataFrame(
        {"sources": sources, "electrode_set": cap, "montage": montage, "area_cm": size}
        | {"n_electrodes": scores[0].n_electrodes[cap, montage], "n_parcels": count}
        for cap, montage in summary.cells
        for sources, own in zip(SOURCES, counts, strict=True)
        for size, count in zip(sizes_cm, own, strict=True)
    )
    values = summary.stacked("values")[..., METRICS.index(CITED), 0].reshape(-1, len(cells))
    kept = cells["n_parcels"].notna() & (cells["montage"] != CEILING)
    return cells[kept].round({"n_parcels": 0}).astype({"n_parcels": int}), values[:, kept]


def _of_group(
    population: Population,
    group: str,
    paper: Mapping[str, HeadScores],
    by_size: Mapping[str, BabyScores],
) -> dict[str, pd.DataFrame]:
    heads, question = (
        [head for head in population.heads if head.group == group],
        population.question,
    )
    on_parcels, on_sizes = [paper[h.name] for h in heads], [by_size[h.name] for h in heads]
    bounds = {family.head: family.bounds for family in population.families if family.group == group}
    sizes = {cap: count for (cap, _), count in on_sizes[0].n_electrodes.items()}
    each, summary = tables.head_table(on_parcels, sizes), GroupSummary(group, on_sizes, question)
    cells, visible = _visible_cells(summary, on_sizes, question.sizes_cm)
    babies = _baby_factors(heads, on_parcels, population.seed)
    moved = effects.paper_effects(each, bounds) + effects.visible_effects(
        cells, visible, babies, bounds
    )
    released = {
        "heads": each,
        "summary": tables.summary_table(on_parcels, each, population.unrecordable),
        "factors": effects.joined_effects(moved),
        "ceiling": tables.ceiling_table(on_parcels, sizes),
    }
    return {
        name: ending_in(table.assign(preview=population.preview), "area_cm").assign(group=group)
        for name, table in released.items()
    } | {
        "by_size": summary.by_size(),
        "regions": summary.regions(),
        "couplings": summary.couplings(),
        "noise_split": summary.noise_split(),
    }


def population_tables(
    population: Population, paper: Sequence[HeadScores], by_size: Sequence[BabyScores], share: float
) -> dict[str, pd.DataFrame]:
    named = {own.name: own for own in paper}, {own.name: own for own in by_size}
    groups = [_of_group(population, group, *named) for group in population.groups]
    found = {
        name: pd.concat([own[name] for own in groups], ignore_index=True) for name in groups[0]
    }
    area_cm = population.question.area_cm
    return found | {"answer": answer_table(found["by_size"], population.standard, share, area_cm)}
