"""A skull given as the bone itself: a solid with two sides, and gaps."""

from typing import NamedTuple

import numpy as np

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import centroid, crossings, hull, unit
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.anatomy import THICKEST_SKULL
from neomontage.errors import InputError

_FARTHEST = 1.5  # Of the median distance. A ray that gets farther has left through a hole.
_ONE_CROSSING = 1e-6
_LEAST_COVER = 0.3
_MOST_OUTSIDE = 0.02
# Angular radii. The anterior fontanelle is narrower than an open base, and wider than a suture.
_OPEN_BASE, _FONTANELLE = np.radians(25), np.radians(4)
_BREGMA_FROM_TOP = np.radians(10), np.radians(70)
_OFF_LONG_AXIS = np.radians(25)
_LEAST_LID, _FLAT = 0.05, 0.1e-3  # A share of the scalp's area, and metres.


class Bone(NamedTuple):
    """Radii along the rays, NaN where there is no bone."""

    inner: np.ndarray
    outer: np.ndarray


def cavity_of(bone: Surface, origin: str) -> Surface:
    """Roughly what the bone encloses, without any face and jaw."""
    cavity = hull(bone.vertices)
    for _ in range(2):
        centre = centroid(cavity)
        inner = bone_along(bone, centre, rays.RAYS, origin).inner
        cavity = hull((centre + inner[:, None] * rays.RAYS)[~np.isnan(inner)])
    return cavity


def bone_along(bone: Surface, centre: np.ndarray, directions: np.ndarray, origin: str) -> Bone:
    ray, distance = crossings(bone, centre, directions)
    inner, outer = np.full((2, len(directions)), np.nan)
    np.fmin.at(inner, ray, distance)
    if (cover := np.mean(~np.isnan(inner))) < _LEAST_COVER:
        raise InputError(
            f"{origin}: the bone surrounds only {cover:.0%} of its own middle. Give all the bones "
            "of the vault in one file."
        )
    size = np.nanmedian(inner)
    depth = distance - inner[ray]
    within = (depth > _ONE_CROSSING) & (depth < THICKEST_SKULL * size)
    outer[ray[depth > _ONE_CROSSING]] = THICKEST_SKULL * size
    outer[ray[within]] = 0
    np.fmax.at(outer, ray[within], depth[within])
    if np.mean(~np.isnan(outer)) < cover / 2:
        raise InputError(
            f"{origin}: the bone has one side only, so it is a shell, or leaves no room for a "
            "brain. Give a shell as inner_skull or outer_skull."
        )
    inner[np.isnan(outer) | (inner > _FARTHEST * size)] = np.nan
    return Bone(inner, inner + outer)


def open_base(inner: np.ndarray) -> np.ndarray:
    """The rays deep within the widest hole, if no fontanelle is that wide."""
    depths = rays.depth_within(np.isnan(inner))
    patch = rays.patches(depths > _OPEN_BASE)
    return (patch > 0) & (patch == patch[depths.argmax()])


def pose_of(inner: np.ndarray) -> np.ndarray | None:
    """The front and the top of a skull with an open base, if it has an anterior fontanelle.

    That is the widest gap of the vault, if it lies toward one end of the skull's long axis.
    """
    top = -unit(rays.RAYS[open_base(inner)].sum(axis=0))
    from_top = np.arccos(np.clip(rays.RAYS @ top, -1, 1))
    depths = rays.depth_within(np.isnan(inner)) * (from_top < np.pi / 2)
    bregma = unit(rays.RAYS[depths >= 0.75 * depths.max()].sum(axis=0))
    front = unit(bregma - bregma @ top * top)
    level = (rays.fill(inner)[:, None] * rays.RAYS) @ (np.eye(3) - np.outer(top, top))
    long_axis = np.linalg.eigh(np.cov(level.T))[1][:, 2]
    at = rays.nearest(bregma)
    is_clear = (
        depths[at] > max(_FONTANELLE, 0.75 * depths.max())  # Not midway between two wide gaps.
        and _BREGMA_FROM_TOP[0] < from_top[at] < _BREGMA_FROM_TOP[1]
        and abs(front @ long_axis) > np.cos(_OFF_LONG_AXIS)
    )
    return np.array([front, top]) if is_clear else None


def check_under_scalp(bone: Bone, scalp: np.ndarray, origin: str) -> None:
    """One scan gives both, so a bone that shows through the skin is in another frame."""
    excess = (bone.outer - scalp)[~np.isnan(bone.outer)]
    if np.isnan(excess).mean() > 0.5 or np.mean(excess > 0) > _MOST_OUTSIDE:
        raise InputError(
            f"{origin}: {np.mean(~(excess <= 0)):.0%} of the bone does not lie under the scalp. "
            "Export both from one scan, in the same frame."
        )


def without_lid(scalp: Surface, log: HeadLog) -> Surface:
    """A scalp without the flat face that closes it where the head was cut off."""
    areas, normals = scalp.face_areas, unit(scalp.area_vectors)
    lid = np.zeros(len(areas), dtype=bool)
    # Faces at even steps of area: any lid that is large enough holds several.
    for face in np.searchsorted(areas.cumsum(), rays.lattice(100)[0] * areas.sum()):
        heights = (scalp.vertices - scalp.corners[face, 0]) @ normals[face]
        flat = (np.abs(heights) < _FLAT)[scalp.faces].all(axis=1)
        lid = max(lid, flat, key=lambda faces: areas[faces].sum())
    if areas[lid].sum() < _LEAST_LID * areas.sum():
        return scalp
    log.notes.append(
        f"The scalp is cut off by a flat face of {1e4 * areas[lid].sum():.0f} cm². Beyond it the "
        "head is not measured, but rounded off."
    )
    return Surface(scalp.vertices, scalp.faces[~lid])
