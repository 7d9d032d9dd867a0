import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st
from nibabel.affines import from_matvec
from nibabel.orientations import aff2axcodes

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.frames import axes_to_ras, head_frame
from neomontage.anatomy.geometry.meshes import circumference, depth_inside, outermost, transform
from neomontage.anatomy.geometry.meshing import even_mesh
from neomontage.anatomy.geometry.surface import Surface


def ellipsoid(semi_axes):
    return 1 / np.linalg.norm(rays.RAYS / semi_axes, axis=1)


@pytest.mark.parametrize("winding", [1, -1])
def test_depth_inside_a_box_is_exact_beside_edges_and_corners(winding):
    box = trimesh.creation.box([0.1, 0.1, 0.1])
    points = np.random.default_rng(0).uniform(-0.1, 0.1, (500, 3))
    beyond = np.abs(points) - 0.05
    exact = -np.linalg.norm(np.maximum(beyond, 0), axis=1) - np.minimum(beyond.max(axis=1), 0)
    surface = Surface(np.array(box.vertices), np.array(box.faces)[:, ::winding])
    np.testing.assert_allclose(depth_inside(surface, points), exact, atol=1e-12)


def test_rays_find_the_outermost_wall_through_large_triangles():
    boxes = trimesh.creation.box([2, 2, 2]) + trimesh.creation.box([1, 1, 1])
    origin = np.array([0.1, 0.2, -0.3])
    radii = outermost(Surface(boxes.vertices, boxes.faces), origin, rays.RAYS)
    np.testing.assert_allclose(np.abs(origin + radii[:, None] * rays.RAYS).max(axis=1), 1)


def test_circumference_of_a_sphere():
    scalp = rays.as_surface(np.full(rays.RAY_COUNT, 0.05), np.array([0, 0, 0.03]))
    assert circumference(scalp) == pytest.approx(2 * np.pi * 0.05, rel=2e-3)


@settings(max_examples=8)
@given(st.integers(162, 900), st.tuples(*[st.floats(0.04, 0.07)] * 3))
def test_any_vertex_count_gives_an_even_closed_mesh(count, semi_axes):
    radii = ellipsoid(semi_axes)
    directions, faces = even_mesh(radii, count)
    mesh = trimesh.Trimesh(rays.sample(radii, directions)[:, None] * directions, faces)
    assert len(mesh.vertices) == count
    assert mesh.is_volume
    assert np.degrees(mesh.face_angles.min()) > 30
    assert mesh.edges_unique_length.std() < 0.15 * mesh.edges_unique_length.mean()
    assert mesh.volume == pytest.approx(4 / 3 * np.pi * np.prod(semi_axes), rel=8 / count)


def test_spikes_go_and_a_smooth_shape_stays():
    radii = ellipsoid([0.05, 0.063, 0.055])
    np.testing.assert_array_equal(rays.without_spikes(radii, 3e-3), radii)
    damaged = radii + 0.02 * (rays.RAYS[:, 0] > 0.997) - 0.02 * (rays.RAYS[:, 2] > 0.997)
    np.testing.assert_allclose(rays.without_spikes(damaged, 3e-3), radii, atol=0.5e-3)


def test_envelope_spans_a_fissure():
    radii = ellipsoid([0.04, 0.053, 0.04])
    split = np.where(np.abs(rays.RAYS[:, 0]) < 0.08, np.nan, radii)
    np.testing.assert_allclose(rays.envelope(split), radii, atol=0.7e-3)


def test_head_frame_is_mnes():
    from mne.transforms import get_ras_to_neuromag_trans

    points = np.array([[0.002, 0.093, 0.037], [-0.076, 0.001, -0.007], [0.078, -0.001, -0.011]])
    np.testing.assert_allclose(head_frame(points), get_ras_to_neuromag_trans(*points), atol=1e-12)
    top, mirror = np.array([0.01, 0, 0.1]), np.array([-1, 1, 1])
    np.testing.assert_allclose(
        transform(head_frame(points * mirror, mirrored=True), top * mirror),
        transform(head_frame(points), top),
    )


def test_axes_letters():
    np.testing.assert_array_equal(axes_to_ras("ALS") @ [1, 2, 3], [-2, 1, 3])
    assert aff2axcodes(from_matvec(axes_to_ras("pir"))) == tuple("PIR")


@given(st.integers(0, 1000))
def test_the_closest_point_on_a_surface_is_trimeshs(seed):
    rng = np.random.default_rng(seed)
    # So few triangles that each is a candidate, and so wild that corners and edges are hit.
    surface = Surface(rng.normal(0, 0.05, (15, 3)), np.arange(15).reshape(5, 3))
    points = rng.normal(0, 0.05, (50, 3))
    mesh = trimesh.Trimesh(1000 * surface.vertices, surface.faces, process=False)
    expected, _, _ = trimesh.proximity.closest_point_naive(mesh, 1000 * points)
    np.testing.assert_allclose(surface.project(points)[0], expected / 1000, atol=1e-12)
