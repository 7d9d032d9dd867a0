"""Spectra of a row of dipoles, and bouts whose slopes resemble their neighbours' in time."""

import numpy as np
import pandas as pd
import pytest

from neomontage.studies.spatial_spectrum import head_fit, spectrum
from neomontage.studies.spatial_spectrum.band_statistics import comparison_table, slope_table
from neomontage.studies.spatial_spectrum.knees import find_knees
from neomontage.studies.spatial_spectrum.settings import SphericalHead
from neomontage.studies.spatial_spectrum.simulation import row_gains

HEAD, ELECTRODES, SKULL, DEPTH = SphericalHead(), 32, 0.022, 10
BINS = [1, 5, 12]
BANDS = ["slow", "middle", "fast"]


@pytest.fixture(scope="module")
def mixing():
    """From independent unit signals to the electrodes: the dipoles, then each one's noise."""
    gain = row_gains(HEAD, SKULL, [DEPTH], ELECTRODES, 2.5)[0]
    return np.hstack([gain / np.linalg.norm(gain[16]), 0.02 * np.eye(ELECTRODES)])


@pytest.fixture
def recorded(mixing, drifting):
    """Makes the spectrum of `blocks` blocks, each as long as three of the signals' memories."""

    def make(blocks, rng):
        samples = mixing @ drifting((mixing.shape[1], 9 * blocks), 0.7, rng)
        return spectrum.median_spectrum(samples, 0.25, "hann", blocks, rng)

    return make


def bounds(found):
    return np.array([found.power, *found.bounds])[:, BINS]


def test_mean_spectrum(mixing, honest):
    rng = np.random.default_rng(0)
    found = [
        spectrum.mean_spectrum(mixing @ rng.standard_normal((64, 100)), 0.25, "hann", rng)
        for _ in range(400)
    ]
    truth = np.mean([each.power for each in found], axis=0)
    honest([bounds(each) for each in found], truth[BINS])


@pytest.mark.parametrize("blocks", [8, 60])
def test_median_spectrum(mixing, recorded, honest, blocks):
    rng = np.random.default_rng(0)
    long = spectrum.median_spectrum(
        mixing @ rng.standard_normal((64, 40_000)), 0.25, "hann", 8, rng
    )
    honest([bounds(recorded(blocks, rng)) for _ in range(200)], long.power[BINS])


def test_skull_and_depth(recorded, rarely, honest, monkeypatch):
    depths = HEAD.brain_depth_mm + head_fit._UNDER_BRAIN_MM
    monkeypatch.setattr(head_fit, "SKULLS", head_fit.SKULLS[::3])
    gains = {s: row_gains(HEAD, s, depths, ELECTRODES, 2.5) for s in head_fit.SKULLS}
    monkeypatch.setattr(head_fit, "row_gains", lambda _, skull, *rest: gains[skull])
    rng = np.random.default_rng(0)
    fits = [head_fit.fit_head(recorded(60, rng), HEAD, np.eye(32)) for _ in range(60)]
    # The region holds both at once, and reaches the first value that is ruled out.
    honest([fit.depth_mm for fit in fits], DEPTH, "depth", slack=4)
    # So short an array does not bound the skull, and the fit must say so.
    _, low, high = np.transpose([fit.skull_conductivity for fit in fits])
    rarely((low > SKULL) | (high < SKULL), "skull")
    assert all(fit.open_ends for fit, most in zip(fits, high, strict=True) if most / SKULL > 50)


@pytest.mark.slow
def test_knees(mixing, recorded, honest, monkeypatch):
    monkeypatch.setattr(spectrum, "RESAMPLES", 40)
    rng = np.random.default_rng(0)
    long = spectrum.median_spectrum(
        mixing @ rng.standard_normal((64, 40_000)), 0.25, "hann", 8, rng
    )
    truth = find_knees(long, rng)
    found = [find_knees(recorded(60, rng), rng) for _ in range(40)]
    for name in ("upper", "lower", "exponent"):
        if getattr(truth, name):
            estimates = [getattr(knees, name) for knees in found if getattr(knees, name)]
            honest(estimates, getattr(truth, name).value, name, slack=3)  # Of only 40 runs.


@pytest.mark.parametrize(("count", "memory"), [(6, 0), (60, 0.5)])
@pytest.mark.parametrize("kind", ["shared", "uneven"])
def test_slopes_and_band_tests(drifting, rarely, honest, count, memory, kind):
    rng, means, errors = np.random.default_rng(0), [], []
    for _ in range(100):
        slopes = list(drifting((3, count), memory, rng))
        if kind == "shared":
            slopes = [0.6 * own + 0.8 * slopes[0] if at else own for at, own in enumerate(slopes)]
        if kind == "uneven":
            slopes[0] = 3 * slopes[0][:: min(count // 3, 4)]
        bouts = pd.DataFrame(
            {"band": np.repeat(BANDS, list(map(len, slopes))), "slope_per_cm": np.hstack(slopes)}
        )
        bouts["peak_s"] = np.hstack([np.linspace(0, 1, len(own)) for own in slopes])
        row = slope_table(bouts, BANDS).iloc[1]
        means.append([row.slope_per_cm, row.slope_low, row.slope_high])
        errors.append(comparison_table(bouts, BANDS).p_holm.min() < 0.05)
    honest(means, 0, "slope")
    rarely(errors, "any pair")
