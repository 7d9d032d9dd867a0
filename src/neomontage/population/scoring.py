"""A montage's scores on the babies of one head, by size of area and by region."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np

from neomontage.compiled import compiled
from neomontage.cortex.areas import Areas
from neomontage.cortex.regions import Masks
from neomontage.electrodes.sets import Electrodes
from neomontage.montecarlo.closed_form import pass_chance
from neomontage.population import visibility
from neomontage.population.babies import Babies
from neomontage.population.montages import Ceiling, SizedMontage
from neomontage.population.question import (
    BABIES,
    METRICS,
    NOISE_SHARES,
    OTHER_STRENGTHS,
    SOURCES,
    Question,
)
from neomontage.population.scores import SizeScores
from neomontage.population.solved_head import SolvedHead

_BATCHES = 4  # Of parcellations. Their means give the sampling error.
_SHARE_STEPS = 4096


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
        """The share (…, any, regions) of the areas that pass (…, any, areas), and its standard
        error."""
        shares = 100 * (passed[..., None, :, :].astype(float) @ self._by_batch)
        return shares.mean(axis=-3), shares.std(axis=-3, ddof=1) / np.sqrt(_BATCHES)

    def median_db(self, snrs: np.ndarray) -> np.ndarray:
        """(…, regions): the median area's SNR, of power ratios (…, areas)."""
        medians = []
        for weights in self.weights:
            inside = np.flatnonzero(weights)
            ratios = snrs[..., inside]
            fractions = (weights[inside] / weights.sum()).astype(np.float32)
            order = ratios.argsort()
            middle = (fractions[order].cumsum(axis=-1) >= 0.5).argmax(axis=-1, keepdims=True)
            medians.append(np.take_along_axis(ratios, np.take_along_axis(order, middle, -1), -1))
        return 10 * np.log10(np.concatenate(medians, axis=-1))


@cache
def _pass_chances(rplv_threshold: float) -> np.ndarray:
    """For each step of an area's share in a channel's power."""
    return pass_chance(np.linspace(0, 1, _SHARE_STEPS + 1), rplv_threshold)


class _Channels:
    """A montage on a head's babies, scaled so that each channel's background has unit power.
    `backgrounds` (babies, any, n, n) are the babies' own, and then any others."""

    def __init__(self, matrix: np.ndarray, backgrounds: np.ndarray) -> None:
        usual, others = np.split(np.vecdot(matrix @ backgrounds, matrix), [1], axis=1)
        self.weights = (matrix / np.sqrt(usual.mT)).astype(np.float32)  # (Babies, channels, n)
        # Each is (babies, any, channels): the power of unit noise, and of the other backgrounds.
        self.noise_gains = (np.square(matrix).sum(axis=1) / usual).astype(np.float32)
        self.other_powers = (others / usual).astype(np.float32)


@compiled(error_model="numpy")
def _read_best_channels(
    signals: np.ndarray,
    totals: np.ndarray,
    counts: np.ndarray,
    snrs: np.ndarray,
    shares: np.ndarray,
) -> None:
    """Fill in each area's greatest power, and its greatest share in a channel's power if the other
    areas are its background. `signals` are (babies, areas, channels), and `totals` (babies,
    parcellations, channels) begin as the noise. NumPy would pass through them six times."""
    for baby in range(len(signals)):
        stop = 0
        for parcellation in range(len(counts)):
            start, stop, total = stop, stop + counts[parcellation], totals[baby, parcellation]
            for area in range(start, stop):
                row = signals[baby, area]
                for channel in range(len(row)):
                    total[channel] += row[channel] * row[channel]
            for area in range(start, stop):
                row, snr, share = signals[baby, area], np.float32(0), np.float32(0)
                for channel in range(len(row)):
                    power = row[channel] * row[channel]
                    snr = max(snr, power)
                    share = max(share, power / total[channel])
                snrs[baby, area], shares[baby, area] = snr, share


@compiled()
def _percent_passing(signals: np.ndarray, least: np.ndarray) -> np.ndarray:
    """(Babies, any): of the areas of `signals`, those whose power in some channel reaches `least`
    (babies, any, channels)."""
    passing = np.zeros(least.shape[:2])
    for baby, case in np.ndindex(passing.shape):
        limits = least[baby, case]
        for area in range(signals.shape[1]):
            row, passes = signals[baby, area], False
            for channel in range(len(row)):
                passes |= row[channel] * row[channel] >= limits[channel]
            passing[baby, case] += passes * 100 / signals.shape[1]
    return passing


class _Scorer:
    """Fills in `scores`, one source space and size at a time. Their first axis is the subjects."""

    def __init__(
        self, babies: Babies, subjects: Sequence[SizedMontage], question: Question, n_sources: int
    ) -> None:
        self._subjects, self._question = subjects, question
        self._least_snr = visibility.visible_snr(question.rplv_threshold)
        self._rows, backgrounds = list(map(tuple, babies.rows)), {}
        for rows in set(self._rows):
            others = (babies.with_noise_share(rows, s) for s in NOISE_SHARES if question.in_detail)
            backgrounds[rows] = np.stack([babies.backgrounds(rows), *others], axis=1)
        self._whitenings, self._channels = {}, {}
        for at, (subject, rows) in enumerate(zip(subjects, self._rows, strict=True)):
            if isinstance(subject, Ceiling):
                self._whitenings[at] = visibility.whitening(babies.backgrounds(rows))
                continue
            for montage in subject.by_size.values():
                self._channels[at, montage] = _Channels(montage.matrix, backgrounds[rows])
        sizes, places = len(question.sizes_cm), 1 + len(question.regions)
        cases, detailed = (len(subjects), BABIES), sizes if question.in_detail else 0
        unknown = partial(np.full, fill_value=np.nan, dtype=np.float32)
        self.scores = SizeScores(
            values=unknown((*cases, len(SOURCES), sizes, len(METRICS), places)),
            errors=unknown((*cases, len(SOURCES), sizes, len(METRICS), places)),
            by_strength=unknown((*cases, detailed, len(OTHER_STRENGTHS), places)),
            by_noise_share=unknown((*cases, detailed, len(NOISE_SHARES))),
            by_source=np.zeros((len(subjects), detailed, n_sources), np.uint8),
        )

    def score(
        self,
        sources: str,
        size_cm: float,
        weighted: WeightedAreas,
        gains: np.ndarray,
        paper_noise: np.ndarray,
    ) -> None:
        """`gains` are (babies, sites, areas), and the power of the paper's noise (babies,)."""
        counts, size = weighted.areas.counts, self._question.sizes_cm.index(size_cm)
        in_detail = self._question.in_detail and sources == "smooth"
        by_cap = {rows: gains.mT.take(rows, axis=2) for rows in set(self._rows)}
        snrs, shares = np.zeros((2, len(self._subjects), BABIES, counts.sum()), np.float32)
        for at, (subject, rows) in enumerate(zip(self._subjects, self._rows, strict=True)):
            if isinstance(subject, Ceiling):
                snrs[at] = visibility.ceiling_snrs(by_cap[rows].mT, self._whitenings[at])
                continue
            channels = self._channels[at, subject.at(size_cm)]
            signals = by_cap[rows] @ channels.weights.mT
            floor = paper_noise.astype(np.float32)[:, None, None] * channels.noise_gains
            totals = np.repeat(floor, len(counts), axis=1)
            _read_best_channels(signals, totals, counts, snrs[at], shares[at])
            if in_detail:
                least = np.float32(self._least_snr) * channels.other_powers
                self.scores.by_noise_share[at, :, size] = _percent_passing(signals, least)
        self._put_metrics(SOURCES.index(sources), size, weighted, snrs, shares)
        if in_detail:
            self._put_details(size, weighted, snrs)

    def _put_metrics(
        self, sources: int, size: int, weighted: WeightedAreas, snrs: np.ndarray, shares: np.ndarray
    ) -> None:
        steps = np.rint(_SHARE_STEPS * shares).astype(int)
        chances = _pass_chances(self._question.rplv_threshold)[steps]
        chances[list(self._whitenings)] = np.nan  # The paper's measure has no ceiling.
        metrics = {
            "visible_percent": weighted.percent(snrs >= self._least_snr),
            "snr_db": (weighted.median_db(snrs), 0),
            "discernible_percent": weighted.percent(chances),
        }
        for metric, (values, errors) in metrics.items():
            where = np.s_[:, :, sources, size, METRICS.index(metric)]
            self.scores.values[where], self.scores.errors[where] = values, errors

    def _put_details(self, size: int, weighted: WeightedAreas, snrs: np.ndarray) -> None:
        for at, strength in enumerate(OTHER_STRENGTHS):
            percent, _ = weighted.percent(strength * snrs >= self._least_snr)
            self.scores.by_strength[:, :, size, at] = percent
        self.scores.by_strength[list(self._whitenings)] = np.nan  # Nor have the details.
        visible = 100 * (snrs >= self._least_snr).mean(axis=1)
        self.scores.by_source[:, size] = np.rint(weighted.areas.means_by_source(visible.T).T)


def score_sizes(
    solved: SolvedHead,
    ten_twenty: Electrodes,
    masks: Masks,
    areas: Mapping[str, Mapping[float, Areas]],
    subjects: Sequence[SizedMontage],
    question: Question,
) -> list[SizeScores]:
    """`areas` are by source space and size. The subjects share their draws but no matrix product,
    so none moves another's numbers."""
    babies = Babies(solved, ten_twenty, [subject.electrodes for subject in subjects])
    scorer = _Scorer(babies, subjects, question, len(solved.smooth_positions))
    for sources, by_size in areas.items():
        scaled = babies.area_gains(sources, list(by_size.values()), question.area_strength)
        for (size, of_size), (gains, scales) in zip(by_size.items(), scaled, strict=True):
            typical = np.square(solved.typical_rms(sources, of_size.labels)).mean()
            paper_noise = scales * typical / babies.factors["sensor_snr"] ** 2
            scorer.score(sources, size, WeightedAreas(of_size, masks[sources]), gains, paper_noise)
    return list(map(SizeScores, *scorer.scores))
