"""Skulls that show their own fontanelles and sutures."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from scipy.spatial import KDTree

from neomontage.anatomy.export import summarise_head
from neomontage.anatomy.fontanelles import with_fontanelles
from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import circumference
from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.bone import pose_of
from neomontage.anatomy.settings import Shape
from neomontage.anatomy.shells.build import build_head
from neomontage.anatomy.shells.gaps import gaps_among, widest_gap
from neomontage.errors import InputError


def within(degrees, toward):
    return rays.RAYS @ toward / np.linalg.norm(toward) > np.cos(np.radians(degrees))


def bone(inner=49, outer=51, lowest=-0.6):
    """A hollow ball in mm, open below and within 15° of its top."""
    sides = [trimesh.creation.icosphere(4, radius) for radius in (inner, outer)]
    for side in sides:
        height = side.triangles_center[:, 2] / np.linalg.norm(side.triangles_center, axis=1)
        side.update_faces((height > lowest) & (height < np.cos(np.radians(15))))
    return sides[0] + sides[1]


def test_a_bone_gives_both_sides_its_hole_and_a_brain(phantom, assert_valid):
    meshes = {"scalp": phantom.meshes()["scalp"], "bone": bone()}
    head = build_head("bone", Shape(**phantom.surfaces(meshes)), 162)
    assert_valid(head)
    layered, middle = head.layered, head.input_to_head[:3, 3]
    assert layered.measured == ("inner_skull", "outer_skull", "scalp", "gaps")
    brain, inner, outer, _ = (
        1e3 * np.linalg.norm(rays.as_surface(radii, layered.centre).vertices - middle, axis=1)
        for radii in layered.radii
    )
    np.testing.assert_allclose(inner[rays.UPPER], 49, atol=0.3)
    np.testing.assert_allclose(outer[rays.UPPER], 51, atol=0.3)
    csf = np.quantile((inner - brain)[rays.UPPER], [0.05, 0.5, 0.95])
    np.testing.assert_allclose(csf, [2.2, 3.7, 7.3], atol=0.25)
    area = 1e6 * layered.gaps @ rays.as_surface(layered.mid_skull).vertex_areas
    assert area == pytest.approx(2 * np.pi * 50**2 * (1 - np.cos(np.radians(15))), rel=0.1)
    assert any("brain is derived beneath the bone" in note for note in head.notes)


@pytest.mark.parametrize(
    ("skull", "settings", "message"),
    [
        (lambda: bone().apply_translation([0, 8, 0]), {}, "same frame"),
        (lambda: bone().apply_translation([0, 0, 300]), {}, "same frame"),
        (lambda: trimesh.creation.icosphere(3, 50), {}, "one side only"),
        (lambda: bone(inner=12), {}, "no room"),
        (bone, {"fiducials": None}, "Set 'axes' or 'fiducials'"),
    ],
)
def test_a_bone_that_cannot_be_used_is_refused(phantom, skull, settings, message):
    meshes = {"scalp": phantom.meshes()["scalp"], "bone": skull()}
    with pytest.raises(InputError, match=f"bone.ply.*{message}"):
        build_head("bone", Shape(**phantom.surfaces(meshes, **settings)), 162)


def test_the_base_the_orbits_and_specks_are_no_fontanelles():
    true = within(18, [0, 0.5, 1]) | ((abs(rays.RAYS[:, 0]) < 0.02) & (rays.RAYS[:, 2] > 0.5))
    base, orbit, speck = within(75, [0.3, 0, -1]), within(6, [-0.3, 1, -0.8]), within(2, [1, 0, 1])
    skull, centre, record = np.full(10_000, 0.05), np.array([0, 0, 0.04]), HeadLog()
    unseen = within(8, [0, -1, 0])
    holes = true | base | orbit | speck | unseen
    np.testing.assert_array_equal(gaps_among(holes, unseen, skull, centre, 0.35, record), true)
    assert not record.warnings
    gaps_among(holes, unseen, skull, centre, 0.58, record)
    assert "head of 58 cm" in record.warnings[0]


def test_only_one_wide_gap_on_the_long_axis_shows_the_front():
    vault = 1 / np.linalg.norm(rays.RAYS / [0.06, 0.045, 0.05], axis=1)
    vault[within(50, [0, 0, -1])] = np.nan

    def pose(*places):
        return pose_of(np.where(np.any([within(9, at) for at in places], axis=0), np.nan, vault))

    np.testing.assert_allclose(pose([-1, 0, 1]), [[-1, 0, 0], [0, 0, 1]], atol=0.03)
    assert pose([0, 1, 1]) is None
    assert pose([-1, 0, 1], [1, 0, 2]) is None


@pytest.fixture(scope="module")
def newborn(shared):
    files = {"scalp": "NNscalp.stl", "bone": "NNskull_lowpoly.STL"}
    surfaces = {role: str(shared / "data" / "ucl_neonate" / name) for role, name in files.items()}
    return build_head("ucl", Shape(surfaces=surfaces), 162)


def test_a_real_newborn_from_its_scalp_and_bone_alone(newborn, assert_valid):
    assert_valid(newborn)
    # In the files the nose is toward -x and z is up, so the right ear is toward +y.
    assert (
        np.diag(newborn.input_to_head[:3, :3] @ [[0, -1, 0], [1, 0, 0], [0, 0, 1]]) > 0.95
    ).all()
    assert 0.34 < circumference(newborn.scalp) < 0.37
    layered = newborn.layered
    normal = 1e3 * np.diff(layered.radii, axis=0) / rays.slant(layered.mid_skull)
    _, skull, scalp = normal[:, rays.UPPER]
    np.testing.assert_allclose(np.quantile(skull, [0.05, 0.5, 0.95]), [1, 1.6, 2.1], atol=0.2)
    assert np.median(scalp) == pytest.approx(5.3, abs=0.5)
    surface = rays.as_surface(layered.mid_skull, layered.centre)
    x, y, z = 1e3 * surface.vertices.T
    sagittal = (abs(x) < 12) & (abs(y) < 20) & (z > 60)
    assert 1e6 * (layered.gaps * surface.vertex_areas)[sagittal].sum() / 40 == pytest.approx(
        6, abs=1
    )
    _, fontanelle = widest_gap(layered)
    assert abs(fontanelle[0]) < 0.003
    assert fontanelle[1] > 0.02
    assert "sutures (from the input" in " ".join(summarise_head(newborn, [], layered).measurements)


def test_drawn_sutures_run_near_the_real_ones(newborn):
    real = newborn.layered
    drawn = with_fontanelles(replace(real, gaps=0 * real.gaps), newborn.fiducials, 25, 4)
    points = 1e3 * rays.as_surface(real.mid_skull).vertices
    distances = KDTree(points[real.gaps > 0.5]).query(points[drawn.gaps > 0.5])[0]
    assert np.quantile(distances, 0.9) < 10
