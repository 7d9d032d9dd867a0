"""Our own parsers give a result or an InputError, whatever a file holds."""

import json
import re
from contextlib import suppress

import nibabel
import numpy as np
import pytest
import trimesh
from hypothesis import example, given, settings
from hypothesis import strategies as st

from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.anatomy import Frames
from neomontage.anatomy.inputs.fiducial_files import read_fiducials
from neomontage.anatomy.inputs.stated_frames import freesurfer_frame
from neomontage.anatomy.inputs.surface_files import read_mesh
from neomontage.errors import InputError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
quick = settings(max_examples=100)

BALL = trimesh.creation.icosphere(0, 50)
ROWS = ["- 12", *(f"{x:.1f} {y:.1f} {z:.1f} 0 0 1" for x, y, z in BALL.vertices)]
TRI = "\n".join([*ROWS, "- 20 20 20", *(f"{a} {b} {c}" for a, b, c in BALL.faces)]).encode()
TABLE = b"name,x,y,z\nNAS,1.5,85.1,-34.8\nLPA,-80.6,-29.1,-41.3\nRPA,84.4,-28.5,-41.3\n"
POINTS = {"NAS": [1.5, 85.1, -34.8], "LPA": [-80.6, -29.1, -41.3], "RPA": [84.4, -28.5, -41.3]}
SIDECAR = json.dumps({"AnatomicalLandmarkCoordinates": POINTS}).encode()
FOOTER = (
    b"\0\0\0\x14valid = 1\nfilename = a\nvolume = 8 8 8\nvoxelsize = 1 1 1\n"
    b"xras = -1 0 0\nyras = 0 0 -1\nzras = 0 1 0\ncras = 1 3 -3\n"
)
AWKWARD = [b"", b"0", b"-1", b"1e300", b"1e999", b"NaN", b"9" * 400, b"null", b"[]", b"{}", b"\n"]
AWKWARD += [b"x", b'"', b";", b"true", b'"1"', "٣".encode(), b"\xff"]


@st.composite
def damaged(draw, sound):
    """Any bytes, or a sound file with some of its words replaced."""
    words = re.split(rb"([^\w.-])", sound)
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(words) - 1))
        words[at] = draw(st.sampled_from(AWKWARD) | st.sampled_from(words) | st.binary(max_size=3))
    return draw(st.binary()) if draw(st.integers(0, 9)) == 9 else b"".join(words)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bytes")
    nibabel.Nifti1Image(np.zeros((8, 8, 8), "u1"), np.eye(4)).to_filename(folder / "T1w.nii")
    return folder


@quick
@given(damaged(TRI))
@example(TRI.replace(b"0.0", b"1e300"))
def test_tri(folder, content):
    (folder / "scalp.tri").write_bytes(content)
    with suppress(InputError):
        surface = read_mesh(folder / "scalp.tri", "scalp").surface
        assert np.isfinite(surface.vertices[surface.faces]).all()


@quick
@given(damaged(FOOTER))
def test_freesurfers_footer(folder, content):
    (folder / "lh.pial").write_bytes(content)
    with np.errstate(all="ignore"):
        matrix = freesurfer_frame(folder / "lh.pial").to_scanner
    assert matrix is None or abs(np.linalg.det(matrix)) == pytest.approx(1, abs=0.01)


def check_fiducials(path, content):
    path.write_bytes(content)
    with suppress(InputError):
        _, left, right = read_fiducials(str(path), Frames(), HeadLog())
        assert 0.03 <= np.linalg.norm(right - left) < 0.3


@quick
@given(damaged(TABLE))
@example(TABLE.replace(b"1.5", b"1e300"))
@example(b"1" * 200_000 + b"x")  # A careless pattern for numbers would take minutes.
def test_fiducial_tables(folder, content):
    check_fiducials(folder / "points.csv", content)


@quick
@given(damaged(SIDECAR) | damaged(json.dumps(POINTS).encode()))
@example(SIDECAR.replace(b"1.5", b"9" * 400))
def test_fiducials_in_json(folder, content):
    check_fiducials(folder / "T1w.json", content)
