"""Which way a cap faces: by its fiducials, else by its 10-5 names, else by a stated convention."""

import numpy as np
from scipy.spatial import ConvexHull, KDTree

from neomontage.anatomy.geometry.frames import axes_to_ras, head_frame
from neomontage.anatomy.geometry.meshes import transform, unit
from neomontage.electrodes.fitting import fit_similarity, fit_sphere, spanned_dimensions
from neomontage.electrodes.formats.points import Digitisation
from neomontage.electrodes.names import known_labels
from neomontage.electrodes.rows import sort_rows
from neomontage.electrodes.sets import Cap, Electrodes
from neomontage.electrodes.ten_five import labelled_positions
from neomontage.errors import InputError
from neomontage.text import listing

_MIRROR = np.array([-1.0, 1, 1])
_MAX_MEDIAN_DEGREES = 20
_STRAY_DEGREES = 30
_ALL_ROUND = 0.1  # The length of the electrodes' mean direction; a hemisphere's is 0.5.
_FEWEST_FOR_SHAPE = 16
_FEWEST_FOR_SYMMETRY = 48
_TURNED = "the electrodes are turned by about 90° from the nasion and the ears"
_MIRRORED = (
    "The file's axes are left-handed, a mirror image. They were turned so that odd-numbered "
    "electrodes lie on the left: check the picture."
)


def labels_can_orient(electrodes: Electrodes) -> bool:
    return spanned_dimensions(labelled_positions(electrodes)[1]) >= 2


def _label_misfit(positions: np.ndarray, targets: np.ndarray) -> float:
    return float(np.linalg.norm(fit_similarity(positions, targets).apply(positions) - targets))


def _labels_are_mirrored(electrodes: Electrodes) -> bool:
    positions, targets = labelled_positions(electrodes)
    if spanned_dimensions(targets) < 3:
        return False
    return _label_misfit(positions * _MIRROR, targets) < 0.7 * _label_misfit(positions, targets)


def _by_fiducials(electrodes: Electrodes, fiducials: np.ndarray, source: str) -> Cap:
    """In the fiducials' head frame."""
    if spanned_dimensions(fiducials) < 2:
        raise InputError(f"{source}: the nasion and the ears lie on one line. Correct them.")
    frame = head_frame(fiducials)
    positions, fiducials = transform(frame, electrodes.positions), transform(frame, fiducials)
    half_width = (fiducials[2, 0] - fiducials[1, 0]) / 2
    if not 0.5 < np.median(np.linalg.norm(positions, axis=1)) / half_width < 2.5:
        raise InputError(
            f"{source}: the fiducials and the electrodes do not lie on one head. Give both in the "
            "same coordinates and unit, or remove the fiducials."
        )
    if np.median(positions[:, 2]) >= -0.1 * half_width:
        return Cap(Electrodes(electrodes.names, positions), fiducials)
    if not _labels_are_mirrored(electrodes):
        raise InputError(
            f"{source}: the electrodes lie below the nasion and the ears, so LPA and RPA are "
            "swapped or the axes are left-handed. Swap them back, or state the electrode set's "
            "`axes`, such as LAS."
        )
    upright = Electrodes(electrodes.names, positions * [1, 1, -1])
    return Cap(upright, fiducials, warnings=(_MIRRORED,))


def _by_labels(electrodes: Electrodes) -> Cap:
    """Turned, but not resized, to match the 10-5 system."""
    is_mirrored = _labels_are_mirrored(electrodes)
    if is_mirrored:
        electrodes = Electrodes(electrodes.names, electrodes.positions * _MIRROR)
    fit = fit_similarity(*labelled_positions(electrodes))
    turned = Electrodes(electrodes.names, fit.apply(electrodes.positions) / fit.scale)
    return Cap(turned, warnings=(_MIRRORED,) if is_mirrored else ())


def _asymmetries(positions: np.ndarray) -> tuple[float, float]:
    """How far a mirror image lies from the cap, in radians: left to right, and front to back."""
    directions = unit(positions - fit_sphere(positions)[0])
    tree = KDTree(directions)
    sideways, lengthways = (tree.query(directions * m)[0].mean() for m in (_MIRROR, [1, -1, 1]))
    return sideways, lengthways


def _convention_doubt(positions: np.ndarray) -> str | None:
    """What speaks against these positions being RAS, if anything does."""
    directions = unit(positions - fit_sphere(positions)[0])
    top = directions.mean(axis=0)
    if np.linalg.norm(top) < _ALL_ROUND:  # A sparse net with a face is bare only at the neck.
        faces = ConvexHull(directions).equations
        top = -faces[faces[:, 3].argmax(), :3]
    if unit(top)[2] < np.cos(np.radians(50)):
        return "the cap is not on top"
    sideways, lengthways = _asymmetries(positions)
    width, length = np.ptp(positions, axis=0)[:2]
    if width > 1.1 * length or (sideways > 0.03 and sideways > 2 * lengthways):
        return "the cap lies across the head"
    return None


def _by_convention(electrodes: Electrodes, axes: str, is_stated: bool, source: str) -> Cap:
    """As they are, unless their shape speaks against the `axes` that made them RAS."""
    lacks = f"{source} has neither fiducials nor enough 10-5 names"
    if spanned_dimensions(electrodes.positions) < 3:
        raise InputError(
            f"{lacks}, and too few or too flat positions to show a head's shape. Add rows for the "
            "nasion, LPA and RPA."
        )
    doubt = _convention_doubt(electrodes.positions)
    if doubt and not is_stated:
        raise InputError(
            f"{lacks}, and with its axes taken as {axes}, {doubt}. Add rows for the nasion, LPA "
            "and RPA, or state the electrode set's `axes`, such as ALS."
        )
    although = f", although {doubt}" if doubt else ""
    warning = (
        f"Without fiducials or 10-5 names, the axes were taken as {axes}{although}. Left and right "
        "rest on that alone: check the picture, and state `axes`."
    )
    return Cap(electrodes, warnings=(warning,) if doubt or not is_stated else ())


def _is_turned(electrodes: Electrodes, fiducials: np.ndarray) -> bool:
    """Whether a cap lies across the head that its own fiducials mark."""
    if spanned_dimensions(fiducials) < 2 or spanned_dimensions(electrodes.positions) < 3:
        return False
    positions = transform(head_frame(fiducials), electrodes.positions)
    labelled, targets = labelled_positions(Electrodes(electrodes.names, positions))
    if spanned_dimensions(targets) == 3:
        turn = fit_similarity(labelled, targets).rotation
        return bool(min(abs(turn[0, 1]), turn[2, 2]) > 0.7) and not _labels_are_mirrored(electrodes)
    # A patch or a strip may have any shape: only a cap that covers the head is judged.
    half_width = np.linalg.norm(fiducials[2] - fiducials[1]) / 2
    reach = np.minimum(positions.max(axis=0), -positions.min(axis=0))[:2] / half_width
    if len(positions) < _FEWEST_FOR_SHAPE or reach.min() < 0.6:
        return False
    sideways, lengthways = _asymmetries(positions)
    width, length = np.ptp(positions, axis=0)[:2]
    if width > 1.1 * length:
        return bool(sideways > 0.8 * lengthways)
    # A round cap has only its symmetry to show, and a sparse one can lack that by chance.
    is_lopsided = sideways > 0.03 and sideways > 2 * lengthways
    return bool(is_lopsided and width > 0.95 * length and len(positions) >= _FEWEST_FOR_SYMMETRY)


def oriented_cap(points: Digitisation, source: str, user_axes: str | None) -> Cap:
    """A file's electrodes in RAS, still in its own unit."""
    electrodes, fiducials = sort_rows(points, source)
    axes = user_axes or points.axes or "RAS"
    is_stated = user_axes is not None or points.axes_chosen
    to_ras = axes_to_ras(axes).T
    electrodes = Electrodes(electrodes.names, electrodes.positions @ to_ras)
    if fiducials is not None and not _is_turned(electrodes, fiducials @ to_ras):
        return _by_fiducials(electrodes, fiducials @ to_ras, source)
    has_labels, warnings = labels_can_orient(electrodes), []
    # Some programs turn the electrodes to their own axes, and leave the fiducials as they were.
    if fiducials is not None:
        fits_its_format = points.axes and not _convention_doubt(electrodes.positions)
        if not (is_stated or fits_its_format or has_labels):
            raise InputError(
                f"{source}: {_TURNED}: the cap would lie across the head, and not be symmetric "
                "about the midline. Correct the fiducials, or state the electrodes' own `axes` in "
                "the electrode set, such as ALS, to do without them."
            )
        warnings.append(f"The fiducials were not used: {_TURNED}. Check the picture.")
    if has_labels:
        cap = _by_labels(electrodes)
    else:
        cap = _by_convention(electrodes, axes, is_stated, source)
    return Cap(cap.electrodes, warnings=(*warnings, *cap.warnings))


def check_labels(
    electrodes: Electrodes, system: np.ndarray, source: str, warnings: list[str]
) -> None:
    """Compare 10-5 names with `system`, the positions of `TEN_FIVE`, both seen from the origin."""
    rows, places = known_labels(electrodes.names)
    if not rows:
        return
    names = np.array(electrodes.names)[rows]
    actual, expected = unit(electrodes.positions[rows]), unit(system[places])
    degrees = np.degrees(np.arccos(np.clip(np.sum(actual * expected, axis=1), -1, 1)))
    crossed = (actual[:, 0] * expected[:, 0] < 0) & (np.abs(expected[:, 0]) > 0.2)
    crossed &= np.abs(actual[:, 0]) > 0.1
    fix = "Check the names, their order and the fiducials; rename what is not a 10-5 position."
    if crossed.any():
        raise InputError(
            f"{source}: {listing(list(names[crossed]))} would lie on the wrong side of the head "
            f"(odd numbers are left). {fix}"
        )
    if np.median(degrees) > _MAX_MEDIAN_DEGREES:
        raise InputError(
            f"{source}: the electrodes lie {np.median(degrees):.0f}° from the 10-5 positions of "
            f"their names, in the median. {fix}"
        )
    if strays := list(names[degrees > _STRAY_DEGREES]):
        warnings.append(
            f"These electrodes lie over {_STRAY_DEGREES}° from the 10-5 positions of their names: "
            f"{listing(strays)}."
        )
