"""All of the population's tables, with the groups side by side."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from neomontage.population.answer import CITED, answer_table
from neomontage.population.draws import draw_factors
from neomontage.population.population import Population
from neomontage.population.question import BABIES, METRICS, SOURCES
from neomontage.population.scores import CEILING, BabyScores
from neomontage.population.summary import MONTAGE, GroupSummary, grid_table
from neomontage.report.settings import Questions
from neomontage.studies.population import effects
from neomontage.studies.population.tables import PaperSummary


def _visible_cells(
    summary: GroupSummary, heads: Sequence[BabyScores], sizes_cm: Sequence[float]
) -> tuple[pd.DataFrame, np.ndarray]:
    """The cells that all heads have, and their `visible_percent` (babies, cells)."""
    counts = np.median([head.counts for head in heads], axis=0).round()
    axes = [summary.cells[MONTAGE], {"sources": SOURCES}, {"area_cm": sizes_cm}]
    cells = grid_table(axes, {"n_parcels": counts})
    values = summary.stacked("values")[..., METRICS.index(CITED), 0].reshape(-1, len(cells))
    kept = cells["n_parcels"].notna() & (cells["montage"] != CEILING)
    return cells[kept].astype({"n_parcels": int}), values[:, kept]


def _of_group(
    population: Population, group: str, scores: Mapping[str, BabyScores], region: str | None
) -> dict[str, pd.DataFrame]:
    members = [head for head in population.heads if head.group == group]
    heads = [scores[head.name] for head in members]
    paper = PaperSummary(population, heads)
    summary = GroupSummary(group, heads, population.question)
    babies = pd.DataFrame(
        {"head": head.name, "anatomy": head.head, **scores[head.name].factors}
        | draw_factors(head.recording, population.seed, head.head, head.number, baby)
        for head in members
        for baby in range(BABIES)
    )
    by_head, visible = paper.by_head(), _visible_cells(summary, heads, population.question.sizes_cm)
    bounds = {family.head: family.bounds for family in population.families if family.group == group}
    moved = effects.paper_effects(by_head, bounds)
    moved += effects.visible_effects(*visible, babies, bounds)
    labels = {"preview": population.preview, "group": group}
    return {
        "heads": by_head.assign(**labels),
        "summary": paper.across_heads().assign(**labels),
        "factors": effects.joined_effects(moved).assign(**labels),
        "ceiling": paper.ceilings().assign(**labels),
        "by_size": summary.by_size(),
        "regions": summary.regions(),
        "noise_split": summary.noise_split(),
        "strength": summary.by_strength(region),
    }


def population_tables(
    population: Population, scores: Mapping[str, BabyScores], asked: Questions
) -> dict[str, pd.DataFrame]:
    """`scores` are by head."""
    groups = [_of_group(population, group, scores, asked.region) for group in population.groups]
    joined = {
        name: pd.concat([group[name] for group in groups], ignore_index=True) for name in groups[0]
    }
    share, area_cm = asked.discernible_share, population.question.area_cm
    return joined | {"answer": answer_table(joined["by_size"], population.standard, share, area_cm)}
