from dataclasses import replace

import h5py
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.spatial.transform import Rotation
from threadpoolctl import threadpool_limits

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import centroid, outermost, unit
from neomontage.anatomy.head import LayeredHead, SourceSpace
from neomontage.anatomy.settings import Shape
from neomontage.anatomy.shells.build import build_head
from neomontage.forward.compact import CompactPotentials
from neomontage.forward.fem.elements import prism_quadrature
from neomontage.forward.fem.mesh import gap_shares, mesh_head
from neomontage.forward.fem.solver import solve
from neomontage.forward.reading import read_forward_model
from neomontage.forward.scalp_field import write_scalp_field
from neomontage.forward.settings import FULL_FEM_VERTICES as VERTICES
from neomontage.forward.settings import Conductivities
from neomontage.forward.spheres.series import ConcentricSpheres, fibonacci_lattice
from neomontage.forward.unpacking import read_through

RADII = np.array([0.051, 0.053, 0.055, 0.057])
TISSUES = Conductivities(0.33, 1.79, 0.2, 0.43, 0.43)
ELECTRODES = fibonacci_lattice(128) * RADII[-1]
CLOSED = np.zeros(rays.RAY_COUNT)
OUTWARD, _OTHER = unit(np.random.default_rng(0).standard_normal((2, 100, 3)))
MOMENTS = {"radial": OUTWARD, "tangential": unit(np.cross(OUTWARD, _OTHER))}
# From the very centre of the rays outward, in any orientation.
FILLING = SourceSpace(OUTWARD * np.linspace(0, 0.04, 100)[:, None], _OTHER)


def spheres(origin=(0.0, 0.0, 0.0), gaps=CLOSED):
    along = rays.RAYS @ origin
    radii = np.sqrt(along**2 - np.dot(origin, origin) + RADII[:, None] ** 2) - along
    return LayeredHead(np.array(origin), radii, gaps)


def fontanelle(across):
    return 1.0 * (rays.RAYS[:, 2] > np.cos(across / 2 / RADII[1]))


def gain(head, tissues=TISSUES, vertices=162, sources=FILLING, electrodes=ELECTRODES):
    return solve(head, tissues, vertices, [sources])[0].gain_at(electrodes)


def exact(sources, tissues=TISSUES):
    series = ConcentricSpheres(RADII, tissues[:4], tolerance=1e-5)
    return series.dipole_gain(ELECTRODES, sources.positions, sources.normals)


def assert_agree(found, expected, rdm, magnitude=0.03, over=np.median):
    sizes = np.linalg.norm([found, expected], axis=1)
    assert over(np.linalg.norm(found / sizes[0] - expected / sizes[1], axis=0)) <= rdm
    assert over(abs(sizes[0] / sizes[1] - 1)) <= magnitude


@pytest.fixture(scope="module")
def full_size():
    """The rays start off the centre, or the prisms would have the spheres' exact shape."""
    spaces = {
        (kind, depth): SourceSpace(OUTWARD * (RADII[0] - depth / 1000), moments)
        for kind, moments in MOMENTS.items()
        for depth in (1, 5, 20, 50)
    }
    fields = solve(spheres((0.003, -0.005, 0.004)), TISSUES, VERTICES, list(spaces.values()))
    return dict(zip(spaces, fields, strict=True))


@pytest.fixture(scope="module")
def small():
    return solve(spheres(), TISSUES, 162, [FILLING])[0]


@pytest.mark.parametrize("depth_mm", [1, 5, 20, 50])
@pytest.mark.parametrize("kind", MOMENTS)
def test_agrees_with_four_spheres_sign_and_level_included(full_size, kind, depth_mm):
    field = full_size[kind, depth_mm]
    assert_agree(field.gain_at(ELECTRODES), exact(field.sources), rdm=0.02)


def test_no_dipole_that_fills_the_brain_is_far_off(small):
    assert_agree(small.gain_at(ELECTRODES), exact(FILLING), 0.1, 0.05, over=np.max)


def test_rounding_leaks_no_current_beside_a_skull_that_nearly_insulates():
    tissues = Conductivities(10, 10, 1e-4, 10, 10)
    assert_agree(gain(spheres(), tissues), exact(FILLING, tissues), rdm=0.02)


@pytest.mark.parametrize("off_mm", [-2, 2])
def test_points_off_the_scalp_read_the_closest_point_on_it(full_size, off_mm):
    field = full_size["radial", 1]
    off = ELECTRODES + off_mm / 1000 * unit(ELECTRODES)
    assert_agree(field.gain_at(off), exact(field.sources), rdm=0.02)
    np.testing.assert_allclose(field.normals_at(off), unit(ELECTRODES), atol=0.02)


def test_three_layers_agree_with_full_size_openmeeg_on_the_infant(shared, reference):
    folder = shared / "data/infant"
    files = {"scalp": str(folder / "scalp.mat"), "cortex": str(folder / "cortex_smoothed.mat")}
    head = build_head("infant", Shape(surfaces=files), 642)
    centre = centroid(head.brain)
    radii = np.array([rays.fill(outermost(shell, centre, rays.RAYS)) for shell in head.shells])
    layers = LayeredHead(centre, np.vstack([radii[0] - 1e-3, radii]), CLOSED)
    with h5py.File(reference / "infant_leadfield.h5") as file:
        positions, normals = file["source_positions"][:], file["source_normals"][:]
        electrodes, expected = file["electrode_positions"][:], file["gain"][:]
    # The reference derived its own skull and cut its own neck. So it holds sources that our skull
    # does not, has another mean over the scalp, and differs by more than the solvers' 0.02 each.
    offsets = positions - centre
    held = np.linalg.norm(offsets, axis=1) < rays.sample(layers.radii[0], unit(offsets))
    assert held.mean() > 0.8
    sources = SourceSpace(positions[held], normals[held])
    found = gain(layers, TISSUES._replace(brain=1.79), VERTICES, sources, electrodes)
    found, expected = (part - part.mean(axis=0) for part in (found, expected[:, held]))
    assert_agree(found, expected, rdm=0.05, magnitude=0.05)


def test_a_fontanelles_effect_converges_under_refinement():
    tissues = TISSUES._replace(skull=0.03)
    under = unit(OUTWARD + np.array([0, 0, 4]))
    sources = SourceSpace(0.048 * under, _OTHER)
    electrodes = fibonacci_lattice(2000)[:200] * RADII[-1]
    head = spheres(gaps=fontanelle(0.025))
    *coarser, finest = (gain(head, tissues, n, sources, electrodes) for n in (162, 322, VERTICES))
    closed = ConcentricSpheres(RADII, tissues[:4], 1e-5).dipole_gain(
        electrodes, 0.048 * under, _OTHER
    )
    errors = [np.linalg.norm(found - finest) / np.linalg.norm(finest - closed) for found in coarser]
    assert errors[1] < 0.7 * errors[0]
    assert errors[1] < 0.25
    assert np.linalg.norm(finest) > np.linalg.norm(closed)


def test_a_skull_that_is_half_open_conducts_as_the_mean():
    found = gain(spheres(gaps=CLOSED + 0.5), TISSUES._replace(skull=0.01, fontanelle=0.39))
    assert_agree(found, exact(FILLING), rdm=0.02)


def test_a_suture_narrower_than_the_prisms_keeps_its_area():
    head = spheres(gaps=1.0 * (abs(rays.RAYS[:, 0]) < 0.04))
    mesh = mesh_head(head, 162)
    a, b, c = mesh.directions[mesh.triangles[:, :3]].transpose(1, 0, 2)
    shares = gap_shares(head, mesh)
    assert shares.max() < 0.7
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
    assert np.average(shares, weights=areas) == pytest.approx(0.04, rel=0.05)


@settings(max_examples=3)
@given(st.floats(0.1, 10), st.floats(0.5, 2))
def test_the_gain_falls_with_conductivity_and_with_the_square_of_size(small, factor, size):
    head = replace(spheres(), radii=size * spheres().radii)
    sources = SourceSpace(size * FILLING.positions, FILLING.normals)
    tissues = Conductivities(*(factor * value for value in TISSUES))
    found = gain(head, tissues, 162, sources, size * ELECTRODES)
    assert_agree(found * factor * size**2, small.gain_at(ELECTRODES), 1e-3, 1e-3)


@settings(max_examples=2)
@given(st.integers(0, 1000))
def test_turning_and_moving_an_uneven_head_changes_nothing(seed):
    def uneven(turn, shift):
        def radii(directions):
            oval = 1 / np.linalg.norm(directions / [0.9, 1.2, 1], axis=1)
            face = 0.03 * np.exp(8 * (directions @ [0, 0.8, -0.6] - 1))
            return np.outer([0.051, 0.0513, 0.053, 0.056], oval) + np.outer([0, 0, 0, 1], face)

        own = rays.RAYS @ turn
        head = LayeredHead(shift, radii(own), 1.0 * (own[:, 2] > 0.95))
        sources = SourceSpace(FILLING.positions @ turn.T + shift, FILLING.normals @ turn.T)
        electrodes = radii(unit(ELECTRODES))[-1, :, None] * unit(ELECTRODES)
        return gain(head, TISSUES, 162, sources, electrodes @ turn.T + shift)

    turned = uneven(Rotation.random(rng=seed).as_matrix(), np.array([0.01, -0.02, 0.04]))
    assert_agree(turned, uneven(np.eye(3), np.zeros(3)), rdm=0.02)


def test_no_prism_folds_in_a_layer_that_jumps_between_thin_and_thick():
    radii = spheres().radii
    radii[-1] = radii[-2] + np.random.default_rng(0).choice([0.0003, 0.03], rays.RAY_COUNT)
    mesh = mesh_head(LayeredHead(np.zeros(3), radii, CLOSED), 162)
    triangles = np.arange(len(mesh.triangles))[:, None, None]
    jacobians = mesh.jacobians(triangles, np.arange(mesh.layers)[:, None], prism_quadrature()[0])
    assert np.linalg.det(jacobians).min() > 0


def test_neither_threads_nor_other_spaces_change_a_field(small):
    with threadpool_limits(4):
        fields = solve(spheres(), TISSUES, 162, [SourceSpace(0.03 * OUTWARD, OUTWARD), FILLING])
    assert fields[1].digest == small.digest != fields[0].digest


def test_a_stored_field_reads_back_the_same(small, tmp_path):
    write_scalp_field(tmp_path / "field.h5", small, 0, {})
    stored = read_forward_model(tmp_path / "field.h5")
    assert stored.potentials.dtype == np.float32
    assert stored.digest == small.digest
    np.testing.assert_array_equal(stored.gain_at(ELECTRODES), small.gain_at(ELECTRODES))
    np.testing.assert_array_equal(stored.sources.normals, FILLING.normals)


def test_a_compact_field_keeps_each_source_within_2_percent(small, tmp_path):
    write_scalp_field(tmp_path / "field.h5", small, 0, {}, compact=True)
    compact = read_forward_model(tmp_path / "field.h5")
    assert compact.potentials[:].dtype == np.float32
    errors = np.linalg.norm(compact.potentials[:] - small.potentials, axis=0)
    assert (errors < 0.02 * np.linalg.norm(small.potentials, axis=0)).all()


@given(st.integers(0, 1000), st.integers(1, 40))
def test_compact_potentials_read_as_if_unpacked(seed, electrodes):
    rng = np.random.default_rng(seed)
    packed = CompactPotentials.of(rng.standard_normal((30, 50)) * rng.lognormal(size=50))
    weights = rng.standard_normal((electrodes, 30)) * (rng.random((electrodes, 30)) < 0.2)
    found = read_through(sparse.csr_array(weights), packed)
    np.testing.assert_allclose(found, weights @ packed[:], atol=1e-5 * np.abs(packed[:]).max())
