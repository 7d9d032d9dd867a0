"""Layouts under the synchrony study's simulation: every iteration's metrics."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from neomontage.montecarlo.metrics import Tally
from neomontage.montecarlo.settings import Thresholds
from neomontage.montecarlo.simulation import Block, simulate
from neomontage.montecarlo.thresholds import NullDistribution
from neomontage.studies.plan.planning import Layout, Layouts, Planner
from neomontage.studies.plan.subjects import PlanSubject

_BATCHES = 20


@dataclass(frozen=True, eq=False)
class Trials:
    """One layout's iterations. All layouts see the same ones."""

    names: Sequence[str]
    tally: Tally
    coverage: list[float] = field(default_factory=list)
    groups: list[str] = field(default_factory=list)  # Each one's individual, or else its batch.


def run_trials(
    planner: Planner,
    layouts: Layouts,
    subjects: Iterable[PlanSubject],
    iterations: int,
    thresholds: Thresholds,
) -> dict[str, dict[Layout, Trials]]:
    """By source space and layout, with `iterations` on each subject. Several subjects need the
    iPLV thresholds to be given."""
    by_sources: dict[str, dict[Layout, Trials]] = {}
    for subject in subjects:
        made = {key: planner.cell(subject, key, names) for key, names in layouts.items()}
        cells = {key: cell for key, cell in made.items() if cell}
        positions, conditions = subject.model.sources.positions, subject.conditions
        blocks = partial(simulate, positions, [*cells.values()], conditions, range(iterations))
        # Drawing the iterations twice costs little, and keeps memory flat.
        iplv = np.sort(thresholds.iplv_thresholds or _null_thresholds(blocks(), conditions.seed))
        fresh = {
            key: Trials(cell.placed.members.names, Tally([thresholds.rplv_threshold], iplv))
            for key, cell in cells.items()
        }
        of_layouts = by_sources.setdefault(subject.sources, fresh).values()
        for labels, recorded in blocks():
            shares = np.array([subject.region_shares(of_iteration) for of_iteration in labels])
            for trials, block in zip(of_layouts, recorded, strict=True):
                counted = block.best_rplv * (shares >= 0.5)
                trials.tally.add(block.n_channels, counted, block.curve, block.coupled_iplv)
                trials.coverage.extend(np.average(block.best_rplv, axis=1, weights=shares))
        groups = [subject.individual or str(at % _BATCHES) for at in range(iterations)]
        for trials in of_layouts:
            trials.groups.extend(groups)
    return by_sources


def _null_thresholds(blocks: Iterable[Block], seed: int) -> np.ndarray:
    null = NullDistribution()
    for _, recorded in blocks:
        for statistics in recorded:
            null.add(statistics.null_iplv)
    return null.thresholds(seed).value
