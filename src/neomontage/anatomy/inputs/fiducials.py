"""The nasion and the ears: as given, from the format, or estimated."""

import numpy as np
from nibabel.affines import from_matvec
from nibabel.orientations import aff2axcodes
from scipy.spatial.transform import Rotation

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.frames import FIDUCIAL_AXES, head_frame
from neomontage.anatomy.geometry.meshes import depth_inside, moved, outermost, section, transform
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.anatomy import Anatomy, Boundaries
from neomontage.anatomy.inputs.fiducial_files import NAMES
from neomontage.anatomy.templates import fsaverage, registration
from neomontage.anatomy.templates.registration import Registration, SurfacePair
from neomontage.errors import InputError

# As shares of the brain's radius.
_OFF_SCALP, _FAR_OFF_SCALP, _OFF_ESTIMATE = 0.12, 0.3, 0.5
_SAME_POSE = np.radians(40)
_CLEARLY_BETTER = 0.88
_POOR_FIT = 0.05


def find_fiducials(anatomy: Anatomy, rough: Boundaries, log: HeadLog) -> tuple[np.ndarray, bool]:
    """World positions of the nasion and the ears, and whether they are estimated.

    `rough` is the anatomy's first look, so its radii are about the centre, in the stated RAS axes.
    """
    scalp, inside = np.where(rough.cut, np.nan, rough.scalp), rough.innermost
    centre, size = anatomy.to_ras @ anatomy.centre, rays.size(inside)
    if anatomy.fiducials is not None:
        points = anatomy.fiducials @ anatomy.to_ras.T - centre
        _check(points, scalp, size, anatomy.fiducials_origin, log)
        return anatomy.fiducials, False
    estimation = HeadLog()
    pose = None if anatomy.pose is None else anatomy.pose @ anatomy.to_ras.T
    estimate = _estimate(scalp, inside, pose, estimation) + centre
    if anatomy.fiducials_on_axes:
        points = _on_axes(rays.as_surface(rays.fill(scalp), centre), np.zeros(3))
        if np.linalg.norm(points - estimate, axis=1).max() < _OFF_ESTIMATE * size:
            log.notes.append(
                "The fiducials are where the axes of Brainstorm's coordinates cross the scalp."
            )
            return points @ anatomy.to_ras, False
        log.warnings.append("The surfaces are not in Brainstorm's subject coordinates.")
    log.warnings += estimation.warnings
    log.warnings.append(
        "The fiducials are estimated, by fitting fsaverage to this head, and may be 10 mm off. "
        "Set 'fiducials' to place the electrodes exactly."
    )
    return estimate @ anatomy.to_ras, True


def _on_axes(scalp: Surface, origin: np.ndarray) -> np.ndarray:
    """Where the head frame's axes, moved to `origin`, leave the scalp."""
    return origin + outermost(scalp, origin, FIDUCIAL_AXES)[:, None] * FIDUCIAL_AXES


def _check(points: np.ndarray, scalp: np.ndarray, size: float, origin: str, log: HeadLog) -> None:
    distances = np.abs(depth_inside(rays.as_surface(rays.fill(scalp)), points))
    worst = f"{NAMES[distances.argmax()]} lies {1e3 * distances.max():.0f} mm from the scalp"
    if distances.max() > _FAR_OFF_SCALP * size:
        raise InputError(
            f"{origin}: {worst}. Give the fiducials in the world coordinates of the head's own "
            "files, not in voxels or a digitiser's frame."
        )
    if distances.max() > _OFF_SCALP * size:
        log.warnings.append(f"Check the fiducials: {worst}.")
    if transform(head_frame(points), np.zeros(3))[2] < -0.15 * size:
        raise InputError(
            f"{origin}: these fiducials put the brain below the ears, so left and right are "
            "swapped. Exchange lpa and rpa; or, if the surfaces' axes are left-handed, set 'axes'."
        )


def _angle(first: np.ndarray, second: np.ndarray) -> float:
    return float(Rotation.from_matrix(first.T @ second).magnitude())


def _best_fit(scalp: np.ndarray, inside: np.ndarray, log: HeadLog) -> Registration:
    """The fit from the stated axes, unless one other pose is clearly better than all the rest."""
    skin = SurfacePair.of("scalp", scalp)
    # A brain with its cerebellum is shaped like the inner skull.
    choices = [(skin, SurfacePair.of(role, inside)) for role in ("cortex", "inner_skull")]

    def fit_from(rotation: np.ndarray, steps: int) -> Registration:
        fits = [registration.fit(targets, rotation, steps) for targets in choices]
        return min(fits, key=lambda fit: fit.misfit)

    poses = [fit_from(turn, 6) for turn in Rotation.create_group("O").as_matrix()]
    poses.sort(key=lambda fit: fit.misfit)
    poses[:6] = [fit_from(pose.rotation, 20) for pose in poses[:6]]
    poses += [fit_from(np.eye(3), steps) for steps in (2, 25)]
    poses.sort(key=lambda fit: fit.misfit)
    best = poses[0]
    rivals = [pose.misfit for pose in poses if _angle(pose.rotation, best.rotation) > _SAME_POSE]
    if best.misfit > _CLEARLY_BETTER * min(rivals, default=np.inf):
        stated = next((p for p in poses if _angle(p.rotation, np.eye(3)) < _SAME_POSE), None)
        if stated is None or best.misfit < _CLEARLY_BETTER**2 * stated.misfit:
            raise InputError(
                "the head does not lie as its axes state, and its shape does not show its front "
                "and top. Set 'fiducials', or for surfaces 'axes'."
            )
        log.warnings.append(
            "The head's shape does not show its front and top, so left and right rest on the "
            "stated axes alone. Check the picture."
        )
        return stated
    return best


def _fit_in_pose(scalp: np.ndarray, inside: np.ndarray, pose: np.ndarray) -> Registration:
    """The fit to a head whose front and top are known. It may only nod about its middle."""
    right = np.cross(*pose)
    targets = SurfacePair.of("scalp", scalp), SurfacePair.of("inner_skull", inside)
    fit = registration.fit(targets, np.column_stack([right, *pose]), 25)
    upright = Rotation.align_vectors(right, fit.rotation[:, 0])[0].as_matrix()
    centred = fit.shift - fit.shift @ right * right
    return fit._replace(rotation=upright @ fit.rotation, shift=centred)


def _estimate(
    scalp: np.ndarray, inside: np.ndarray, pose: np.ndarray | None, log: HeadLog
) -> np.ndarray:
    fit = _best_fit(scalp, inside, log) if pose is None else _fit_in_pose(scalp, inside, pose)
    if (turned := _angle(fit.rotation, np.eye(3))) > _SAME_POSE:
        axes = "".join(aff2axcodes(from_matvec(fit.rotation.T)))
        log.warnings.append(
            f"By its shape the head is turned {np.degrees(turned):.0f}° from the stated axes (RAS "
            f"would be {axes}), and was turned back. Left and right are "
            "correct only if the files are not mirrored."
        )
    if fit.misfit > _POOR_FIT:
        log.warnings.append("fsaverage fits this head poorly: do not trust its fiducials.")
    points = fit.apply(transform(head_frame(fsaverage.fiducials()), fsaverage.fiducials()))
    to_head = head_frame(points)
    skin = moved(to_head, rays.as_surface(rays.fill(scalp)))
    # Along the head's own axes, so that the plane of the fiducials stays level.
    seen = Surface(skin.vertices, skin.faces[~np.isnan(scalp[skin.faces]).any(axis=1)])
    reached = _on_axes(skin, np.array([0, 0, _nose_bridge_height(seen, rays.size(inside))]))
    nearest = skin.project(transform(to_head, points))[0]
    return transform(np.linalg.inv(to_head), np.where(np.isnan(reached), nearest, reached))


def _nose_bridge_height(skin: Surface, size: float) -> float:
    """Where the profile dips deepest between the brow and the nose; 0 if it shows no dip."""
    profile = section(skin, 0, 0).mean(axis=1)
    profile = profile[(profile[:, 0] > size / 2) & (np.abs(profile[:, 1]) < 0.7 * size)]
    if len(profile) < 3:
        return 0.0
    forward, heights = profile[np.argsort(profile[:, 1])].T
    near = heights[(np.abs(heights) < 0.35 * size) & (heights > heights[0] + 0.2 * size)]
    above, here, below = (np.interp(near + size * at, heights, forward) for at in (0.2, 0, -0.2))
    dips = (above + below) / 2 - here
    return float(near[dips.argmax()]) if dips.max(initial=0) > 0.03 * size else 0.0
