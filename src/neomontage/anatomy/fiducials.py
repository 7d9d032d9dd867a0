"""The nasion and the ears: as given, from the format, or estimated."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from neomontage.anatomy import fsaverage, rays, registration
from neomontage.anatomy.anatomy import Anatomy
from neomontage.anatomy.fiducial_files import NAMES, read_fiducials
from neomontage.anatomy.frames import axes_name, head_frame
from neomontage.anatomy.geometry import depth_inside, outermost, transform, unit
from neomontage.anatomy.record import Record
from neomontage.anatomy.registration import Fit, Target
from neomontage.errors import InputError

_ON_AXES = np.array([[0.0, 1, 0], [-1, 0, 0], [1, 0, 0]])
# As shares of the brain's radius.
_OFF_SCALP, _FAR_OFF_SCALP, _OFF_ESTIMATE = 0.12, 0.3, 0.5
_SAME_POSE = np.radians(40)
_CLEARLY_BETTER = 0.8
_POOR_FIT = 0.05


def find_fiducials(
    anatomy: Anatomy,
    given: str | Mapping[str, Any] | None,
    scalp: np.ndarray,
    inside: np.ndarray,
    record: Record,
) -> tuple[np.ndarray, bool]:
    """World positions of the nasion and the ears, and whether they are estimated.

    `scalp` (NaN where unknown) and `inside` are radii about the centre, in the stated RAS axes.
    """
    centre = anatomy.to_ras @ anatomy.centre
    if given is not None:
        points = read_fiducials(given, anatomy.from_surface_ras)
        origin = given if isinstance(given, str) else "fiducials"
        _check(points @ anatomy.to_ras.T - centre, scalp, rays.size(inside), origin, record)
        return points, False
    estimation = Record()
    estimate = _estimate(scalp, inside, estimation) + centre
    if anatomy.fiducials_on_axes:
        points = on_axes(rays.fill(scalp), centre)
        if np.linalg.norm(points - estimate, axis=1).max() < _OFF_ESTIMATE * rays.size(inside):
            record.notes.append(
                "The fiducials are where the axes of Brainstorm's coordinates cross the scalp."
            )
            return points @ anatomy.to_ras, False
        record.warnings.append("The surfaces are not in Brainstorm's subject coordinates.")
    record.warnings += estimation.warnings
    record.warnings.append(
        "The fiducials are estimated, by fitting fsaverage to this head, and may be 10 mm off. "
        "Set 'fiducials' to place the electrodes exactly."
    )
    return estimate @ anatomy.to_ras, True


def on_axes(scalp: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """The fiducials of a scalp that is in a head frame already."""
    return outermost(rays.as_surface(scalp, centre), np.zeros(3), _ON_AXES)[:, None] * _ON_AXES


def _check(points: np.ndarray, scalp: np.ndarray, size: float, origin: str, record: Record) -> None:
    distances = np.abs(depth_inside(rays.as_surface(rays.fill(scalp)), points))
    worst = f"{NAMES[distances.argmax()]} lies {1e3 * distances.max():.0f} mm from the scalp"
    if distances.max() > _FAR_OFF_SCALP * size:
        raise InputError(
            f"{origin}: {worst}. Give the fiducials in the world coordinates of the head's own "
            "files, not in voxels or a digitiser's frame."
        )
    if distances.max() > _OFF_SCALP * size:
        record.warnings.append(f"Check the fiducials: {worst}.")
    if transform(head_frame(points), np.zeros(3))[2] < -0.15 * size:
        raise InputError(
            f"{origin}: these fiducials put the brain below the ears, so left and right are "
            "swapped. Exchange lpa and rpa; or, if the surfaces' axes are left-handed, set 'axes'."
        )


def _angle(first: np.ndarray, second: np.ndarray) -> float:
    return float(Rotation.from_matrix(first.T @ second).magnitude())


def _best_fit(scalp: np.ndarray, inside: np.ndarray, record: Record) -> Fit:
    """The fit from the stated axes, unless one other pose is clearly better than all the rest."""
    skin = Target.of("scalp", scalp)
    # A brain with its cerebellum is shaped like the inner skull.
    choices = [(skin, Target.of(role, inside)) for role in ("cortex", "inner_skull")]

    def fit_from(rotation: np.ndarray, steps: int) -> Fit:
        fits = [registration.fit(targets, rotation, steps) for targets in choices]
        return min(fits, key=lambda fit: fit.misfit)

    stated = fit_from(np.eye(3), 30)
    poses = [fit_from(turn, 8) for turn in Rotation.create_group("O").as_matrix()]
    poses.sort(key=lambda fit: fit.misfit)
    poses = [stated, *(fit_from(pose.rotation, 20) for pose in poses[:4]), *poses[4:]]
    best = min(poses, key=lambda fit: fit.misfit)
    rivals = [pose.misfit for pose in poses if _angle(pose.rotation, best.rotation) > _SAME_POSE]
    if best.misfit > _CLEARLY_BETTER * min(rivals, default=np.inf):
        record.warnings.append(
            "The head's shape does not show its front and top, so left and right rest on the "
            "stated axes alone. Check the picture."
        )
        if _angle(stated.rotation, np.eye(3)) < _SAME_POSE:
            return stated
        return registration.fit(choices[0], np.eye(3), 0)
    if _angle(best.rotation, np.eye(3)) > _SAME_POSE:
        record.warnings.append(
            f"By its shape the head is turned {np.degrees(_angle(best.rotation, np.eye(3))):.0f}° "
            f"from the stated axes (RAS would be {axes_name(best.rotation.T)}), and was turned "
            "back. Left and right are correct only if the files are not mirrored."
        )
    return best


def _estimate(scalp: np.ndarray, inside: np.ndarray, record: Record) -> np.ndarray:
    fit = _best_fit(scalp, inside, record)
    if fit.misfit > _POOR_FIT:
        record.warnings.append("fsaverage fits this head poorly: do not trust its fiducials.")
    points = fit.apply(transform(head_frame(fsaverage.fiducials()), fsaverage.fiducials()))
    skin = rays.as_surface(rays.fill(scalp))
    # Along the head's own axes, so that the plane of the fiducials stays as fitted.
    frame = np.linalg.inv(head_frame(points))
    outward = unit(points - frame[:3, 3])
    reached = frame[:3, 3] + outermost(skin, frame[:3, 3], outward)[:, None] * outward
    return np.where(np.isnan(reached), skin.project(points)[0], reached)
