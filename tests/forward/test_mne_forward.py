import shutil

import mne
import numpy as np
import pytest

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.head import LayeredHead, SourceSpace
from neomontage.electrodes.sets import Electrodes
from neomontage.errors import InputError
from neomontage.forward.fem.solver import solve
from neomontage.forward.imported import import_leadfield
from neomontage.forward.leadfield import LeadField, read_leadfield, write_leadfield
from neomontage.forward.mne_forward import read_forward
from neomontage.forward.settings import Conductivities
from neomontage.forward.spheres.series import fibonacci_lattice

RADII = np.array([0.051, 0.053, 0.055, 0.057])
TISSUES = Conductivities(0.33, 1.79, 0.2, 0.43, 0.43)


@pytest.fixture(scope="module")
def path(toy_leadfield, tmp_path_factory):
    """Finite elements on four spheres, with dipoles that lean every way."""
    places = fibonacci_lattice(400) * 0.042
    places = places[places[:, 2] > 0]
    normals = places / 0.042 + 0.5 * np.random.default_rng(0).standard_normal(places.shape)
    sources = SourceSpace(places, normals / np.linalg.norm(normals, axis=1, keepdims=True))
    radii = np.repeat(RADII[:, None], rays.RAY_COUNT, axis=1)
    head = LayeredHead(np.zeros(3), radii, np.zeros(rays.RAY_COUNT))
    (field,) = solve(head, TISSUES, 162, [sources])
    electrodes = toy_leadfield.electrodes
    path = tmp_path_factory.mktemp("forward") / "smooth_skull-0.2_fem.h5"
    write_leadfield(
        path, LeadField(field.gain_at(electrodes.positions), electrodes, sources), 0, {}
    )
    return path


def matching_info(forward):
    """As the manual has it."""
    info = mne.create_info(forward.ch_names, 250, "eeg")
    return info.set_montage(forward["info"].get_montage())


def evoked_from(forward, source, moments):
    vertices = [forward["src"][0]["vertno"][[source]]]
    estimate = mne.VolSourceEstimate(np.array([moments]), vertices, tmin=0, tstep=1 / 250)
    return mne.apply_forward(forward, estimate, matching_info(forward))


def test_sign_unit_and_frame_are_those_of_mnes_sphere_model(path):
    forward = read_forward(path)
    sphere = mne.make_sphere_model(
        (0, 0, 0), RADII[-1], relative_radii=RADII / RADII[-1], sigmas=TISSUES[:4]
    )
    theirs = mne.make_forward_solution(matching_info(forward), None, forward["src"], sphere)
    theirs = mne.convert_forward_solution(theirs, force_fixed=True)
    found, exact = (f["sol"]["data"] - f["sol"]["data"].mean(axis=0) for f in (forward, theirs))
    errors = np.linalg.norm(found - exact, axis=0) / np.linalg.norm(exact, axis=0)
    assert np.median(errors) < 0.02
    for key in ("source_rr", "source_nn", "coord_frame", "source_ori", "nsource", "nchan"):
        np.testing.assert_allclose(forward[key], theirs[key], atol=1e-7)


@pytest.mark.parametrize("source", [3, 70, 150])
def test_mnes_inverses_find_a_dipole_and_its_sign(path, source):
    forward, rng = read_forward(path), np.random.default_rng(source)
    wave = 1e-8 * np.sin(np.arange(1000) / 5)
    evoked = evoked_from(forward, source, wave)
    assert 1e-6 < evoked.data.max() < 1e-4  # 10 nA·m gives microvolts.
    noise = evoked.data.std() / 10
    evoked.data += noise * rng.standard_normal(evoked.data.shape)
    evoked.set_eeg_reference(projection=True)
    noise_cov = mne.make_ad_hoc_cov(evoked.info, std={"eeg": noise})
    inverse = mne.minimum_norm.make_inverse_operator(
        evoked.info, forward, noise_cov, fixed=True, depth=None
    )
    data_cov = mne.compute_raw_covariance(mne.io.RawArray(evoked.data, evoked.info))
    filters = mne.beamformer.make_lcmv(evoked.info, forward, data_cov, noise_cov=noise_cov)
    for estimate in (
        mne.minimum_norm.apply_inverse(evoked, inverse, method="sLORETA"),
        mne.beamformer.apply_lcmv(evoked, filters),
    ):
        assert estimate.data.std(axis=1).argmax() == source
        assert np.corrcoef(estimate.data[source], wave)[0, 1] > 0.9


def test_it_is_picked_saved_and_imported_again(path, tmp_path):
    picked = mne.pick_channels_forward(read_forward(path), ["Oz", "T7", "Fpz", "T8"], ordered=True)
    with pytest.warns(RuntimeWarning, match="fixed orientation"):
        mne.write_forward_solution(tmp_path / "baby-fwd.fif", picked)
    back, ours = import_leadfield(tmp_path / "baby-fwd.fif")[0], read_leadfield(path)
    assert back.electrodes.names == ("Oz", "T7", "Fpz", "T8")
    rows = [ours.electrodes.names.index(name) for name in back.electrodes.names]
    np.testing.assert_allclose(back.gain, ours.gain[rows], rtol=1e-6)
    np.testing.assert_allclose(
        back.electrodes.positions, ours.electrodes.positions[rows], atol=1e-8
    )
    np.testing.assert_allclose(back.sources.positions, ours.sources.positions, atol=1e-8)
    np.testing.assert_allclose(back.sources.normals, ours.sources.normals, atol=1e-6)


def test_a_recordings_channels_keep_their_order_and_spelling(path):
    names = ["EEG T3-Ref", "ECG EKG-Ref", "EEG FP1-Ref", "STI", "A1", "X9", "cz"]
    info = mne.create_info(names, 256, ["eeg", "eeg", "eeg", "stim", "eeg", "eeg", "eeg"])
    info["bads"] = ["X9", "cz"]
    expected = read_forward(path, ["T7", "Fp1", "TP9", "Cz"])["sol"]["data"]
    for given in (info, mne.io.RawArray(np.zeros((7, 9)), info)):
        forward = read_forward(path, given)
        assert forward.ch_names == ["EEG T3-Ref", "EEG FP1-Ref", "A1", "cz"]
        np.testing.assert_array_equal(forward["sol"]["data"], expected)


def test_a_lead_field_of_the_first_release_opens(repository, tmp_path):
    name = "results/leadfields/template/smooth_skull-0.2.h5"
    shutil.unpack_archive(repository / "tests/workflow/released_0.1.0.tar.xz", tmp_path)
    forward = read_forward(tmp_path / name)
    evoked = evoked_from(forward, 5, [1e-8, -1e-8])
    np.testing.assert_allclose(evoked.data[:, 0], 1e-8 * read_leadfield(tmp_path / name).gain[:, 5])
    places = evoked.get_montage().get_positions()["ch_pos"]
    assert places["T7"][0] < -0.03 < 0.03 < places["Fp1"][1]


@pytest.mark.parametrize(
    ("electrodes", "expected"),
    [
        (["Czz"], "no electrode 'Czz'. Did you mean 'Cz'"),
        (["C3-P3"], "no electrode 'C3-P3'"),
        (["T3", "T7"], "both T7"),
        ([], "no EEG electrode"),
        ("19", "list of names"),
    ],
)
def test_wrong_electrodes_are_explained(path, electrodes, expected):
    with pytest.raises(InputError, match=expected):
        read_forward(path, electrodes)


def test_doubtful_files_are_explained(path, tmp_path):
    ours, file = read_leadfield(path), tmp_path / "gain.h5"
    with pytest.raises(InputError, match="no such file"):
        read_forward(file)
    file.write_text("name,x,y,z")
    with pytest.raises(InputError, match="no lead field"):
        read_forward(file)

    two = Electrodes(("19:C3", "net:C3"), ours.electrodes.positions[:2])
    write_leadfield(file, LeadField(ours.gain[:2], two, ours.sources), 0, {})
    with pytest.raises(InputError, match="19:C3 or net:C3"):
        read_forward(file, ["c3"])
    np.testing.assert_array_equal(read_forward(file, ["net:C3"])["sol"]["data"], ours.gain[[1]])

    unturned = SourceSpace(ours.sources.positions, 0 * ours.sources.normals)
    write_leadfield(file, LeadField(ours.gain, ours.electrodes, unturned), 0, {})
    with pytest.raises(InputError, match="orientations"):
        read_forward(file)
