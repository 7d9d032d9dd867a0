import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import periodogram

from neomontage.studies.spatial_spectrum.spectrum import mean_spectrum, median_spectrum


@pytest.mark.parametrize(("taper", "window"), [("hann", np.hanning), ("none", np.ones)])
@pytest.mark.parametrize("electrodes", [21, 50])
def test_the_median_is_that_of_scipys_periodograms(taper, window, electrodes):
    rng = np.random.default_rng(0)
    samples = rng.standard_normal((electrodes, 301)).cumsum(axis=0)
    spectrum = median_spectrum(samples, 0.25, taper, 10, rng)
    cycles, density = periodogram(samples, 4, window(electrodes), axis=0)
    bins = spectrum.fitted_bins
    np.testing.assert_allclose(spectrum.cycles_per_cm, cycles[1:])
    np.testing.assert_allclose(spectrum.power[bins], np.median(density, axis=1)[1:][bins])


@given(st.integers(0, 1000), st.floats(1e-6, 1e6), st.integers(21, 64))
def test_the_simulated_spectrum_ignores_scale_reference_and_direction(seed, scale, electrodes):
    rng = np.random.default_rng(seed)
    patterns = rng.standard_normal((electrodes, 20))
    changed = scale * (patterns[::-1] + rng.normal(0, 10, 20))
    np.testing.assert_allclose(
        mean_spectrum(changed, 0.25, "hann", rng).power,
        mean_spectrum(patterns, 0.25, "hann", rng).power,
    )


def test_the_bootstrap_is_not_fooled_by_repeated_samples():
    rng = np.random.default_rng(1)
    samples = np.repeat(rng.standard_normal((30, 400)), 20, axis=1)
    spectrum = median_spectrum(samples, 0.25, "hann", 50, rng)
    # The median of n exponential values has a relative standard error of 1 / (ln 2 · √n).
    error = np.mean((spectrum.resampled.std(axis=0) / spectrum.power)[1:-1])
    assert error == pytest.approx(1 / (np.log(2) * np.sqrt(400)), rel=0.2)
