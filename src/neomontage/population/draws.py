"""Each head's factors, from Latin hypercubes of 16 heads in which no two factors correlate much.

More heads keep the earlier ones, and a new factor keeps the earlier factors.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from neomontage.population.factors import FACTORS, Bounds
from neomontage.statistics.streams import random_stream

_BLOCK = 16
_CANDIDATES = 2000
_MOST_CORRELATION = 0.33


def _candidates(rng: np.random.Generator) -> np.ndarray:
    """(Candidates, 16) places in a range: one in each sixteenth, and in each half of the heads one
    in each eighth. So the planner can search on one half, and judge on the other."""
    half = _BLOCK // 2
    eighths = rng.permuted(np.tile(np.arange(half), (_CANDIDATES, 2, 1)), axis=2)
    upper = rng.integers(2, size=(_CANDIDATES, 1, half))
    upper = np.take_along_axis(np.concatenate([upper, 1 - upper], axis=1), eighths, axis=2)
    sixteenths = (2 * eighths + upper).reshape(_CANDIDATES, _BLOCK)
    return (sixteenths + rng.random(sixteenths.shape)) / _BLOCK


def _standardised(places: np.ndarray, name: str) -> np.ndarray:
    """(Forms, candidates, 16). A logarithmic factor must not correlate in its own unit either."""
    forms = np.array([places, 20**places] if FACTORS[name].logarithmic else [places])
    forms -= forms.mean(axis=2, keepdims=True)
    return forms / np.linalg.norm(forms, axis=2, keepdims=True)


@cache
def _block(seed: int, *keys: int | str) -> dict[str, np.ndarray]:
    """Each factor's places (16,), from 0 to 1: the least correlated with the earlier factors."""
    places, earlier = {}, np.zeros((1, _BLOCK))
    for name in FACTORS:
        rng = random_stream(seed, "factors", *keys, name)
        while name not in places:
            candidates = _candidates(rng)
            forms = _standardised(candidates, name)
            worst = np.abs(forms @ earlier.T).max(axis=(0, 2))
            best = worst.argmin()
            if worst[best] < _MOST_CORRELATION:
                places[name], earlier = candidates[best], np.vstack([earlier, forms[:, best]])
    return places


def draw_places(seed: int, family: str, number: int, baby: int = 0) -> list[float]:
    """Where each of `FACTORS` lies in its range, for a family's head `number`, from 1.

    The babies who share that head, from 0, each have a draw of their own.
    """
    block, row = divmod(number - 1, _BLOCK)
    return [float(places[row]) for places in _block(seed, family, block, baby).values()]


def factors_at(places: Sequence[float], bounds: Bounds) -> dict[str, float]:
    """None depends on the others' bounds."""
    by_name = dict(zip(FACTORS, places, strict=True))
    return {name: FACTORS[name].at(by_name[name], *bounds[name]) for name in bounds}


def draw_factors(
    bounds: Bounds, seed: int, family: str, number: int, baby: int = 0
) -> dict[str, float]:
    return factors_at(draw_places(seed, family, number, baby), bounds)
