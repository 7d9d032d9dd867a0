"""Scoring a head, with montages that were made without it. Only what is new is computed."""

import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import numpy as np

from neomontage.cortex.regions import Masks
from neomontage.electrodes.sets import Electrodes, PlacedSet
from neomontage.memory.arrays import ArrayCache, Arrays
from neomontage.memory.digest import fingerprint
from neomontage.montecarlo.settings import Thresholds
from neomontage.population.montages import Ceiling, SizedMontage
from neomontage.population.paper_metrics import score_parcels
from neomontage.population.parcels import Pool, share_of_pool
from neomontage.population.question import SOURCES, Question
from neomontage.population.scores import CEILING, BabyScores, Cell, Scored
from neomontage.population.scoring import score_sizes
from neomontage.population.solved_head import SolvedHead

_logger = logging.getLogger(__name__)


class HeadScorer:
    """Scores the montages and each set's ceiling, unless `cache` holds them already."""

    def __init__(
        self,
        solved: SolvedHead,
        montages: Mapping[Cell, SizedMontage],
        sets: Mapping[str, PlacedSet],
        cache: ArrayCache | None = None,
    ) -> None:
        self._solved, self._montages, self._cache = solved, montages, cache or ArrayCache()
        self._caps = {name: placed.members for name, placed in sets.items()}

    def _scored(
        self,
        ceilings: Iterable[str],
        common: str,
        score: Callable[[list[SizedMontage]], Iterable[Arrays]],
    ) -> list[Scored]:
        """`common` is a digest of all that the scores depend on, beside the weights."""
        subjects = {**self._montages}
        subjects |= {(cap, CEILING): Ceiling.of(self._caps[cap]) for cap in ceilings}
        keys = [fingerprint(common, subject.digest) for subject in subjects.values()]
        keys = self._cache.fill(keys, list(subjects.values()), score)
        scored = []
        for ((cap, name), subject), key in zip(subjects.items(), keys, strict=True):
            size, montage = len(self._caps[cap].names), subject.any_size
            scored.append(Scored(cap, size, name, len(montage.channels), montage.recordable, key))
        return scored

    def by_size(self, ten_twenty: Electrodes, masks: Masks, question: Question) -> BabyScores:
        solved, areas = self._solved, self._solved.every_area(question)
        scored = self._scored(
            [name for name, cap in self._caps.items() if len(cap.names) > 1],
            solved.key(solved.head, question, ten_twenty.positions, *masks.values()),
            lambda new: score_sizes(solved, ten_twenty, masks, areas, new, question),
        )
        counts = np.full((len(SOURCES), len(question.sizes_cm)), np.nan)
        for row, sources in zip(counts, SOURCES, strict=True):
            for size, of_size in areas[sources].items():
                row[question.sizes_cm.index(size)] = of_size.counts.mean()
        return BabyScores(solved.head.name, self._cache.arrays, scored, counts.tolist())

    def with_paper_metrics(
        self, scores: BabyScores, family_pool: Pool, iterations: int, thresholds: Thresholds
    ) -> BabyScores:
        solved = self._solved
        pool = share_of_pool(family_pool, solved.stream("pool"))
        common = solved.key(solved.head, iterations, thresholds, list(pool), *pool.values())
        (diameters,) = solved.memory.once(common, lambda: [solved.diameters_mm(pool)])

        def score(new: list[SizedMontage]) -> list[Arrays]:
            count = sum(not isinstance(subject, Ceiling) for subject in new)
            _logger.info("%s: %d of %d montages to score.", scores.name, count, len(self._montages))
            return score_parcels(solved, new, pool, diameters / 10, iterations, thresholds)

        paper, factors = self._scored(self._caps, common, score), solved.anatomy | solved.recording
        return replace(scores, paper=paper, diameters_mm=diameters.tolist(), factors=factors)
