"""Narrow-band signals.

A signal is a row of float32: its real samples, then its imaginary ones, each of unit variance.
"""

import hashlib

import numpy as np

SAMPLES = 1000
SHORT_SAMPLES = 200  # Enough to draw the scatter of a PLV of `SAMPLES`: see `phase_locking`.
COUPLING_LAG_CYCLES = 0.3
COUPLING_TURN = complex(np.exp(2j * np.pi * COUPLING_LAG_CYCLES))
_RATE_HZ, _CENTRE_HZ, _CYCLES, _KEEP_EVERY = 100, 10, 5, 48


def wide_key(text: str) -> int:
    """For a stream of each electrode's own: too many for 32 bits to tell apart safely."""
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8])


def direct_signals(count: int, rng: np.random.Generator, samples: int = SAMPLES) -> np.ndarray:
    """Independent circular Gaussian samples: the wavelet's process, at a 48th of the draws."""
    return rng.standard_normal((count, 2 * samples), dtype=np.float32)


def morlet_wavelet() -> np.ndarray:
    """Two sample spacings long, which is six standard deviations on each side."""
    times = np.arange(-_KEEP_EVERY, _KEEP_EVERY) / _RATE_HZ
    width = _CYCLES / (2 * np.pi * _CENTRE_HZ)
    wavelet = np.exp(-(times**2) / (2 * width**2) + 2j * np.pi * _CENTRE_HZ * times)
    return wavelet * np.sqrt(2) / np.linalg.norm(wavelet)


def wavelet_signals(count: int, rng: np.random.Generator) -> np.ndarray:
    """White noise convolved with a Morlet wavelet, evaluated only at the samples that are kept."""
    noise = rng.standard_normal((count, SAMPLES + 1, _KEEP_EVERY), dtype=np.float32)
    taps = morlet_wavelet()[::-1]
    parts = [
        noise[:, :-1] @ part[:_KEEP_EVERY] + noise[:, 1:] @ part[_KEEP_EVERY:]
        for part in (taps.real.astype(np.float32), taps.imag.astype(np.float32))
    ]
    return np.hstack(parts)


def lagged(signal: np.ndarray) -> np.ndarray:
    """The signal turned by the coupling's phase lag."""
    half = len(signal) // 2
    turned = (signal[:half] + 1j * signal[half:]) * np.complex128(COUPLING_TURN)
    return np.concatenate([turned.real, turned.imag]).astype(np.float32)
