import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import linregress
from statsmodels.stats.weightstats import DescrStatsW

from neomontage.electrodes.settings import SetSettings
from neomontage.errors import InputError
from neomontage.report.style import save_figure
from neomontage.studies.spatial_spectrum.band_statistics import comparison_table, slope_table
from neomontage.studies.spatial_spectrum.dense_cap import analyse_cap
from neomontage.studies.spatial_spectrum.examples import write_cap_example
from neomontage.studies.spatial_spectrum.jobs import EXAMPLE_SET
from neomontage.studies.spatial_spectrum.report.figures import cap_figure
from neomontage.studies.spatial_spectrum.report.text import cap_section
from neomontage.studies.spatial_spectrum.settings import Decay, DenseCap

PUT_IN = {3: 0.08, 7.5: 0.12, 15: 0.17}  # Hz → slope per cm.
LABELS = ["slow", "middle", "fast"]


@pytest.fixture
def analyse():
    def run(path, set_spec=None, decay=None, **keys):
        spec = DenseCap(file=str(path), **{"head_circumference_cm": 35} | keys)
        return analyse_cap("baby", spec, set_spec, Decay(**decay or {}))

    return run


@pytest.fixture
def cones(save):
    """A recording on a head of 35 cm whose bouts decay exactly linearly, four in each band."""
    places = mne.channels.make_standard_montage("biosemi64", head_size=0.35 / (2 * np.pi))
    names, positions = places.ch_names, np.array(list(places.get_positions()["ch_pos"].values()))
    positions *= [1.02, 0.98, 1]  # No real head is a perfect sphere.

    def make(more_annotations=()):
        rng = np.random.default_rng(0)
        data, annotations = rng.normal(0, 1, (64, 128 * 50)), list(more_annotations)
        for bout in range(12):
            (hertz, slope), onset = list(PUT_IN.items())[bout % 3], 2 + 4 * bout
            distances = 100 * np.linalg.norm(positions - positions[5 * bout], axis=1)
            wave = 100 * np.hanning(256) * np.sin(2 * np.pi * hertz * np.arange(256) / 128)
            data[:, 128 * onset :][:, :256] += np.outer(np.maximum(1 - slope * distances, 0), wave)
            annotations += [(onset, 2, LABELS[bout % 3]), (onset + 1, 0, f"click{bout % 3}")]
        return save(data, names, annotations=annotations, positions=positions + 0.02)

    return make


@pytest.mark.parametrize("bouts", [LABELS, ["click0", "click1", "click2"], None])
def test_linear_decays_are_recovered(analyse, cones, bouts):
    result = analyse(cones(), reference="recorded", bouts=bouts, decay={"threshold": 10})
    assert list(result.slopes.n_bouts) == [4, 4, 4]
    np.testing.assert_allclose(result.slopes.slope_per_cm, list(PUT_IN.values()), rtol=0.02)
    np.testing.assert_allclose(result.bouts.peak_s.sort_values(), 3 + 4 * np.arange(12), atol=0.1)
    # Four against four, fully apart: 2 of the 70 orders.
    np.testing.assert_allclose(result.band_tests.p, 2 / 70)
    assert not result.warnings


def test_a_marker_of_one_sample_stands_for_the_bout_around_it(analyse, cones):
    """BrainVision's markers are such."""
    early = [(2.7 + 12 * bout, 1 / 128, "early") for bout in range(4)]
    result = analyse(cones(early), reference="recorded", bouts=["early"])
    peaks = result.bouts.query("band == '1-5 Hz'").peak_s
    np.testing.assert_allclose(peaks, 3 + 12 * np.arange(4), atol=0.1)


def test_distances_follow_the_head(analyse, cones):
    path, keys = cones(), {"reference": "recorded", "bouts": LABELS}
    digitised = analyse(path, head_circumference_cm="digitised", **keys)
    assert digitised.circumference_cm == pytest.approx(35, rel=0.01)
    larger = analyse(
        path,
        head_circumference_cm=1.5 * digitised.circumference_cm,
        decay={"fit_radius_cm": 7.5},
        **keys,
    )
    np.testing.assert_allclose(
        larger.slopes.slope_per_cm * 1.5, digitised.slopes.slope_per_cm, 1e-3
    )


def test_a_templates_positions_do_not_pass_for_digitised(analyse, cones):
    with pytest.raises(InputError, match="no real size"):
        analyse(
            cones(), SetSettings(labels=["Cz", "Fz", "Pz", "C3"]), head_circumference_cm="digitised"
        )


def test_bad_time_and_channels_are_left_out(analyse, cones):
    result = analyse(cones([(3, 0.5, "BAD")]), bouts=LABELS, bad_channels=["cz"])
    assert list(result.slopes.n_bouts) == [3, 4, 4]
    assert "Cz" not in result.channels
    assert "1-5 Hz: 1 bouts were left out" in result.warnings[0]


def test_bouts_of_another_band_are_warned_of(analyse, cones):
    warnings = " ".join(analyse(cones(), bouts=["slow"]).warnings)
    assert "12-18 Hz: the bouts peak at only" in warnings


def test_noise_has_no_bouts_and_no_slope(analyse, save, tmp_path):
    names = mne.channels.make_standard_montage("biosemi64").ch_names
    noise = np.random.default_rng(0).normal(0, 9, (64, 128 * 40))
    breaks = [(onset, 0.5, "BAD") for onset in range(4, 40, 4)]
    result = analyse(save(noise, names, annotations=breaks), EXAMPLE_SET)
    assert result.bouts.empty
    assert result.slopes.slope_per_cm.isna().all()
    assert result.band_tests.empty
    assert all("no slope" in x for x in cap_section(result, Decay(), "x.png").findings)
    save_figure(cap_figure(result), tmp_path / "noise.png")


def test_the_forward_models_slopes_are_recovered_from_edf(analyse, head, tmp_path):
    path, rng = tmp_path / "cap.edf", np.random.default_rng(0)
    put_in = write_cap_example(path, head, EXAMPLE_SET, Decay(), rng)
    for bouts in (None, [f"synthetic bout {band}" for band in put_in]):
        result = analyse(
            path,
            EXAMPLE_SET,
            head_circumference_cm=head.circumference_cm,
            reference="recorded",
            bouts=bouts,
        )
        assert result.synthetic
        assert list(result.slopes.n_bouts) == [20, 20, 20]
        np.testing.assert_allclose(result.slopes.slope_per_cm, list(put_in.values()), rtol=0.05)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"bouts": ["slo"]}, "no annotation 'slo'. Did you mean 'slow'"),
        ({"decay": {"fit_radius_cm": 1}}, "lack 2 neighbours within 1 cm"),
        (
            {"bad_channels": mne.channels.make_standard_montage("biosemi64").ch_names[10:]},
            "too few clean channels with positions: 10",
        ),
    ],
)
def test_mistakes_are_named(analyse, cones, keys, message):
    with pytest.raises(InputError, match=message):
        analyse(cones(), **keys)


def test_a_real_recording_gives_the_amplitudes_that_mne_gives(analyse, shared):
    path = shared / "data" / "recordings" / "eeglab_data.set"
    result = analyse(path, head_circumference_cm=57, decay={"fit_radius_cm": 8})
    assert len(result.channels) == 30
    assert not result.synthetic
    assert (result.slopes.n_bouts >= 3).all()
    assert (result.slopes.slope_low > 0).all()
    assert "1-5 Hz: Fpz is the strongest" in result.warnings[0]  # Blinks.

    raw = mne.io.read_raw_eeglab(path, preload=True).drop_channels(["EOG1", "EOG2"])
    raw.set_eeg_reference().filter(12, 18, l_trans_bandwidth=1, h_trans_bandwidth=1)
    fast = (result.bouts.band == "12-18 Hz").to_numpy()
    peaks = raw.time_as_index(result.bouts.peak_s[fast].to_numpy(), use_rounding=True)
    envelopes = raw.apply_hilbert(envelope=True).get_data()[:, peaks]
    np.testing.assert_allclose(result.relative[fast].T, envelopes / envelopes.max(0), atol=0.01)


@settings(max_examples=10)
@given(st.integers(0, 1000), st.integers(2, 5))
def test_statistics_match_statsmodels_and_their_definitions(seed, n_bands):
    rng, bands = np.random.default_rng(seed), list("abcde"[:n_bands])
    slopes = rng.normal(rng.random(n_bands), 0.3, (8, n_bands))
    bouts = pd.DataFrame({"band": bands * 8, "slope_per_cm": slopes.ravel()})
    bouts["peak_s"] = bouts.index
    table, tests = slope_table(bouts, bands), comparison_table(bouts, bands)
    np.testing.assert_allclose(
        [table.slope_low, table.slope_high], DescrStatsW(slopes).tconfint_mean()
    )
    ranked = tests.sort_values("p")
    holm = (ranked.p * np.arange(len(ranked), 0, -1)).cummax().clip(upper=1)
    np.testing.assert_allclose(ranked.p_holm, holm)
    assert tests.u[0] == np.sum(slopes[:, :1] > slopes[:, 1])


def test_a_real_newborn_recording(shared, analyse):
    path = shared / "data/recordings/eeg_burst_eg.edf"
    result = analyse(path)
    # Its breathing channel is no EEG, and its near-flat Cz is the reference.
    assert (len(result.channels), result.warnings) == (19, [])
    assert list(result.slopes.n_bouts) == [32, 84, 121]
    assert list(result.slopes.slope_per_cm) == pytest.approx([0.175, 0.180, 0.175], abs=0.001)

    # The same bouts, through MNE's own reader, reference and envelope.
    with mne.use_log_level("error"):
        raw = mne.io.read_raw_edf(path, preload=True).pick(range(19)).set_eeg_reference()
        raw.filter(5, 10, l_trans_bandwidth=1, h_trans_bandwidth=1).apply_hilbert(envelope=True)
    chosen = (result.bouts.band == "5-10 Hz").to_numpy()
    peaks = raw.get_data()[:, np.round(256 * result.bouts.peak_s[chosen]).astype(int)].T
    slopes = [
        -linregress(distances[distances <= 5], peak[distances <= 5] / peak.max()).slope
        for distances, peak in zip(result.distances_cm[chosen], peaks, strict=True)
    ]
    assert result.slopes.slope_per_cm[1] == pytest.approx(np.mean(slopes), rel=0.01)


def test_epochs_are_refused(analyse, tmp_path):
    epochs = mne.EpochsArray(
        np.ones((2, 1, 9)), mne.create_info(["Cz"], 99, "eeg"), verbose="error"
    )
    epochs.save(tmp_path / "a-epo.fif", verbose="error")
    with pytest.raises(InputError, match="needs an unbroken recording"):
        analyse(tmp_path / "a-epo.fif")


def test_a_wrong_unit_is_among_the_warnings(analyse, save):
    names = mne.channels.make_standard_montage("biosemi64").ch_names
    noise = np.random.default_rng(0).normal(0, 1e7, (64, 1280))
    assert "Too large for EEG" in analyse(save(noise, names)).warnings[0]
