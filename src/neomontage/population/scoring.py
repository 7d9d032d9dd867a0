"""A montage's scores on the babies of one head: by size of area, by region, and for couplings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from neomontage.electrodes.sets import Electrodes
from neomontage.montecarlo.closed_form import pass_chance
from neomontage.population import visibility
from neomontage.population.areas import Areas
from neomontage.population.babies import BABIES, AreaGains, Babies
from neomontage.population.couplings import AreaPairs, coupling_scores, draw_pairs
from neomontage.population.montages import SizedMontage, electrodes_of
from neomontage.population.question import METRICS, NOISE_SHARES, SOURCES, Question
from neomontage.population.regions import Masks
from neomontage.population.solved_head import SolvedHead

_BATCHES = 4  # Of parcellations. Their means give the sampling error.
_SHARE_STEPS = 4096


class SizeScores(NamedTuple):
    """One montage, or a cap's ceiling, on one head. What could not be scored is NaN."""

    values: np.ndarray  # (Babies, sources, sizes, metrics, whole cortex + regions)
    errors: np.ndarray  # Their standard errors; 0 for `snr_db`, whose range keeps them.
    couplings: np.ndarray  # (Babies, sources, sizes, couplings, kept and mistaken)
    by_noise_share: np.ndarray  # (Babies, NOISE_SHARES): visible_percent, at the asked size.
    by_source: np.ndarray  # (Smooth sources,): the same, for the areas that hold each.

    @classmethod
    def empty(cls, question: Question, n_sources: int) -> "SizeScores":
        cells = BABIES, len(SOURCES), len(question.sizes_cm)
        shapes = [
            (*cells, len(METRICS), 1 + len(question.regions)),
            (*cells, len(METRICS), 1 + len(question.regions)),
            (*cells, len(question.couplings), 2),
            (BABIES, len(NOISE_SHARES)),
            (n_sources,),
        ]
        return cls(*(np.full(shape, np.nan, np.float32) for shape in shapes))


@dataclass(frozen=True, eq=False)
class WeightedAreas:
    """Areas of one size, each counting in a region by its share in it."""

    areas: Areas
    masks: np.ndarray  # (Regions, sources)

    @cached_property
    def weights(self) -> np.ndarray:
        """(Whole cortex + regions, areas)"""
        whole = np.ones((1, self.masks.shape[1]), bool)
        return self.areas.shares_in(np.vstack([whole, self.masks]))

    @cached_property
    def _by_batch(self) -> np.ndarray:
        batch = np.repeat(np.arange(len(self.areas.counts)) % _BATCHES, self.areas.counts)
        by_batch = self.weights * (batch == np.arange(_BATCHES)[:, None, None])
        return (by_batch / by_batch.sum(axis=2, keepdims=True)).mT

    def percent(self, passed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The share (any, regions) of the areas that pass (any, areas), and its standard error."""
        shares = 100 * passed @ self._by_batch
        return shares.mean(axis=0), shares.std(axis=0, ddof=1) / np.sqrt(_BATCHES)

    @cached_property
    def _fractions(self) -> np.ndarray:
        return (self.weights / self.weights.sum(axis=1, keepdims=True)).astype(np.float32)

    def median_db(self, snrs: np.ndarray) -> np.ndarray:
        """(Any, regions): the median area's SNR, of power ratios (any, areas)."""
        order = snrs.argsort(axis=1)
        middle = (self._fractions.take(order, axis=1).cumsum(axis=2) >= 0.5).argmax(axis=2)
        medians = np.take_along_axis(snrs, np.take_along_axis(order, middle.T, axis=1), axis=1)
        return 10 * np.log10(medians)


@cache
def _pass_chances(rplv_threshold: float) -> np.ndarray:
    """For each step of an area's share in a channel's power."""
    return pass_chance(np.linspace(0, 1, _SHARE_STEPS + 1), rplv_threshold)


def _discernible(
    powers: np.ndarray, noise: np.ndarray, areas: Areas, rplv_threshold: float
) -> np.ndarray:
    """(Babies, areas): the paper's model, in which the other areas are an area's background.

    `powers` are (babies, channels, areas), and `noise` (babies, channels).
    """
    totals = np.add.reduceat(powers, areas.starts, axis=2) + noise[..., None].astype(np.float32)
    shares = np.repeat(1 / totals, areas.counts, axis=2)
    shares *= powers
    return _pass_chances(rplv_threshold)[np.rint(_SHARE_STEPS * shares.max(axis=1)).astype(int)]


class _Scorer:
    """Fills in the scores for one source space and one size."""

    def __init__(
        self,
        at: tuple[int, int],
        weighted: WeightedAreas,
        pairs: Sequence[AreaPairs | None],
        question: Question,
    ) -> None:
        self._at, self._weighted, self._pairs, self._question = at, weighted, pairs, question
        self._least_snr = visibility.visible_snr(question.rplv_threshold)

    def _put(self, scores: SizeScores, metric: str, value: np.ndarray, error: np.ndarray) -> None:
        where = slice(None), *self._at, METRICS.index(metric)
        scores.values[where], scores.errors[where] = value, error

    def visibility(self, scores: SizeScores, snrs: np.ndarray) -> None:
        self._put(scores, "visible_percent", *self._weighted.percent(snrs >= self._least_snr))
        self._put(scores, "snr_db", self._weighted.median_db(snrs), np.zeros(1))

    def montage(
        self, scores: SizeScores, matrix: np.ndarray, gains: AreaGains, backgrounds: np.ndarray
    ) -> np.ndarray:
        """Gives the areas' SNRs (babies, areas)."""
        scaled, question = visibility.standardised(matrix, backgrounds), self._question
        signals = scaled.astype(np.float32) @ gains.gains
        correlations = scaled @ backgrounds @ scaled.mT if any(self._pairs) else np.empty(0)
        for coupling, pairs in enumerate(self._pairs):
            if pairs:
                found = coupling_scores(signals, correlations, pairs, question.coherence)
                scores.couplings[:, *self._at, coupling] = found
        powers = np.square(signals, out=signals)
        self.visibility(scores, snrs := powers.max(axis=1))
        noise = gains.paper_noise[:, None] * np.square(scaled).sum(axis=2)
        chances = _discernible(powers, noise, self._weighted.areas, question.rplv_threshold)
        self._put(scores, "discernible_percent", *self._weighted.percent(chances))
        return snrs

    def asked_size(
        self, scores: SizeScores, snrs: np.ndarray, by_noise_share: Sequence[np.ndarray]
    ) -> None:
        areas = self._weighted.areas
        visible = 100 * (snrs >= self._least_snr).mean(axis=0)
        scores.by_source[:] = visible[areas.starts[:, None] + areas.labels].mean(axis=0)
        scores.by_noise_share[:] = (
            100 * (np.array(by_noise_share) >= self._least_snr).mean(axis=2).T
        )


def score_sizes(
    solved: SolvedHead,
    ten_twenty: Electrodes,
    masks: Masks,
    areas: Mapping[tuple[str, float], Areas],
    subjects: Sequence[SizedMontage | Electrodes],
    question: Question,
) -> list[SizeScores]:
    """Each montage's scores, and for bare electrodes their ceiling. `areas` are by source space and
    size. The subjects share their draws but no matrix product, so none moves another's numbers."""
    babies = Babies(solved, ten_twenty, [electrodes_of(subject) for subject in subjects])
    rows = list(map(tuple, babies.rows))
    backgrounds = {own: babies.backgrounds(own) for own in set(rows)}
    found = [SizeScores.empty(question, masks["smooth"].shape[1]) for _ in subjects]
    for (sources, size), own_areas in areas.items():
        weighted, pairs = WeightedAreas(own_areas, masks[sources]), []
        shares = dict(zip(question.regions, weighted.weights[1:], strict=True))
        for first, second in question.couplings:
            rng = solved.stream(f"pairs {sources} {size:g}")
            pairs.append(draw_pairs(own_areas, shares[first], shares[second], rng))
        at = SOURCES.index(sources), question.sizes_cm.index(size)
        scorer = _Scorer(at, weighted, pairs, question)
        pooled, noise = babies.area_gains(sources, own_areas, question.area_strength)
        gains = {own: AreaGains(pooled[:, own], noise) for own in backgrounds}
        for subject, own, scores in zip(subjects, rows, found, strict=True):
            if isinstance(subject, Electrodes):
                scorer.visibility(
                    scores, visibility.ceiling_snrs(gains[own].gains, backgrounds[own])
                )
                continue
            matrix = subject.at(size).matrix
            snrs = scorer.montage(scores, matrix, gains[own], backgrounds[own])
            if (sources, size) == ("smooth", question.area_cm):
                others = (babies.with_noise_share(own, share) for share in NOISE_SHARES)
                moved = [visibility.area_snrs(matrix, gains[own].gains, each) for each in others]
                scorer.asked_size(scores, snrs, moved)
    return found
