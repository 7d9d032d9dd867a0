import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neomontage.errors import InputError
from neomontage.report.style import save_figure
from neomontage.studies.spatial_spectrum.array_channels import longest_run, mixing_matrix
from neomontage.studies.spatial_spectrum.examples import write_array_example
from neomontage.studies.spatial_spectrum.linear_array import analyse_array
from neomontage.studies.spatial_spectrum.report.figures import array_figure
from neomontage.studies.spatial_spectrum.report.text import array_section
from neomontage.studies.spatial_spectrum.settings import LinearArray
from neomontage.studies.spatial_spectrum.simulation import row_gains, spheres
from neomontage.studies.spatial_spectrum.tables import array_tables

NAMES = [f"E{number}" for number in range(1, 31)]


@pytest.fixture
def analyse(head):
    def run(path, **keys):
        spec = LinearArray(file=str(path), **{"spacing_mm": 2.5} | keys)
        return analyse_array("baby", spec, head, "hann", 0)

    return run


@pytest.fixture
def noise():
    """20 s of white noise, whose analysis skips the slow fits."""
    return np.random.default_rng(0).normal(0, 10, (30, 2560))


@pytest.mark.parametrize(("knee", "skull", "under"), [(0.5, 0.022, 4), (0.8, 0.2, 1)])
def test_what_was_put_into_an_edf_file_is_recovered(analyse, head, tmp_path, knee, skull, under):
    path, rng = tmp_path / "array.edf", np.random.default_rng(0)
    put_in = write_array_example(path, head, 2.5, rng, knee, skull, under)
    result = analyse(path, bad_channels=["E19", "e48"])
    assert result.synthetic
    assert result.interpolated == ["E19", "E48"]
    assert not result.warnings
    assert result.knees.upper.value == pytest.approx(knee, rel=0.05)
    fit = result.fit
    assert fit.skull_conductivity.low <= skull <= fit.skull_conductivity.high
    assert fit.depth_mm.low <= put_in["depth"] <= fit.depth_mm.high < fit.depth_mm.low + 4
    # The trade-off: a skull that conducts less blurs more, and needs shallower sources.
    trade_off = array_tables(result)["trade_off"].set_index("skull_conductivity").depth_mm
    assert trade_off.loc[:0.01].max() < trade_off.loc[0.1:0.3].min()


def test_a_sheet_of_dipoles_is_fitted_like_the_row(analyse, save, head):
    rng, angles = np.random.default_rng(0), (np.arange(30) - 14.5) * 2.5 / 57
    outward = rng.standard_normal((3000, 3))
    outward /= np.linalg.norm(outward, axis=1, keepdims=True)
    arc = np.column_stack([np.sin(angles), 0 * angles, np.cos(angles)])
    gain = spheres(head, 0.2).dipole_gain(0.057 * arc, 0.047 * outward, outward)
    data = gain @ rng.standard_normal((3000, 1280))
    fit = analyse(save(10 * data / data.std() + rng.normal(0, 0.3, data.shape), NAMES)).fit
    assert fit.skull_conductivity.low <= 0.2 <= fit.skull_conductivity.high
    assert fit.depth_mm.low <= 10 <= fit.depth_mm.high
    assert fit.depth_mm.value == pytest.approx(10, abs=2)


def test_white_noise_gives_reasons_and_no_number(analyse, save, noise, tmp_path):
    result = analyse(save(noise, NAMES))
    estimates = array_tables(result)["estimates"]
    assert estimates[["value", "low", "high"]].isna().all(axis=None)
    assert (estimates.note != "").all()
    assert not estimates.synthetic.any()
    assert all(": no " in text for text in array_section(result, "hann", "x.png").findings)
    save_figure(array_figure(result), tmp_path / "noise.png")
    # 100 µV² lie evenly over 64 Hz and 2 cycles/cm; the median is ln 2 of the mean.
    expected = 100 * 27.5 / 64 / 2 * np.log(2)
    assert np.mean(result.spectrum.power[2:-2]) == pytest.approx(expected, rel=0.05)


def test_channels_are_ordered_by_number_or_by_list(analyse, save, noise):
    expected = analyse(save(noise, NAMES)).spectrum.power
    alphabetic = np.argsort(NAMES)
    result = analyse(save(noise[alphabetic], sorted(NAMES)))
    np.testing.assert_allclose(result.spectrum.power, expected)
    other = [f"pin{name[1:]}{'xy'[index % 2]}" for index, name in enumerate(NAMES)]
    path = save(noise[alphabetic], np.array(other)[alphabetic].tolist())
    np.testing.assert_allclose(analyse(path, channels=other).spectrum.power, expected)


def test_only_clean_annotated_time_is_analysed(analyse, save, noise):
    quiet = analyse(save(noise[:, :1280], NAMES)).spectrum.power
    noise[:, 1280:] *= 1000
    noise += np.arange(30)[:, None] ** 2 * 20  # Offsets, as from a DC amplifier.
    result = analyse(save(noise, NAMES, annotations=[(10, 10, "BAD_move"), (1, 6, "Sleep")]))
    assert result.seconds == pytest.approx(10, abs=0.02)
    np.testing.assert_allclose(result.spectrum.power, quiet, rtol=0.05)
    assert analyse(result.spec.file, annotations=["sleep"]).seconds == 6


def test_a_flat_channel_is_filled_and_a_noisy_one_named(analyse, save, head):
    rng = np.random.default_rng(0)
    data = row_gains(head, 0.2, [10], 30, 2.5)[0] @ rng.standard_normal((30, 1280))
    data = 10 * data / data.std() + rng.normal(0, 0.5, data.shape)
    data[5] = 7
    data[14] += rng.normal(0, 5, 1280)
    result = analyse(save(data, NAMES))
    assert result.interpolated == ["E6"]
    assert "taken as bad: E6." in result.warnings[0]
    assert "jumps at or beside E15." in result.warnings[1]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"bad_channels": ["E15", "E16"]}, "too few clean channels: 14 in a row"),
        ({"annotations": ["slep"]}, "no annotation 'slep'. Did you mean 'sleep'"),
        ({"annotations": ["sleep"]}, "2.0 s of clean data"),
        ({"channels": [*NAMES, "E31"]}, "no electrode 'E31'"),
        ({"channels": [*NAMES, "e3"]}, "are both E3"),
        ({"band_hz": [3, 70]}, "sampled at 128 Hz"),
    ],
)
def test_mistakes_are_named(analyse, save, noise, keys, message):
    with pytest.raises(InputError, match=message):
        analyse(save(noise, NAMES, annotations=[(1, 2, "sleep")]), **keys)


def test_a_gap_in_the_numbering_is_not_closed_silently(analyse, save, noise):
    with pytest.raises(InputError, match="order along the array cannot be told"):
        analyse(save(noise[:29], NAMES[:10] + NAMES[11:]))


@given(st.lists(st.booleans(), min_size=1, max_size=40).filter(any))
def test_filling_uses_good_channels_only_and_keeps_a_ramp(good):
    good = np.array(good)
    run = longest_run(good)
    mixing = mixing_matrix(good, run)
    assert not mixing[:, ~good].any()
    np.testing.assert_allclose(mixing @ np.arange(len(good)), run)
