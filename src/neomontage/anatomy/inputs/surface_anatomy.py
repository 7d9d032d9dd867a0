"""Tissue boundaries from meshes."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import (
    area_vectors,
    centroid,
    crossings,
    hull,
    outermost,
    pieces,
)
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.anatomy import Anatomy, Boundaries, levelled, trimmed_brain
from neomontage.anatomy.inputs.bone import bone_along, cavity_of, check_under_scalp, without_lid
from neomontage.errors import InputError

ROLES = ("cortex", "inner_skull", "outer_skull", "bone", "scalp")
_STRAY_SHARE = 0.03
_LEAST_COVER = 0.4


def without_stray_pieces(role: str, surface: Surface, log: HeadLog) -> Surface:
    piece = pieces(surface)
    areas = np.bincount(
        piece, np.linalg.norm(area_vectors(surface.vertices[surface.faces]), axis=1)
    )
    stray = areas < _STRAY_SHARE * areas.max()
    if not stray.any() or areas[stray].sum() > 0.2 * areas.sum():  # Or else it is all in patches.
        return surface
    log.notes.append(
        f"Stray pieces of the {role.replace('_', ' ')} were left out: {stray.sum()}, of "
        f"{1e6 * areas[stray].sum():.1f} mm² in all."
    )
    used, faces = np.unique(surface.faces[~stray[piece]], return_inverse=True)
    return Surface(surface.vertices[used], faces.reshape(-1, 3))


class SurfaceAnatomy(Anatomy):
    """A scalp with a cortex, an inner skull or the bone, and any of the other `ROLES`."""

    def __init__(self, surfaces: Mapping[str, Surface], origin: str, log: HeadLog) -> None:
        self.origin = origin
        self.surfaces = {
            # Small pieces of bone are bones.
            role: surfaces[role]
            if role == "bone"
            else without_stray_pieces(role, surfaces[role], log)
            for role in ROLES
            if role in surfaces
        }
        self.cortex = self.surfaces.get("cortex")
        self.is_bem = {"inner_skull", "outer_skull"} <= set(surfaces)
        if "bone" in surfaces:
            self.surfaces["scalp"] = without_lid(self.surfaces["scalp"], log)
            inside = cavity_of(surfaces["bone"], origin)
        elif within := self.cortex or self.surfaces.get("inner_skull"):
            inside = hull(within.vertices)
        else:
            raise InputError(
                f"{origin}: there is neither a cortex nor an inner skull. Add one of them."
            )
        self.centre = centroid(inside)
        self.brain_size = float(np.cbrt(inside.volume * 0.75 / np.pi))

    def trace(self, directions: np.ndarray, reach: np.ndarray, log: HeadLog) -> Boundaries:
        radii = {
            role: outermost(self.surfaces[role], self.centre, directions)
            if role == "cortex"
            else self._shell(role, directions, reach, log)
            for role in self.surfaces
            if role != "bone"
        }
        holes = None
        if "bone" in self.surfaces:
            holes, sides = self._bone(directions, radii["scalp"], log)
            radii |= sides
        self._check_order(radii)
        for role in sorted({"inner_skull", "outer_skull"} & set(radii)):
            closed = rays.fill(radii[role])
            widths = rays.patch_widths(np.isnan(radii[role]), closed)
            log.repair(role, "closed holes of this width", widths)
            radii[role] = levelled(role, closed, self.brain_size, log)
        brain = trimmed_brain(radii["cortex"], log) if self.cortex else None
        inner = radii.get("inner_skull")
        if brain is not None and inner is not None:
            inner = rays.kept_over(inner, np.nan_to_num(brain))
            log.repair("inner_skull", "moved out, off the cortex", inner - radii["inner_skull"])
        scalp = radii["scalp"]
        return Boundaries(scalp, np.isnan(scalp), radii.get("outer_skull"), inner, brain, holes)

    def _bone(
        self, directions: np.ndarray, scalp: np.ndarray, log: HeadLog
    ) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """The rays that miss the bone, and its two sides with those holes spanned."""
        bone = bone_along(self.surfaces["bone"], self.centre, directions, self.origin)
        check_under_scalp(bone, scalp, self.origin)
        holes = np.isnan(bone.inner)
        # From beyond the bones' edges, which taper.
        inner, outer = (rays.fill(np.where(rays.grown(holes, 7), np.nan, side)) for side in bone)
        log.repair(
            "skull", "closed holes of this width", rays.patch_widths(holes, inner), routine=True
        )
        return holes, {"inner_skull": inner, "outer_skull": outer}

    def _shell(
        self, role: str, directions: np.ndarray, reach: np.ndarray, log: HeadLog
    ) -> np.ndarray:
        ray, distance = crossings(self.surfaces[role], self.centre, directions)
        first, last = np.full((2, len(directions)), np.nan)
        within = distance <= reach[ray]
        np.fmin.at(first, ray[within], distance[within])
        np.fmax.at(last, ray[within], distance[within])
        log.repair(role, "kept the outermost of folds or overhangs", last - first)
        beyond = ray[~within & np.isnan(last[ray])]
        last[beyond] = reach[beyond]
        return last

    def _check_order(self, radii: Mapping[str, np.ndarray]) -> None:
        """Refuse surfaces that are swapped or in different frames: no repair would be true."""
        fix = "Check that each file is under the right key, and that all share one frame."
        for role, found in radii.items():
            if (cover := np.mean(~np.isnan(found))) < _LEAST_COVER:
                raise InputError(
                    f"{self.origin}: the {role} surrounds only {cover:.0%} of the brain. {fix}"
                )
        for inner, outer in combinations(sorted(radii, key=ROLES.index), 2):
            excess = radii[inner] - radii[outer]
            excess = excess[~np.isnan(excess)]
            if not len(excess):
                continue
            if np.mean(excess > 0.1 * self.brain_size) > 0.1 or np.mean(excess > 0.5e-3) > 0.7:
                raise InputError(
                    f"{self.origin}: {np.mean(excess > 0):.0%} of the {inner} lies outside the "
                    f"{outer}, by up to {1e3 * excess.max():.0f} mm. {fix}"
                )
