"""Tissue boundaries from meshes."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import centroid, crossings, hull, outermost, pieces
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.head import SHELL_NAMES
from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.anatomy import Anatomy, Boundaries, levelled, trimmed_brain
from neomontage.anatomy.inputs.bone import bone_along, cavity_of, check_under_scalp, without_lid
from neomontage.errors import InputError

ROLES = ("cortex", "inner_skull", "outer_skull", "bone", "scalp")
_STRAY_SHARE = 0.03
_LEAST_COVER = 0.4


def without_stray_pieces(role: str, surface: Surface, log: HeadLog) -> Surface:
    piece = pieces(surface)
    areas = np.bincount(piece, surface.face_areas)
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

    def __init__(self, surfaces: Mapping[str, Surface], files: list[str], log: HeadLog) -> None:
        self.files = files
        self.surfaces = {role: surfaces[role] for role in ROLES if role in surfaces}
        for role, surface in self.surfaces.items():
            if role != "bone":  # Small pieces of bone are bones.
                self.surfaces[role] = without_stray_pieces(role, surface, log)
        self.cortex = self.surfaces.get("cortex")
        self.is_bem = {"inner_skull", "outer_skull"} <= set(surfaces)
        if "bone" in surfaces:
            self.surfaces["scalp"] = without_lid(self.surfaces["scalp"], log)
            inside = cavity_of(surfaces["bone"], self.origin)
        elif within := self.cortex or self.surfaces.get("inner_skull"):
            inside = hull(within.vertices)
        else:
            raise InputError(
                f"{self.origin}: there is neither a cortex nor an inner skull. Add one of them."
            )
        self.centre = centroid(inside)
        self.brain_size = float(np.cbrt(inside.volume * 0.75 / np.pi))

    def trace(self, directions: np.ndarray, reach: np.ndarray, log: HeadLog) -> Boundaries:
        radii, holes = {}, None
        if self.cortex:
            radii["cortex"] = outermost(self.cortex, self.centre, directions)
        for role in SHELL_NAMES:
            if role in self.surfaces:
                radii[role] = self._shell(role, directions, reach, log)
        if "bone" in self.surfaces:
            bone = bone_along(self.surfaces["bone"], self.centre, directions, self.origin)
            check_under_scalp(bone, radii["scalp"], self.origin)
            holes = np.isnan(bone.inner)
            edges = rays.grown(holes, 7)  # The holes are spanned from beyond these, which taper.
            radii["inner_skull"] = rays.fill(np.where(edges, np.nan, bone.inner))
            radii["outer_skull"] = rays.fill(np.where(edges, np.nan, bone.outer))
            widths = rays.patch_widths(holes, radii["inner_skull"])
            log.repair("skull", "closed holes of this width", widths, routine=True)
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
        scalp, outer = radii["scalp"], radii.get("outer_skull")
        return Boundaries(scalp, np.isnan(scalp), outer, inner, brain, holes, brain is not None)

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
        for role, boundary in radii.items():
            if (cover := np.mean(~np.isnan(boundary))) < _LEAST_COVER:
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
