"""A cap on the simulated babies of one class: the population's scores, and what a part of the cap
is scored with."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from neomontage.archive.cap import Cap
from neomontage.assess.montages import CapMontages, Outlook, Weights
from neomontage.electrodes.montages.designs import Matching, MontageDesign
from neomontage.memory.arrays import Arrays
from neomontage.memory.receipt import Receipt
from neomontage.memory.results import remembered
from neomontage.memory.store import Recent
from neomontage.population import visibility
from neomontage.population.babies import Babies
from neomontage.population.design import HeadSample, area_patterns, montage_design, sample_head
from neomontage.population.heads import SimulatedHead
from neomontage.population.population import Population, matched_sizes
from neomontage.population.question import SOURCES
from neomontage.population.scorer import HeadScorer
from neomontage.population.scores import BabyScores
from neomontage.population.scoring import WeightedAreas
from neomontage.population.stored import StoredHeads
from neomontage.population.summary import GroupSummary
from neomontage.workers import parallel_map


@dataclass(frozen=True, eq=False)
class AreaGains:
    """Of one source space and size, on each head's first baby. Zeros fill the shorter heads."""

    sources: str
    size_cm: float
    gains: np.ndarray  # (Heads, electrodes, areas)
    weights: np.ndarray  # (Heads, areas): how much each counts in the region that is asked about.


@dataclass(frozen=True, eq=False)
class Simulated(Outlook):
    electrodes: list[str]
    samples: list[list[np.ndarray]]  # Each design head's `HeadSample`, of the members.
    areas: list[AreaGains]
    backgrounds: np.ndarray  # (Heads, electrodes, electrodes): of each one's first baby.
    usual_background: np.ndarray  # The mean of all babies'.
    least_snr: float  # At which an area is visible.

    @cached_property
    def baselines(self) -> dict[tuple[object, ...], np.ndarray]:
        """What `first_babies` has given for the whole cap."""
        return {}

    def design(self, members: Sequence[str], population: Population) -> MontageDesign:
        """For some of the members. It holds no head out."""
        rows = [self.electrodes.index(name) for name in members]
        square = np.ix_(rows, rows)
        samples = [
            HeadSample(covariance[square], background[square], discs[:, rows], distances[rows])
            for covariance, background, discs, distances in self.samples
        ]
        sizes = matched_sizes(population.question, population.montages.values())
        return MontageDesign(
            np.array([sample.covariance for sample in samples]),
            tuple(head.individual for head in population.design_heads),
            [Matching((), dict(zip(sizes, area_patterns(samples), strict=True)))],
        )

    def first_babies(self, weights: Weights, areas: AreaGains, heads: int | None) -> np.ndarray:
        """A montage's mean `visible_percent` and its `snr_db`, on all heads or the first few."""
        matrix, counts = weights.on(self.electrodes), areas.weights[:heads]
        snrs = visibility.area_snrs(matrix, areas.gains[:heads], self.backgrounds[:heads])
        percent = 100 * np.average(snrs >= self.least_snr, weights=counts)
        return np.array([percent, 10 * np.log10(quantile_of(snrs, 0.5, counts))])


def quantile_of(values: np.ndarray, share: float, weights: np.ndarray) -> float:
    order = values.argsort(axis=None)
    totals = weights.ravel()[order].cumsum()
    return float(values.ravel()[order[totals.searchsorted(share * totals[-1])]])


class _Look(NamedTuple):
    """What one head gives at the cap's electrodes."""

    sample: HeadSample
    areas: dict[tuple[str, float], tuple[np.ndarray, np.ndarray]]  # Their gains and weights.
    backgrounds: np.ndarray  # (Babies, electrodes, electrodes)
    computed: dict[str, Arrays]  # On the way, and needed again when the head is scored.


def _look(heads: StoredHeads, cap: Cap, head: SimulatedHead) -> _Look:
    population, solved = heads.population, heads.solved(head)
    question, stored = population.question, set(solved.memory.arrays)
    ten_twenty, members = heads.anatomies[head.head].ten_twenty, cap.placed(head.head).members
    sizes = matched_sizes(question, population.montages.values())
    babies = Babies(solved, ten_twenty, [cap.on(head.head)])
    has_spares = len(members.names) < len(cap.wiring.electrodes)
    (sample,) = sample_head(solved, ten_twenty, [members], sizes, None if has_spares else babies)
    (rows,), areas = babies.rows, {}
    for sources, by_size in solved.every_area(question).items():
        gains = babies.area_gains(sources, [*by_size.values()], question.area_strength, count=1)
        for (size, of_size), first_baby in zip(by_size.items(), gains, strict=True):
            weights = WeightedAreas(of_size, heads.masks[head.head][sources]).weights[-1]
            areas[sources, size] = first_baby.gains[0, rows], weights / weights.sum()
    backgrounds = babies.backgrounds(rows)
    computed = {key: arrays for key, arrays in solved.memory.arrays.items() if key not in stored}
    return _Look(sample, areas, backgrounds, computed)


def _stacked(parts: Sequence[np.ndarray]) -> np.ndarray:
    stack = np.zeros((len(parts), *max(part.shape for part in parts)), np.float32)
    for layer, part in zip(stack, parts, strict=True):
        layer[..., : part.shape[-1]] = part
    return stack


def _scores_table(population: Population, heads: Sequence[BabyScores]) -> pd.DataFrame:
    """With the ceiling as a montage, and with the whole cortex as the region ""."""
    question = population.question
    table = GroupSummary(population.groups[0], heads, question).by_region
    table = table.sort_values("region", kind="stable")
    counts = np.mean([head.counts for head in heads], axis=0)
    sizes = np.searchsorted(question.sizes_cm, table["area_cm"])
    return table.assign(n_parcels=counts[table["sources"].map(SOURCES.index), sizes])


def _simulate(heads: StoredHeads, cap: Cap, cores: int) -> Simulated:
    population = heads.population
    heads.prepare(cores)
    looked = parallel_map(lambda head: _look(heads, cap, head), heads.everyone, cores)
    looks = {head.name: look for head, look in zip(heads.everyone, looked, strict=True)}
    samples = [looks[head.name].sample for head in population.design_heads]
    sizes = matched_sizes(population.question, population.montages.values())
    montages = CapMontages(cap, population, montage_design(population.design_heads, samples, sizes))
    from_all_heads = montages.from_all_heads()

    def score(head: SimulatedHead) -> BabyScores:
        solved, anatomy = heads.solved(head), heads.anatomies[head.head]
        solved.memory.arrays.update(looks[head.name].computed)
        held_out = montages.held_out(head.head, head.individual)
        by_cell = {("cap", name): montage for name, montage in held_out.items()}
        scorer = HeadScorer(solved, by_cell, {"cap": cap.placed(head.head)})
        return scorer.by_size(anatomy.ten_twenty, heads.masks[head.head], population.question)

    table = _scores_table(population, list(parallel_map(score, population.heads, cores)))
    scored = [looks[head.name] for head in population.heads]
    areas = [
        AreaGains(*key, *map(_stacked, zip(*(look.areas[key] for look in scored), strict=True)))
        for key in scored[0].areas
        if all(key in look.areas for look in scored)
    ]
    return Simulated(
        table.to_dict("list"),
        from_all_heads,
        cap.wiring.electrodes,
        [list(sample) for sample in samples],
        areas,
        np.array([look.backgrounds[0] for look in scored]),
        np.mean([look.backgrounds.mean(axis=0) for look in scored], axis=0),
        visibility.visible_snr(population.question.rplv_threshold),
    )


_RECENT = Recent[Simulated](4)


def simulated(heads: StoredHeads, cap: Cap, cores: int) -> Simulated:
    receipt = Receipt.of([__file__], [heads.digest, cap.digest])
    return _RECENT.get(
        f"{heads.store.root} {receipt.key}",
        lambda: remembered(heads.store, Simulated, receipt, lambda: _simulate(heads, cap, cores)),
    )
