"""`neomontage.apply_montage` and `neomontage apply`, against plain matrix products and MNE."""

import os
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from functools import partial

import edfio
import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import neomontage
from neomontage import apply_montage
from neomontage.commands.apply import apply
from neomontage.errors import InputError
from neomontage.recordings.reader import open_recording

pytestmark = pytest.mark.filterwarnings("ignore:This filename", "ignore:Channels contain")
NAMES = ["Fp1", "T7", "C3", "Cz", "C4", "P3"]
POTENTIALS = 2e-5 * np.random.default_rng(1).normal(size=(6, 1000))
MATRIX = np.random.default_rng(2).normal(size=(6, 6))
MATRIX -= MATRIX.mean(axis=1, keepdims=True)
WEIGHTS = pd.DataFrame(MATRIX, pd.Index(NAMES, name="channel"), NAMES)
EXPECTED = MATRIX @ POTENTIALS
AT = dict(zip(NAMES, POTENTIALS, strict=True))
DATE = datetime(2021, 3, 4, 5, 6, 7, 250000, UTC)


def raw_of(channels, rate=100, first_samp=0, types="eeg"):
    info = mne.create_info(list(channels), rate, types)
    return mne.io.RawArray(np.array(list(channels.values())), info, first_samp)


def against(reference, label="{}", without=()):
    return {label.format(name): row - reference for name, row in AT.items() if name not in without}


def pairs(text):
    return {pair: np.subtract(*map(AT.get, pair.split("-"))) for pair in text.split()}


@pytest.fixture
def run(tmp_path):
    def run(source, out="out.edf", weights=WEIGHTS, **options):
        weights.to_csv(tmp_path / "weights.csv")
        apply(tmp_path / "weights.csv", source, tmp_path / out, **options)
        return tmp_path / out

    return run


@pytest.mark.parametrize(
    ("channels", "reference"),
    [
        (against(AT["Cz"]), None),
        (against(POTENTIALS.mean(axis=0)), None),
        (against(POTENTIALS[0] ** 2 * 1e5, "EEG {}-Ref"), None),
        ({name.upper().replace("T7", "T3"): AT[name] for name in NAMES[::-1]}, None),
        (against(AT["Cz"], "{}-Cz", ["Cz"]), None),
        (against(AT["C4"], without=["C4"]), "c4"),
        (pairs("Fp1-T7 T7-C3 C3-Cz Cz-C4 C3-P3 P3-T7"), None),
    ],
)
def test_the_result_does_not_depend_on_the_reference_or_the_spelling(channels, reference):
    raw = raw_of(channels)
    before = raw.get_data()
    derived = apply_montage(raw, WEIGHTS, reference=reference)
    assert derived.ch_names == NAMES
    np.testing.assert_allclose(derived.get_data(), EXPECTED, atol=1e-15)
    assert "not for clinical criteria" in derived.info["description"]
    assert (raw.get_data() == before).all()
    assert raw.ch_names == list(channels)


@given(st.integers(0, 999))
def test_any_tree_of_pairs_gives_the_montage_and_none_of_its_parts_does(seed):
    rng = np.random.default_rng(seed)
    order = rng.permutation(NAMES)
    links = [rng.permutation([order[at], rng.choice(order[:at])]) for at in range(1, 6)]
    channels = pairs(" ".join(map("-".join, links)))
    derived = apply_montage(raw_of(channels), WEIGHTS)
    np.testing.assert_allclose(derived.get_data(), EXPECTED, atol=1e-15)
    del channels[rng.choice(list(channels))]
    with pytest.raises(InputError, match="neomontage assess"):
        apply_montage(raw_of(channels), WEIGHTS)


def test_it_equals_mnes_own_references():
    raw = raw_of(AT)
    average = pd.DataFrame(np.eye(6) - 1 / 6, NAMES, NAMES)
    ours = apply_montage(raw, average)
    np.testing.assert_allclose(ours.get_data(), raw.copy().set_eeg_reference().get_data())
    # A plain change of reference can be put into a further montage, and a mixture cannot.
    mixed = apply_montage(ours, WEIGHTS)
    np.testing.assert_allclose(mixed.get_data(), EXPECTED)
    with pytest.raises(InputError, match="already in a derived montage"):
        apply_montage(mixed, average)
    ours = apply_montage(raw, {"C3-P3": {"C3": 1, "P3": -1}})
    theirs = mne.set_bipolar_reference(raw, "C3", "P3")
    np.testing.assert_allclose(ours.get_data("C3-P3"), theirs.get_data("C3-P3"))
    assert ours.get_channel_types() == ["eeg", *["misc"] * 4]


def test_a_gap_spreads_through_a_new_reference_only_where_it_has_a_weight():
    raw = raw_of(AT)
    raw[0, 5], raw[3, 7] = np.nan, np.nan  # In Fp1, and in Cz.
    derived = apply_montage(raw, {name: {name: 1, "Cz": -1} for name in NAMES if name != "Cz"})
    np.testing.assert_allclose(derived.get_data(), np.delete(raw.get_data() - raw[3][0], 3, 0))


def test_linked_ears_give_their_mean_and_neither_ear():
    raw = raw_of(against(0, "{}-LE"))
    both = {"x": {"C3": 1, "TP9": -0.5, "TP10": -0.5}}
    np.testing.assert_allclose(apply_montage(raw, both).get_data("x")[0], AT["C3"])
    with pytest.raises(InputError, match="only the mean of A1 and A2"):
        apply_montage(raw, {"x": {"C3": 1, "A1": -1}})


@pytest.mark.parametrize(
    ("channels", "keys", "message"),
    [
        (against(AT["Cz"], without=["Cz"]), {}, "lacks Cz.*--reference Cz.*neomontage assess"),
        (against(AT["Cz"], without=["C3"]), {}, r"lacks C3, [^-]*neomontage assess"),
        (against(AT["Cz"], "{}-Cz", ["Cz", "P3"]), {}, "lacks P3"),
        (against(AT["Cz"]), {"reference": "nose"}, "neither one of its channels"),
        (pairs("Fp1-T7 T7-C3 Cz-C4 C4-P3"), {}, "do not link all"),
        (pairs("Fp1-T7 T7-C3"), {"reference": "Cz"}, "is bipolar"),
        (
            against(np.delete(POTENTIALS, 3, 0).mean(axis=0), without=["Cz"]),
            {"reference": "Cz"},
            "now against the average",
        ),
    ],
)
def test_what_cannot_be_derived_is_refused(channels, keys, message):
    with pytest.raises(InputError, match=message):
        apply_montage(raw_of(channels), WEIGHTS, **keys)


def test_a_bad_electrode_is_refused_only_where_it_has_a_weight():
    raw = raw_of(AT)
    raw.info["bads"] = ["T7"]
    with pytest.raises(InputError, match=r"T7 marked bad.*assess RECORDING --bad T7"):
        apply_montage(raw, WEIGHTS)
    derived = apply_montage(raw, {"T7": {"C3": 1, "C4": -1, "T7": 0}})
    assert derived.info["bads"] == ["T7 old"]


def test_weights_must_sum_to_zero_but_for_rounding():
    with pytest.raises(InputError, match=r"'x' sum to 0\.5"):
        apply_montage(raw_of(AT), {"x": {"C3": 1, "C4": -0.5}})
    thirds = {"x": {"C3": 1, "C4": -0.333, "Cz": -0.333, "P3": -0.333}}
    clean, offset = (apply_montage(raw_of(against(v)), thirds).get_data("x") for v in (0, 1))
    np.testing.assert_allclose(clean, offset, atol=1e-12)


def test_nets_have_their_vertex_for_a_reference_and_are_not_confused():
    names = [f"E{n}" for n in range(1, 65)]
    data = 1e-5 * np.random.default_rng(0).normal(size=(65, 300))
    weights = pd.DataFrame(np.eye(65) - 1 / 65, [*names, "Cz"], [*names, "Cz"])
    raw = raw_of(dict(zip(names, data[:-1] - data[-1], strict=True)))
    np.testing.assert_allclose(apply_montage(raw, weights).get_data(), data - data.mean(axis=0))
    with pytest.raises(InputError, match="lacks Cz"):
        apply_montage(raw_of(dict(zip(names, data - data.mean(axis=0), strict=False))), weights)
    larger = raw_of({f"E{n}": data[n % 65] for n in range(1, 130)})
    with pytest.raises(InputError, match="net of 64 electrodes"):
        apply_montage(larger, weights)
    lettered = raw_of({f"{x}{n}": data[n] * ord(x) for x in "ABCD" for n in range(1, 33)})
    with pytest.raises(InputError, match="A1, A2, A3"):
        apply_montage(lettered, {"x": {"C3": 1, "C4": -1}})


def rich_raw(date=DATE, rate=100):
    codes = np.zeros(1000)
    codes[[100, 400, 700]] = 3, 255, 3
    others = {"ECG": 50 * AT["Fp1"], "STI 014": codes}
    raw = raw_of(AT | others, rate, 250, ["eeg"] * 6 + ["ecg", "stim"]).set_meas_date(date)
    marks = mne.Annotations([1, 2.5], [0, 1], ["purée", "BAD_pop"], ch_names=[[], ["C3"]])
    return raw.set_annotations(marks)


@pytest.mark.parametrize("date", [DATE, None])
def test_a_raw_on_disk_keeps_its_times_marks_and_other_channels(save, date):
    raw = mne.io.read_raw(save(rich_raw(date).set_eeg_reference(projection=True)))
    weights = {"left": {"C3": 1, "P3": -1}, "right": {"C4": 1, "Cz": -1}}
    derived = apply_montage(raw, weights)
    assert not raw.preload
    assert (derived.first_samp, derived.info["meas_date"]) == (250, date)
    assert list(derived.annotations.onset) == list(raw.annotations.onset)
    assert list(derived.annotations.ch_names) == [(), ("left",)]
    assert (derived.get_data(["ECG", "STI 014"]) == raw.get_data(["ECG", "STI 014"])).all()
    assert not derived.info["projs"]


def test_epochs_and_evoked_commute_with_the_montage():
    def cut(raw):
        table = pd.DataFrame({"n": [1, 2, 3]})
        events, ids = mne.find_events(raw, shortest_event=1), {"a": 3, "b": 255}
        return mne.Epochs(raw, events, ids, -0.2, 0.5, metadata=table, reject_by_annotation=False)

    raw = rich_raw()
    expected = cut(apply_montage(raw, WEIGHTS)).drop([0])
    epochs = apply_montage(cut(raw).drop([0]), WEIGHTS)
    np.testing.assert_allclose(epochs.get_data(), expected.get_data(), atol=1e-15)
    for name in ("event_id", "drop_log", "baseline", "tmin"):
        assert getattr(epochs, name) == getattr(expected, name)
    assert epochs.metadata.equals(expected.metadata)
    assert epochs.get_annotations_per_epoch() == expected.get_annotations_per_epoch()
    evoked = apply_montage(cut(raw)["b"].average().shift_time(0.003), WEIGHTS)
    np.testing.assert_allclose(evoked.data, expected["b"].average().data, atol=1e-15)
    assert (evoked.nave, evoked.comment, evoked.tmin) == (1, "b", pytest.approx(-0.197))
    with pytest.raises(InputError, match="Standard errors"):
        apply_montage(cut(raw).standard_error(), WEIGHTS)


def test_an_unapplied_projector_is_dropped_aloud_and_a_gap_stays_in_its_channels(caplog):
    raw = raw_of(AT)
    raw.add_proj(mne.compute_proj_raw(raw, n_eeg=1))
    raw[2, 5] = np.nan
    derived = apply_montage(raw, {"a": {"C3": 1, "P3": -1}, "b": {"C4": 1, "P3": -1}})
    assert "apply_proj" in caplog.text
    assert np.argwhere(np.isnan(derived.get_data(["a", "b"]))).tolist() == [[0, 5]]


@pytest.mark.parametrize(
    ("out", "rate", "length"),
    [("o.fif", 100, 1000), ("o.edf", 100, 1000), ("o.edf", 256, 999), ("o.edf", 127.5, 1000)],
)
def test_mne_reads_the_output_back(run, save, out, rate, length):
    raw = rich_raw(rate=rate).crop(0, (length - 1) / rate)
    back = mne.io.read_raw(run(save(raw), out), preload=True)
    assert (back.ch_names, back.info["sfreq"]) == (raw.ch_names, rate)
    data = back.get_data()[:, :length]
    np.testing.assert_allclose(data[:6], EXPECTED[:, :length], atol=5e-9)
    np.testing.assert_allclose(data[6], raw.get_data("ECG")[0], atol=1e-7)
    assert (data[7] == raw.get_data("STI 014")[0]).all()
    marks = [(m["onset"] - back.first_time, m["description"]) for m in back.annotations]
    near = partial(pytest.approx, abs=2e-6)
    padding = [(near(length / rate), "BAD_ACQ_SKIP")] * int(back.n_times > length)
    assert marks == [(near(1), "purée"), (near(2.5), "BAD_pop"), *padding]
    if out.endswith("edf"):
        start = edfio.read_edf(back.filenames[0]).startdatetime.replace(tzinfo=UTC)
        assert abs(start - DATE - timedelta(seconds=250 / rate)) < timedelta(microseconds=2)


def test_large_values_fit_an_edf(run, save):
    back = mne.io.read_raw(run(save(raw_of(AT)), weights=WEIGHTS * 1e6))
    np.testing.assert_allclose(back.get_data() / 1e6, EXPECTED, atol=5e-9)


def test_from_an_edf_all_but_the_eeg_is_copied_exactly(run, write_edf):
    rng = np.random.default_rng(0)
    others = [("ECG", "mV", rng.normal(size=2000)), ("SpO2", "%", [97, 98, 96, 95])]
    eeg = [(f"EEG {name}-Ref", "uV", 1e6 * row) for name, row in (AT | {"T1": AT["C3"]}).items()]
    events = [(11.5, 0.25, "after the pause")]
    source = write_edf([others[0], *eeg, others[1]], [0, 1, 10, 11], events, "EDF+D")
    old, new = edfio.read_edf(source), edfio.read_edf(out := run(source))
    assert new.labels == (*NAMES, "ECG", "Misc T1", "SpO2")
    for label in ("ECG", "SpO2"):
        a, b = old.get_signal(label), new.get_signal(label)
        assert (a.data == b.data).all()
        assert a.physical_dimension == b.physical_dimension
    assert (new.annotations, new.reserved) == (old.annotations, "EDF+D")
    assert "not for clinical criteria" in new.signals[0].transducer_type
    np.testing.assert_allclose(open_recording(out).raw.get_data(NAMES), EXPECTED, atol=2e-8)
    with pytest.raises(InputError, match="already in a derived montage"):
        run(out, "again.edf")
    closed = mne.io.read_raw(run(source, "out.fif"))
    assert {"ECG", "SpO2"} < set(closed.ch_names)
    marks = {mark["description"]: mark["onset"] for mark in closed.annotations}
    assert (marks["after the pause"], marks["BAD boundary"]) == (3.5, 2)


def test_a_file_of_epochs_stays_one(run, tmp_path):
    epochs = mne.make_fixed_length_epochs(rich_raw().set_annotations(None), 1, preload=True)
    epochs.save(tmp_path / "a-epo.fif")
    back = mne.read_epochs(run(tmp_path / "a-epo.fif", "b-epo.fif"))
    assert back.ch_names == epochs.ch_names
    np.testing.assert_allclose(np.hstack(list(back.get_data("eeg"))), EXPECTED, atol=1e-10)
    with pytest.raises(InputError, match="holds epochs"):
        run(tmp_path / "a-epo.fif")


def test_nothing_is_overwritten_or_left_half_written(run, save, tmp_path):
    source = save(raw_of(AT))
    content = source.read_bytes()
    (tmp_path / "soft.fif").symlink_to(source)
    os.link(source, tmp_path / "hard.fif")
    for out in (source.name, "soft.fif", "hard.fif"):
        with pytest.raises(InputError, match="never overwritten"):
            run(source, out, overwrite=True)
    assert source.read_bytes() == content
    run(source)
    with pytest.raises(InputError, match="exists already"):
        run(source)
    run(source, overwrite=True)
    before = set(tmp_path.iterdir())
    with pytest.raises(InputError, match="16 plain"):
        run(source, "long.edf", WEIGHTS.rename(index={"C3": "a name that is too long"}))
    assert set(tmp_path.iterdir()) == before


def test_the_newborns_recording(run, shared):
    source = shared / "data/recordings/eeg_burst_eg.edf"
    old, new = mne.io.read_raw(source), mne.io.read_raw(run(source))
    used = [f"EEG {name}-Ref".replace("T7", "T3") for name in NAMES]
    np.testing.assert_allclose(new.get_data(NAMES), MATRIX @ old.get_data(used), atol=2e-8)
    others = ["ECG EKG-Ref", "EEG Effort-Ref"]
    assert (new.get_data(others) == old.get_data(others)).all()
    assert edfio.read_edf(new.filenames[0]).signals[0].prefiltering.startswith("HP:0.500 Hz")
    assert new.info["meas_date"] == old.info["meas_date"]


def test_the_package_offers_two_functions_and_loads_neither_unasked():
    assert {"apply_montage", "read_forward"} < set(dir(neomontage))
    code = "import sys, neomontage.cli; assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
