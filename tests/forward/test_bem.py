import mne
import numpy as np
import openmeeg
import pytest
import trimesh

from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.shells.build import build_head
from neomontage.electrodes.ten_five import ten_five_positions
from neomontage.files.store import open_store
from neomontage.forward.bem import files as stages
from neomontage.forward.bem import solver as bem
from neomontage.forward.outliers import outlying_columns
from neomontage.forward.spheres.series import ConcentricSpheres
from neomontage.settings import load_settings

RADII = (0.053, 0.055, 0.057)


def spheres(subdivisions):
    sphere = trimesh.creation.icosphere(subdivisions)
    return [Surface(np.array(sphere.vertices) * r, np.array(sphere.faces)) for r in RADII]


def directions(count, seed):
    vectors = np.random.default_rng(seed).standard_normal((count, 3))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def gain(shells, conductivities, electrodes, positions, moments):
    transfer = bem.scalp_transfer(bem.assemble(shells), conductivities)
    terms = bem.source_terms(shells, positions, moments)
    return shells[2].interpolation(electrodes) @ bem.scalp_potentials(shells[2], transfer, terms)


def centred(values):
    return values - values.mean(axis=0)


def errors_on_the_sphere(subdivisions, radii):
    """Of radial dipoles at each radius: the median errors of level, shape and size."""
    conductivities, shells = bem.BemConductivities(1.79, 0.2, 0.43), spheres(subdivisions)
    layout = mne.channels.make_standard_montage("spherical_1005", head_size=RADII[2])
    places = layout.get_positions()["ch_pos"]
    electrodes = np.array([places[n] for n in load_settings().electrode_sets["85"].labels])
    radial = directions(200, 1)
    radial[:, 2] = abs(radial[:, 2])  # Under the cap.
    dipoles = np.vstack([radial * radius for radius in radii]), np.tile(radial, (len(radii), 1))
    found = gain(shells, conductivities, electrodes, *dipoles)
    exact = ConcentricSpheres(RADII, conductivities).dipole_gain(electrodes, *dipoles)
    level = abs((found - exact).mean(axis=0)) / exact.std(axis=0)
    found, exact = centred(found), centred(exact)
    norms = np.linalg.norm([found, exact], axis=1)
    shape = np.linalg.norm(found / norms[0] - exact / norms[1], axis=0)
    errors = np.array([level, shape, norms[0] / norms[1] - 1])
    return abs(np.median(errors.reshape(3, len(radii), -1), axis=2))


@pytest.mark.slow
def test_converges_to_the_analytic_sphere_sign_included():
    """Each subdivision halves the edges, from 42 vertices to 642. Sources lie 2 and 13 mm deep."""
    errors = np.array([errors_on_the_sphere(count, (0.051, 0.04)) for count in (1, 2, 3)])
    level, shape, size = errors.swapaxes(0, 1)
    # Linear elements converge with the square of the edge's length.
    assert np.log2(shape[:-1] / shape[1:]).min() > 1.8
    # Only the deep sources lie deeper than an edge is long, which their size needs.
    assert (size[1:, 1] < size[:-1, 1] / 2).all()
    assert level[-1].max() < 0.03
    assert shape[-1, 0] < 0.088  # Measured: 0.087.
    assert size[-1, 0] < 0.11


@pytest.mark.parametrize("values", [(1.79, 0.033, 0.43), (0.33, 0.004, 0.25)])
def test_one_assembly_gives_openmeegs_own_gain_for_any_conductivity(values):
    shells, conductivities = spheres(2), bem.BemConductivities(*values)
    electrodes = shells[2].project(directions(30, 0) * RADII[2])[0]
    positions, moments = directions(20, 1) * 0.045, directions(20, 2)
    geometry = bem.openmeeg_geometry(shells, conductivities)
    matrix = openmeeg.HeadMat(geometry)
    matrix.invert()
    dipoles = openmeeg.Matrix(np.asfortranarray(np.hstack([positions, moments])))
    sensors = openmeeg.Sensors(openmeeg.Matrix(np.asfortranarray(electrodes)), geometry)
    stock = openmeeg.GainEEG(
        matrix,
        openmeeg.DipSourceMat(geometry, dipoles, "Brain"),
        openmeeg.Head2EEGMat(geometry, sensors),
    ).array()
    found = gain(shells, conductivities, electrodes, positions, moments)
    np.testing.assert_allclose(centred(found), centred(stock), rtol=0, atol=1e-8 * abs(stock).max())


@pytest.mark.parametrize("values", [(1.79, 0.2, 0.43), (1.79, 0.004, 0.43)])
def test_stored_stages_give_the_same_potentials(tmp_path, values):
    shells, conductivities = spheres(2), bem.BemConductivities(*values)
    blocks = bem.assemble(shells)
    terms = bem.source_terms(shells, directions(20, 1) * 0.05, directions(20, 2))
    exact = bem.scalp_potentials(shells[2], bem.scalp_transfer(blocks, conductivities), terms)

    def stored(kind, arrays):
        stages.write_arrays(tmp_path / kind, kind, arrays, 0, {})
        return tmp_path / kind

    with open_store(stored("assembly", blocks), "assembly") as store:
        transfer = bem.scalp_transfer(store, conductivities)
    transfer = stages.read_transfer(stored("transfer", {"transfer": transfer}))
    found = bem.scalp_potentials(shells[2], transfer, terms)
    errors = np.linalg.norm(found - exact, axis=0) / np.linalg.norm(exact, axis=0)
    assert errors.max() < 1e-4  # A hundredth of the BEM's own error at full size.


def test_agrees_with_mne_on_the_sample_subject_sign_included(shared):
    folder = shared / "data/mne_sample/bem"
    files = {"scalp": "outer_skin", "outer_skull": "outer_skull", "inner_skull": "inner_skull"}
    spec = {"surfaces": {key: str(folder / f"{name}.surf") for key, name in files.items()}}
    head = build_head("sample", load_settings([], {"heads": {"s": spec}}).heads["s"], 162)
    conductivities = bem.BemConductivities(0.3, 0.006, 0.3)
    electrodes = ten_five_positions(head).positions[::8]
    positions = head.inner_skull.vertices.mean(axis=0) + 0.04 * directions(10, 0)

    fiff = mne.io.constants.FIFF
    ids = [fiff.FIFFV_BEM_SURF_ID_BRAIN, fiff.FIFFV_BEM_SURF_ID_SKULL, fiff.FIFFV_BEM_SURF_ID_HEAD]
    meshes = [{"rr": 1000 * shell.vertices, "tris": shell.faces.copy()} for shell in head.shells]
    model = mne.bem._surfaces_to_bem(meshes, ids, list(conductivities))
    names = [f"E{index}" for index in range(len(electrodes))]
    info = mne.create_info(names, 100, "eeg")
    info.set_montage(
        mne.channels.make_dig_montage(dict(zip(names, electrodes, strict=True)), coord_frame="head")
    )
    sources = mne.setup_volume_source_space(pos={"rr": positions, "nn": directions(10, 1)})
    solution = mne.make_bem_solution(model, solver="openmeeg")
    expected = mne.make_forward_solution(info, None, sources, solution, meg=False)["sol"]["data"]

    moments = np.tile(np.eye(3), (len(positions), 1))
    found = gain(head.shells, conductivities, electrodes, positions.repeat(3, axis=0), moments)
    np.testing.assert_allclose(
        centred(found), centred(expected), rtol=0, atol=1e-5 * abs(expected).max()
    )


def test_only_planted_columns_are_outlying(toy_leadfield):
    values, positions = toy_leadfield.gain.copy(), toy_leadfield.sources.positions
    assert len(outlying_columns(values, positions)) == 0
    values[:, 3] *= 30
    values[:, 50] = 0
    values[4, 99] = np.nan
    assert list(outlying_columns(values, positions)) == [3, 50, 99]
