"""A cap's montages against a recording's own background, with the population's lead fields."""

import numpy as np

from neomontage.assess.caps import WornCap
from neomontage.assess.sites import PooledSites
from neomontage.population import visibility
from neomontage.population.answer import CITED
from neomontage.population.question import METRICS, SOURCES
from neomontage.population.scores import CEILING, BabyScores, SizeScores

_SAMPLES_FOR_CEILING = 4  # Independent ones, for each electrode.


class OwnScorer:
    """The baby's head is unknown, so the range is over the population's heads."""

    def __init__(self, sites: PooledSites, cap: WornCap) -> None:
        self._sites, self._cap, self._question = sites, cap, sites.population.question
        self._montages = [cap.held_out(head.head, head.individual) for head in sites.scored_heads]
        self._least_snr = visibility.visible_snr(self._question.rplv_threshold)

    def _matrices(self, name: str, size: float) -> np.ndarray:
        """(Heads, channels, the montage's electrodes), which are the first of the cap's."""
        return np.array([montages[name].at(size).matrix for montages in self._montages])

    def _snrs(
        self, gains: np.ndarray, size: float, own: np.ndarray, samples: float
    ) -> dict[str, np.ndarray]:
        """By montage: (heads, areas)."""
        found, count = {}, len(self._cap.member_rows)
        for name in self._cap.derivable:
            matrices = self._matrices(name, size)
            used = slice(matrices.shape[2])
            found[name] = visibility.area_snrs(matrices, gains[:, used], own[used, used])
        if samples > _SAMPLES_FOR_CEILING * count and not self._cap.request.is_bipolar:
            # The inverse of a sample's covariance is too large by this factor.
            fair = own[:count, :count] * samples / (samples - count)
            found[CEILING] = visibility.ceiling_snrs(gains[:, :count], visibility.whitening(fair))
        return found

    def scores(self, background: np.ndarray, seconds: float) -> list[BabyScores]:
        """For each head, with one baby. The electrode set is named "0"."""
        question, heads = self._question, self._sites.gains
        samples = 2 * (question.band_hz[1] - question.band_hz[0]) * seconds
        names = [*self._cap.derivable, CEILING]
        cell = len(SOURCES), len(question.sizes_cm), len(METRICS), 1 + len(question.regions)
        found = np.full((2, len(heads), len(names), 1, *cell), np.nan, np.float32)
        for (sources, size), gains in self._sites.stacked_gains.items():
            snrs = self._snrs(gains[:, self._cap.rows], size, background, samples)
            passed = np.stack([*snrs.values()], axis=1) >= self._least_snr
            where = SOURCES.index(sources), question.sizes_cm.index(size), METRICS.index(CITED)
            for at, head in enumerate(heads):
                weighted = head.areas[sources, size]
                percents = weighted.percent(passed[at, :, : weighted.areas.counts.sum()])
                found[:, at, : len(snrs), 0, *where] = percents
        blank, cells = SizeScores.empty(question, 0), [("0", name) for name in names]
        return [
            BabyScores(
                head.name,
                {
                    c: blank._replace(values=v, errors=e)
                    for c, v, e in zip(cells, values, errors, strict=True)
                },
                dict.fromkeys(cells, len(self._cap.member_rows)),
                cells[:-1],
                gains.counts(question.sizes_cm),
            )
            for head, gains, values, errors in zip(
                self._sites.scored_heads, heads, *found, strict=True
            )
        ]

    def _percents(
        self, matrices: np.ndarray, size: float, background: np.ndarray | None
    ) -> np.ndarray:
        """(Heads, backgrounds): the visible share of the asked region, against one background or
        else against each simulated baby's."""
        found, count = [], matrices.shape[2]
        rows = self._cap.rows[:count]
        for head, matrix in zip(self._sites.gains, matrices, strict=True):
            if background is None:
                backgrounds = head.backgrounds[:, rows][:, :, rows]
            else:
                backgrounds = background[None, :count, :count]
            snrs = visibility.area_snrs(matrix, head.gains["smooth", size][rows], backgrounds)
            percents, _ = head.areas["smooth", size].percent(snrs >= self._least_snr)
            found.append(percents[:, -1])
        return np.array(found)

    def standing(self, background: np.ndarray, name: str, size: float) -> float:
        """The share of the simulated babies in whom a montage shows less, on the same head."""
        matrices = self._matrices(name, size)
        own, others = (self._percents(matrices, size, each) for each in (background, None))
        return float((1 + np.sign(np.round(own - others, 6)).mean()) / 2)

    def median_percent(
        self, name: str, size: float, prediction: np.ndarray, background: np.ndarray | None
    ) -> float:
        """A montage's visible share, if its electrodes are read through `prediction`."""
        matrices = self._matrices(name, size) @ prediction
        return float(np.median(self._percents(matrices, size, background)))
