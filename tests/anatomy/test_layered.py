"""The four tissues that the finite elements get, their sources, and drawn fontanelles."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from scipy.spatial import KDTree

from neomontage.anatomy.fontanelles import SUTURES, landmarks, layered_of, with_fontanelles
from neomontage.anatomy.geometry import rays
from neomontage.anatomy.head import BOUNDARIES, LayeredHead, read_head, write_head
from neomontage.anatomy.settings import Fontanelles, Shape, Sources
from neomontage.anatomy.shells.build import build_head
from neomontage.anatomy.sources.spaces import layered_sources
from neomontage.errors import InputError

BALL = LayeredHead(
    np.zeros(3), np.outer([0.046, 0.049, 0.051, 0.054], np.ones(10_000)), np.zeros(10_000)
)
BALL_FIDUCIALS = 0.054 * np.array([[0, 1, 0], [-1, 0, 0], [1, 0, 0]])


def test_thin_tissues_stay_thin_where_the_bem_needs_room(phantom):
    meshes = phantom.meshes()
    meshes["cortex"].apply_scale(48.2 / 45)
    meshes["outer_skull"].apply_scale(49.6 / 52)
    head = build_head("thin", Shape(**phantom.surfaces(meshes)), 162)
    thicknesses = 1e3 * np.diff(head.layered.radii, axis=0)
    np.testing.assert_allclose(np.median(thicknesses, axis=1), [0.8, 0.6, 6.4], atol=0.15)
    assert thicknesses.min() > 0.399
    assert head.layered.measured == BOUNDARIES
    assert not head.layered.gaps.any()


def test_a_brain_that_touches_the_skull_gives_way_on_record(phantom):
    meshes = phantom.meshes()
    meshes["cortex"].apply_translation([0, 0, 4])
    del meshes["outer_skull"]
    head = build_head("touching", Shape(**phantom.surfaces(meshes)), 162)
    assert np.diff(head.layered.radii, axis=0).min() > 0.399e-3
    (moved,) = (r for r in head.repairs if r.surface == "brain" and "keep each" in r.action)
    assert moved.largest_mm == pytest.approx(0.4, abs=0.15)
    assert head.layered.measured == ("brain", "inner_skull", "scalp")


def test_the_room_under_a_cortex_is_cerebellum_and_has_no_sources(template, tmp_path):
    write_head(tmp_path / "head.h5", template("adult"), 0, {})
    layered = read_head(tmp_path / "head.h5").layered

    def millilitres(inner, outer):
        return 1e6 * 4 / 3 * np.pi * np.mean(outer**3 - inner**3)

    assert 120 < millilitres(layered.cerebrum, layered.radii[0]) < 220  # With the brainstem.
    csf = (layered.radii[1] - layered.radii[0]) / rays.slant(layered.radii[1])
    assert csf[~rays.UPPER].max() < 1.5 * csf[rays.UPPER].max()
    sources = layered_sources(layered, None, "smooth", Sources(n_sources=300))
    offsets = sources.positions - layered.centre
    reach = np.linalg.norm(offsets, axis=1)
    assert (reach < rays.sample(layered.cerebrum, offsets / reach[:, None])).all()


def test_the_tissues_survive_their_file(template, tmp_path):
    head, path = template("neonate"), tmp_path / "head.h5"
    assert head.layered.measured == ()
    drawn = replace(layered_of(head, Fontanelles()), measured=("scalp", "gaps"))
    write_head(path, replace(head, layered=drawn), 0, {})
    found = read_head(path)
    np.testing.assert_equal(vars(found.layered), vars(drawn))


@pytest.mark.parametrize("kind", ["smooth", "gyrated"])
def test_sources_lie_a_millimetre_inside_the_brain(template, kind):
    layered = template("neonate").layered
    sources = layered_sources(layered, None, kind, Sources(n_sources=300))
    brain = rays.as_surface(layered.radii[0], layered.centre)
    offsets = sources.positions - layered.centre
    reach = np.linalg.norm(offsets, axis=1)
    assert (reach < rays.sample(layered.radii[0], offsets / reach[:, None])).all()
    mesh = trimesh.Trimesh(1e3 * brain.vertices, brain.faces, process=False)
    depths = trimesh.proximity.closest_point(mesh, 1e3 * sources.positions)[1]
    assert 0.999 < depths.min() < 1.02
    if kind == "smooth":
        assert depths.max() < 1.1
        spacing = KDTree(sources.positions).query(sources.positions, 2)[0][:, 1]
        assert spacing.std() < 0.1 * spacing.mean()


def test_layers_that_leave_a_template_no_brain_are_refused():
    thick = {"skull_thickness_mm": 10, "scalp_thickness_mm": 10}
    with pytest.raises(InputError, match="no room for a brain in a head of 25 cm"):
        build_head("thick", Shape(template="neonate", head_circumference_cm=25, **thick), 162)


def gap_area_mm2(layered):
    return 1e6 * layered.gaps @ rays.as_surface(layered.mid_skull).vertex_areas


@pytest.mark.parametrize("across", [0, 8, 25])
def test_a_drawn_fontanelle_has_a_rhombus_area(across):
    drawn = with_fontanelles(BALL, BALL_FIDUCIALS, across, 0)
    assert gap_area_mm2(drawn) == pytest.approx(across**2 / 2, rel=0.05)
    if across:
        middle = drawn.gaps @ rays.RAYS
        assert np.degrees(np.arctan2(middle[2], middle[1])) == pytest.approx(0.3 * 180, abs=1)


@pytest.mark.parametrize("width", [0.5, 2, 4])
def test_sutures_narrower_than_the_rays_keep_their_area(width):
    ends = landmarks(BALL, BALL_FIDUCIALS)
    length = sum(50 * np.arccos(ends[first] @ ends[last]) for first, last in SUTURES.values())
    drawn = with_fontanelles(BALL, BALL_FIDUCIALS, 0, width)
    assert gap_area_mm2(drawn) == pytest.approx(length * width, rel=0.03)
    assert abs(drawn.gaps @ rays.RAYS[:, 0]) < 0.02 * drawn.gaps.sum()
