"""How much of a coupling between two areas reaches the channels, in closed form."""

from typing import NamedTuple

import numpy as np
from scipy.special import hyp2f1, ndtri

from neomontage.montecarlo.signals import COUPLING_LAG_CYCLES
from neomontage.population.areas import Areas

FALSE_ALARMS, POWER = 0.001, 0.8
_PAIRS, _OUTSIDERS = 96, 4
_SQUARES = np.linspace(0, 1, 1025)
_PLV_OVER_COHERENCY = np.pi / 4 * hyp2f1(0.5, 0.5, 2, _SQUARES)
_LAG = 2 * np.pi * COUPLING_LAG_CYCLES


class AreaPairs(NamedTuple):
    """Indices of areas. The three of a row are of one parcellation, and so lie apart."""

    first: np.ndarray  # (Pairs,)
    second: np.ndarray  # (Pairs,)
    outsiders: np.ndarray  # (Pairs, outsiders)


def draw_pairs(
    areas: Areas, first: np.ndarray, second: np.ndarray, rng: np.random.Generator
) -> AreaPairs | None:
    """By the areas' shares in two regions (areas,). None if no area is left for either, or for the
    cortex outside both."""
    outside = np.maximum(1 - first - second, 0)
    rows = []
    for at in np.arange(_PAIRS) % len(areas.counts):
        own, taken = np.arange(areas.counts[at]) + areas.starts[at], list[int]()
        for shares, count in ((first, 1), (second, 1), (outside, _OUTSIDERS)):
            free = np.cumsum(shares[own] * ~np.isin(own, taken))
            if not free[-1]:
                break
            taken += own[np.searchsorted(free, free[-1] * rng.random(count), "right")].tolist()
        else:
            rows.append(taken)
    drawn = np.array(rows)
    return AreaPairs(drawn[:, 0], drawn[:, 1], drawn[:, 2:]) if rows else None


def signed_iplv(real: np.ndarray, imaginary: np.ndarray) -> np.ndarray:
    """The imaginary part of the PLV of two Gaussian signals, from their coherency."""
    steps = np.minimum(real**2 + imaginary**2, 1) * (len(_SQUARES) - 1)
    return imaginary * _PLV_OVER_COHERENCY[np.rint(steps).astype(int)]


def true_iplv(coherence: float) -> float:
    """Between the two areas themselves."""
    return float(signed_iplv(coherence * np.cos(_LAG), coherence * np.sin(_LAG)))


def channel_iplv(
    correlation: np.ndarray, leader: np.ndarray, follower: np.ndarray, coherence: float
) -> np.ndarray:
    """The signed iPLV of two channels whose backgrounds have unit power and a `correlation`.

    `leader` and `follower` (2, …) are the coupled areas' gains in the two channels.
    """
    (a, a_other), (b, b_other) = leader, follower
    in_phase, lagging = coherence * np.cos(_LAG), coherence * np.sin(_LAG)
    powers = 1 + leader**2 + follower**2 + 2 * in_phase * leader * follower
    scale = 1 / np.sqrt(powers[0] * powers[1])
    real = correlation + a * a_other + b * b_other + in_phase * (a * b_other + b * a_other)
    return signed_iplv(scale * real, scale * lagging * (a * b_other - b * a_other))


def coupling_scores(
    signals: np.ndarray, correlations: np.ndarray, pairs: AreaPairs, coherence: float
) -> np.ndarray:
    """(Babies, 2): `kept_percent` and `mistaken_percent`.

    `signals` (babies, channels, areas) are the areas' gains in channels whose backgrounds have unit
    power, and `correlations` (babies, channels, channels) those backgrounds'.
    """
    baby = np.arange(len(signals))[:, None, None]
    first, second = pairs.first[:, None], pairs.second[:, None]
    channels = np.array([np.abs(signals[:, :, area]).argmax(axis=1) for area in (first, second)])
    a, b, other = (signals[baby, channels, area] for area in (first, second, pairs.outsiders))
    correlation = correlations[baby, *channels]
    true, *false = (
        np.abs(channel_iplv(correlation, leader, follower, coherence))
        for leader, follower in ((a, b), (a, other), (other, b))
    )
    kept = np.median(true, axis=(1, 2)) / true_iplv(coherence)
    return 100 * np.column_stack([kept, np.mean(np.array(false) >= true / 2, axis=(0, 2, 3))])


def minutes_to_find(iplv: np.ndarray, band_hz: tuple[float, ...]) -> np.ndarray:
    """The clean EEG that shows an iPLV at p < 0.001 in 8 of 10 tries. A band gives as many
    independent samples a second as it is wide."""
    with np.errstate(divide="ignore"):
        samples = (ndtri(1 - FALSE_ALARMS / 2) + ndtri(POWER)) ** 2 / (2 * iplv**2)
    return samples / (60 * (band_hz[1] - band_hz[0]))
