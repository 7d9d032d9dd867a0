import subprocess
import sys

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neomontage.electrodes.montages.build import MontageNotApplicable, build_montage
from neomontage.electrodes.montages.designs import AreaPatterns
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.electrodes.placement import place_set
from neomontage.electrodes.sets import Electrodes, PlacedSet
from neomontage.errors import InputError

FIVE = ("11", "19", "32", "66", "85")


@pytest.fixture(scope="module")
def sets(built_in, newborn):
    names = (*FIVE, "biosemi128")
    return {name: place_set(name, built_in.electrode_sets[name], newborn) for name in names}


def evoked_identity(electrodes):
    info = mne.create_info(list(electrodes.names), 100, "eeg")
    positions = dict(zip(electrodes.names, electrodes.positions, strict=True))
    info.set_montage(mne.channels.make_dig_montage(positions, coord_frame="head"))
    return mne.EvokedArray(np.eye(len(positions)), info, verbose="error")


def weights_by_name(montage):
    return {
        channel: {name: w for name, w in zip(montage.electrodes.names, row, strict=True) if w}
        for channel, row in zip(montage.channels, montage.matrix, strict=True)
    }


def named(*names):
    positions = np.random.default_rng(0).normal(size=(len(names), 3))
    return PlacedSet("mine", Electrodes(names, positions), Electrodes((), np.empty((0, 3))))


def test_the_nine_montages_on_19_electrodes(built_in, sets):
    built = {
        n: build_montage(n, spec, sets["19"]) for n, spec in built_in.chosen_montages("all").items()
    }
    counts = {"cz": 18, "banana": 18, "transverse": 18}
    for name, montage in built.items():
        assert montage.matrix.shape == (counts.get(name, 19), len(montage.electrodes.names))
        offsets = montage.matrix.sum(axis=1) / np.abs(montage.matrix).max()
        np.testing.assert_allclose(offsets, name == "reference_free", atol=1e-12)
    assert weights_by_name(built["cz"])["O1"] == {"O1": 1, "Cz": -1}
    assert weights_by_name(built["banana"])["F7-T7"] == {"F7": 1, "T7": -1}
    assert weights_by_name(built["linked_mastoids"])["Cz"] == {"Cz": 1, "TP9": -0.5, "TP10": -0.5}


@pytest.mark.parametrize("name", [*FIVE, "biosemi128"])
@pytest.mark.parametrize(
    ("smoothing", "stiffness", "terms"), [(0, 4, 50), (1e-5, 4, 50), (0, 3, 30)]
)
def test_csd_agrees_with_mne(sets, name, smoothing, stiffness, terms):
    members = sets[name].members
    radius, centre = mne.bem._fit_sphere(members.positions)
    expected = mne.preprocessing.compute_current_source_density(
        evoked_identity(members), (*centre, radius), smoothing, stiffness, terms
    ).data
    spec = {"type": "csd", "smoothing": smoothing, "stiffness": stiffness, "legendre_terms": terms}
    error = np.abs(
        build_montage("csd", MontageSettings(**spec), sets[name]).matrix - expected
    ).max()
    print(f"CSD {name}: {error / np.abs(expected).max():.0e}")
    assert error < 1e-7 * np.abs(expected).max()


def test_csd_of_a_spherical_harmonic_is_its_eigenvalue(ellipsoid_head, built_in):
    head = ellipsoid_head((0.06, 0.06, 0.06), lift=0, subdivisions=4)
    placed = place_set("85", built_in.electrode_sets["85"], head)
    x, _, z = placed.members.positions.T / 0.06
    csd = build_montage("csd", MontageSettings(type="csd", smoothing=0), placed).matrix @ (x * z)
    np.testing.assert_allclose(csd[z > 0.2] * 0.06**2, 6 * (x * z)[z > 0.2], atol=0.15)


@pytest.mark.parametrize(("name", "smoothing"), [("32", 1e-5), ("66", 2e-6)])
def test_dense_sets_get_their_own_smoothing(built_in, sets, name, smoothing):
    ours = build_montage("", built_in.montages["csd_default"], sets[name])
    plain = build_montage("", MontageSettings(type="csd", smoothing=smoothing), sets[name])
    np.testing.assert_array_equal(ours.matrix, plain.matrix)


@pytest.mark.parametrize("keys", [{"legendre_terms": 5}, {"stiffness": 10}])
def test_an_ill_conditioned_csd_is_refused(sets, keys):
    with pytest.raises(InputError, match=r"ill-conditioned.*Raise smoothing") as caught:
        build_montage("sharp", MontageSettings(type="csd", smoothing=0, **keys), sets["85"])
    assert not isinstance(caught.value, MontageNotApplicable)


@pytest.mark.parametrize("name", ["19", "85"])
def test_rest_agrees_with_mne(sets, name):
    evoked = evoked_identity(sets[name].members)
    sphere = mne.make_sphere_model((0, 0, 0.024), 0.055, verbose="error")
    sources = mne.setup_volume_source_space(sphere=sphere, pos=12, exclude=15, verbose="error")
    forward = mne.make_forward_solution(evoked.info, None, sources, sphere, verbose="error")
    gain = forward["sol"]["data"]
    expected = evoked.set_eeg_reference("REST", forward=forward, verbose="error").data
    matrix = build_montage("rest", MontageSettings(type="rest"), sets[name], gain).matrix
    print(f"REST {name}: {np.abs(matrix - expected).max():.0e}")
    np.testing.assert_allclose(matrix, expected, atol=1e-6)
    assert (
        np.linalg.norm(matrix @ gain - gain) < np.linalg.norm(gain.mean(axis=0)) * len(gain) ** 0.5
    )


def test_hjorth_is_the_five_point_stencil_on_a_grid():
    grid = [(x, y, 0.0) for x in range(3) for y in range(3)]
    members = Electrodes(tuple("abcdefghi"), np.array(grid) / 100)
    montage = build_montage(
        "hjorth", MontageSettings(type="hjorth"), PlacedSet("grid", members, members.take([]))
    )
    assert weights_by_name(montage)["e"] == pytest.approx({"e": 1} | dict.fromkeys("bdfh", -0.25))
    assert set(weights_by_name(montage)["a"]) == set("abcdeg")  # c and g tie.


def test_hjorth_takes_the_orthogonal_neighbours_of_the_10_20_system(sets):
    weights = weights_by_name(build_montage("hjorth", MontageSettings(type="hjorth"), sets["19"]))
    assert set(weights["C3"]) == {"C3", "F3", "P3", "T7", "Cz"}


def test_references_give_channels_unless_extra(sets):
    spec = {"type": "reference", "electrodes": ["M1", "M2"]}
    assert len(build_montage("", MontageSettings(**spec), sets["32"]).channels) == 32
    assert (
        len(build_montage("", MontageSettings(**spec | {"extra": True}), sets["32"]).channels) == 30
    )
    with pytest.raises(MontageNotApplicable, match="no 'M1'"):
        build_montage("", MontageSettings(**spec), sets["19"])


def test_chains_resolve_spellings_and_hyphens():
    spec = {"type": "bipolar", "pairs": ["L-1-L-2-t3", "EEG Cz-Ref–T7", ["L-1", "CZ"]]}
    montage = build_montage("", MontageSettings(**spec), named("L-1", "L-2", "T7", "Cz"))
    assert montage.channels == ("L-1-L-2", "L-2-T7", "Cz-T7", "L-1-Cz")


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"type": "bipolar", "pairs": ["Cz-Cz"]}, "'Cz-Cz' is always zero"),
        ({"type": "bipolar", "pairs": ["T3-T7"]}, "always zero"),
        ({"type": "bipolar", "pairs": ["Cz-T7", "T7-Cz"]}, "carry the same signal"),
        ({"type": "bipolar", "pairs": ["a-b-Cz"]}, "can be read as"),
        ({"type": "weights", "weights": {"x": {"Cz": 0}}}, "always zero"),
        ({"type": "weights", "weights": {"x": {"T3": 1, "T7": 2}}}, "two weights for T7"),
        ({"type": "weights", "weights": {"x": {"Cz": 1}, "y": {"Cz": 2}}}, "same signal"),
        ({"type": "reference", "electrodes": ["T3", "T7"]}, "the same electrode"),
    ],
)
def test_mistakes_are_errors_and_never_skipped(spec, message):
    with pytest.raises(InputError, match=f"montages.bad.*{message}") as caught:
        build_montage(
            "bad", MontageSettings.model_construct(**spec), named("Cz", "T7", "a", "b", "a-b")
        )
    assert not isinstance(caught.value, MontageNotApplicable)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"type": "reference", "electrodes": ["Czz"]}, "Did you mean 'Cz'"),
        ({"type": "bipolar", "pairs": ["Cz-Pz"]}, "no 'Pz'"),
        ({"type": "csd"}, "needs 5 electrodes"),
        ({"type": "hjorth"}, "needs 5 electrodes"),
        ({"type": "rest"}, "lead field"),
    ],
)
def test_what_a_set_lacks_makes_a_montage_not_applicable(spec, message):
    with pytest.raises(MontageNotApplicable, match=message):
        build_montage("", MontageSettings(**spec), named("Cz", "C3", "C4"))


def test_biosemi_names_are_not_taken_for_10_20_sites(sets):
    for references in (["Cz"], ["M1", "M2"], ["A1", "A2"], ["C3"]):
        with pytest.raises(MontageNotApplicable):
            build_montage(
                "", MontageSettings(type="reference", electrodes=references), sets["biosemi128"]
            )
    spec = {"type": "reference", "electrodes": ["A1"], "electrode_sets": ["biosemi128"]}
    assert len(build_montage("", MontageSettings(**spec), sets["biosemi128"]).channels) == 127


def test_a_weights_file_equals_the_same_map(sets, tmp_path):
    path = tmp_path / "weights.csv"
    path.write_text(
        "My leads\n\nChannel;c3;T3;P3;E99;Notes\nleft;1;-0,5;-0,5;0;ok\nback;;1;-1;\n", "utf-16"
    )
    montage = build_montage("", MontageSettings(type="weights", file=str(path)), sets["19"])
    expected = {"left": {"C3": 1, "T7": -0.5, "P3": -0.5}, "back": {"T7": 1, "P3": -1}}
    assert weights_by_name(montage) == expected
    path = path.with_name("twice.csv")
    path.write_text("channel,C3,P3\na,1,-1\na,1,1\n")
    with pytest.raises(InputError, match=r"line 2.*stands twice"):
        build_montage("", MontageSettings(type="weights", file=str(path)), sets["19"])


@given(st.sets(st.integers(0, 18), max_size=6))
def test_losing_electrodes_equals_never_having_them(built_in, sets, rows):
    placed = sets["19"]
    rows = rows - {placed.members.names.index("Cz")}
    lost = set(placed.members.take(rows).names)
    fewer = PlacedSet("19", placed.members.without(rows), placed.spare)
    gain = np.random.default_rng(0).normal(size=(19, 40))
    areas = AreaPatterns(gain @ gain.T, gain[:, :19])
    kept = np.ix_(*[np.delete(np.arange(19), list(rows))] * 2)
    fewer_areas = AreaPatterns(areas.background[kept], areas.patterns[kept])
    specs = built_in.montages | {
        kind: MontageSettings(type=kind) for kind in ("rest", "hjorth", "designed")
    }
    for name, spec in specs.items():
        ours = weights_by_name(build_montage(name, spec, placed, gain, lost, areas))
        if spec.type == "bipolar":
            whole = weights_by_name(build_montage(name, spec, placed))
            assert ours == {channel: row for channel, row in whole.items() if not lost & set(row)}
        else:
            smaller = build_montage(
                name, spec, fewer, np.delete(gain, list(rows), axis=0), areas=fewer_areas
            )
            assert ours == weights_by_name(smaller)


def test_montages_do_not_import_mne_or_pandas():
    code = "import sys, neomontage.electrodes.montages.build\n"
    code += "assert not {'mne', 'pandas'} & {*sys.modules}"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
