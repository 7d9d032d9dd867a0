import mne
import numpy as np
import pytest

from neomontage.electrodes.readers import read_cap
from neomontage.electrodes.settings import SetSettings
from neomontage.errors import InputError
from neomontage.forward.spheres.series import fibonacci_lattice
from neomontage.studies.multielectrode.evoked import (
    crossed_lead,
    pooled_powers,
    snr_gain,
    split_halves,
)
from neomontage.studies.multielectrode.recording import score_recording
from neomontage.studies.multielectrode.report.text import recording_section
from neomontage.studies.multielectrode.settings import RecordingEntry

LABELS = [
    *("Cz", "TP9", "TP10", "Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7"),
    *("C3", "C4", "T8", "P7", "P3", "Pz", "P4", "P8", "O1", "O2", "Iz"),
]
SOURCE = np.array([0.8, 0, 0.6])
RATE, EPOCHS, SAMPLES = 200, 300, 40


def wave(samples):
    return np.sqrt(2) * np.sin(2 * np.pi * np.arange(samples) / 10)


def test_powers_follow_their_definition():
    blocks = np.random.default_rng(0).normal(size=(2, 6, 10)) + wave(10)

    def by_definition(*parts):
        noise = [part.var(axis=0, ddof=1).mean() for part in parts]
        signal = [np.mean(p.mean(0) ** 2) - n / len(p) for p, n in zip(parts, noise, strict=True)]
        return np.mean(signal), np.mean(noise)

    powers = np.column_stack([pooled_powers(*blocks).signal, pooled_powers(*blocks).noise])
    assert powers[0] == pytest.approx(by_definition(*blocks))
    assert powers[1] == pytest.approx(by_definition(blocks[0, 1:], blocks[1]))
    assert powers[-1] == pytest.approx(by_definition(blocks[0], blocks[1, :-2]))


def test_intervals_cover_a_known_snr_and_gain():
    rng, covered = np.random.default_rng(1), []
    for _ in range(200):
        weak, strong = (
            pooled_powers(*split_halves(rng.normal(size=(100, 30)) + size * wave(30)))
            for size in (0.3, 0.6)
        )
        snr, gain = weak.snr(), snr_gain(strong, weak)
        covered.append([snr.low < 0.3 < snr.high, gain.low < 2 < gain.high])
    assert np.mean(covered, axis=0) == pytest.approx([0.95, 0.95], abs=0.04)


def test_choosing_a_direction_finds_no_signal_in_noise():
    rng, electrodes, window = np.random.default_rng(2), fibonacci_lattice(8), np.ones(3, bool)
    crossed, circular = [], []
    for _ in range(100):
        epochs = rng.normal(size=(20, 8, 3))
        lead = crossed_lead(epochs, window, electrodes, np.ones(3))
        crossed.append(pooled_powers(*lead.halves))
        circular.append(pooled_powers(*split_halves(electrodes @ lead.direction @ epochs)))

    def standard_score(runs):
        signal = [powers.signal[0] for powers in runs]
        return np.mean(signal) / np.std(signal) * 10

    assert abs(standard_score(crossed)) < 3 < standard_score(circular)
    assert sum(powers.snr().low > 0 for powers in crossed) <= 3


@pytest.fixture(scope="module")
def on_sphere():
    positions = read_cap(SetSettings(labels=LABELS)).electrodes.positions
    return (positions - positions[0]) / 0.095 + [0, 0, 1]


@pytest.fixture(scope="module")
def synthetic(on_sphere):
    """A central dipole of 0.3 µV at its poles, in 1 µV of white noise and a large offset."""
    rng = np.random.default_rng(3)
    data = rng.normal(size=(len(LABELS), (EPOCHS + 10) * 2 * SAMPLES))
    starts = 2 * SAMPLES * (5 + np.arange(EPOCHS))
    for start in starts:
        data[:, start : start + SAMPLES] += 0.3 * np.outer(on_sphere @ SOURCE, wave(SAMPLES))
    data += rng.normal(0, 1000, (len(LABELS), 1))
    raw = mne.io.RawArray(1e-6 * data, mne.create_info(LABELS, RATE, "eeg"), verbose="error")
    return raw.set_annotations(mne.Annotations(starts / RATE, 0, "click"))


@pytest.fixture
def score(tmp_path):
    def run(raw, set_spec=None, **given):
        path = tmp_path / "synthetic_raw.fif"
        raw.save(path, fmt="double", overwrite=True, verbose="error")
        entry = {"file": str(path), "event": "click", "window_ms": [0, 195], **given}
        return score_recording(RecordingEntry(**entry), set_spec)

    return run


def test_a_known_snr_is_recovered_from_a_file(synthetic, on_sphere, score):
    result = score(synthetic)
    bipolar, lead = result.table.itertuples()
    signal = 0.3 * on_sphere @ SOURCE
    expected = result.weights @ signal / np.linalg.norm(result.weights)
    assert (bipolar.lead, lead.n_electrodes, lead.n_epochs) == ("Cz-TP9", 22, EPOCHS)
    assert bipolar.single_epoch_snr == pytest.approx((signal[0] - signal[1]) / 2**0.5, rel=0.08)
    assert lead.single_epoch_snr == pytest.approx(expected, rel=0.04)
    assert expected > 0.97 * np.linalg.norm(signal - signal.mean())  # No weights can pass this.
    assert lead.snr_gain_low < expected / (signal[0] - signal[1]) * 2**0.5 < lead.snr_gain_high
    average = result.waveforms.query("lead == 'multielectrode' and -1 < time_ms < 196").mean_uv
    assert average.to_numpy() == pytest.approx(result.weights @ signal * wave(SAMPLES), abs=0.1)


@pytest.mark.parametrize("set_spec", [None, SetSettings(labels=LABELS)])
def test_an_unrecorded_reference_gives_the_same_result(synthetic, score, set_spec):
    against_cz = synthetic.copy().set_eeg_reference(["Cz"], verbose="error")
    results = [
        score(synthetic),
        score(against_cz, set_spec, reference="Cz"),
        score(against_cz.drop_channels("Cz"), set_spec, reference="Cz"),
    ]
    for result in results[1:]:
        expected = results[0].table.single_epoch_snr.to_numpy()
        assert result.table.single_epoch_snr.to_numpy() == pytest.approx(expected, rel=1e-4)


def test_bad_channels_and_epochs_are_left_out(synthetic, score):
    raw = synthetic.copy()
    raw[LABELS.index("F3"), :] = 1e-3 * np.random.default_rng(0).normal(size=raw.n_times)
    raw[LABELS.index("P4"), :] = 0
    raw[2, 4010] = raw.get_data()[2, 4010] + 5e-5
    raw[:, 8005:8030] = 0.1
    raw.annotations.append(8000 / RATE, 0.2, "BAD movement")
    result = score(raw, bad_electrodes=["f3"], reject_uv=20, baseline_ms=[-100, -5], lowpass_hz=80)
    assert set(LABELS) - set(result.on_sphere.names) == {"F3", "P4"}
    assert result.warnings == ("Flat channels were taken as bad: P4.",)
    assert result.table.n_epochs.tolist() == [EPOCHS - 2] * 2
    assert abs(result.waveforms.query("-101 < time_ms < -4").mean_uv.mean()) < 1e-12


def test_no_gain_is_given_without_a_response(synthetic, score):
    result = score(synthetic, window_ms=[250, 350])
    assert result.table.snr_gain.isna().all()
    entry = RecordingEntry(file="x.fif", event="click", window_ms=[250, 350])
    section = recording_section(entry, result, "x.png", "x.csv")
    assert "No gain is given" in section.findings[0]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"event": "clik"}, "no event 'clik'. Did you mean 'click'"),
        ({"bad_electrodes": LABELS[7:]}, "too few clean channels: 7 of 22"),
        ({"bad_electrodes": ["TP9"]}, "'TP9' is bad or flat"),
        ({"bipolar": ["FCz", "TP9"]}, "no channel 'FCz'.*`reference`"),
        ({"bipolar": ["TP9", "M1"]}, "carry one signal"),
        ({"reject_uv": 1}, "too few clean epochs of 'click': 0 of 300"),
        ({"highpass_hz": 100}, "not below half the sampling rate"),
        ({"window_ms": [0.1, 0.4]}, "holds no sample"),
    ],
)
def test_mistakes_are_named(synthetic, score, given, message):
    with pytest.raises(InputError, match=message):
        score(synthetic, **given)


def test_a_reference_cannot_join_average_referenced_channels(synthetic, score):
    with pytest.raises(InputError, match="against the average"):
        score(synthetic.copy().set_eeg_reference(verbose="error"), reference="FCz")


def test_an_epoched_file_gives_the_snr_of_the_continuous_one(synthetic, score, tmp_path):
    events, names = mne.events_from_annotations(synthetic, verbose="error")
    epochs = mne.Epochs(synthetic, events, names, -0.02, 0.195, baseline=None, verbose="error")
    epochs.save(tmp_path / "a-epo.fif", fmt="double", verbose="error")
    entry = {"file": str(tmp_path / "a-epo.fif"), "event": "click", "window_ms": [0, 200]}
    result, expected = score_recording(RecordingEntry(**entry), None), score(synthetic).table
    assert result.table.n_epochs.tolist() == [EPOCHS] * 2
    np.testing.assert_allclose(result.table.single_epoch_snr, expected.single_epoch_snr, rtol=0.05)
    assert "filtered alone" in result.warnings[0]
    with pytest.raises(InputError, match="holds epochs from -20 to 195 ms"):
        score_recording(RecordingEntry(**entry, baseline_ms=[-100, 0]), None)


def test_a_wrong_unit_reaches_the_report(synthetic, score):
    result = score(synthetic.copy().rescale(1e6, verbose="error"))
    entry = RecordingEntry(file="x.fif", event="click", window_ms=[0, 195])
    assert "Too large for EEG" in recording_section(entry, result, "x.png", "x.csv").warnings[0]


def test_the_eeglab_recording(shared):
    path = shared / "data" / "recordings" / "eeglab_data.set"
    entry = {"file": str(path), "event": "square", "window_ms": [250, 500], "bipolar": ["Cz", "P7"]}
    result = score_recording(RecordingEntry(**entry), None)
    bipolar, lead = result.table.itertuples()
    assert (lead.n_electrodes, lead.n_epochs) == (30, 80)
    assert lead.single_epoch_snr_low > 0
    with mne.use_log_level("error"):
        raw = mne.io.read_raw_eeglab(path, preload=True).filter(1, None)
        events, _ = mne.events_from_annotations(raw, {"square": 1})
        epochs = mne.Epochs(raw, events, tmin=0.25, tmax=0.5, baseline=None)
        difference = np.subtract(*epochs.get_data(["Cz", "P7"]).transpose(1, 0, 2))
    noise = difference.var(axis=0, ddof=1).mean()
    expected = np.sqrt(np.mean(difference.mean(axis=0) ** 2) / noise - 1 / 80)
    assert bipolar.single_epoch_snr == pytest.approx(expected, rel=0.05)
