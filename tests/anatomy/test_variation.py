from dataclasses import replace

import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import circumference, unit
from neomontage.anatomy.head import BOUNDARIES, SourceSpace
from neomontage.anatomy.settings import Sources
from neomontage.anatomy.sources.spaces import layered_sources
from neomontage.anatomy.variation.reshaping import check_room, measured_factors, vary_head
from neomontage.errors import InputError
from neomontage.population.draws import draw_factors
from neomontage.population.factors import OF_OUTLINE, TERM_BOUNDS

OWN = {name: bounds for name, bounds in TERM_BOUNDS.items() if name not in OF_OUTLINE}


@settings(max_examples=3)
@given(st.integers(1, 1000))
def test_a_drawn_head_measures_what_was_drawn(template, number):
    head, factors = template("neonate"), draw_factors(TERM_BOUNDS, 0, "a", number)
    varied = vary_head(head.layered, head.fiducials, factors).layered
    surfaces = [rays.as_surface(radii, varied.centre) for radii in varied.radii]
    assert 100 * circumference(surfaces[-1]) == pytest.approx(factors[OF_OUTLINE[0]], rel=0.005)
    assert np.diff(varied.radii, axis=0).min() > 0

    def thickness_mm(layer, where):
        outer = trimesh.Trimesh(surfaces[layer + 1].vertices, surfaces[layer + 1].faces)
        points = surfaces[layer].vertices[where][:: where.sum() // 40]
        return 1e3 * np.median(trimesh.proximity.closest_point(outer, points)[1])

    up = rays.RAYS[:, 2]
    assert thickness_mm(2, up > 0.1) == pytest.approx(factors["scalp_mm"], abs=0.2)
    assert thickness_mm(1, up > 0.1) == pytest.approx(factors["skull_mm"], abs=0.1)
    assert thickness_mm(0, abs(up) < 0.1) == pytest.approx(factors["csf_mm"], rel=0.08)
    assert thickness_mm(0, up > 0.98) == pytest.approx(2 * factors["csf_mm"], rel=0.08)


def test_sources_go_with_the_brain_and_stay_upright_on_it(template):
    head = template("neonate")
    varied = vary_head(head.layered, head.fiducials, draw_factors(TERM_BOUNDS, 0, "a", 3))
    moved = varied.sources(layered_sources(head.layered, None, "smooth", Sources(n_sources=300)))
    brain = rays.as_surface(varied.layered.radii[0], varied.layered.centre)
    mesh = trimesh.Trimesh(brain.vertices, brain.faces)
    closest, depths, faces = trimesh.proximity.closest_point(mesh, moved.positions)
    assert (np.sum((closest - moved.positions) * mesh.face_normals[faces], axis=1) > 0).all()
    assert 1e3 * np.median(depths) == pytest.approx(1, abs=0.3)
    assert np.median(np.sum(moved.normals * mesh.face_normals[faces], axis=1)) > 0.99


def test_a_tangential_dipole_stays_tangential(template):
    head = template("neonate")
    smooth = layered_sources(head.layered, None, "smooth", Sources(n_sources=300))
    varied = vary_head(head.layered, head.fiducials, draw_factors(TERM_BOUNDS, 0, "a", 3))
    lying = SourceSpace(smooth.positions, unit(np.cross(smooth.normals, [1, 2, 3])))
    cosines = np.sum(varied.sources(lying).normals * varied.sources(smooth).normals, axis=1)
    assert np.median(abs(cosines)) < 0.04


@pytest.mark.parametrize(
    ("measured", "settled"),
    [
        (("brain", "scalp"), []),
        (("brain", "inner_skull", "scalp"), ["csf_mm"]),
        (BOUNDARIES[1:], ["skull_mm", "scalp_mm"]),
    ],
)
def test_what_an_mri_measured_stays_and_only_the_rest_varies(template, measured, settled):
    head = template("neonate")
    own = replace(head.layered, measured=measured)
    varied = vary_head(own, head.fiducials, draw_factors(OWN, 0, "a", 2)).layered
    same = np.isclose(varied.radii, own.radii, rtol=0, atol=2e-5).mean(axis=1) > 0.99
    assert tuple(np.array(BOUNDARIES)[same]) == measured
    assert measured_factors(own) == settled
    assert np.diff(varied.radii, axis=0).min() > 0


def test_layers_that_leave_no_room_under_a_users_skull_are_refused(template):
    own = replace(template("neonate").layered, measured=BOUNDARIES[1:])
    check_room(own, {"csf_mm": 4})
    with pytest.raises(InputError, match=r"population.ranges: .* no room for a brain"):
        check_room(own, {"csf_mm": 20})
