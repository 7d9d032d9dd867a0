import json

import mne
import nibabel
import numpy as np
import pytest
import scipy.io
import trimesh

from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.anatomy import Frames
from neomontage.anatomy.inputs.fiducial_files import read_fiducials
from neomontage.anatomy.inputs.surface_files import read_mesh
from neomontage.anatomy.inputs.volume_files import read_volume
from neomontage.errors import InputError

FIDUCIALS = np.array([[1.5, 85.1, -34.8], [-80.6, -29.1, -41.3], [84.4, -28.5, -41.3]])


def write_mesh(path, vertices, faces):
    kind = path.name.split(".", 1)[1]
    if kind in ("surf", "pial"):
        nibabel.freesurfer.write_geometry(path, vertices, faces)
    elif kind == "surf.gii":
        arrays = [
            nibabel.gifti.GiftiDataArray(vertices.astype("f4"), "pointset"),
            nibabel.gifti.GiftiDataArray(faces.astype("i4"), "triangle"),
        ]
        nibabel.GiftiImage(darrays=arrays).to_filename(path)
    elif kind == "mat":
        scipy.io.savemat(path, {"Vertices": vertices, "Faces": faces + 1.0, "Comment": "head"})
    elif kind == "fieldtrip.mat":
        scipy.io.savemat(path, {"bnd": {"pos": vertices, "tri": faces + 1}})
    elif kind == "tri":
        lines = [f"- {len(vertices)}", *(f"{x} {y} {z} 0 0 1" for x, y, z in vertices)]
        lines += [
            f"- {len(faces)} {len(faces)} {len(faces)}",
            *(f"{a} {b} {c}" for a, b, c in faces),
        ]
        path.write_text("\r\n".join(lines))
    elif kind == "mne.tri":
        lines = [len(vertices), *(f"{i} {x} {y} {z}" for i, (x, y, z) in enumerate(vertices, 1))]
        lines += [len(faces), *(f"{i} {a} {b} {c}" for i, (a, b, c) in enumerate(faces + 1, 1))]
        path.write_text("\n".join(map(str, lines)))
    else:
        trimesh.Trimesh(vertices, faces).export(path, kind.lower())


@pytest.mark.parametrize(("unit", "scale"), [("m", 1), ("cm", 100), ("mm", 1000)])
@pytest.mark.parametrize(
    "kind",
    [
        "surf",
        "pial",
        "surf.gii",
        "mat",
        "fieldtrip.mat",
        "tri",
        "mne.tri",
        "STL",
        "ply",
        "obj",
        "off",
    ],
)
def test_every_surface_format_and_unit(tmp_path, kind, unit, scale):
    ball = trimesh.creation.icosphere(2)
    ball = trimesh.Trimesh(ball.vertices * [0.05, 0.06, 0.055] + [0.01, 0, 0.02], ball.faces)
    write_mesh(tmp_path / f"scalp é.{kind}", ball.vertices * scale, ball.faces)
    found = read_mesh(tmp_path / f"scalp é.{kind}", "scalp")
    assert found.unit == unit
    assert len(found.surface.vertices) == len(ball.vertices)
    assert found.surface.volume == pytest.approx(ball.volume, rel=1e-5)
    np.testing.assert_allclose(found.surface.vertices.mean(axis=0), [0.01, 0, 0.02], atol=1e-7)


@pytest.mark.parametrize("kind", ["surf", "surf.gii", "mat", "tri", "stl", "ply", "fif", "xyz"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_truncated_surface_is_named(tmp_path, kind, kept):
    path, ball = tmp_path / f"scalp.{kind}", trimesh.creation.icosphere(2, 50)
    path.write_text("not a mesh")
    if kind not in ("fif", "xyz"):
        write_mesh(path, ball.vertices, ball.faces)
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(InputError, match=f"scalp.{kind}"):
        read_mesh(path, "scalp")


@pytest.mark.parametrize(
    "text",
    [
        "name,x,y,z\nNAS,1.5,85.1,-34.8\nLPA,-80.6,-29.1,-41.3\nRPA,84.4,-28.5,-41.3",
        "\ufeffMy points\r\n\r\nlpa;-80,6;-29,1;-41,3\r\nrpa;84,4;-28,5;-41,3\r\nNz;1,5;85,1;-34,8",
        "FidNz .15 8.51 -3.48\nFidT9 -8.06 -2.91 -4.13\nFidT10 8.44 -2.85 -4.13\nE1 1 2 3",
        "Fiducial,1.5,85.1,-34.8,Nz\nFiducial,-80.6,-29.1,-41.3,LPA\nFiducial,84.4,-28.5,-41.3,RPA",
        "z\tname\tx\ty\n-34.8\tnasion\t1.5\t85.1\n-41.3\tleft ear\t-80.6\t-29.1\n"
        "-41.3\tright ear\t84.4\t-28.5",
    ],
)
def test_fiducial_tables(tmp_path, text):
    (tmp_path / "points.txt").write_text(text, "utf-8")
    found = read_fiducials(str(tmp_path / "points.txt"), Frames(), HeadLog())
    np.testing.assert_allclose(1e3 * found, FIDUCIALS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("nas 0 80 0\nlpa -70 0 0", "no position for rpa"),
        ("nas 0 80 0\nlpa -70 0 0\nrpa 70 0", "three numbers"),
        ("nas 0 80 0\nlpa -70 0 0\nrpa 70 0 0\nnz 0 90 0", "twice"),
        ("nas 0 0 0\nlpa -70 0 0\nrpa 70 0 0", "fits no head"),
    ],
)
def test_bad_fiducial_tables(tmp_path, text, message):
    (tmp_path / "points.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        read_fiducials(str(tmp_path / "points.txt"), Frames(), HeadLog())


def test_a_bids_sidecar_counts_in_its_scans_voxels(tmp_path):
    affine = np.array([[0, 0, -2, 90], [2, 0, 0, -100], [0, 2, 0, -70], [0, 0, 0, 1.0]])
    voxels = nibabel.affines.apply_affine(np.linalg.inv(affine), FIDUCIALS).tolist()
    sidecar = tmp_path / "sub-01_T1w.json"
    landmarks = dict(zip(("NAS", "LPA", "RPA"), voxels, strict=True))
    sidecar.write_text(json.dumps({"AnatomicalLandmarkCoordinates": landmarks}))
    with pytest.raises(InputError, match="not beside it"):
        read_fiducials(str(sidecar), Frames(), HeadLog())
    nibabel.Nifti1Image(np.zeros((8, 8, 8), "u1"), affine).to_filename(sidecar.with_suffix(".nii"))
    np.testing.assert_allclose(1e3 * read_fiducials(str(sidecar), Frames(), HeadLog()), FIDUCIALS)


def test_a_digitisers_fiducials_are_refused(tmp_path):
    montage = mne.channels.make_dig_montage({}, *(FIDUCIALS / 1e3), coord_frame="head")
    mne.io.write_fiducials(tmp_path / "a-fiducials.fif", montage.dig, "head")
    with pytest.raises(InputError, match="digitiser"):
        read_fiducials(str(tmp_path / "a-fiducials.fif"), Frames(), HeadLog())


def test_volumes_that_cannot_tell_left_from_right_are_refused(tmp_path):
    values = np.zeros((8, 8, 8), np.uint8)
    nibabel.Nifti1Image(values, None).to_filename(tmp_path / "bare.nii")
    nibabel.AnalyzeImage(values, np.eye(4)).to_filename(tmp_path / "old.img")
    image = nibabel.Nifti1Image(values, np.eye(4))
    image.set_qform(np.diag([-1, 1, 1, 1]), code=1)
    image.to_filename(tmp_path / "both.nii")
    for name in ("bare.nii", "old.img", "both.nii"):
        with pytest.raises(InputError, match=f"{name}.*left"):
            read_volume(tmp_path / name)


def test_a_huge_volume_is_refused_from_its_header(tmp_path):
    header = nibabel.Nifti1Image(np.zeros((8, 8, 8), np.uint8), np.eye(4)).header
    header.set_data_shape((1000, 1000, 1000))
    (tmp_path / "huge.nii").write_bytes(header.binaryblock + bytes(4))
    with pytest.raises(InputError, match=r"1000 million voxels .* 22 GB"):
        read_volume(tmp_path / "huge.nii")


def test_a_truncated_volume_is_named(tmp_path):
    path = tmp_path / "cut.nii.gz"
    nibabel.Nifti1Image(np.random.default_rng(0).random((20, 20, 20)), np.eye(4)).to_filename(path)
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(InputError, match=r"cut\.nii\.gz cannot be read"):
        read_volume(path)
