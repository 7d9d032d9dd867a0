"""FreeSurfer's surface coordinates are the scanner's minus c_ras, however a file says so."""

import json

import mne
import nibabel
import numpy as np
import pytest
import trimesh
from nibabel.gifti import GiftiCoordSystem, GiftiDataArray

from neomontage.anatomy.geometry.meshes import transform
from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.fiducial_files import read_fiducials
from neomontage.anatomy.inputs.reading import read_input
from neomontage.anatomy.inputs.surface_files import read_mesh
from neomontage.anatomy.settings import Shape

pytestmark = pytest.mark.filterwarnings("ignore:Unknown extension code")

C_RAS = np.array([1.0, 3, -3])
FIDUCIALS = np.array([[0, 53, -16], [-53, 0, -16], [53, 0, -16.0]])  # In the scanner's mm.
CONFORMED = np.array([[-1.0, 0, 0], [0, 0, -1], [0, 1, 0]])


def write_freesurfer(path, radius, in_scanner, flag=None, axes=CONFORMED):
    """A ball about the scanner's origin. `flag` is the footer's useRealRAS; None writes none."""
    ball = trimesh.creation.icosphere(2, radius)
    footer = {"head": [2, flag, 20], "valid": "1  # volume info valid", "filename": "orig.mgz"}
    footer |= {"volume": [256] * 3, "voxelsize": [1] * 3, "cras": C_RAS}
    footer |= dict(zip(("xras", "yras", "zras"), axes, strict=True))
    vertices = ball.vertices - C_RAS * (not in_scanner)
    nibabel.freesurfer.write_geometry(
        path, vertices, ball.faces, "", None if flag is None else footer
    )
    return str(path)


def write_gifti(path, in_scanner, spaces, entries=False, matrix=False):
    ball, xform = trimesh.creation.icosphere(2, 45), np.eye(4)
    xform[:3, 3] = C_RAS * matrix
    points = GiftiDataArray(
        (ball.vertices - C_RAS * (not in_scanner)).astype("f4"),
        "pointset",
        coordsys=GiftiCoordSystem(*spaces, xform),
        meta={f"VolGeomC_{s}": str(c) for s, c in zip("RAS", C_RAS, strict=True) if entries},
    )
    faces = GiftiDataArray(ball.faces.astype("i4"), "triangle")
    nibabel.GiftiImage(darrays=[points, faces]).to_filename(f"{path}.gii")
    return f"{path}.gii"


def write_volume(phantom, middle, name="labels.nii"):
    affine = np.diag([4.0, 4, 4, 1])
    affine[:3, 3] = middle - 4 * 17
    reach = np.linalg.norm(4 * np.moveaxis(np.indices((34,) * 3), 0, -1) + affine[:3, 3], axis=-1)
    values = sum(reach < radius for radius in (45, 49, 53, 60)).astype(np.uint8)
    return phantom.save(values, affine, name), affine


CORTICES = {
    "footer": (lambda at: write_freesurfer(at, 45, False, 0), "cropped", ""),
    "footer flags the scanner": (lambda at: write_freesurfer(at, 45, True, 1), "centred", ""),
    "stale footer": (lambda at: write_freesurfer(at, 45, True, 0), "cropped", "in scanner"),
    "bare": (lambda at: write_freesurfer(at, 45, False), "centred", "in FreeSurfer's"),
    "bare, in the scanner": (lambda at: write_freesurfer(at, 45, True), "centred", "in scanner"),
    "GIfTI's matrix": (lambda at: write_gifti(at, False, (0, 1), matrix=True), "cropped", ""),
    "GIfTI's entries": (lambda at: write_gifti(at, False, (0, 3), entries=True), "cropped", ""),
    "GIfTI in the scanner": (lambda at: write_gifti(at, True, (1, 1), entries=True), "cropped", ""),
    "Workbench": (lambda at: write_gifti(at, True, (3, 3), entries=True), "centred", ""),
}


@pytest.mark.parametrize("kind", CORTICES)
def test_a_cortex_is_centred_in_its_volumes_brain(phantom, tmp_path, kind):
    write, grid, taken = CORTICES[kind]
    volume, _ = write_volume(phantom, C_RAS * (grid == "centred"))
    shape = Shape(segmentation=volume, labels=phantom.labels, cortex=write(tmp_path / "both.pial"))
    cortex = read_input(shape, record := HeadLog()).cortex
    np.testing.assert_allclose(1e3 * cortex.vertices.mean(axis=0), 0, atol=1e-3)
    assert [f"taken to be {taken}" in text for text in record.warnings] == [True] * bool(taken)


def test_an_oblique_volumes_footer_gives_what_nibabels_header_does(tmp_path):
    affine = np.eye(4)
    affine[:3, :3] = mne.transforms.rotation(0.2, -0.1, 0.3)[:3, :3]
    affine[:3, 3] = C_RAS - affine[:3, :3] @ [4, 4, 4]
    header = nibabel.MGHImage(np.zeros((8, 8, 8), "u1"), affine).header
    expected = header.get_vox2ras() @ np.linalg.inv(header.get_vox2ras_tkr())
    path = write_freesurfer(tmp_path / "lh.pial", 45, False, 0, affine[:3, :3].T)
    found = read_mesh(path, "cortex").frame.to_scanner
    np.testing.assert_allclose(
        1e3 * transform(found, FIDUCIALS / 1e3), transform(expected, FIDUCIALS), atol=1e-4
    )


def test_mnes_fiducials_take_the_c_ras_that_the_cortex_states(phantom, tmp_path):
    points = mne.channels.make_dig_montage({}, *((FIDUCIALS - C_RAS) / 1e3), coord_frame="mri")
    mne.io.write_fiducials(path := tmp_path / "a-fiducials.fif", points.dig, "mri")
    spec = {"segmentation": write_volume(phantom, 0)[0], "labels": phantom.labels}
    cortex = write_freesurfer(tmp_path / "both.pial", 45, False, 0)
    frames = read_input(Shape(**spec, cortex=cortex), record := HeadLog()).frames
    np.testing.assert_allclose(
        1e3 * read_fiducials(str(path), frames, record), FIDUCIALS, atol=1e-3
    )
    assert not record.warnings
    read_fiducials(str(path), read_input(Shape(**spec), record).frames, record)
    assert "no file states c_ras" in record.warnings[0]


@pytest.mark.parametrize(("flag", "middle"), [(0, 0), (None, C_RAS)])
def test_a_sidecars_voxels_come_to_a_subjects_surfaces(phantom, tmp_path, flag, middle):
    for name, radius in (("inner_skull", 49), ("outer_skull", 52), ("outer_skin", 56)):
        write_freesurfer(tmp_path / f"{name}.surf", radius, False, flag)
    voxels = transform(np.linalg.inv(write_volume(phantom, middle, "T1w.nii")[1]), FIDUCIALS)
    landmarks = dict(zip(("NAS", "LPA", "RPA"), voxels.tolist(), strict=True))
    sidecar = phantom.folder / "T1w.json"
    sidecar.write_text(json.dumps({"AnatomicalLandmarkCoordinates": landmarks}))
    anatomy = read_input(Shape(subject=str(tmp_path)), record := HeadLog())
    found = read_fiducials(str(sidecar), anatomy.frames, record)
    np.testing.assert_allclose(1e3 * (found - anatomy.centre), FIDUCIALS, atol=1e-3)
    assert bool(record.warnings) == (flag is None)


@pytest.mark.parametrize("scalp_in_scanner", [False, True])
def test_surfaces_in_both_frames_come_to_the_scalps(tmp_path, scalp_in_scanner):
    files = {
        role: write_freesurfer(tmp_path / role, radius, in_scanner, int(in_scanner))
        for role, radius, in_scanner in (
            ("scalp", 56, scalp_in_scanner),
            ("cortex", 45, not scalp_in_scanner),
        )
    }
    anatomy = read_input(Shape(surfaces=files), record := HeadLog())
    np.testing.assert_allclose(1e3 * anatomy.centre, -C_RAS * (not scalp_in_scanner), atol=1e-3)
    assert not record.warnings


def test_a_mesh_of_no_stated_frame_beside_freesurfers_is_warned_of(tmp_path):
    trimesh.creation.icosphere(2, 56).export(tmp_path / "scalp.stl")
    cortex = write_freesurfer(tmp_path / "both.pial", 45, False, 0)
    files = {"scalp": str(tmp_path / "scalp.stl"), "cortex": cortex}
    read_input(Shape(surfaces=files), record := HeadLog())
    assert "off by c_ras" in record.warnings[0]
