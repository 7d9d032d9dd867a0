"""The measures against mne-connectivity, their definitions and their stated rates."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neomontage.connectivity.fourier import coefficients_of, fourier_kernel, frequencies_in
from neomontage.connectivity.inference import off_diagonal_mean, reversal_p, standard_error
from neomontage.connectivity.measures import (
    HALVES,
    MEASURES,
    BandSums,
    every_pair,
    sums_of,
)
from neomontage.connectivity.model import PARCELS, CapModel
from neomontage.connectivity.regional import region_filters

ELECTRODES, REGIONS = 9, 3
PAIRS = every_pair(REGIONS)


@pytest.fixture(scope="module")
def model():
    """A row of electrodes over a row of sources. Regions lie under the 2nd, 5th and 8th."""
    electrodes, places = np.arange(ELECTRODES), np.linspace(-0.5, 8.5, 90)
    sources = 1 / (1 + (places[:, None] - electrodes) ** 2)
    background = sources.T @ sources / 15 + 0.05 * np.eye(ELECTRODES)
    distances = 0.04 * np.abs(np.array([[1], [4], [7]]) - electrodes)
    patterns = sources.reshape(REGIONS, -1, ELECTRODES)
    return CapModel(background, patterns, sources, np.arange(90) // 6, distances)


def drawn(model, rng, babies, pieces, coherence):
    """Coefficients at 4 frequencies, with a lagged coupling of the first and the last region."""

    def normal(count):
        return rng.standard_normal((babies, pieces, 4, 2 * count)).view(complex)

    leader, other = normal(1), normal(1)
    follower = 1j * coherence * leader + np.sqrt(1 - coherence**2) * other
    noise = normal(ELECTRODES) @ np.linalg.cholesky(model.background).T
    return noise + leader * model.patterns[0, 15] + follower * model.patterns[2, 15]


def test_wpli_equals_mne_connectivitys(model):
    from mne_connectivity import spectral_connectivity_epochs

    rng = np.random.default_rng(0)
    pieces = 1e-5 * (rng.standard_normal((41, ELECTRODES, 200)) + 30)
    pieces[:, 7] += np.roll(pieces[:, 1], 3, axis=-1)
    kernel = fourier_kernel(frequencies_in((4, 8), 200, 100), 200, 100)
    ours = sums_of(coefficients_of(pieces, kernel), model, PAIRS).estimates()["wpli"].value
    theirs = spectral_connectivity_epochs(
        pieces - pieces.mean(axis=1, keepdims=True),
        method="wpli2_debiased",
        indices=tuple(model.nearest[PAIRS.T]),
        sfreq=100,
        mode="fourier",
        fmin=4,
        fmax=8,
        faverage=True,
        verbose="error",
    )
    np.testing.assert_allclose(ours, theirs.get_data()[:, 0], atol=1e-10)
    assert ours[1] > 0.5


def test_parcels_are_those_of_dspm(model):
    gains = (model.sources - model.sources.mean(axis=1, keepdims=True)).T
    prior = np.sum(gains**2, axis=0) ** -0.8
    noise = np.sum(prior * gains**2) / (ELECTRODES - 1) / 9
    rows = np.linalg.solve(gains.T @ gains + np.diag(noise / prior), gains.T)  # In source space.
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    expected = rows.reshape(REGIONS, PARCELS, -1, ELECTRODES).sum(axis=2)
    expected /= np.linalg.norm(expected, axis=2, keepdims=True)
    np.testing.assert_allclose(model.parcel_weights, expected, atol=1e-9)


def test_regional_is_the_mean_trace_over_different_blocks(model):
    (coefficients,) = drawn(model, np.random.default_rng(1), 1, 2400, 0.5)
    average = coefficients - coefficients.mean(axis=-1, keepdims=True)
    average /= np.linalg.norm(average, axis=2, keepdims=True)
    blocks = [np.einsum("pfi,pfj->ij", b, b.conj()) / len(b) for b in np.split(average, 12)]
    first, _, last = region_filters(np.mean(blocks, axis=0).real, model)
    traces = [
        np.trace(first @ b.imag @ last @ c.imag.T) for b, c in itertools.permutations(blocks, 2)
    ]
    value = sums_of(coefficients, model, PAIRS).values()["regional"][1]
    assert value == pytest.approx(np.mean(traces), rel=0.002)  # So many samples have no leverage.


@given(st.integers(0, 99), st.integers(1, 60), st.floats(1e-7, 1e3))
def test_neither_the_reading_nor_the_unit_nor_the_reference_matters(model, seed, at_once, unit):
    babies = drawn(model, np.random.default_rng(seed), 2, 50, 0.5)
    whole, streamed = sums_of(babies, model, PAIRS).estimates(), BandSums(model, 50, PAIRS)
    for start in range(0, 50, at_once):
        some = babies[1, start : start + at_once]
        streamed.add(unit * (some - some[..., :1]))
    for measure, estimate in streamed.estimates().items():
        np.testing.assert_allclose(estimate, np.array(whole[measure])[:, 1], atol=1e-5)


def test_a_half_is_what_that_half_alone_gives(model):
    coefficients = drawn(model, np.random.default_rng(2), 1, 48, 0.5)
    later = sums_of(coefficients, model, PAIRS).values(HALVES[1])
    alone = sums_of(coefficients[:, 24:], model, PAIRS).values()
    for measure in ("wpli", "source_wpli"):
        np.testing.assert_allclose(later[measure], alone[measure], atol=1e-5)


def test_unlinked_pairs_give_no_wpli_and_their_offsets_do_not_matter(model):
    chain = np.diff(np.eye(ELECTRODES), axis=0)
    coefficients = drawn(model, np.random.default_rng(3), 1, 60, 0.8)
    rows = range(ELECTRODES)
    linked = sums_of(coefficients, model.take(rows, chain), PAIRS).values()
    for measure, value in sums_of(coefficients, model, PAIRS).values().items():
        np.testing.assert_allclose(linked[measure], value, atol=1e-5)
    parted = model.take(rows, np.delete(chain, 4, axis=0))
    shifted = coefficients + coefficients[:, ::-1, :, :1] * (np.arange(ELECTRODES) > 4)
    first, second = (sums_of(c, parted, PAIRS).values() for c in (coefficients, shifted))
    assert np.isnan(first["wpli"]).all()
    for measure in ("regional", "source_wpli"):
        np.testing.assert_allclose(first[measure], second[measure], atol=1e-5)
        assert first[measure].argmax() == 1


def test_a_region_without_an_electrode_over_it_has_no_wpli(model):
    rows = [0, 1, 2, 3, 5, 6, 7, 8]
    coefficients = drawn(model, np.random.default_rng(4), 1, 24, 0.5)[..., rows]
    estimate = sums_of(coefficients, model.take(rows), PAIRS).estimates()["wpli"]
    assert np.isnan(estimate).all(axis=(0, 1)).tolist() == [True, False, True]


@pytest.mark.parametrize("coherence", [0, 0.7])
def test_length_biases_nothing_and_the_errors_and_the_test_hold(model, coherence):
    rng = np.random.default_rng(5)
    short = sums_of(drawn(model, rng, 400, 72, coherence), model, PAIRS[1:2]).estimates()
    long = sums_of(drawn(model, rng, 400, 216, coherence), model, PAIRS[1:2]).values()
    for measure in MEASURES:
        value, se, p = short[measure]
        assert abs(value.mean() - long[measure].mean()) < 0.2 * value.std()
        assert np.sqrt(np.mean(se**2)) == pytest.approx(value.std(), rel=0.3)
        assert np.mean(p <= 0.05) > 0.8 if coherence else 0.025 < np.mean(p <= 0.05) < 0.08


def test_the_test_counts_every_reversal():
    blocks = np.random.default_rng(6).standard_normal((6, 3)) + 0.3
    products, signs = blocks @ blocks.T, np.array([*itertools.product([1, -1], repeat=6)])
    means = off_diagonal_mean(signs[:, :, None] * products * signs[:, None])
    assert reversal_p(products) == np.mean(means >= means[0])
    assert standard_error(products + 5) == pytest.approx(standard_error(products))
