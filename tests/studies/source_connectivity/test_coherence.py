from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mne_connectivity import spectral_connectivity_epochs

from neomontage.studies.source_connectivity import coherence, signals
from neomontage.studies.source_connectivity.signals import (
    active_epochs,
    band_passed_noise,
    source_waves,
)

RATE, BAND = 64, (8, 12)


def mixed_sources(lags, coupling=1.0, seed=0):
    rng = np.random.default_rng(seed)
    active = active_epochs(300, 0.6, coupling)
    with patch.object(signals, "LAGS", np.array(lags)):
        waves = source_waves(active, np.arange(RATE) / RATE, 10, rng)
    return rng.standard_normal((12, 3)) @ waves, rng.standard_normal((300, 12, RATE))


def imaginary_coherence(filters, statistics):
    """Its absolute value (nodes, nodes), straight from the definition."""
    spectra = statistics.mixed(filters).cross_spectra
    amplitudes = np.sqrt(np.einsum("bii->bi", spectra).real)
    return np.abs(np.mean(spectra.imag / amplitudes[:, :, None] / amplitudes[:, None], axis=0))


def test_projected_spectra_equal_mne_connectivity_on_time_series():
    data = sum(mixed_sources([0, 1.5, -0.7])) + 3
    filters = np.random.default_rng(1).standard_normal((7, 12))
    theirs = spectral_connectivity_epochs(
        filters @ data,
        method="imcoh",
        mode="fourier",
        sfreq=RATE,
        fmin=8,
        fmax=12,
        faverage=True,
        verbose="error",
    ).get_data("dense")[:, :, 0]
    statistics = coherence.sensor_statistics(data, RATE, BAND)
    ours = imaginary_coherence(filters, statistics)
    assert ours.max() > 0.3
    np.testing.assert_allclose(ours, np.abs(theirs + theirs.T), atol=1e-10)
    degrees = np.abs(theirs + theirs.T).sum(axis=1) / 6
    np.testing.assert_allclose(coherence.mean_coherence(filters, statistics), degrees, atol=1e-10)


def test_zero_lag_sources_stay_at_chance():
    def largest(lags):
        statistics = coherence.sensor_statistics(sum(mixed_sources(lags)), RATE, (10, 10))
        return imaginary_coherence(np.eye(12), statistics).max()

    chance = 1 / np.sqrt(2 * 300)  # The standard deviation for unrelated signals.
    assert largest([0, 0, np.pi]) < 3.5 * chance
    assert largest([0, np.pi / 2, -np.pi / 2]) > 15 * chance


def test_coherence_of_the_sources_is_their_coupling():
    waves = source_waves(
        active_epochs(300, 0.6, 0.7), np.arange(RATE) / RATE, 10, np.random.default_rng(0)
    )
    found = imaginary_coherence(np.eye(3), coherence.sensor_statistics(waves, RATE, (10, 10)))
    np.testing.assert_allclose(found, [[0, 0.7, 0.7], [0.7, 0, 0], [0.7, 0, 0]], atol=1e-3)


@given(st.integers(0, 2**31), st.integers(2, 1100))
def test_node_degree_is_the_mean_of_a_row_whatever_a_filters_sign_and_scale(seed, n_nodes):
    rng = np.random.default_rng(seed)
    statistics = coherence.sensor_statistics(rng.standard_normal((20, 5, RATE)), RATE, BAND)
    filters = rng.standard_normal((n_nodes, 5))
    matrix = imaginary_coherence(filters, statistics)
    scaled = filters * rng.choice([-1e-9, 1, 1e9], (n_nodes, 1))
    assert matrix.max() <= 1
    np.testing.assert_allclose(
        coherence.mean_coherence(scaled, statistics), matrix.sum(axis=1) / (n_nodes - 1), atol=1e-12
    )


def test_band_keeps_its_edges_at_an_odd_sampling_rate():
    assert coherence.bins_within(BAND, 256, 256.41).tolist() == [8, 9, 10, 11, 12]


def test_noise_is_what_a_band_pass_leaves_of_white_noise():
    rng = np.random.default_rng(0)
    spectrum = np.fft.rfft(rng.standard_normal((2000, 512)))
    spectrum[:, 0] = spectrum[:, 21:] = 0
    drawn = band_passed_noise((200, 10, 61), 61, 512, (1, 20), rng)
    assert drawn.var() == pytest.approx(np.fft.irfft(spectrum).var(), rel=0.03)
    assert np.abs(np.fft.rfft(drawn)[:, :, 21:]).max() < 1e-10


@given(st.integers(20, 500), st.floats(0.34, 1))
def test_all_sources_are_active_equally_often(n_epochs, coupling):
    active = active_epochs(n_epochs, 0.6, coupling)
    assert active.sum(axis=0).tolist() == [round(0.6 * n_epochs)] * 3
    assert active[active[:, 0], 1].mean() == pytest.approx(coupling, abs=2 / n_epochs)
