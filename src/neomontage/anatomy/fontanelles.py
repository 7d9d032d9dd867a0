"""An anterior fontanelle and the sutures, drawn on a skull that shows none."""

from dataclasses import replace

import numpy as np

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.frames import head_frame
from neomontage.anatomy.geometry.meshes import moved, section, transform, unit
from neomontage.anatomy.head import Head, LayeredHead
from neomontage.anatomy.settings import Fontanelles

# As shares of the scalp's arc from the nasion to the inion: under Fpz, Fz and Pz, as in the one
# newborn's skull that we have. An adult's bregma and lambda lie a tenth farther back.
_MIDLINE = {"brow": 0.1, "bregma": 0.3, "lambda": 0.7}
# Assumed, as shares of the way from between the ears to an ear, to the nasion and to the vertex:
_SIDES = {"pterion": (1, 0.3, 0.25), "asterion": (0.85, -0.5, 0.1)}
SUTURES = {
    "metopic": ("brow", "bregma"),
    "sagittal": ("bregma", "lambda"),
    "left coronal": ("bregma", "left pterion"),
    "right coronal": ("bregma", "right pterion"),
    "left lambdoid": ("lambda", "left asterion"),
    "right lambdoid": ("lambda", "right asterion"),
}


def layered_of(head: Head, drawn: Fontanelles | None) -> LayeredHead:
    """What the finite elements get: the head's tissues, with any fontanelles that it sets."""
    if drawn is None:
        return head.layered
    return with_fontanelles(head.layered, head.fiducials, drawn.anterior_mm, drawn.suture_mm)


def landmarks(layered: LayeredHead, fiducials: np.ndarray) -> dict[str, np.ndarray]:
    """The unit direction from the centre to each end of the `SUTURES`."""
    to_head = head_frame(fiducials)
    scalp = moved(to_head, rays.as_surface(layered.radii[-1], layered.centre))
    profile = section(scalp, 0, 0).mean(axis=1)
    profile = profile[profile[:, 1] > 0]
    forward, up = profile[np.argsort(np.arctan2(profile[:, 1], profile[:, 0]))].T
    arc = np.append(0, np.hypot(np.diff(forward), np.diff(up)).cumsum())
    points = {
        name: [0, *(np.interp(share * arc[-1], arc, along) for along in (forward, up))]
        for name, share in _MIDLINE.items()
    }
    nasion, left, right = transform(to_head, fiducials)
    for side, ear in (("left", left), ("right", right)):
        for name, shares in _SIDES.items():
            points[f"{side} {name}"] = list(np.multiply(shares, [ear[0], nasion[1], up.max()]))
    places = transform(np.linalg.inv(to_head), np.array(list(points.values())))
    return dict(zip(points, unit(places - layered.centre), strict=True))


def with_fontanelles(
    layered: LayeredHead, fiducials: np.ndarray, anterior_mm: float, suture_mm: float
) -> LayeredHead:
    """Add a rhombus with diagonals of `anterior_mm` at the bregma, and sutures `suture_mm` wide.

    Both are measured halfway through the skull, and 0 draws none. `fiducials` are as in `Head`.
    """
    ends = landmarks(layered, fiducials)
    skull, spread = layered.mid_skull, rays.subrays()
    normals = rays.as_surface(skull).vertex_normals

    def off_plane(across: np.ndarray) -> np.ndarray:
        """The distance in mm along the skull from a plane through the centre: (rays, subrays)."""
        steepness = np.sqrt(np.maximum(1 - (normals @ across) ** 2, 0.1))
        return np.abs(spread @ across) * (1e3 * skull / steepness)[:, None]

    bregma = ends["bregma"]
    sideways = unit(np.cross(bregma, ends["lambda"]))
    rhombus = off_plane(sideways) + off_plane(np.cross(bregma, sideways)) < anterior_mm / 2
    gap = rhombus & (spread @ bregma > 0.5)
    for first, last in SUTURES.values():
        start, end = ends[first], ends[last]
        across = unit(np.cross(start, end))
        between = (spread @ np.cross(across, start) > 0) & (spread @ np.cross(end, across) > 0)
        gap |= between & (off_plane(across) < suture_mm / 2)
    return replace(layered, gaps=np.maximum(layered.gaps, gap.mean(axis=1)))
