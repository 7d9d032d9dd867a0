from dataclasses import replace

import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import transform
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.head import Head, LayeredHead, write_head
from neomontage.errors import InputError
from neomontage.forward import volume
from neomontage.forward.bem import solver as bem
from neomontage.forward.fem.solver import CapSolution
from neomontage.forward.settings import Conductivities
from neomontage.forward.spheres.series import ConcentricSpheres, fibonacci_lattice
from neomontage.forward.volume_grid import match_solids, solid_moments, volume_grid

RADII, CONDUCTIVITIES = (0.08, 0.085, 0.092), bem.BemConductivities(0.33, 0.02, 0.33)


def sphere_head(scale=1.0, shift=0.0):
    mesh = trimesh.creation.icosphere(2)
    vertices, faces = np.array(mesh.vertices), np.array(mesh.faces)
    surfaces = [Surface(vertices * radius * scale + shift, faces) for radius in (*RADII, 0.07)]
    layered = LayeredHead(np.zeros(3), np.outer([0.07, *RADII], np.ones(10_000)), np.zeros(10_000))
    return Head(*surfaces, np.zeros((3, 3)), np.eye(4), "spheres", layered)


def test_leadfield_in_another_head_matches_the_analytic_sphere(tmp_path):
    head = sphere_head()
    transfer = bem.scalp_transfer(bem.assemble(head.shells), CONDUCTIVITIES)
    template = sphere_head(0.9, 0.001)
    made = volume.volume_leadfield(template, head, transfer, volume_grid(template, 0.025))
    write_head(tmp_path / "head.h5", head, 0, {})
    volume.write_volume_leadfield(tmp_path / "gain.h5", made, 0, {})
    found = volume.read_volume_leadfield(tmp_path / "gain.h5", tmp_path / "head.h5")

    electrodes, points = head.scalp.vertices[::2], (found.grid[found.kept] - 0.001) / 0.9
    spheres = ConcentricSpheres(RADII, CONDUCTIVITIES)
    for axis, moment in enumerate(np.eye(3)):
        exact = spheres.dipole_gain(electrodes, points, np.tile(moment, (len(points), 1))).T
        errors = np.linalg.norm(found.gain(electrodes)[:, axis] - exact, axis=1)
        assert np.median(errors / np.linalg.norm(exact, axis=1)) < 0.08


def test_finite_elements_at_the_simulations_size_match_four_spheres():
    radii, tissues = np.array([0.078, 0.08, 0.085, 0.092]), (0.33, 1.79, 0.01, 0.33)
    centre = np.array([0.003, -0.005, 0.004])  # Or the prisms would have the spheres' exact shape.
    along = rays.RAYS @ centre
    reach = np.sqrt(along**2 - centre @ centre + radii[:, None] ** 2) - along
    head, electrodes = LayeredHead(centre, reach, 0 * along), fibonacci_lattice(64) * radii[-1]
    points = fibonacci_lattice(50) * np.linspace(0.04, 0.075, 50)[:, None]
    found = CapSolution(head, Conductivities(*tissues, 0.33), 321, electrodes).gain(points)
    exact = ConcentricSpheres(radii, tissues).dipole_gain(
        electrodes, np.repeat(points, 3, axis=0), np.tile(np.eye(3), (50, 1))
    )
    errors = np.linalg.norm(found.reshape(150, -1) - exact.T, axis=1) / np.linalg.norm(
        exact, axis=0
    )
    assert np.median(errors) < 0.0025  # Measured: 0.0017.


def test_a_grey_matter_grid_follows_the_cortex():
    head = sphere_head()
    radii = np.linalg.norm(volume_grid(head, 0.01, sphere_head(0.8).brain), axis=1)
    assert radii.min() > 0.056 * 0.98 - 0.005
    assert radii.max() <= 0.056 + 0.005
    assert len(radii) == pytest.approx(4 * np.pi * 5.55**2, rel=0.1)


def test_grid_fills_the_brain_and_keeps_clear_of_the_skull():
    head = sphere_head()
    assert len(volume_grid(head, 0.01)) == pytest.approx(head.brain.volume / 1e-6, rel=0.03)
    tight = volume_grid(replace(head, brain=head.inner_skull), 0.01)
    assert 0.072 < np.linalg.norm(tight, axis=1).max() < 0.0761


@pytest.mark.parametrize("spacing", [0.002, 0.04])
def test_grids_beyond_the_limits_are_refused(spacing):
    with pytest.raises(InputError, match="from 5 to 32 mm"):
        volume_grid(sphere_head(), spacing)


def test_moments_of_a_box():
    box = trimesh.creation.box((1, 2, 3))
    centroid, covariance = solid_moments(Surface(np.array(box.vertices) + 5, np.array(box.faces)))
    np.testing.assert_allclose(centroid, 5)
    np.testing.assert_allclose(covariance, np.diag([1, 4, 9]) / 12, atol=1e-12)


@given(st.lists(st.floats(0.7, 1.4), min_size=3, max_size=3), st.floats(-0.02, 0.02))
def test_matching_recovers_a_stretch_and_a_shift(stretch, shift):
    template, head = sphere_head(), sphere_head(np.array(stretch), shift)
    carry = match_solids(template.brain, head.brain)
    np.testing.assert_allclose(
        transform(carry, template.scalp.vertices), head.scalp.vertices, atol=1e-9
    )
    np.testing.assert_allclose(
        transform(np.linalg.inv(carry), head.scalp.vertices), template.scalp.vertices, atol=1e-9
    )


def test_a_newborn_is_not_matched_to_an_adult():
    volume.check_similar_size(sphere_head(), sphere_head(0.85), "small")
    with pytest.raises(InputError, match=r"'baby' is 0\.65 times"):
        volume.check_similar_size(sphere_head(), sphere_head(0.65), "baby")
