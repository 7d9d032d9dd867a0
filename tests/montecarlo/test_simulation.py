import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans

from neomontage.anatomy.geometry.surface import Surface
from neomontage.cortex.parcellation import mean_parcel_diameter, parcellate
from neomontage.cortex.plv import real_plv_at
from neomontage.forward.scalp_field import ScalpField
from neomontage.montecarlo import imperfections, signals
from neomontage.montecarlo.simulation import Conditions, Draw, Recorder


def complex_form(rows):
    return rows[:, :1000].astype(float) + 1j * rows[:, 1000:]


def centres_of(points, labels):
    return np.array([points[labels == parcel].mean(axis=0) for parcel in range(labels.max() + 1)])


@given(st.integers(0, 2**32), st.integers(2, 60))
def test_every_source_ends_nearest_to_its_own_centre(seed, n_parcels):
    rng = np.random.default_rng(seed)
    points = rng.random((rng.integers(n_parcels, 400), 3))
    labels = parcellate(points, n_parcels, rng)
    assert set(labels) == set(range(n_parcels))
    distances = cdist(points, centres_of(points, labels))
    assert (distances[np.arange(len(points)), labels] < distances.min(axis=1) + 2e-4).all()


def test_parcels_are_as_compact_as_scikit_learns(toy_leadfield):
    points = toy_leadfield.sources.positions
    ours = []
    for seed in range(40):
        labels = parcellate(points, 30, np.random.default_rng(seed))
        ours.append(((points - centres_of(points, labels)[labels]) ** 2).sum())
    theirs = [KMeans(30, n_init=1, random_state=seed).fit(points).inertia_ for seed in range(40)]
    assert np.mean(ours) == pytest.approx(np.mean(theirs), rel=0.015)


def test_a_disc_has_its_own_diameter():
    points = np.random.default_rng(0).uniform(-1, 1, (20_000, 3)) * [1, 1, 0]
    disc = points[np.linalg.norm(points, axis=1) < 1]
    assert mean_parcel_diameter(disc, np.zeros(len(disc), int)) == pytest.approx(2, rel=0.01)


def test_the_wavelet_path_is_a_convolution_read_at_every_48th_sample():
    noise = np.random.default_rng(0).standard_normal((1, 48 * 1001), dtype=np.float32)[0]
    expected = np.convolve(noise, signals.morlet_wavelet(), "valid")[::48]
    found = complex_form(signals.wavelet_signals(1, np.random.default_rng(0)))[0]
    np.testing.assert_allclose(found, expected, atol=1e-5)


def test_the_direct_draw_agrees_with_the_wavelet_path(toy_leadfield, cell_of, simulated):
    cells = [cell_of(toy_leadfield, "19", "average")]
    direct, wavelet = (
        simulated(toy_leadfield, cells, Conditions(0, 15, kind), 120)[0]
        for kind in ("direct", "wavelet")
    )
    assert not np.array_equal(direct.curve, wavelet.curve)
    for summary in (
        lambda s: s.curve[:, 0],
        lambda s: s.best_rplv.mean(axis=1),
        lambda s: s.null_iplv.mean(axis=1),
        lambda s: s.coupled_iplv[:, 0].astype(float),
    ):
        assert stats.ttest_rel(summary(direct), summary(wavelet)).pvalue > 0.001


def literal_statistics(leadfield, cell, draw, independent, noise=0):
    """From the definitions, in float64: best rPLVs, the curve, and both iPLVs in steps."""
    coupled = independent.copy()
    coupled[draw.follower] = independent[draw.leader] * np.exp(2j * np.pi * 0.3)
    rows = [leadfield.electrodes.names.index(name) for name in cell.montage.electrodes.names]
    gain = leadfield.gain[rows] @ np.eye(len(independent))[draw.labels]
    parcels, *channels = (
        np.exp(1j * np.angle(each))
        for each in (
            independent,
            cell.montage.matrix @ (gain @ independent + noise),
            cell.montage.matrix @ (gain @ coupled + noise),
        )
    )
    rplv = abs((channels[0] @ parcels.conj().T).real) / 1000
    iplv = [abs((z @ z.conj().T).imag)[np.triu_indices(len(z), 1)] / 1000 for z in channels]
    steps = [np.sort(values)[::-1] * 1e4 + 0.5 for values in iplv]  # They are rounded up.
    return rplv.max(axis=0), np.sort(rplv).mean(axis=0)[::-1], *steps


@pytest.mark.parametrize("montage", ["reference_free", "cz", "csd", "banana", "linked_mastoids"])
def test_a_wavelet_iteration_equals_the_literal_definition(toy_leadfield, cell_of, montage):
    cell, conditions = cell_of(toy_leadfield, "19", montage), Conditions(3, 25, "wavelet")
    draw = Draw(toy_leadfield.sources.positions, conditions, 0)
    (found,) = Recorder([cell], conditions).record(draw)
    expected = literal_statistics(toy_leadfield, cell, draw, complex_form(draw.signals))
    for ours, literal, tolerance in zip(found[1:], expected, (1e-5, 1e-5, 0.52, 0.52), strict=True):
        np.testing.assert_allclose(ours, literal, rtol=0, atol=tolerance)


@pytest.mark.parametrize(
    ("montage", "n_parcels", "snr"), [("cz", 6, None), ("csd", 25, None), ("average", 12, 1.5)]
)
def test_short_signals_scatter_as_the_literal_definition_does(
    toy_leadfield, cell_of, montage, n_parcels, snr
):
    """One parcellation and one coupled pair, so that the signals alone make the scatter."""
    cell, draws = cell_of(toy_leadfield, "19", montage), 400
    conditions, rng = Conditions(3, n_parcels, sensor_snr=snr), np.random.default_rng(0)
    recorder = Recorder([cell], conditions)
    first = Draw(toy_leadfield.sources.positions, conditions, 0)
    parcel_gain = toy_leadfield.gain @ np.eye(n_parcels)[first.labels]
    level = np.sqrt((parcel_gain**2).sum(axis=1).mean()) / snr if snr else 0
    ours, literal = [], []
    for iteration in range(draws):
        draw = Draw(toy_leadfield.sources.positions, conditions, iteration)
        draw.labels, draw.leader, draw.follower = first.labels, first.leader, first.follower
        draw.change = signals.lagged(draw.signals[draw.leader]) - draw.signals[draw.follower]
        ours.append(np.concatenate(next(recorder.record(draw))[1:]))
        parcels, noise = (rng.standard_normal((n, 2000)).view(complex) for n in (n_parcels, 19))
        statistics = literal_statistics(toy_leadfield, cell, first, parcels, level * noise)
        literal.append(np.concatenate(statistics))
    # Every stored number is compared, in its mean and in its spread.
    least = 0.001 / len(ours[0])
    assert stats.ttest_ind(ours, literal).pvalue.min() > least
    spreads = [abs(each - np.mean(each, axis=0)) for each in (ours, literal)]
    assert stats.ttest_ind(*spreads).pvalue.min() > least


@pytest.mark.parametrize("snr", [None, 1.5])
def test_rplv_agrees_with_the_closed_form(toy_leadfield, cell_of, simulated, snr):
    cell, conditions = cell_of(toy_leadfield, "66", "average"), Conditions(0, 20, sensor_snr=snr)
    (found,) = simulated(toy_leadfield, [cell], conditions, 30)
    expected = []
    for iteration in range(30):
        labels = Draw(toy_leadfield.sources.positions, conditions, iteration).labels
        parcel_gain = toy_leadfield.gain @ np.eye(20)[labels]
        mixing = cell.montage.matrix @ parcel_gain
        noise = (parcel_gain**2).sum(axis=1).mean() / snr**2 if snr else 0
        power = (mixing**2).sum(axis=1) + noise * (cell.montage.matrix**2).sum(axis=1)
        expected.append(real_plv_at(np.square(mixing).max(axis=1) / power).mean())
    assert found.curve[:, 0].mean() == pytest.approx(np.mean(expected), abs=0.003)


@pytest.mark.parametrize("realism", [{}, {"sensor_snr": 3, "lost_fraction": 0.1}])
def test_a_cell_does_not_depend_on_the_others(toy_leadfield, cell_of, simulated, realism):
    cells = [
        cell_of(toy_leadfield, *pair) for pair in (("66", "csd"), ("19", "cz"), ("11", "average"))
    ]
    conditions = Conditions(0, 20, **realism)
    alone = simulated(toy_leadfield, cells[1:2], conditions, 5)[0]
    for first, second in zip(alone, simulated(toy_leadfield, cells, conditions, 5)[1], strict=True):
        np.testing.assert_array_equal(first, second)


def test_noise_hurts_unsmoothed_csd_most(toy_leadfield, cell_of, simulated):
    cells = [cell_of(toy_leadfield, "66", montage) for montage in ("csd", "average")]
    clean, noisy = (
        np.array(
            [
                s.curve[:, 0].mean()
                for s in simulated(toy_leadfield, cells, Conditions(0, 20, sensor_snr=snr), 10)
            ]
        )
        for snr in (None, 2)
    )
    assert noisy[0] / clean[0] < noisy[1] / clean[1] < 1


def test_electrodes_are_lost_at_the_given_rate_but_never_the_reference(
    toy_leadfield, cell_of, simulated
):
    cells = [cell_of(toy_leadfield, "19", montage) for montage in ("average", "cz", "banana")]
    average, cz, banana = simulated(toy_leadfield, cells, Conditions(0, 5, lost_fraction=0.2), 200)
    assert average.n_channels.mean() == pytest.approx(19 * 0.8, abs=0.4)
    assert cz.n_channels.mean() == pytest.approx(18 * 0.8, abs=0.4)
    assert banana.n_channels.mean() == pytest.approx(18 * 0.8**2, abs=0.6)
    assert ((cz.null_iplv > 0).sum(axis=1) == cz.n_channels * (cz.n_channels - 1) // 2).all()


def test_placement_errors_have_the_given_size_and_lie_along_the_scalp(toy_leadfield):
    sphere = trimesh.creation.icosphere(3, 0.057)
    field = ScalpField(Surface(np.array(sphere.vertices), np.array(sphere.faces)), None, None)
    positions = toy_leadfield.electrodes.positions.repeat(30, axis=0)
    names = list(map(str, range(len(positions))))
    (moved,) = imperfections.misplaced(
        field, names, positions, 0.004, lambda n: Conditions(0, 2).stream(0, n)
    )
    assert np.sqrt(((moved - positions) ** 2).sum(axis=1).mean()) == pytest.approx(0.004, rel=0.04)
    assert abs(((moved - positions) * positions / 0.057).sum(axis=1)).max() < 3e-4
