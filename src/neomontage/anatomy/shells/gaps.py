"""Which holes in a skull are fontanelles and sutures."""

import numpy as np
from scipy.spatial import KDTree

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.head import LayeredHead
from neomontage.anatomy.head_log import HeadLog

_FACES_DOWN = -0.5  # The sine of a slope: the floor of the skull, and the roofs of the orbits.
_WIDE = 110  # The rays in a disc of 24°, which no suture holds.
_LEAST_PATCH = 5e-3
_TOO_MANY = 0.25  # Of the vault.
_CLOSED_ABOVE = 0.52  # The circumference of a head whose fontanelles have long closed.


def vault_of(skull: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """The rays that meet a skull's walls or roof, above the fiducials of the head frame."""
    surface = rays.as_surface(rays.smooth(skull, 8), centre)
    return (surface.vertices[:, 2] > 0) & (surface.vertex_normals[:, 2] > _FACES_DOWN)


def widest_gap(layered: LayeredHead) -> tuple[float, np.ndarray]:
    """The diameter and the centre of the largest circle that a gap holds, to about a ray."""
    points = rays.as_surface(layered.mid_skull, layered.centre).vertices
    is_open = layered.gaps >= 0.5
    reach = KDTree(points[~is_open]).query(points)[0]
    return 2 * float(reach.max()), points[reach.argmax()]


def gaps_among(
    holes: np.ndarray,
    unseen: np.ndarray,
    skull: np.ndarray,
    centre: np.ndarray,
    circumference: float,
    log: HeadLog,
) -> np.ndarray:
    """The `holes` without the open base, the orbits and specks, all of which count as bone.

    `unseen` marks the rays along which the input ends too soon, and `skull` is radii.
    """
    vault = vault_of(skull, centre)
    wide = rays.patches(rays.shrunk(holes, _WIDE))
    opens_down = np.isin(wide, wide[(wide > 0) & ~vault])
    # Grown by more than it was shrunk, to take in the base's ragged rim.
    base = rays.grown(opens_down, 3 * _WIDE // 2)
    gaps = holes & vault & ~base & ~unseen
    # A suture narrower than the rays are apart shows as a dotted line, which is one patch.
    patch = rays.patches(rays.grown(gaps, 7))
    areas = np.bincount(patch, gaps * (skull * rays.RAY_SPACING) ** 2)
    gaps &= areas[patch] > np.pi / 4 * _LEAST_PATCH**2

    if (share := gaps[vault].mean()) > _TOO_MANY or (gaps.any() and circumference > _CLOSED_ABOVE):
        log.warnings.append(
            f"Holes cover {share:.1%} of the skull's vault, more than a head of "
            f"{100 * circumference:.0f} cm should have, and finite elements leave them open. If "
            "the bone is only too thin for the scan, close them, or leave the skull out to have "
            "one derived."
        )
    return gaps.astype(float)
