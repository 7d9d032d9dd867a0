"""Evoked SNRs under noise that is smooth in time, shared between leads, and comes in bursts."""

import numpy as np
import pytest

from neomontage.forward.spheres.series import fibonacci_lattice
from neomontage.studies.multielectrode.evoked import (
    crossed_lead,
    pooled_powers,
    snr_gain,
    split_halves,
)

WAVE = np.sqrt(2) * np.sin(2 * np.pi * np.arange(20) / 10)
SPREAD = 0.4  # Of the noise's log amplitude.


@pytest.fixture
def noise(drifting):
    """Of unit power (leads, epochs, times). Its level lasts over epochs, by `memory`."""

    def make(leads, epochs, memory, rng):
        level = np.exp(SPREAD * drifting((epochs,), memory, rng) - SPREAD**2)
        return drifting((leads, epochs, len(WAVE)), 0.7, rng) * level[:, None]

    return make


@pytest.mark.parametrize(("epochs", "memory"), [(20, 0), (200, 0.8)])
@pytest.mark.parametrize("snr", [0, 1])
def test_snr_and_gain(noise, rarely, honest, epochs, memory, snr):
    rng, snrs, gains = np.random.default_rng(0), [], []
    for _ in range(400):
        own, other = noise(2, epochs, memory, rng)
        bipolar, lead = (
            pooled_powers(*split_halves(part + snr * WAVE))
            for part in (own, 0.6 * own + 0.8 * other)
        )
        snrs.append(bipolar.snr())
        gains.append(snr_gain(lead, bipolar))
    honest(snrs, snr, "SNR")
    if snr:
        shown = [gain for gain in gains if np.isfinite(gain.value)]  # Not for a faint response.
        assert len(shown) > len(gains) / 2
        honest(shown, 1, "gain")
    else:  # Without a signal there is no gain to bound, and none may be claimed.
        rarely([gain.low > 1 or gain.high < 1 for gain in gains], "gain")


def test_a_chosen_direction_finds_no_response_in_noise(noise, rarely):
    rng, electrodes, errors = np.random.default_rng(0), fibonacci_lattice(8), []
    for _ in range(100):
        epochs = noise(8, 40, 0.8, rng).swapaxes(0, 1)
        lead = crossed_lead(epochs, np.ones(len(WAVE), bool), electrodes, WAVE)
        errors.append(pooled_powers(*lead.halves).snr().low > 0)
    rarely(errors)
