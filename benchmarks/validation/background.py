"""Fit the ranges of the background's factors to real newborns: `make background`.

Babies are simulated over a wide grid of the four factors, each with the sampling noise of a clip.
Each box on that grid is a set of ranges. The fit is the mean of all boxes, weighted by how likely
the real babies' statistics are under each, every statistic being taken as normal. Neither montage
that is made from the population takes part. The heart's artefact is removed first: it is broad, and
would make a noisy recording pass for a clean one.

19 electrodes cannot tell local activity from noise: left free, the fit gives nearly all of it to
the one or to the other, by which statistics it is shown. So only their sum is fitted. The noise's
power has the local share's range, divided by four, and each baby draws the two independently.
"""

import itertools
from dataclasses import dataclass, replace

import numpy as np
import yaml
from scipy.special import softmax
from scipy.stats.contingency import margins

from neomontage.cortex.areas import areas_of
from neomontage.electrodes.montages.build import build_montage
from neomontage.electrodes.montages.derivations import average_matrix
from neomontage.electrodes.sets import PlacedSet
from neomontage.files.atomic import write_text
from neomontage.population import visibility
from neomontage.population.babies import Babies
from neomontage.population.background import median_power, mixed
from neomontage.population.factors import FACTORS
from neomontage.population.ranges import FITTED_BACKGROUNDS
from neomontage.settings import load_settings
from validation import newborn_eeg
from validation.added_couplings import infants, model_of
from validation.measured import PIECE_SECONDS, background_of
from validation.own_couplings import PhaseFit
from validation.runs import DATA, preview

KNOWN = ("average", "cz", "banana", "transverse", "csd", "csd_default")
GAIN_CM, VISIBLE_CM = 2.3, 4  # The sizes of 60 and of 20 parcels, on a term head.
_LOCAL_SHARES = np.geomspace(0.01, 1, 11)
_LOCAL_OVER_NOISE = 4
# Each factor's grid, and the fewest steps that a range spans. Five are ten times in power.
GRID = {
    "sensor_snr": (np.sqrt(_LOCAL_OVER_NOISE / _LOCAL_SHARES), 5),
    "local_share": (_LOCAL_SHARES, 5),
    "uneven_cortex": (np.linspace(0, 1.2, 7), 2),
    "uneven_noise": (np.linspace(0, 1.2, 7), 2),
}
_WHOLE_GRID = {name: (edges.min(), edges.max()) for name, (edges, _) in GRID.items()}
_HEADER = "# The background's ranges, as `make background` fits them to real babies.\n"


def _with_ranges(solved, ranges):
    return replace(solved, head=replace(solved.head, recording={**solved.head.recording, **ranges}))


@dataclass(frozen=True, eq=False)
class TenTwentyHead:
    """Many babies on one head. Their cortex is uneven by `uneven`; all else is mixed in later."""

    parts: tuple
    uneven: np.ndarray
    gains: dict  # By size: (babies, 19, areas).

    @classmethod
    def of(cls, solved, ten_twenty, count=96, n_areas=256):
        babies = Babies(_with_ranges(solved, _WHOLE_GRID), ten_twenty, [ten_twenty], count)
        positions, gains = solved.fields["smooth"].sources.positions, {}
        for size in (GAIN_CM, VISIBLE_CM):
            areas = areas_of(positions, size, n_areas, lambda n: solved.stream(f"fit {n}"))
            gains[size] = next(babies.area_gains("smooth", [areas], 1)).gains
        return cls(babies.background_parts(babies.rows[0]), babies.factors["uneven_cortex"], gains)

    def draw(self, bounds, rng):
        """The babies who suit the bounds: their numbers, their factors and their backgrounds."""
        low, high = bounds["uneven_cortex"]
        babies = np.flatnonzero((low <= self.uneven) & (self.uneven <= high))
        factors = {name: FACTORS[name].at(rng.random(len(babies)), *bounds[name]) for name in GRID}
        factors["uneven_cortex"] = self.uneven[babies]
        broad, local, deviations = (part[babies] for part in self.parts)
        found = mixed(broad, local, rng.standard_normal(deviations.shape), factors)
        return babies, factors, found / median_power(found)[:, None, None]

    def scores(self, montages, backgrounds, babies=0):
        """Each montage's gain over the first in dB, and `visible_percent`: (babies, montages)."""
        least = visibility.visible_snr(0.61)
        decibels, visible = [], []
        for montage in montages:
            small, large = (
                visibility.area_snrs(montage(size), self.gains[size][babies], backgrounds)
                for size in (GAIN_CM, VISIBLE_CM)
            )
            decibels.append(10 * np.log10(np.median(small, axis=1)))
            visible.append(100 * (large >= least).mean(axis=1))
        return np.transpose(decibels) - decibels[0][:, None], np.transpose(visible)


def known_montages(ten_twenty):
    """Each as a function from a size to its matrix."""
    placed, specs = PlacedSet("19", ten_twenty, ten_twenty.take([])), load_settings().montages
    matrices = [build_montage(name, specs[name], placed).matrix for name in KNOWN]
    return [lambda _, matrix=matrix: matrix for matrix in matrices]


def as_clips(backgrounds, band_hz, rng):
    """What a clip of each background would measure."""
    pieces = newborn_eeg.CLIP_SECONDS // PIECE_SECONDS
    samples = round(2 * PIECE_SECONDS * (band_hz[1] - band_hz[0]))
    roots = average_matrix(backgrounds.shape[1]) @ np.linalg.cholesky(backgrounds)
    eeg = roots[:, None] @ rng.standard_normal((len(roots), pieces, roots.shape[1], samples))
    return background_of(eeg @ eeg.mT)


def _statistics(head, montages, clips, babies=0):
    """(Clips, statistics). Under Cz hardly any area is visible, which no normal describes."""
    decibels, visible = head.scores(montages, clips, babies)
    powers = np.diagonal(clips, axis1=1, axis2=2)
    correlations = clips / np.sqrt(powers[:, None] * powers[..., None])
    # From the weakest patterns to the strongest. They tell the background's parts apart.
    spectrum = np.split(np.log(np.linalg.eigvalsh(correlations)[:, 1:]), [4, 12, 16, 17], axis=1)
    return np.column_stack(
        [
            decibels[:, 1:],
            np.delete(visible, KNOWN.index("cz"), axis=1),
            np.log(np.log(powers).std(axis=1)),
            *(part.mean(axis=1) for part in spectrum),
        ]
    )


class BackgroundFit:
    """For one band. `real` are the babies' backgrounds."""

    def __init__(self, heads, ten_twenty, real, band_hz, rounds=16):
        montages, rng = known_montages(ten_twenty), np.random.default_rng(0)
        places, statistics = [], []
        for head in heads * rounds:
            babies, factors, backgrounds = head.draw(_WHOLE_GRID, rng)
            statistics.append(
                _statistics(head, montages, as_clips(backgrounds, band_hz, rng), babies)
            )
            places.append([np.digitize(factors[name], GRID[name][0][1:-1]) for name in GRID])
        values = np.concatenate(statistics)
        moments = np.stack([np.ones(values.shape), values, values**2], axis=1)
        sums = np.zeros((*(len(edges) - 1 for edges, _ in GRID.values()), *moments.shape[1:]))
        np.add.at(sums, tuple(np.hstack(places)), moments)
        self._spans = [
            [(a, b) for a, b in itertools.combinations(range(len(edges)), 2) if b - a >= fewest]
            for edges, fewest in GRID.values()
        ]
        for axis, spans in enumerate(self._spans):
            sums = np.stack([sums.take(range(*span), axis).sum(axis) for span in spans], axis)
        # The noise and the local activity span the same steps.
        count, first, second = np.moveaxis(np.einsum("ii...->i...", sums), -2, 0)
        self._mean = first / count
        self._variance = second / count - self._mean**2
        # A real baby's head is unknown, so it is scored on each.
        self._real = np.mean([_statistics(head, montages, real) for head in heads], axis=0)

    def ranges(self, without=()):
        """The fit to all real babies, or to all but some."""
        real = np.delete(self._real, without, axis=0)
        misses = real.var(axis=0) + (real.mean(axis=0) - self._mean) ** 2
        costs = (misses / self._variance + np.log(self._variance)).sum(axis=-1)
        weights = softmax(-len(real) / 2 * costs)
        shared, *others = (margin.ravel() for margin in margins(weights))
        fitted = {}
        for name, spans, weight in zip(GRID, self._spans, (shared, shared, *others), strict=True):
            edges, _ = GRID[name]
            places = weight @ spans / (len(edges) - 1)
            fitted[name] = sorted(FACTORS[name].at(p, *edges[[0, -1]]) for p in places)
        return {
            name: [float(f"{round(end, 3):.2g}") for end in ends] for name, ends in fitted.items()
        }


def fitted_bands(run):
    solved_heads, model = list(run.solved_heads()), model_of(run)
    heads = [TenTwentyHead.of(solved, run.ten_twenty) for solved in solved_heads]
    for band in newborn_eeg.BANDS_HZ:
        real = newborn_eeg.newborns_without_heart(DATA, band)
        backgrounds = newborn_eeg.backgrounds(real, band)
        ranges = BackgroundFit(heads, run.ten_twenty, backgrounds, band).ranges()
        babies = (Babies(_with_ranges(s, ranges), run.ten_twenty, []) for s in solved_heads[:8])
        own_couplings = {"phase_sd": PhaseFit(babies, model, band).phase_sd(infants(DATA, band))}
        yield {"band_hz": list(band), "ranges": ranges, "own_couplings": own_couplings}


if __name__ == "__main__":
    text = yaml.safe_dump(list(fitted_bands(preview())), sort_keys=False, default_flow_style=None)
    write_text(FITTED_BACKGROUNDS, _HEADER + text)
    print(text)
