"""Label volumes and masks as one set of tissue codes, without stray voxels."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.label_schemes import SCHEMES
from neomontage.anatomy.inputs.volume_files import Volume
from neomontage.anatomy.settings import Labels
from neomontage.errors import InputError
from neomontage.text import listing

AIR, SCALP, SKULL, CSF, BRAIN = range(5)  # Where masks overlap, the deeper tissue wins.
CODES = {"scalp": SCALP, "skull": SKULL, "csf": CSF, "brain": BRAIN}
_STRAY_SHARE = 0.02
_MANY_UNLISTED = 0.1


def from_labels(volume: Volume, labels: str | Labels, log: HeadLog) -> Volume:
    """Tissue codes from a label volume and a scheme's name, or each tissue's labels."""
    values = volume.values
    if values.dtype.kind == "f":
        whole = np.rint(values)
        # Scaled integers come back a little off; interpolated labels are anywhere in between.
        if np.count_nonzero(np.abs(values - whole) > 0.05) > 1e-3 * np.count_nonzero(values):
            raise InputError(
                f"{volume.origin} holds fractions, not labels. Resample labels with the nearest "
                "neighbour; give probability maps under 'masks'."
            )
        values = whole
    present = [int(label) for label in np.unique(values) if label]
    scheme = SCHEMES[labels] if isinstance(labels, str) else labels.numbers
    is_listed = isinstance(labels, Labels)
    codes = np.zeros(values.shape, np.uint8)
    for tissue, numbers in scheme.items():
        if not numbers:
            continue
        shown = sorted(set(numbers) & set(present))
        absent = sorted(set(numbers) - set(present))
        if not shown and (tissue == "brain" or (tissue == "scalp" and is_listed)):
            raise InputError(
                f"{volume.origin} has no voxel with a {tissue} label ({listing(numbers)}). "
                f"Its labels are: {listing(present) or 'none'}. Correct 'labels'."
            )
        if absent and is_listed:
            log.warnings.append(f"No voxel has the {tissue} label {listing(absent)}.")
        codes[np.isin(values, shown)] = CODES[tissue]
    if unlisted := sorted(set(present).difference(*scheme.values())):
        share = 1 - np.count_nonzero(codes) / np.count_nonzero(values)
        (log.warnings if share > _MANY_UNLISTED else log.notes).append(
            f"Labels not listed under 'labels' were left out: {listing(unlisted)} "
            f"({share:.1%} of the labelled voxels)."
        )
    return replace(volume, values=codes)


def from_masks(volumes: Sequence[Volume], tissue: str) -> list[Volume]:
    """Tissue codes from masks or probability maps. Those on one grid are added up first."""
    shares = [replace(volume, values=_share(volume)) for volume in volumes]
    return [
        replace(volume, values=(volume.values >= 0.5).astype(np.uint8) * np.uint8(CODES[tissue]))
        for volume in merged(shares, np.add)
    ]


def _share(volume: Volume) -> np.ndarray:
    """A mask's values from 0 to 1. Labels, or an image with a cleared background, count as 1."""
    values, top = volume.values, float(volume.values.max())
    if top <= 0:
        raise InputError(f"{volume.origin} is empty. Give a mask that is above 0 in the tissue.")
    if top > 1.01 and np.count_nonzero(values > 0) > 0.9 * values.size:
        raise InputError(
            f"{volume.origin} is above 0 nearly everywhere, like an MRI. Give a mask or a "
            "probability map, which is 0 outside the tissue."
        )
    saturated = np.count_nonzero(values > 0.9 * top) > 0.1 * np.count_nonzero(values > 0)
    if top <= 1.01 or (top in (100, 255) and saturated):
        return np.clip(values / np.float32(top if top > 1.01 else 1), 0, 1, dtype=np.float32)
    return (values > 0).astype(np.float32)


def merged(volumes: Sequence[Volume], combine: np.ufunc = np.maximum) -> list[Volume]:
    """One volume for each grid."""
    grids: list[Volume] = []
    for volume in volumes:
        for index, grid in enumerate(grids):
            same_shape = grid.values.shape == volume.values.shape
            if same_shape and np.allclose(grid.affine, volume.affine, rtol=0, atol=1e-7):
                grids[index] = replace(grid, values=combine(grid.values, volume.values))
                break
        else:
            grids.append(volume)
    return grids


def without_strays(volume: Volume, log: HeadLog) -> Volume:
    """Drop the small islands of brain, of brain and CSF, and of any tissue."""
    codes = volume.values.copy()
    dropped = np.zeros(codes.shape, dtype=bool)
    for lowest, becomes in ((BRAIN, SCALP), (CSF, SCALP), (SCALP, AIR)):
        inside = codes >= lowest
        if inside.any():
            # A scalp thinner than a voxel holds together only by its corners.
            links = np.ones((3, 3, 3)) if lowest == SCALP else None
            islands = ndimage.label(inside, links)[0][inside]
            counts = np.bincount(islands)
            inside[inside.copy()] = (counts < _STRAY_SHARE * counts.max())[islands]
            codes[inside] = becomes
            dropped |= inside
    if count := np.count_nonzero(dropped):
        cubic_mm = count * abs(np.linalg.det(volume.affine)) * 1e9
        log.notes.append(f"{count} stray voxels ({cubic_mm:.0f} mm³) were left out.")
    return replace(volume, values=codes)
