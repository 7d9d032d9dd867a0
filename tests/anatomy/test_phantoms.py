"""Concentric spheres, whole and damaged."""

import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st

from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.reading import read_input
from neomontage.anatomy.settings import Shape, Sources
from neomontage.anatomy.shells.build import build_head
from neomontage.anatomy.shells.gaps import widest_gap
from neomontage.anatomy.sources.spaces import build_sources
from neomontage.errors import InputError


def build(spec):
    return build_head("phantom", Shape(**spec), 162)


def repair(head, surface, words):
    return next(r for r in head.repairs if r.surface == surface and words in r.action)


def test_a_volumes_shells_lie_well_within_a_voxel_of_the_truth(phantom, assert_valid):
    values, _, affine = phantom.volume(1.5)
    head = build(phantom.segmentation(values.astype(np.float32), affine))
    assert_valid(head)
    assert not head.warnings
    for found, true in zip(phantom.measured(head), phantom.radii[1:], strict=True):
        assert found.mean() == pytest.approx(true, abs=0.15)
        np.testing.assert_allclose(found, true, atol=0.5)
    sources = build_sources(head, "smooth", Sources(n_sources=500))
    outward = sources.positions - head.input_to_head[:3, 3]
    distances = np.linalg.norm(outward, axis=1)
    np.testing.assert_allclose(1e3 * distances, phantom.radii[0], atol=1)
    assert 1e3 * distances.mean() == pytest.approx(phantom.radii[0], abs=0.3)
    tilts = np.degrees(np.arccos(np.sum(sources.normals * outward, axis=1) / distances))
    print(f"normals tilt by {np.median(tilts):.1f}° in the median, {tilts.max():.1f}° at most")
    assert np.median(tilts) < 1.2
    assert tilts.max() < 6.5  # Where a face of the sphere is one flat plate of voxels.


def test_a_fontanelle_is_closed_measured_and_warned_of(phantom):
    values, points, affine = phantom.volume(1.5)
    values[
        (values == 2) & (np.hypot(points[..., 0], points[..., 1]) < 10) & (points[..., 2] > 0)
    ] = 1
    head = build(phantom.segmentation(values, affine))
    np.testing.assert_allclose(phantom.measured(head)[1], 52, atol=1)
    hole = repair(head, "skull", "holes")
    assert hole.largest_mm == pytest.approx(20, abs=2)
    assert any(str(hole) in warning for warning in head.warnings)
    assert "gaps" in head.layered.measured
    assert 1e3 * widest_gap(head.layered)[0] == pytest.approx(20, abs=2)


def test_masks_and_schemes_give_the_same_tissues_as_labels(phantom):
    values, points, affine = phantom.volume(3)
    filled = {
        key: phantom.save((values >= code).astype(np.uint8) * 255, affine, f"{key}.nii.gz")
        for code, key in enumerate(("scalp", "outer_skull", "inner_skull", "brain"), 1)
    }
    halves = [phantom.save(0.3 * (values == 4), affine, f"pve_{at}.nii") for at in range(2)]
    specs = [{"masks": filled}, {"masks": filled | {"brain": halves}}]
    for scheme, numbers in {"charm": [0, 5, 7, 3, 2], "drawem9": [0, 0, 4, 1, 3]}.items():
        relabelled = phantom.save(np.array(numbers, np.int16)[values], affine, f"{scheme}.nii")
        specs.append({"segmentation": relabelled, "labels": scheme})
    # A head mask on a grid of its own.
    fine, _, fine_affine = phantom.volume(1)
    specs[-1]["head_mask"] = phantom.save((fine > 0).astype(np.uint8), fine_affine, "head.nii")
    for spec in specs:
        found = read_input(Shape(**spec), HeadLog()).tissue_at(points.reshape(-1, 3) / 1e3)[0]
        expected = np.where(values == 2, 1, values) if "head_mask" in spec else values
        np.testing.assert_array_equal(found, expected.ravel())


VOLUME_DAMAGE = ["hole", "open base", "air", "strays", "cut", "neck", "no skull", "no csf", "ear"]


@settings(max_examples=8)
@given(st.sets(st.sampled_from(VOLUME_DAMAGE), min_size=3), st.floats(1.8, 3), st.integers(0, 99))
def test_damaged_volumes_are_repaired(phantom, assert_valid, damage, voxel, seed):
    values, points, affine = phantom.volume(voxel)
    rng = np.random.default_rng(seed)

    def ball(distance, radius, turn):
        return np.linalg.norm(points - distance * phantom.direction(seed + turn), axis=-1) < radius

    if "hole" in damage:
        values[(values == 2) & ball(50, 15, 1)] = 3
    if "open base" in damage:
        values[(values == 2) & (points[..., 2] < -35)] = 1
    if "air" in damage:
        values[ball(51, 4, 2)] = 0
    if "neck" in damage:
        under = np.where(points[..., 2] < 0, np.hypot(points[..., 0], points[..., 1]), np.inf)
        values[(under < 25) & (values == 0)] = 1
        values[under < 4] = 4
    if "ear" in damage:
        values[ball(60, 6, 3) & (values == 0)] = 1
    if "strays" in damage:
        values.ravel()[rng.integers(values.size, size=200)] = rng.integers(5, size=200)
    for name, code in (("no skull", 2), ("no csf", 3)):
        values[(values == code) & (name in damage)] = rng.integers(2)
    if "cut" in damage:
        values = values[: round(rng.uniform(115, 125) / voxel)]
    head = build(phantom.segmentation(values, affine))
    assert_valid(head)
    for found, true in zip(phantom.measured(head), phantom.radii[1:], strict=True):
        assert np.median(found) == pytest.approx(true, abs=1.5)


MESH_DAMAGE = ["holes", "bulge", "dent", "noise", "winding", "shift", "stray", "missing"]


@settings(max_examples=10)
@given(st.sets(st.sampled_from(MESH_DAMAGE), min_size=2), st.integers(0, 99))
def test_damaged_surfaces_are_repaired(phantom, assert_valid, damage, seed):
    meshes, rng = phantom.meshes(), np.random.default_rng(seed)
    for turn, kind in enumerate(sorted(damage)):
        role = rng.choice(list(meshes))
        vertices, faces = np.array(meshes[role].vertices), np.array(meshes[role].faces)
        towards = phantom.direction(seed + turn)
        near = vertices @ towards > 0.95 * np.linalg.norm(vertices, axis=1)
        if kind == "holes":
            faces = faces[~near[faces].any(axis=1) & (rng.random(len(faces)) > 0.02)]
        elif kind in ("bulge", "dent"):
            vertices[near] *= 1.2 if kind == "bulge" else 0.8
        elif kind == "noise":
            vertices += rng.normal(0, 1.5, vertices.shape)
        elif kind == "winding":
            faces[::2] = faces[::2, ::-1]
        elif kind == "shift":
            vertices += 4 * towards
        meshes[role] = trimesh.Trimesh(vertices, faces, process=False)
        if kind == "stray":
            meshes[role] += trimesh.creation.icosphere(1, 3).apply_translation(70 * towards)
        elif kind == "missing" and role != "scalp":
            del meshes[role]
    assert_valid(build(phantom.surfaces(meshes)))


def test_crossing_shells_are_parted_by_the_recorded_amount(phantom, assert_valid):
    meshes = phantom.meshes()
    meshes["outer_skull"].apply_translation([0, 0, 3.5])
    meshes["outer_skull"].vertices *= [1, 1, 1.02]
    head = build(phantom.surfaces(meshes))
    assert_valid(head)
    assert repair(head, "outer_skull", "off the scalp").largest_mm == pytest.approx(1.6, abs=0.3)
    upper = head.scalp.vertices[:, 2] > 0
    np.testing.assert_allclose(phantom.measured(head)[2][upper], 56, atol=0.3)


def test_a_files_path_does_not_change_what_is_said_of_its_head(phantom, tmp_path):
    (folder := tmp_path / "Doe, Jane").mkdir()
    files = {role: str(folder / f"derived_{role}.ply") for role in ("scalp", "cortex")}
    for role, path in files.items():
        phantom.meshes()[role].export(path)
    head = build({"surfaces": files, "fiducials": phantom.fiducials})
    assert (
        head.description == "Surfaces derived_scalp.ply, derived_cortex.ply, with a derived skull"
    )


def test_sound_shells_are_only_meshed_anew(phantom):
    head = build(phantom.surfaces(phantom.meshes()))
    assert {repair.action for repair in head.repairs} == {"meshed with 162 vertices"}


def test_surfaces_that_no_repair_would_make_true_are_refused(phantom):
    meshes = phantom.meshes()
    swapped = meshes | {"inner_skull": meshes["scalp"], "scalp": meshes["inner_skull"]}
    shifted = meshes | {"cortex": meshes["cortex"].copy().apply_translation([0, 25, 0])}
    half = meshes["cortex"].copy().apply_scale([0.45, 1, 1]).apply_translation([-24, 0, 0])
    for damaged, message in (
        (swapped, "lies outside"),
        (shifted, "lies outside"),
        ({"scalp": meshes["scalp"], "cortex": half}, "both hemispheres"),
    ):
        with pytest.raises(InputError, match=f"heads.phantom: .*{message}"):
            build(phantom.surfaces(damaged))


def test_wrong_fiducials_are_refused(phantom):
    right = phantom.fiducials
    for fiducials, message in (
        (right | {"lpa": right["rpa"], "rpa": right["lpa"]}, "left and right are swapped"),
        ({name: np.add(at, 30).tolist() for name, at in right.items()}, "mm from the scalp"),
    ):
        with pytest.raises(InputError, match=message):
            build(phantom.surfaces(phantom.meshes(), fiducials=fiducials))


def test_a_shape_without_a_front_keeps_its_axes_and_says_so(phantom):
    head = build(phantom.surfaces(phantom.meshes(), fiducials=None))
    assert np.diag(head.input_to_head).min() > 0.8
    assert any("does not show its front" in warning for warning in head.warnings)


def test_wrong_labels_are_refused(phantom):
    values, _, affine = phantom.volume(3)
    for volume, labels, message in (
        (values, {"scalp": [1], "brain": [7]}, r"no voxel with a brain label \(7\).*1, 2, 3, 4"),
        (values, {"scalp": [4], "skull": [2], "brain": [1, 3]}, "outermost tissue"),
        (values, {"scalp": [2], "skull": [1], "brain": [4]}, "outermost tissue"),
        (values * 0.77, phantom.labels, "fractions"),
        (values + 1, {"scalp": [1, 2], "brain": [5]}, "background"),
        (np.stack([values] * 2, axis=-1), phantom.labels, "one 3-D volume"),
    ):
        with pytest.raises(InputError, match=message):
            build(phantom.segmentation(volume, affine, labels=labels))
