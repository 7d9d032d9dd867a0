"""NIfTI and MGZ volumes, with their orientation checked."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nibabel
import numpy as np
from nibabel.filebasedimages import ImageFileError
from nibabel.spatialimages import HeaderDataError

from neomontage.anatomy.inputs.anatomy import Frames
from neomontage.errors import InputError

MAX_VOXELS = 150_000_000
_BYTES_PER_VOXEL = 24
_MAX_VOXEL_SIZE = 6e-3
_METRES = {"meter": 1.0, "micron": 1e-6}
_UNREADABLE = (OSError, EOFError, ValueError, TypeError, KeyError, zlib.error)


@dataclass(frozen=True, eq=False)
class Volume:
    """Values in the order closest to RAS, so that the order on disk changes nothing."""

    values: np.ndarray
    affine: np.ndarray  # From indices to world coordinates in metres.
    frames: Frames
    origin: str

    @property
    def voxel_sizes(self) -> np.ndarray:
        return np.linalg.norm(self.affine[:3, :3], axis=0)


@contextmanager
def _opened(path: str | Path) -> Iterator[Any]:
    try:
        yield nibabel.load(path)
    except (*_UNREADABLE, ImageFileError, HeaderDataError) as error:
        raise InputError(
            f"{path} cannot be read as a volume ({' '.join(str(error).split())}). Give a whole "
            "NIfTI (.nii, .nii.gz) or FreeSurfer (.mgz) file."
        ) from error


def read_volume(path: str | Path) -> Volume:
    with _opened(path) as image:
        return as_volume(image, str(path))


def voxels_to_world(path: str | Path) -> tuple[np.ndarray, Frames]:
    """From a file's indices, in its own order, to metres; and from other frames to the same."""
    with _opened(path) as image:
        affine = _affine(image, str(path))
        return affine, _frames(image, affine)


def as_volume(image: Any, origin: str) -> Volume:
    affine = _affine(image, origin)
    shape = tuple(int(length) for length in image.shape)
    if len(shape) < 3 or min(shape[:3]) < 8 or np.prod(shape[3:]) > 1:
        raise InputError(
            f"{origin} has the shape {shape}. Give one 3-D volume of the whole head, not a slice "
            "or a stack of probability maps."
        )
    if (voxels := np.prod(shape, dtype=float)) > MAX_VOXELS:
        raise InputError(
            f"{origin} has {voxels / 1e6:.0f} million voxels and would need about "
            f"{voxels * _BYTES_PER_VOXEL / 2**30:.0f} GB of memory. The limit is "
            f"{MAX_VOXELS / 1e6:.0f} million: crop it to the head, or resample it to 0.5 mm."
        )
    values = np.asanyarray(image.dataobj).reshape(shape[:3])
    if values.dtype.kind not in "biuf":
        raise InputError(f"{origin} holds colours or complex numbers. Give a volume of labels.")
    if values.dtype.kind == "f":
        values = np.nan_to_num(values, posinf=0, neginf=0)
    order = nibabel.orientations.io_orientation(affine)
    volume = Volume(
        np.ascontiguousarray(nibabel.orientations.apply_orientation(values, order)),
        affine @ nibabel.orientations.inv_ornt_aff(order, shape[:3]),
        _frames(image, affine),
        origin,
    )
    if volume.voxel_sizes.max() > _MAX_VOXEL_SIZE:
        raise InputError(
            f"{origin} has voxels of {1e3 * volume.voxel_sizes.max():.3g} mm, and the limit is "
            f"{1e3 * _MAX_VOXEL_SIZE:.0f} mm. Check the header's units, or use a finer scan."
        )
    return volume


def _affine(image: Any, origin: str) -> np.ndarray:
    fix = "so left cannot be told from right. Copy the header from the scan that it was made from."
    metres = 1e-3
    if isinstance(image, nibabel.Nifti1Pair):
        forms = [image.header.get_sform(coded=True)[0], image.header.get_qform(coded=True)[0]]
        hands = {np.sign(np.linalg.det(form)) for form in forms if form is not None}
        if not hands:
            raise InputError(f"{origin} has no orientation (no sform and no qform), {fix}")
        if hands == {1, -1}:
            raise InputError(f"{origin} has an sform and a qform that mirror each other, {fix}")
        metres = _METRES.get(image.header.get_xyzt_units()[0], metres)
    elif not isinstance(image, nibabel.MGHImage):
        raise InputError(
            f"{origin} is neither a NIfTI nor an MGZ volume, and its orientation cannot be "
            "trusted. Convert it to NIfTI, and check left and right."
        )
    affine = np.diag([metres, metres, metres, 1]) @ image.header.get_best_affine()
    if not np.isfinite(affine).all() or np.linalg.matrix_rank(affine[:3, :3]) < 3:
        raise InputError(f"{origin} has a damaged orientation matrix, {fix}")
    return affine


def _frames(image: Any, affine: np.ndarray) -> Frames:
    """FreeSurfer's surfaces and MNE's fiducials count from the middle of the conformed volume."""
    if isinstance(image, nibabel.MGHImage):
        to_surface_ras = np.diag([1e-3, 1e-3, 1e-3, 1]) @ image.header.get_vox2ras_tkr()
        if nibabel.aff2axcodes(affine) == ("L", "I", "A"):
            return Frames(affine @ np.linalg.inv(to_surface_ras))
    shift = np.eye(4)
    shift[:, 3] = affine @ np.append(np.array([*image.shape, 1, 1][:3]) / 2, 1)
    return Frames(shift, guessed=True)
