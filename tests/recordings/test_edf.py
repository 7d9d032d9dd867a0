import mne
import numpy as np
import pytest

from neomontage.errors import InputError
from neomontage.recordings.epochs import clean_spans, event_epochs
from neomontage.recordings.reader import open_recording, read_recording


def sine(rate=100, seconds=4):
    """Of 35 µV root mean square."""
    return 35 * 2**0.5 * np.sin(2 * np.pi * 5 * np.arange(rate * seconds) / rate)


EEG = [("Fp1", "uV", sine()), ("Fp2", "uV", -sine())]


@pytest.mark.parametrize("kind", ["EDF+D", "BDF+D", "EDF+C"])
def test_events_keep_their_samples_across_pauses(write_edf, times_of, kind):
    stamps = 0.25 + np.r_[0:4, 11.5:15, 3600:3604]
    response = np.tile(np.r_[np.zeros(50), 40, np.zeros(49)], 12) + sine(seconds=12) / 10
    events = [(at + 0.5, 0, "tone") for at in stamps] + [(8, 0, "tone"), (15, 3585.5, "BAD_care")]
    path = write_edf([("Cz", "uV", response)], stamps, events, kind, name=f"a.{kind[:3].lower()}")
    recording = read_recording(path)
    assert times_of(recording, "tone") == pytest.approx(0.5 + np.arange(12))
    assert clean_spans(recording.raw) == [(0, 400), (400, 725), (825, 1200)]
    peaks = event_epochs(recording, "tone", -0.1, 0.1).get_data()[:, 0].argmax(axis=1)
    assert list(peaks) == [10] * 11
    assert len(event_epochs(recording, "tone", -0.6, 0.1)) == 8
    assert recording.warnings[-1] == "1 of the 14 events of the file lie where no data are."
    assert ("marked as continuous" in recording.warnings[0]) == (kind == "EDF+C")


@pytest.mark.parametrize(
    ("kind", "stamps"),
    [("EDF+D", [0.5, 1.5, 2.5, 3.5]), ("EDF+C", [0, 0, 0, 0]), ("EDF+C", [0, 2, 4, 6])],
)
def test_without_pauses_it_reads_as_mne_does(write_edf, kind, stamps):
    events = [(1.2345, 0.5, "sävel"), (2, 1, "BAD@@Fp1"), (2, 1, "BAD@@Fp2"), (3, 9, "a\x14b")]
    path = write_edf(EEG, stamps, events, kind)
    ours, theirs = read_recording(path), mne.io.read_raw_edf(path, verbose="error")
    np.testing.assert_array_equal(ours.raw.get_data(), theirs.get_data())
    assert list(ours.raw.annotations.description) == list(theirs.annotations.description)
    for key in ("onset", "duration"):
        found, expected = (getattr(raw.annotations, key) for raw in (ours.raw, theirs))
        np.testing.assert_allclose(found, expected, atol=1e-6)
    assert ours.warnings == []


def test_doubtful_stamps(write_edf):
    rounded = read_recording(write_edf(EEG, [0, 1.001, 2, 2.999], kind="EDF+D"))
    assert clean_spans(rounded.raw) == [(0, 400)]
    gappy = read_recording(write_edf(EEG, [0, None, 2, 9], kind="EDF+D"))
    assert clean_spans(gappy.raw) == [(0, 300), (300, 400)]
    assert "1 of its 4 records do not say" in gappy.warnings[0]
    with pytest.raises(InputError, match="record 3 starts no later"):
        read_recording(write_edf(EEG, [0, 5, 2, 3], kind="EDF+D"))


def test_annotations_that_break_the_specification(write_edf, times_of):
    events = [b"+3\x14\x14+3.140000\x14eyes\x14\0", b"+1\x14s\xe4vel\x14\0"]
    recording = read_recording(write_edf(EEG, events=events))
    assert (times_of(recording, "eyes"), times_of(recording, "sävel")) == ([3.14], [1])
    assert len(recording.raw.annotations) == 2


def test_any_spelling_of_a_unit(write_edf):
    micro = ["uV", "UV", "uv", "µV", "μV", "microV", "uVolt", "mkV", "?V", "", "n/a", b"uV\0\0"]
    micro += ["µV".encode(page) for page in ("latin-1", "cp437")] + ["мкВ".encode("cp1251")]
    units = [(unit, 1) for unit in (*micro, b"\x83\xcaV", "ÂµV")]
    units += [("mv", 1e-3), ("V", 1e-6), ("Volts", 1e-6), ("nV", 1e3), ("", 1e-6)]
    signals = [(f"E{at + 1}", unit, factor * sine()) for at, (unit, factor) in enumerate(units)]
    recording = read_recording(write_edf(signals))
    assert recording.raw.get_data().std(axis=1) == pytest.approx([35e-6] * len(units), rel=1e-3)
    assert recording.warnings == [
        "Channels with no unit were read as microvolts: E10, E11.",
        "Channels with no unit were read as volts: E22.",
    ]


def test_other_signals_neither_count_as_eeg_nor_set_its_rate(write_edf, times_of):
    trigger = np.r_[np.zeros(1000), 5, np.zeros(599)]
    others = [("ECG", "mv", sine(400) / 100), ("X1", "uV", sine(200)), ("Trigger", "", trigger)]
    others += [
        ("Imp C3", "kOhm", np.ones(4)),
        ("rSO2", "%", np.ones(4)),
        ("C3 trend", "uV", [1] * 4),
    ]
    others += [("Fp1", "kOhm", sine()), ("EEG Effort-Ref", "uV", sine()), ("Aux in", "", sine())]
    path = write_edf([*EEG, (b"O1\0\0", "uV", sine()), *others])
    recording = read_recording(path)
    assert (recording.raw.ch_names, recording.raw.info["sfreq"]) == (["Fp1", "Fp2", "O1"], 100)
    np.testing.assert_allclose(1e6 * recording.raw.get_data("Fp1")[0], sine(), atol=0.01)
    assert times_of(recording, "5") == [2.5]

    whole = open_recording(path)
    assert (len(whole.raw.ch_names), whole.eeg_labels) == (12, ["Fp1", "Fp2", "O1"])
    ecg = whole.raw.get_data("ECG")[0]
    np.testing.assert_allclose(1e5 * ecg[20:-20], sine()[20:-20], atol=0.5)
    np.testing.assert_array_equal(whole.raw.get_data(whole.eeg_labels), recording.raw.get_data())


def test_slower_eeg_is_resampled_with_a_warning(write_edf):
    recording = read_recording(write_edf([*EEG, ("O1", "uV", sine(50))]))
    np.testing.assert_allclose(
        1e6 * recording.raw.get_data("O1")[0, 20:-20], sine()[20:-20], atol=0.01
    )
    assert recording.warnings == ["Channels with a lower sampling rate were resampled: O1."]


def test_files_without_eeg_are_refused(write_edf):
    with pytest.raises(InputError, match="has no EEG channel, only annotations"):
        read_recording(write_edf([]))
    with pytest.raises(InputError, match="has no EEG channel, only C3 in 'kOhm'"):
        read_recording(write_edf([("C3", "kOhm", sine())]))
    with pytest.raises(InputError, match=r"Rename it to end in \.bdf"):
        read_recording(write_edf(EEG, kind="BDF+C"))
