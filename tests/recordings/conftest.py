import mne
import numpy as np
import pytest


@pytest.fixture(scope="session")
def make_raw():
    """Ten seconds at 100 Hz. Marks are (onset, duration, description) from the first sample."""

    def make(names, marks=(), types="eeg", first_samp=0):
        data = 1e-5 * np.random.default_rng(0).normal(size=(len(names), 1000))
        info = mne.create_info(list(names), 100, types)
        raw = mne.io.RawArray(data, info, first_samp, verbose="error")
        return raw.set_annotations(mne.Annotations(*zip(*marks, strict=True))) if marks else raw

    return make


@pytest.fixture
def save(tmp_path):
    def write(raw, name="a_raw.fif"):
        writer = raw.save if name.endswith(".fif") else raw.export
        writer(tmp_path / name, verbose="error")
        return tmp_path / name

    return write
