"""Visibility, couplings and the matched montage, against drawn signals and against SciPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import eigh, null_space

from neomontage.anatomy.geometry import rays
from neomontage.cortex.areas import Areas, areas_of, draw_pairs
from neomontage.electrodes.montages.derivations import average_matrix, matched_matrix
from neomontage.population import couplings, visibility
from neomontage.population.background import median_power
from neomontage.population.design import HeadSample, area_patterns
from neomontage.population.scoring import WeightedAreas, _read_best_channels
from validation.measured import background_of, piece_covariances

seeds = st.integers(0, 1000)


def noise(rng, *shape):
    """Circular Gaussian samples of unit power."""
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def plv(first, second):
    return np.exp(1j * (np.angle(first) - np.angle(second))).mean(axis=-1)


def some_eeg(seed, electrodes=6, areas=12):
    """A root of a background, and areas' gains."""
    rng = np.random.default_rng(seed)
    root = rng.standard_normal((electrodes, 20)).cumsum(axis=0) / 4
    return root, rng.standard_normal((electrodes, areas)) * np.linspace(0.2, 1.5, areas)


def test_an_area_is_visible_when_its_drawn_rplv_passes_the_threshold():
    rng, (root, gains), matrix = np.random.default_rng(0), some_eeg(1), average_matrix(6)
    rhythm, background = noise(rng, 50_000), root @ noise(rng, 20, 50_000)
    drawn = np.array(
        [
            np.abs(plv(matrix @ (background + np.outer(g, rhythm)), rhythm).real).max()
            for g in gains.T
        ]
    )
    snrs = visibility.area_snrs(matrix, gains, root @ root.T)
    np.testing.assert_allclose([visibility.visible_snr(rplv) for rplv in drawn], snrs, rtol=0.06)
    assert 2 < (drawn > 0.61).sum() == (snrs > visibility.visible_snr(0.61)).sum() < 10
    assert visibility.visible_snr(0.61) == pytest.approx(1.06, abs=0.005)


@given(seeds)
def test_the_ceiling_is_the_best_filter_whose_weights_sum_to_zero(seed):
    (root, gains), average = some_eeg(seed), average_matrix(6)
    limits = visibility.ceiling_snrs(gains, visibility.whitening(root @ root.T))
    inverse = np.linalg.pinv(average @ root @ root.T @ average, rtol=1e-10)
    np.testing.assert_allclose(limits, np.diag(gains.T @ inverse @ gains), rtol=1e-6)
    montage = np.random.default_rng(seed).standard_normal((30, 6)) @ average
    assert (visibility.area_snrs(montage, gains, root @ root.T) <= limits).all()


@pytest.mark.parametrize("coherence", [0.5, 0.9])
def test_a_coupling_reaches_the_channels_as_drawn_signals_show(coherence):
    rng, (root, gains) = np.random.default_rng(0), some_eeg(2)
    matrix = visibility.standardised(average_matrix(6), root @ root.T)
    signals, correlations = matrix @ gains, matrix @ root @ root.T @ matrix.T
    leader, own = noise(rng, 2, 200_000)
    follower = coherence * np.exp(-0.6j * np.pi) * leader + np.sqrt(1 - coherence**2) * own
    background = matrix @ root @ noise(rng, 20, 200_000)

    def drawn(first, second, channels):
        eeg = (
            background
            + np.outer(signals[:, first], leader)
            + np.outer(signals[:, second], follower)
        )
        return abs(plv(*eeg[channels]).imag)

    channels = np.abs(signals[:, [10, 11]]).argmax(axis=0)
    assert couplings.true_iplv(coherence) == pytest.approx(plv(leader, follower).imag, abs=0.005)
    assert drawn(10, 11, channels) > 0.1
    for areas in ((10, 11), (10, 3), (5, 11)):
        expected = couplings.channel_iplv(
            correlations[*channels], *signals[channels].T[[*areas]], coherence
        )
        assert abs(expected) == pytest.approx(drawn(*areas, channels), abs=0.005)


def test_each_region_gets_a_channel_of_its_own_though_one_is_loudest_for_both():
    patterns = np.array([[[0, 3, 0, 1]], [[0, 2, 1.5, 0]]])
    assert couplings.region_channels(np.eye(4), np.eye(4), patterns) == (1, 2)


def test_the_minutes_give_the_stated_power_and_false_alarms():
    rng, coherence = np.random.default_rng(0), 0.25
    minutes = couplings.minutes_to_find(np.array(couplings.true_iplv(coherence)), (4, 8))
    samples = round(float(minutes) * 60 * 4)
    leader, own = noise(rng, 2, 8000, samples)
    follower = coherence * np.exp(-0.6j * np.pi) * leader + np.sqrt(1 - coherence**2) * own
    found, false = (
        np.mean(np.abs(plv(leader, other).imag) * np.sqrt(2 * samples) > 3.29)
        for other in (follower, own)
    )
    assert found == pytest.approx(0.8, abs=0.025)
    assert false < 0.0025


@given(seeds)
def test_areas_lie_mostly_in_their_regions_and_outsiders_apart_from_their_partners(seed):
    areas = Areas.of(np.array([np.arange(60) // 10, np.arange(60) // 6], np.uint16))
    regions = np.array([np.arange(60) < 15, np.arange(60) >= 44])
    pairs, shares = (
        draw_pairs(areas, regions, 32, np.random.default_rng(seed)),
        areas.shares_in(regions),
    )
    assert set(pairs.first) == set(np.flatnonzero(shares[0] > 0.5))
    assert set(pairs.second) == set(np.flatnonzero(shares[1] > 0.5))
    for outsiders, partners in ((pairs.for_first, pairs.second), (pairs.for_second, pairs.first)):
        assert (shares[:, outsiders] <= 0.5).all()
        assert ((outsiders < 6) == (partners < 6)).all()


@given(seeds)
def test_a_matched_channel_is_the_top_generalised_eigenvector(seed):
    (root, discs), average = some_eeg(seed, areas=48), average_matrix(6)
    background, under = root @ root.T, np.arange(48) % 6
    distances = np.where(under == np.arange(6)[:, None], 0.01, 0.05)
    (areas,) = area_patterns([HeadSample(background, background, discs[None], distances)])
    matrix, basis = matched_matrix(*areas), null_space(np.ones((1, 6)))
    scaled = (
        basis.T @ discs / np.sqrt(visibility.ceiling_snrs(discs, visibility.whitening(background)))
    )
    for electrode, row in enumerate(matrix):
        own = scaled[:, under == electrode]
        best = basis @ eigh(own @ own.T, basis.T @ background @ basis)[1][:, -1]
        np.testing.assert_allclose(row / row[electrode], best / best[electrode], 1e-5, 1e-6)
    assert (np.diag(matrix) > 0).all()
    assert matrix.sum(axis=1) == pytest.approx(0, abs=1e-9)
    np.testing.assert_allclose(
        np.diag(matrix @ background @ matrix.T), np.diag(average @ background @ average)
    )


@pytest.mark.parametrize("radius_cm", [3.5, 5])
def test_areas_have_the_asked_diameter_on_any_head(radius_cm):
    positions = radius_cm / 100 * rays.on_sphere(*rays.lattice(3000))
    areas = areas_of(positions, 2, 300, np.random.default_rng)
    # Discs of 2 cm, so many as to cover the sphere.
    assert areas.counts.mean() == pytest.approx(4 * radius_cm**2, rel=0.06)
    assert areas_of(positions, 5 * radius_cm, 300, np.random.default_rng) is None


@given(seeds)
def test_an_areas_gain_is_the_sum_of_its_sources(seed):
    rng = np.random.default_rng(seed)
    labels = np.array([rng.permutation(90) % count for count in rng.integers(2, 9, 12)], np.uint16)
    values = rng.standard_normal((90, 3))
    expected = [values[own == area].sum(axis=0) for own in labels for area in np.unique(own)]
    np.testing.assert_allclose(Areas.of(labels).sums(values), expected, atol=1e-12)


def test_an_area_counts_in_a_region_by_its_share():
    labels = np.tile(np.repeat([0, 1, 2], 4), (4, 1)).astype(np.uint16)
    weighted = WeightedAreas(Areas.of(labels), (np.arange(12) < 5)[None])
    share, error = weighted.percent(np.tile([0, 1, 1], 4)[None])
    np.testing.assert_allclose([share[0], error[0]], [[200 / 3, 20], [0, 0]], atol=1e-9)
    np.testing.assert_allclose(weighted.median_db(np.tile([1.0, 10, 100], 4)[None]), [[10, 0]])


def test_a_measured_background_ignores_the_reference_bursts_and_other_bands():
    rng, (root, _) = np.random.default_rng(0), some_eeg(3)
    seconds = np.arange(100 * 600) / 100
    data = root @ rng.standard_normal((20, len(seconds))) * np.where(seconds // 20 % 2, 10, 1)
    data[0] += 50 * np.sin(2 * np.pi * 25 * seconds)
    found = background_of(piece_covariances(data - data[2], 100, (4, 8)))
    expected = average_matrix(6) @ root @ root.T @ average_matrix(6)
    assert median_power(found) == pytest.approx(1)
    np.testing.assert_allclose(found, expected / np.median(np.diag(expected)), 0.12, 0.05)


@given(seeds, st.integers(1, 40))
def test_an_areas_best_channel_is_found_against_noise_and_against_the_other_areas(seed, channels):
    rng, counts = np.random.default_rng(seed), np.array([2, 7, 3])
    signals = rng.standard_normal((2, 12, channels), np.float32)
    floors = rng.random((2, 3, channels), np.float32)
    snrs, shares = np.empty((2, 2, 12), np.float32)
    _read_best_channels(signals, floors.copy(), counts, snrs, shares)
    parts = np.split(signals**2, [2, 9], axis=1)
    expected = [own / (own.sum(axis=1) + floors[:, at])[:, None] for at, own in enumerate(parts)]
    np.testing.assert_array_equal(snrs, (signals**2).max(axis=2))
    np.testing.assert_allclose(shares, np.hstack(expected).max(axis=2), rtol=1e-5)
