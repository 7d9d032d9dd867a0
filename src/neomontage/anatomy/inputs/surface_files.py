"""Meshes as the common tools save them."""

import io
import warnings
from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from neomontage.anatomy.geometry.frames import UNITS, unit_of
from neomontage.anatomy.geometry.meshes import joined
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.inputs.stated_frames import StatedFrame, freesurfer_frame, gifti_frame
from neomontage.errors import InputError
from neomontage.files.text import read_text

MAX_FILE_MB = 500
MAX_MESH_VERTICES = 2_000_000
_HUGE = 1e30  # Its square still is a number.
FORMATS = "FreeSurfer, MNE .fif, GIfTI .gii, Brainstorm .mat, OpenMEEG .tri, STL, PLY, OBJ or OFF"
_FREESURFER_MARKS = (b"\xff\xff\xfe", b"\xff\xff\xff", b"\xff\xff\xfd")
_FIF_IDS = {"inner_skull": 1, "outer_skull": 3, "scalp": 4}
Arrays = tuple[np.ndarray, np.ndarray]


class MeshFile(NamedTuple):
    surface: Surface  # In metres, in the file's own axes.
    unit: str
    frame: StatedFrame


def read_mesh(path: str | Path, role: str) -> MeshFile:
    """The mesh in a file. `role` picks the shell from a file that holds several."""
    path = Path(path)
    try:
        if path.stat().st_size > MAX_FILE_MB * 1e6:
            raise InputError(f"{path} is over the limit of {MAX_FILE_MB} MB. Decimate the mesh.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            (vertices, faces), frame = _read(path, role)
        vertices, faces = np.asarray(vertices, float), np.asarray(faces).astype(np.int64)
    except InputError:
        raise
    except Exception as error:  # Each library's parser fails in its own way on a damaged file.
        raise InputError(
            f"{path} cannot be read as a surface ({type(error).__name__}: {str(error)[:120]}). "
            f"Export it again, as {FORMATS}."
        ) from error
    surface = _checked(path, vertices, faces)
    span = float(np.median(np.ptp(surface.vertices, axis=0)))
    least = 0.025 if role == "cortex" else 0.04
    if (unit := unit_of(span, least, 10 * least)) is None:
        raise InputError(
            f"{path} is {span:.3g} units across, which is no head in m, cm or mm. Rescale it."
        )
    return MeshFile(Surface(surface.vertices * UNITS[unit], surface.faces), unit, frame)


def _checked(path: Path, vertices: np.ndarray, faces: np.ndarray) -> Surface:
    """The mesh with repeated vertices welded, as STL needs, and unused ones dropped."""
    if vertices.shape[1:] != (3,) or faces.shape[1:] != (3,) or len(faces) < 20:
        raise InputError(f"{path} holds no mesh of 20 triangles or more. Export it with its faces.")
    if faces.min() < 0 or faces.max() >= len(vertices) or not (abs(vertices[faces]) < _HUGE).all():
        raise InputError(f"{path} has faces whose vertices are missing or NaN. Export it again.")
    used, faces = np.unique(faces, return_inverse=True)
    vertices, welded = np.unique(vertices[used], axis=0, return_inverse=True)
    if len(vertices) > MAX_MESH_VERTICES:
        raise InputError(
            f"{path} has {len(vertices)} vertices and would need about "
            f"{len(vertices) / 5e5:.0f} GB of memory. Decimate it to {MAX_MESH_VERTICES} or fewer."
        )
    spread = np.linalg.eigvalsh(np.cov(vertices.T)) if len(vertices) > 3 else np.zeros(3)
    if spread[0] <= 1e-3 * spread[2]:
        raise InputError(f"{path} is flat. Give a surface that goes around the head or the brain.")
    return Surface(vertices, welded.ravel()[faces].reshape(-1, 3))


def _read(path: Path, role: str) -> tuple[Arrays, StatedFrame]:
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if suffix == ".fif":
        return _read_fif(path, role), StatedFrame("surface_ras")
    if suffix == ".mat":
        return _read_mat(path)
    if suffix == ".tri":
        return _read_tri(path), StatedFrame("unknown")
    if suffix == ".gii":
        import nibabel

        image: Any = nibabel.load(path)
        (points,) = image.get_arrays_from_intent("pointset")
        return (points.data, image.agg_data("triangle")), gifti_frame(points)
    if suffix in (".stl", ".ply", ".obj", ".off"):
        import trimesh

        content = path.read_bytes()
        if content.startswith((BOM_UTF8, BOM_UTF16_LE, BOM_UTF16_BE)):
            content = read_text(path).encode()
        mesh = trimesh.load_mesh(io.BytesIO(content), suffix[1:], process=False)
        return (mesh.vertices, mesh.faces), StatedFrame("unknown")
    with path.open("rb") as file:
        if file.read(3) not in _FREESURFER_MARKS:
            raise InputError(f"{path} is not in a known surface format. Give {FORMATS}.")
    from nibabel.freesurfer import read_geometry

    return read_geometry(path), freesurfer_frame(path)


def fif_shells(path: str | Path) -> dict[str, Arrays]:
    """The shells that a -bem.fif or -head.fif holds."""
    import mne

    try:
        by_id = {int(s["id"]): s for s in mne.read_bem_surfaces(path, verbose="error")}
    except Exception as error:  # MNE's reader has no one exception for a damaged file.
        raise InputError(
            f"{path} holds no BEM surfaces that MNE can read ({error}). Give a -bem.fif or "
            "-head.fif file."
        ) from error
    return {role: (by_id[i]["rr"], by_id[i]["tris"]) for role, i in _FIF_IDS.items() if i in by_id}


def _read_fif(path: Path, role: str) -> Arrays:
    if role == "cortex":
        import mne

        spaces = mne.read_source_spaces(path, verbose="error")
        both = joined([Surface(s["rr"], s["tris"]) for s in spaces if s["type"] == "surf"])
        return both.vertices, both.faces
    shells = fif_shells(path)
    if role not in shells:
        raise InputError(
            f"{path} holds no {role}, only: {', '.join(shells)}. Give another file for it."
        )
    return shells[role]


def _read_mat(path: Path) -> tuple[Arrays, StatedFrame]:
    """Brainstorm's Vertices and Faces or FieldTrip's pos and tri, at the top or in one struct."""
    from pymatreader import read_mat

    content = read_mat(path)
    structs = {"": content} | {k: v for k, v in content.items() if isinstance(v, dict)}
    meshes = {}
    for name, struct in structs.items():
        for points, faces in (("Vertices", "Faces"), ("vertices", "faces"), ("pos", "tri")):
            if points in struct and faces in struct:
                frame = StatedFrame("brainstorm" if points == "Vertices" else "unknown")
                meshes[name] = (struct[points], np.asarray(struct[faces], float) - 1), frame
    if "" not in meshes and len(meshes) != 1:
        raise InputError(
            f"{path} holds {len(meshes)} variables with the fields Vertices and Faces. Save one "
            "surface to a file."
        )
    return next(iter(meshes.values()))


def _read_tri(path: Path) -> Arrays:
    """OpenMEEG's "- count" blocks with faces from 0, or MNE's with faces from 1."""
    rows = [line.split() for line in read_text(path).splitlines() if line.strip()]
    is_openmeeg = rows[0][0] == "-"
    count = int(rows[0][is_openmeeg])
    vertices, faces = np.array(rows[1 : count + 1], float), np.array(rows[count + 2 :], int)
    if len(faces) != int(rows[count + 1][is_openmeeg]):
        raise ValueError("it has not as many faces as it states")
    numbered = int(vertices.shape[1] in (4, 7))
    return vertices[:, numbered : numbered + 3], faces[:, -3:] - (not is_openmeeg)
