from itertools import pairwise

import mne
import numpy as np
import pytest
from scipy.signal import butter, lfilter

from neomontage.recordings.loops import loop_warnings
from neomontage.recordings.montage import recorded_montage
from neomontage.recordings.reader import read_recording, recording_of

CHAINS = ("Fp1 F7 T7 P7 O1", "Fp1 F3 C3 P3 O1", "Fp2 T8 O2", "Fp2 C4 O2")
PAIRS = ["-".join(pair) for chain in CHAINS for pair in pairwise(chain.split())]


@pytest.fixture(scope="module")
def pairs(shared):
    """A real newborn's, at 256 Hz."""
    raw = read_recording(shared / "data/recordings/eeg_burst_eg.edf").raw
    return np.array([np.subtract(*raw.get_data(pair.split("-"), stop=15_360)) for pair in PAIRS])


def opened(samples):
    raw = mne.io.RawArray(samples, mne.create_info(PAIRS, 256, "eeg"), verbose="error")
    montage = recorded_montage(recording := recording_of(raw))
    return list(loop_warnings(recording, montage))


@pytest.mark.parametrize("seed", range(4))
def test_only_a_fault_opens_pairs_that_were_filtered_and_rounded_apart(pairs, seed):
    rng, samples = np.random.default_rng(seed), pairs.copy()
    for row in samples:
        row[:] = lfilter(*butter(1, rng.choice([0.1, 0.5, 1.6]), "high", fs=256), row)
        row[:] = np.round(lfilter(*butter(2, rng.choice([35, 70]), fs=256), row), 6)
    assert opened(samples) == []
    at = rng.integers(len(PAIRS))
    loop = ", ".join(PAIRS[:8] if at < 8 else PAIRS[8:])
    inverted, unknown = f"{PAIRS[at]} seems to be inverted", "One of them is faulty"
    for gain, cause in ((-1, inverted), (0, unknown), (3, unknown)):
        faulty = samples.copy()
        faulty[at] *= gain
        (warning,) = opened(faulty)
        assert warning.startswith(f"The channels {loop} form a loop")
        assert cause in warning


def test_nothing_is_said_of_too_little_signal(pairs):
    assert opened(0 * pairs) == opened(pairs[:, :3]) == []
