"""What a mesh file says of FreeSurfer's two frames.

Its surface coordinates count from the middle of its volume, c_ras; the scanner's do not.
"""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

_SURFACE_AXES = np.array([[-1, 0, 0], [0, 0, -1], [0, 1, 0]])  # A row for each of a volume's axes.
_FOOTER = re.compile(
    rb"(?:\0\0\0\x02\0\0\0(?P<real>[\0\x01]))?\0\0\0\x14valid *= *(?P<valid>\d)(?:.*\n){4}"
    rb"xras *=(.*)\nyras *=(.*)\nzras *=(.*)\ncras *=(.*)"
)
_UNKNOWN, _SCANNER = 0, 1  # NIfTI's codes for a space.


class StatedFrame(NamedTuple):
    name: str  # "surface_ras", "scanner", "ras" (either of those), "brainstorm" or "unknown".
    to_scanner: np.ndarray | None = None  # From surface coordinates, in metres, where stated.


def _to_scanner(axes: Any, centre_mm: Any) -> np.ndarray | None:
    """FreeSurfer's vox2ras times the inverse of its vox2ras-tkr. None if that is no rigid move."""
    matrix = np.eye(4)
    try:
        matrix[:3, :3] = np.array(axes, float).T @ _SURFACE_AXES
        matrix[:3, 3] = np.array(centre_mm, float) / 1e3
    except ValueError:
        return None
    is_rigid = np.allclose(matrix[:3, :3] @ matrix[:3, :3].T, np.eye(3), atol=1e-3)
    return matrix if is_rigid and np.isfinite(matrix).all() else None


def freesurfer_frame(path: Path) -> StatedFrame:
    """From the footer, which nibabel gives up on where it flags scanner coordinates."""
    footer = _FOOTER.search(path.read_bytes())
    if not footer:
        return StatedFrame("surface_ras")
    *axes, centre = (row.split() for row in footer.groups()[2:])
    return StatedFrame(
        "scanner" if footer["real"] == b"\x01" else "surface_ras",
        _to_scanner(axes, centre) if footer["valid"] == b"1" else None,
    )


def gifti_frame(points: Any) -> StatedFrame:
    """From a point set's transform to the scanner, or else FreeSurfer's VolGeom entries."""
    system, meta = points.coordsys, points.meta
    to_scanner = None
    if all(f"VolGeomC_{side}" in meta for side in "RAS"):
        axes = [
            [meta.get(f"VolGeom{axis}_{side}", usual[at]) for at, side in enumerate("RAS")]
            for axis, usual in zip("XYZ", _SURFACE_AXES, strict=True)
        ]
        to_scanner = _to_scanner(axes, [meta[f"VolGeomC_{side}"] for side in "RAS"])
    if system.dataspace == _SCANNER:
        return StatedFrame("scanner", to_scanner)
    if system.xformspace == _SCANNER and not np.allclose(system.xform, np.eye(4)):
        to_metres, to_mm = np.diag([1e-3, 1e-3, 1e-3, 1]), np.diag([1e3, 1e3, 1e3, 1])
        return StatedFrame("surface_ras", to_metres @ np.reshape(system.xform, (4, 4)) @ to_mm)
    # Workbench names a standard space, and keeps the entries whether or not it has applied them.
    is_as_written = to_scanner is not None and system.dataspace == _UNKNOWN
    return StatedFrame("surface_ras" if is_as_written else "ras", to_scanner)
