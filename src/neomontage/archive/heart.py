"""How much of a recording's EEG is the heart's artefact.

Spectra are (pieces, channels, frequencies), of pieces through a Hann window.
"""

from collections.abc import Sequence

import numpy as np
from scipy.fft import ifft, irfft, rfft

from neomontage.archive.pieces import covariance_of, piece_sizes

_QRS_HZ = (8, 35)
_PATTERNS = 3  # The heart's is among the strongest so many, where it matters.
_SAMPLES = 128  # Of an envelope, which then has all its frequencies.
_BEAT_SECONDS = (0.27, 0.8)  # From 220 down to 75 beats a minute.
_PERIODIC = 0.35  # An envelope's correlation with itself, a beat later. EEG's is under 0.3.


def beats_in(spectra: np.ndarray, frequencies: np.ndarray) -> np.ndarray | None:
    """(Pieces, frequencies): a stand-in for an ECG channel, if the EEG has a regular pulse. It is
    an envelope, so that no rhythm of the brain is coherent with it."""
    fast = spectra[..., (_QRS_HZ[0] <= frequencies) & (frequencies <= _QRS_HZ[1])]
    if not fast.size:
        return None
    fast *= 1 / piece_sizes(fast)
    patterns = np.linalg.eigh(covariance_of(fast))[1][:, -_PATTERNS:].astype(np.float32)
    # An envelope is the same wherever its band is shifted to.
    envelopes = np.abs(ifft(patterns.T @ fast, _SAMPLES)) ** 2
    window = np.hanning(_SAMPLES).astype(np.float32) ** 2
    envelopes -= window * (envelopes @ window)[..., None] / (window @ window)
    repeats = irfft(np.abs(rfft(envelopes, 2 * _SAMPLES)) ** 2)
    shortest, longest = (round(seconds * frequencies[1] * _SAMPLES) for seconds in _BEAT_SECONDS)
    peaks = repeats[..., shortest:longest].max(axis=2) / np.maximum(repeats[..., 0], 1e-30)
    regularity = np.median(peaks, axis=0)
    if regularity.max() < _PERIODIC:
        return None
    pulse = rfft(envelopes[:, regularity.argmax()])
    return np.pad(pulse, [(0, 0), (0, len(frequencies))])[:, : len(frequencies)]


def heart_shares(spectra: np.ndarray, ecg: np.ndarray, bands: Sequence[np.ndarray]) -> list[float]:
    """For each mask of frequencies, the share of the median channel's power that the `ecg` (pieces,
    frequencies) explains, beyond chance."""
    shares = []
    for band in bands:
        eeg, beats = spectra[..., band], ecg[:, None, band]
        # Each piece counts alike, burst or not.
        eeg = eeg / piece_sizes(eeg)
        beats = beats / piece_sizes(beats)
        products = eeg * beats.conj()
        coherent = np.abs(products.sum(axis=0)) ** 2 - (np.abs(products) ** 2).sum(axis=0)
        beat_powers = np.maximum((np.abs(beats) ** 2).sum(axis=0), 1e-30)
        explained = (coherent / beat_powers).sum(axis=1) * len(eeg) / (len(eeg) - 1)
        powers = np.maximum((np.abs(eeg) ** 2).sum(axis=(0, 2)), 1e-30)
        shares.append(float(np.clip(np.median(explained / powers), 0, 1)))
    return shares
