"""Layouts under the synchrony study's simulation: every iteration's metrics."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from neomontage.job import progress
from neomontage.montecarlo.cells import Cell
from neomontage.montecarlo.metrics import Tally
from neomontage.montecarlo.settings import Thresholds
from neomontage.montecarlo.simulation import Draw, Recorder, Statistics, stack
from neomontage.montecarlo.thresholds import BLOCK, NullDistribution
from neomontage.studies.plan.constraints import region_shares
from neomontage.studies.plan.planning import Layouts, Planner, PlanSubjects
from neomontage.studies.plan.subjects import PlanSubject

_BATCHES = 20


@dataclass(frozen=True, eq=False)
class Trials:
    """One layout's iterations. All layouts see the same ones."""

    names: Sequence[str]
    tally: Tally
    coverage: list[float] = field(default_factory=list)
    groups: list[str] = field(default_factory=list)  # Each one's individual, or else its batch.


def _blocks(
    subject: PlanSubject, cells: Sequence[Cell], iterations: int
) -> Iterator[tuple[list[Statistics], np.ndarray]]:
    """Each cell's statistics, and the parcels' shares (iterations, parcels) in the region."""
    recorder = Recorder(subject.model, cells, subject.conditions)
    for start in progress(range(0, iterations, BLOCK), "blocks of iterations"):
        recorded, shares = [], []
        for iteration in range(start, min(start + BLOCK, iterations)):
            draw = Draw(subject.model.sources.positions, subject.conditions, iteration)
            recorded.append(recorder.record(draw))
            shares.append(region_shares(draw.labels, subject.in_region))
        yield [stack(cell) for cell in zip(*recorded, strict=True)], np.array(shares)


def _null_thresholds(subject: PlanSubject, cells: Sequence[Cell], iterations: int) -> np.ndarray:
    """Drawing the iterations twice costs little, and keeps memory flat."""
    null = NullDistribution()
    for blocks, _ in _blocks(subject, cells, iterations):
        for block in blocks:
            null.add(block.null_iplv)
    return null.thresholds(subject.conditions.seed).value


def run_trials(
    planner: Planner, layouts: Layouts, subjects: PlanSubjects, thresholds: Thresholds
) -> dict[str, dict[tuple[int, str], Trials]]:
    """By source space and layout. Several subjects need the iPLV thresholds to be given."""
    alone = len(subjects) == 1
    iterations = -(-planner.plan.iterations // max(len(subjects) // 2, 1))
    found: dict[str, dict[tuple[int, str], Trials]] = {}
    for subject in subjects:
        made = {key: planner.cell(subject, key, names, alone) for key, names in layouts.items()}
        cells = {key: cell for key, cell in made.items() if cell}
        iplv = np.sort(
            thresholds.iplv_thresholds or _null_thresholds(subject, [*cells.values()], iterations)
        )
        fresh = {
            key: Trials(cell.placed.members.names, Tally([thresholds.rplv_threshold], iplv))
            for key, cell in cells.items()
        }
        trials = found.setdefault(subject.sources, fresh).values()
        for blocks, shares in _blocks(subject, [*cells.values()], iterations):
            for own, block in zip(trials, blocks, strict=True):
                counted = block.best_rplv * (shares >= 0.5)
                own.tally.add(block.n_channels, counted, block.curve, block.coupled_iplv)
                own.coverage.extend(np.average(block.best_rplv, axis=1, weights=shares))
        for own in trials:
            own.groups.extend(
                str(at % _BATCHES) if alone else subject.individual for at in range(iterations)
            )
    return found
