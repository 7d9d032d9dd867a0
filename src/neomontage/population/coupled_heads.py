"""Couplings between the areas of one head's babies, as each montage and measure would read them."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import ndtri

from neomontage.connectivity.model import CapModel
from neomontage.cortex.areas import Areas, draw_pairs
from neomontage.cortex.plv import imaginary_plv_at
from neomontage.population.babies import Babies
from neomontage.population.coupled_anatomy import CoupledAnatomy, Pair
from neomontage.population.couplings import channel_iplv, minutes_to_find, true_iplv
from neomontage.population.expected import (
    Cases,
    ExpectedMeasure,
    RegionFilters,
    expected_measures,
    gain_by_frequency,
    samples_a_minute,
)
from neomontage.population.question import BABIES, OTHER_STRENGTHS, SOURCES
from neomontage.population.ranges import fitted_phase_sd
from neomontage.population.scores import Cell
from neomontage.population.settings import PopulationSettings
from neomontage.population.solved_head import SolvedHead

DRAWS = 16  # For each baby: of the two areas, their coherence, and the baby's own couplings.
STRENGTHS = (1, *OTHER_STRENGTHS)
_PARCELLATIONS = 5  # Of each size on each head.

AreaKind = tuple[str, float]  # A source space and a diameter.
AreaPool = Mapping[AreaKind, np.ndarray]  # Labels (parcellations, sources).
ByCell = dict[Cell, np.ndarray]  # By cap, and montage or measure.


def _evenly(rng: np.random.Generator, draws: int) -> np.ndarray:
    """(Babies, draws): from 0 to 1, and spread evenly over each baby's draws."""
    steps = rng.permuted(np.tile(np.arange(draws), (BABIES, 1)), axis=1)
    return (steps + rng.random(steps.shape)) / draws


def own_lags(solved: SolvedHead, babies: Babies, phase_sd: tuple[float, float]) -> np.ndarray:
    """(Babies, draws, sites, sites). A wave is as likely to travel back, which costs nothing."""
    low, high = phase_sd
    lags = babies.lags(low * (high / low) ** _evenly(solved.stream("phase sd"), DRAWS // 2))
    return np.concatenate([lags, -lags], axis=1)


def _rivals(gains: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """The true coupling's leader and follower, and then those of two couplings with outsiders."""
    first, second, for_first, for_second = gains
    return [(first, second), (first, for_second), (for_first, second)]


class CoupledHead:
    """`models` are by cap. Twins in other groups get the same draws."""

    def __init__(
        self,
        solved: SolvedHead,
        anatomy: CoupledAnatomy,
        models: Mapping[str, CapModel],
        settings: PopulationSettings,
    ) -> None:
        self._solved, self._anatomy, self._settings = solved, anatomy, settings
        self._babies = Babies(solved, anatomy.ten_twenty, [anatomy.sites])
        self._backgrounds = self._babies.backgrounds(self._babies.rows[0])
        self._lags = own_lags(solved, self._babies, fitted_phase_sd(settings.band_hz))
        coupled = sorted({place for pair in settings.couplings for place in anatomy.places(pair)})
        self._filters = {
            cap: RegionFilters(model, self._under(cap, self._backgrounds), coupled)
            for cap, model in models.items()
        }

    def _under(self, cap: str, matrices: np.ndarray) -> np.ndarray:
        rows = self._anatomy.caps[cap]
        return matrices.take(rows, axis=-1).take(rows, axis=-2)

    def areas(self, pool: AreaPool) -> dict[AreaKind, tuple[Areas, np.ndarray]]:
        """This head's share of the pool, and their gains (babies, areas, sites)."""
        areas = {}
        for sources in SOURCES:
            kinds = [kind for kind in pool if kind[0] == sources]
            start = _PARCELLATIONS * (self._solved.head.number - 1)
            rows = range(start, start + _PARCELLATIONS)
            by_size = [Areas.of(pool[kind].take(rows, axis=0, mode="wrap")) for kind in kinds]
            gains = self._babies.area_gains(sources, by_size, self._settings.area_strength)
            for kind, of_size, (gain, _) in zip(kinds, by_size, gains, strict=True):
                areas[kind] = of_size, gain.mT
        return areas

    def pair_gains(
        self, areas: Mapping[AreaKind, tuple[Areas, np.ndarray]], pair: Pair
    ) -> np.ndarray:
        """(The four of `AreaPairs`, babies, draws, kinds, sites)"""
        gains, babies = [], np.arange(BABIES)[:, None]
        for (sources, size), (of_size, gain) in areas.items():
            masks = self._anatomy.territories[sources].masks[self._anatomy.places(pair, sources)]
            rng = self._solved.stream(f"pairs {sources} {size:g}")
            drawn = draw_pairs(of_size, masks, BABIES * DRAWS, rng)
            gains.append(gain[babies, np.reshape(drawn, (-1, BABIES, DRAWS))])
        return np.stack(gains, axis=3)

    def measures(self, pair: Pair) -> dict[Cell, ExpectedMeasure]:
        """By cap and name."""
        measures: dict[Cell, ExpectedMeasure] = {}
        places, band_hz = self._anatomy.places(pair), self._settings.band_hz
        for cap, filters in self._filters.items():
            backgrounds, lags = self._under(cap, self._backgrounds), self._under(cap, self._lags)
            by_name = expected_measures(filters, places, backgrounds, lags, band_hz)
            measures |= {(cap, name): measure for name, measure in by_name.items()}
        return measures

    def _cases(self, strengths: Sequence[float], coherences: np.ndarray, own_lag: float) -> Cases:
        """Each of the coherences (any, babies or 1, draws or 1) at each strength."""
        strength = gain_by_frequency(self._settings.band_hz) * np.tile(strengths, len(coherences))
        strength = strength.reshape(-1, 1, 1, 1).astype(np.float32)
        coherence = np.repeat(coherences, len(strengths), axis=0)[..., None].astype(np.float32)
        return Cases(strength, coherence, np.full_like(strength, own_lag))

    def _scores(self, iplvs: np.ndarray) -> tuple[np.ndarray, ...]:
        """`kept_percent`, its standard error and `mistaken_percent`, each (…, babies, kinds), from
        the iPLVs (the three `_rivals`, …, babies, draws, kinds)."""
        kept = 100 * iplvs[0] / true_iplv(self._settings.coupled_coherence)
        halves = np.median([kept[..., ::2, :], kept[..., 1::2, :]], axis=-2)
        mistaken = 100 * (iplvs[1:] >= iplvs[0] / 2).mean(axis=(0, -2))
        return np.median(kept, axis=-2), np.abs(halves[0] - halves[1]) / 2, mistaken

    def montage_scores(self, gains: np.ndarray, weights: np.ndarray) -> ByCell:
        """Each (kinds, babies, 4): `_scores` and the minutes, in the two channels that
        `weights` (kinds, montages, 2, sites) give."""
        kinds, montages, _, sites = weights.shape
        spread = (weights.reshape(-1, sites) @ self._backgrounds).reshape(-1, *weights.shape)
        scales = 1 / np.sqrt(np.vecdot(spread, weights))
        correlations = np.vecdot(spread[..., 0, :], weights[..., 1, :]) * scales.prod(axis=-1)
        scaled = (weights * scales[..., None]).astype(np.float32).reshape(BABIES, kinds, -1, sites)
        signals = (gains.swapaxes(2, 3) @ scaled.mT).reshape(4, BABIES, kinds, DRAWS, montages, 2)
        signals = signals.transpose(0, 5, 4, 1, 3, 2).copy()
        correlations = correlations.transpose(2, 0, 1)[:, :, None].astype(np.float32)
        coherence = self._settings.coupled_coherence
        iplvs = [channel_iplv(correlations, *areas, coherence) for areas in _rivals(signals)]
        scores = self._scores(np.abs(iplvs))
        minutes = minutes_to_find(scores[0] / 100 * true_iplv(coherence), self._settings.band_hz)
        by_montage = np.stack([*scores, minutes], axis=-1).swapaxes(1, 2)
        return dict(zip(self._anatomy.cells, by_montage, strict=True))

    def measure_scores(self, gains: np.ndarray, measures: Mapping[Cell, ExpectedMeasure]) -> ByCell:
        """As for a montage. A value counts as the iPLV of two channels with the lagged coherency
        that would give it."""
        cases = self._cases([1], np.full((1, 1, 1), self._settings.coupled_coherence), own_lag=0)
        by_cell = {}
        for (cap, name), measure in measures.items():
            rivals = _rivals(gains.take(self._anatomy.caps[cap], axis=-1))
            values = np.concatenate([measure.values(*areas, cases) for areas in rivals])
            scores = self._scores(imaginary_plv_at(np.zeros(1), measure.lagged_coherency(values)))
            samples = measure.noise.samples_to_find(np.median(values[0], axis=1, keepdims=True))
            minutes = samples[:, 0] / samples_a_minute(self._settings.band_hz)
            by_cell[cap, name] = np.stack([*scores, minutes], axis=-1).swapaxes(0, 1)
        return by_cell

    def moments(self, gains: np.ndarray, measures: Mapping[Cell, ExpectedMeasure]) -> ByCell:
        """Each (kinds, 2, STRENGTHS, 4), at the first group's coherence and at this group's as a
        control: the means of the value, of its square, and of its two sampling `variances`."""
        settings = self._settings
        control = settings.controls.get(self._solved.head.group, settings.first_coherence)
        deviations = settings.coherence_sd * ndtri(_evenly(self._solved.stream("coherence"), DRAWS))
        coherences = np.clip(np.add.outer([settings.first_coherence, control], deviations), 0, 1)
        cases, by_cell = self._cases(STRENGTHS, coherences, own_lag=1), {}
        for (cap, name), measure in measures.items():
            leader, follower = gains[:2].take(self._anatomy.caps[cap], axis=-1)
            values = measure.values(leader, follower, cases)
            means = np.mean([values, values**2, *measure.noise.variances(values)], axis=(2, 3))
            by_cell[cap, name] = means.T.reshape(-1, 2, len(STRENGTHS), len(means))
        return by_cell
