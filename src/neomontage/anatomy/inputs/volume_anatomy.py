"""Tissue boundaries from volumes."""

from collections.abc import Sequence

import numpy as np

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import transform
from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.anatomy import (
    THICKEST_SKULL,
    Anatomy,
    Boundaries,
    levelled,
    trimmed_brain,
)
from neomontage.anatomy.inputs.tissues import AIR, BRAIN, CSF, SCALP, SKULL, merged, without_strays
from neomontage.anatomy.inputs.volume_files import Volume
from neomontage.errors import InputError

# As shares of the brain's radius. Bone farther out belongs to the face, the neck or the base.
_FARTHEST_SKULL = 0.25
_FARTHEST_SCALP = 3.0
_BRAIN_RADII = (0.015, 0.11)


class VolumeAnatomy(Anatomy):
    """Volumes of tissue codes. The first holds the scalp, and its edge is the edge of the scan."""

    def __init__(self, volumes: Sequence[Volume], log: HeadLog) -> None:
        self.files = list(dict.fromkeys(volume.origin for volume in volumes))
        self.volumes = [without_strays(volume, log) for volume in merged(volumes)]
        self.frames = volumes[0].frames
        self.voxel = max(float(np.mean(volume.voxel_sizes)) for volume in self.volumes)
        brain = max(self.volumes, key=lambda volume: np.count_nonzero(volume.values == BRAIN))
        inside = brain.values == BRAIN
        count = np.count_nonzero(inside)
        self.brain_size = float(np.cbrt(count * abs(np.linalg.det(brain.affine)) * 0.75 / np.pi))
        if not _BRAIN_RADII[0] < self.brain_size < _BRAIN_RADII[1]:
            raise InputError(
                f"{self.origin}: the brain measures {4e6 / 3 * np.pi * self.brain_size**3:.3g} ml, "
                "which no human's does. Check the brain's labels and the header's voxel size."
            )
        profiles = (inside.sum(axis=axes) for axes in ((1, 2), (0, 2), (0, 1)))
        middle = [profile @ np.arange(len(profile)) / count for profile in profiles]
        self.centre = transform(brain.affine, np.array(middle))
        self._to_indices = [np.linalg.inv(volume.affine) for volume in self.volumes]

    def tissue_at(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The tissue codes at world points (n, 3), and whether each lies within the scan."""
        codes, scanned = np.zeros(len(points), np.uint8), []
        for volume, to_indices in zip(self.volumes, self._to_indices, strict=True):
            indices = np.rint(to_indices[:3, :3] @ points.T + to_indices[:3, 3:]).astype(np.intp)
            shape = volume.values.shape
            scanned.append(((indices >= 0) & (indices < np.array(shape)[:, None])).all(axis=0))
            voxels = np.ravel_multi_index(tuple(indices), shape, mode="clip")
            codes = np.maximum(codes, volume.values.ravel()[voxels] * scanned[-1])
        return codes, scanned[0]

    def trace(self, directions: np.ndarray, reach: np.ndarray, log: HeadLog) -> Boundaries:
        step = max(self.voxel / 3, 0.25e-3)
        along = np.arange(step / 2, _FARTHEST_SCALP * self.brain_size * 1.2, step)
        samples = [self.tissue_at(self.centre + distance * directions) for distance in along]
        codes, scanned = (np.stack(part, axis=1) for part in zip(*samples, strict=True))
        codes[along > reach[:, None]] = AIR

        def last(marked: np.ndarray) -> np.ndarray:
            ends = along[-1 - marked[:, ::-1].argmax(axis=1)] + step / 2
            return np.where(marked.any(axis=1), ends, np.nan)

        scalp, brain, cavity = last(codes > AIR), last(codes == BRAIN), last(codes >= CSF)
        cut = (scalp > last(scanned) - self.voxel) & (scalp < reach - step)
        self._check_order(codes, cut)
        # Inward a little: an envelope rests on the corners of the voxels.
        brain = trimmed_brain(brain - self.voxel / 3, log)
        envelope = rays.envelope(brain)
        has_csf = np.nanmean(cavity > last(codes == BRAIN)) > 0.5
        inner, outer = (rays.fill(cavity) if has_csf else None), None
        holes = None

        start = np.where(np.isnan(cavity), envelope, cavity)
        bone = (codes == SKULL) & (along > start[:, None])
        entry = along[bone.argmax(axis=1)] - step / 2
        meets_bone = bone.any(axis=1) & (entry - start < _FARTHEST_SKULL * self.brain_size)
        if meets_bone.mean() > 0.25:
            base = envelope if inner is None else inner
            inner = base + rays.fill(np.where(meets_bone, entry - base, np.nan))
            bone &= along < (entry + THICKEST_SKULL * self.brain_size)[:, None]
            thickness = rays.fill(np.where(meets_bone, last(bone) - entry, np.nan))
            holes = ~meets_bone
            log.repair("skull", "closed holes of this width", rays.patch_widths(holes, inner))
            beyond = np.where(meets_bone, last(codes == SKULL) - last(bone), 0)
            action = "counted the outlying bone of the base and the face as scalp"
            log.repair("skull", action, beyond, routine=True)
            inner = levelled("inner_skull", inner, self.brain_size, log)
            outer = inner + levelled("outer_skull", thickness, self.brain_size, log)
        else:
            if (codes == SKULL).any():
                log.warnings.append(
                    f"The skull's label covers only {meets_bone.mean():.0%} of the brain, and was "
                    "not used."
                )
            if inner is not None:
                inner = levelled("inner_skull", inner, self.brain_size, log)

        rounds = 2 + round(2 * (self.voxel / (self.brain_size * rays.RAY_SPACING)) ** 2)
        inner, outer = (None if r is None else rays.smooth(r, rounds) for r in (inner, outer))
        return Boundaries(rays.smooth(rays.fill(scalp), rounds), cut, outer, inner, brain, holes)

    def _check_order(self, codes: np.ndarray, cut: np.ndarray) -> None:
        """Refuse labels that are swapped, or masks that do not line up."""
        skin = codes[np.arange(len(codes)), -1 - (codes[:, ::-1] > AIR).argmax(axis=1)][~cut]
        if len(skin) < 0.3 * len(cut):
            raise InputError(
                f"{self.origin}: tissue reaches the edge of the volume nearly all around. Give a "
                "scan of the whole head, and keep the background out of the scalp."
            )
        if np.mean(skin >= CSF) > 0.2 or np.mean(skin == SCALP) < 0.25:
            raise InputError(
                f"{self.origin}: the scalp is the outermost tissue on only "
                f"{np.mean(skin == SCALP):.0%} of the head. Check that each tissue has the right "
                "labels or mask, and that all volumes are in the same space."
            )
