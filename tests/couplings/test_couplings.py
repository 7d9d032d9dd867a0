"""`couplings` as a user meets it, on a few coarse heads."""

import re
import subprocess
import sys
from functools import partial
from itertools import pairwise
from unittest.mock import patch

import mne
import numpy as np
import pandas as pd
import pytest
from scipy.signal import hilbert

from neomontage import measure_couplings
from neomontage.archive import steps
from neomontage.commands.couplings import couplings
from neomontage.connectivity.measures import MEASURES
from neomontage.couplings.reliability import reliability_rows
from neomontage.errors import InputError

CENTRAL = ("central_left", "central_right")
BANANA = "Fp1 F7 T7 P7 O1,Fp2 F8 T8 P8 O2,Fp1 F3 C3 P3 O1,Fp2 F4 C4 P4 O2,Fz Cz Pz"


@pytest.fixture(scope="module")
def measure(small_heads):
    return partial(measure_couplings, config=small_heads, cores=1)


@pytest.fixture(scope="module")
def coupled(eeg):
    """Makes a Raw in which a rhythm at C4 follows one at C3, between two times."""

    def make(seconds=70, seed=0, size=1, between=(0, None)):
        raw = eeg(seconds, seed)
        noise = np.random.default_rng([seed, 1]).standard_normal(raw.n_times)
        rhythm = 3e-5 * size * hilbert(mne.filter.filter_data(noise, 100, 4, 8, verbose="error"))
        span = slice(*(time and 100 * time for time in between))
        raw._data[raw.ch_names.index("C3"), span] += rhythm.real[span]
        raw._data[raw.ch_names.index("C4"), span] += rhythm.imag[span]
        return raw

    return make


def rows(found, first=CENTRAL[0], second=CENTRAL[1]):
    return found.table[(found.table["first"] == first) & (found.table["second"] == second)]


def bipolar(raw, chains):
    pairs = [pair for c in chains.split(",") for pair in pairwise(c.split())]
    data = [np.subtract(*(raw.get_data(name)[0] for name in pair)) for pair in pairs]
    info = mne.create_info(["-".join(pair) for pair in pairs], 100, "eeg")
    return mne.io.RawArray(data, info, verbose="error")


def save(raw, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    mne.export.export_raw(path, raw, verbose="error")
    return path


def test_every_measure_finds_the_pair_and_wpli_is_mne_connectivitys(measure, coupled):
    from mne_connectivity import spectral_connectivity_epochs

    raw = coupled()
    found = measure(raw, band=[(4, 8), (8, 13)])
    assert len(found.table) == 90
    assert set(found.table["trust"]) == {"yes"}
    assert set(found.table["seconds_used"]) == {70}
    for name in MEASURES:
        matrix = found.matrix(name, band=(4, 8))
        assert matrix.stack().idxmax() == CENTRAL
        assert rows(found)[f"{name}_p"].iloc[0] < 0.001
    epochs = mne.make_fixed_length_epochs(raw, 2, overlap=1, preload=True, verbose="error")
    ours = found.table[found.table["band_low_hz"] == 8]
    ends = [
        ours[f"{end}_electrode"].map(raw.ch_names.index).tolist() for end in ("first", "second")
    ]
    theirs = spectral_connectivity_epochs(
        epochs.set_eeg_reference(verbose="error"),
        method="wpli2_debiased",
        indices=tuple(ends),
        mode="fourier",
        fmin=8,
        fmax=13,
        faverage=True,
        verbose="error",
    )
    np.testing.assert_allclose(ours["wpli"], theirs.get_data()[:, 0], atol=1e-6)
    with pytest.raises(InputError, match=r"Name one.*band=\(4"):
        found.matrix("wpli")


def test_an_amplifiers_offset_changes_no_coupling(measure, coupled):
    raw = coupled()
    plain = measure(raw).table[[*MEASURES]]
    raw._data += np.random.default_rng(0).uniform(-0.3, 0.3, (len(raw.ch_names), 1))
    np.testing.assert_allclose(measure(raw).table[[*MEASURES]], plain, atol=1e-3)


def test_each_file_is_opened_once(measure, coupled, tmp_path):
    for seed in (71, 72, 73):
        save(coupled(seed=seed), tmp_path / f"{seed}.edf")
    with patch.object(steps, "opened", wraps=steps.opened) as opened:
        found = measure(tmp_path)
    assert set(found.table["trust"]) == {"yes"}
    # The first is opened again, once it is known whether its heads must be solved.
    assert opened.call_count == 3 + 1


def test_states_keep_to_their_spans_and_artefacts_are_left_out(measure, coupled):
    raw = coupled(160, between=(0, 90))
    raw._data[:, 12000:12100] += 3e-3 * np.random.default_rng(0).standard_normal((19, 100))
    names = ["Quiet sleep"] * 3 + ["awake", "BAD_move", "cry", "7"]
    onsets, durations = [0, 30, 60, 90, 10, 5, 7], [30, 30, 30, 70, 10, 0, 0]
    raw.set_annotations(mne.Annotations(onsets, durations, names))
    central = rows(measure(raw, during=["quiet_sleep", "awake"])).set_index("during")
    assert central["seconds_used"].to_dict() == {"quiet_sleep": 80, "awake": 68}
    assert central["wpli"]["quiet_sleep"] > 0.5 > 0.05 > central["wpli"]["awake"]
    with pytest.raises(InputError, match=r"no annotation 'awke'.*awake"):
        measure(raw, during="awke")
    assert set(measure(raw, during="cry").table["seconds_used"]) == {15}  # From 5 to 30, less 10.


def test_short_epochs_are_the_pieces(measure, coupled):
    epochs = mne.make_fixed_length_epochs(coupled(), 1, preload=True, verbose="error")
    found = measure(epochs)
    assert found.matrix("regional").stack().idxmax() == CENTRAL
    assert set(found.table["seconds_used"]) == {70}


def test_too_little_signal_is_said_plainly(measure, coupled):
    short, shorter = measure(coupled(30)), measure(coupled(10))
    assert "too short" in short.verdict
    assert set(short.table["trust"]) == {"check"}
    assert set(shorter.table["trust"]) == {"no"}
    assert shorter.table[[*MEASURES]].isna().all(axis=None)


@pytest.mark.parametrize("chains", ["C3 P3,C4 P4", "C3 P3 P4 C4", "P3 P4"])
def test_an_aeeg_cap_gives_no_confident_coupling(measure, coupled, chains):
    table = measure(bipolar(coupled(), chains)).table
    assert "yes" not in set(table["trust"])
    assert table["regional"].notna().sum() <= 6
    assert table["reason"].all()
    assert table[table["trust"] == "no"].filter(regex="regional|wpli").isna().all(axis=None)


def test_a_banana_gives_all_but_wpli(measure, coupled):
    found = measure(bipolar(coupled(), BANANA))
    assert found.table["wpli"].isna().all()
    assert found.matrix("regional").stack().idxmax() == CENTRAL
    assert rows(found)[["trust", "source_wpli"]].iloc[0].tolist() > ["yes", 0.1]


def test_a_faulty_or_bridged_electrode_gives_its_region_a_reason(measure, coupled, eeg):
    raw = coupled()
    raw._data[raw.ch_names.index("F3")] = 0
    raw._data[raw.ch_names.index("O2")] = raw.get_data("P4") + 0.02 * eeg(70, 9).get_data("Cz")
    found = measure(raw)
    (lost,) = rows(found, "frontal_left").itertuples()
    assert (lost.trust, np.isnan(lost.wpli), np.isnan(lost.regional)) == ("check", True, False)
    assert "F3, over frontal_left, was left out" in lost.reason
    assert "bridged" in rows(found, second="occipital_right")["reason"].item()
    assert rows(found, "parietal_right", "occipital_right")["trust"].item() == "no"
    assert rows(found)["trust"].item() == "yes"


def test_the_heart_is_removed_where_it_matters(measure, eeg):
    raw, beats = eeg(70), np.zeros(7000)
    beats[np.cumsum(np.random.default_rng(0).integers(44, 47, 150))] = 1
    ecg = mne.io.RawArray([1e-3 * beats], mne.create_info(["ECG"], 100, "ecg"), verbose="error")
    clean = measure(raw.copy().add_channels([ecg]))
    places = mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"]
    axes = np.array([places[name][:2] for name in raw.ch_names])
    raw._data += 4e-3 * axes @ [beats, np.roll(beats, 3)]  # Its vector turns, which is a lag.
    unremoved, removed = measure(raw), measure(raw.add_channels([ecg]))
    assert not clean.recordings["heart_removed"].item()
    assert removed.recordings["heart_removed"].item()
    assert abs(removed.table["wpli"].mean() - clean.table["wpli"].mean()) < 0.005
    assert unremoved.table["reason"].str.contains("no ECG channel").all()


def test_channels_with_other_filters_fake_no_coupling(measure, eeg, tmp_path):
    import edfio
    from scipy.signal import butter, lfilter

    raw, signals = eeg(70), []
    for name, row in zip(raw.ch_names, 1e6 * raw.get_data(), strict=True):
        is_odd = name in ("F3", "C3")
        samples = lfilter(*butter(2, 15, fs=100), row) if is_odd else row
        header = {"physical_dimension": "uV", "prefiltering": f"LP:{15 if is_odd else 45}Hz"}
        signals.append(edfio.EdfSignal(samples, 100, label=name, **header))
    edfio.Edf(signals).write(tmp_path / "b.edf")
    found = measure(tmp_path / "b.edf")
    assert "F3 and C3 seem to be filtered unlike the others" in found.verdict
    unstated = mne.io.RawArray([1e-6 * each.data for each in signals], raw.info, verbose="error")
    assert found.table["source_wpli"].mean() < 0.005 < measure(unstated).table["source_wpli"].mean()


def test_regions_are_the_users_and_never_overlap(measure, coupled, small_heads, tmp_path):
    config = tmp_path / "regions.yaml"
    regions = "{vertex: {under: [Cz]}, eye: {under: [O1], radius_mm: 40}}"
    config.write_text(f"{small_heads.read_text()}regions: {regions}\n")
    found = measure(coupled(), config=config, region="Vertex")
    assert len(found.table) == 10
    assert set(found.table["first_electrode"]) >= {"C3"}
    assert "occipital_left" not in found.matrix("wpli")
    assert "lack of cortex of their own: occipital_left" in found.verdict
    assert measure(coupled(), region=CENTRAL).matrix("wpli").shape == (2, 2)
    with pytest.raises(InputError, match="occipital_left has no cortex"):
        measure(coupled(), config=config, region="occipital_left")
    planned = "population: {couplings: [[occipital_left, vertex]], "
    config.write_text(config.read_text().replace("population: {", planned))
    assert {"occipital_left", "vertex"} <= set(measure(coupled(), config=config).matrix("wpli"))


def test_mistakes_get_a_clear_error(measure, eeg, tmp_path):
    with pytest.raises(InputError, match="central_left"):
        measure(eeg(), region="centrl_left")
    with pytest.raises(InputError, match="13 to 20 Hz is not in the file"):
        measure(eeg().filter(None, 8, verbose="error"), band=(13, 20))
    with pytest.raises(InputError, match="no frequency"):
        measure(eeg(), band=(4.1, 4.3))
    (tmp_path / "cap.sfp").write_text("Cz 0 0 1\nC3 -1 0 1\nC4 1 0 1\n")
    with pytest.raises(InputError, match=r"no EEG\. Give a recording"):
        measure(tmp_path / "cap.sfp")
    with pytest.raises(InputError, match=r"No recording.*no annotation 'sleep'"):
        measure(save(eeg(), tmp_path / "ward/a.edf").parent, during="sleep")


def test_reliability_is_pearsons_with_each_baby_counted_once():
    from scipy.stats import pearsonr

    halves = np.random.default_rng(0).standard_normal((12, 2, 1)) + np.arange(12)[:, None, None] / 4
    _, each = reliability_rows(halves, list("abcdefghijkl"), [CENTRAL])
    _, twice = reliability_rows(halves, list("aabbccddeeff"), [CENTRAL])
    expected = pearsonr(*halves[..., 0].T)
    assert each["split_half_r"] == twice["split_half_r"] == pytest.approx(expected.statistic)
    assert (each["low"], each["high"]) == pytest.approx(expected.confidence_interval())
    assert twice["low"] < each["low"]


@pytest.fixture(scope="module")
def ward(tmp_path_factory, coupled, eeg, small_heads):
    """The folder of results for six babies, and for what should stop none of them."""
    home = tmp_path_factory.mktemp("home")
    for number in range(6):
        save(coupled(seed=number, size=number / 6), home / f"ward/sub-{number}_ses-1_eeg.edf")
    save(bipolar(coupled(seed=7), BANANA), home / "ward/<b>&.edf")
    save(eeg(70, 8).filter(None, 8, verbose="error"), home / "ward/slow.edf")
    (home / "ward/broken.edf").write_text("0")
    weeks = "".join(f"sub-{number}_ses-1_eeg.edf,{39 + number / 2}\n" for number in range(6))
    (home / "ages.csv").write_text(f"file,weeks\n{weeks}")
    options = ["--band", "4,8", "--band", "8-13", "--ages", "ages.csv", "--config", small_heads]
    command = [sys.executable, "-c", "from neomontage.cli import main; main()", "couplings", "ward"]
    done = subprocess.run(
        [*command, *options, "--cores=1"], cwd=home, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    return (home / re.search(r"Page: +(.*)", done.stdout)[1]).parent


def test_in_an_archive_nothing_stops_the_rest(ward):
    table = pd.read_csv(ward / "couplings.csv", dtype={"subject": str, "session": str})
    assert len(table) == 9 * 2 * 45
    numbers = table.groupby(["subject", "band_low_hz"])["regional"].count().unstack()
    assert numbers.loc[["5", "slow.edf", "broken.edf"]].values.tolist() == [
        [45, 45],
        [45, 0],
        [0, 0],
    ]
    assert set(table["session"].dropna()) == {"1"}
    verdict = (ward / "verdict.txt").read_text("utf-8")
    assert "Check slow.edf: the band of 8 to 13 Hz is not in the file" in verdict
    assert "The caps differ: 18 bipolar pairs in 1 recording and 19 electrodes in 7" in verdict
    assert pd.read_csv(ward / "archive.csv").set_index("file")["use"]["broken.edf"] == "no"
    reliability = pd.read_csv(ward / "reliability.csv").query("band_low_hz == 4")
    assert reliability.set_index(["first", "second"])["split_half_r"][CENTRAL].min() > 0.8


def test_the_page_agrees_with_its_tables_and_links(ward):
    page = (ward / "page.html").read_text("utf-8")
    means = pd.read_csv(ward / "reliability.csv").query("first == 'all'")
    for row in means.itertuples():
        assert f"{row.split_half_r:z.2f} ({row.low:z.2f} to {row.high:z.2f})" in page
    links = re.findall(r'href="([^"]*\.(?:pdf|csv))"', page)
    assert len(links) == 2 + 2 * 3
    assert all((ward / link).stat().st_size for link in links)
    assert page.count("strongest between central_left and central_right") >= 6
    assert "in 8 recordings, each from 70 s" in page
    assert "ECG channel" not in page


def test_the_command_again_changes_nothing(ward, small_heads, monkeypatch, capsys):
    monkeypatch.chdir(ward.parents[2])
    path = ward.parents[2] / "ward/<b>&.edf"
    for _ in range(2):
        couplings([path], config=small_heads, cores="1")
    printed = capsys.readouterr().out
    assert printed.count("Nothing has changed") == 1
    with open(re.search(r"Page: +(.*)", printed)[1], encoding="utf-8") as page:
        assert "<h1>Couplings in &lt;b&gt;&amp;.edf" in page.read()


def test_one_short_recording_does_not_rule_the_repeatability(measure, eeg, tmp_path):
    for seed, seconds in enumerate([25, 62, 62]):
        save(eeg(seconds, seed), tmp_path / f"{seed}.edf")
    found = measure(tmp_path)
    assert found.table["wpli"].notna().all()
    assert set(found.reliability["recordings"]) == {2}


def test_ages_that_differ_are_warned_of(measure, eeg, tmp_path):
    for seed in (0, 1):
        save(eeg(seed=seed), tmp_path / f"ward/{seed}.edf")
    (tmp_path / "ages.csv").write_text("file,months\n0.edf,0\n1.edf,5\n")
    assert "The ages differ" in measure(tmp_path / "ward", ages=tmp_path / "ages.csv").verdict
    (tmp_path / "ages.csv").write_text("file,weeks\n0.edf,39\n1.edf,41\n")
    assert "Warning" not in measure(tmp_path / "ward", ages=tmp_path / "ages.csv").verdict
