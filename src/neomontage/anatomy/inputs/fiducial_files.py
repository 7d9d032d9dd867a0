"""The nasion and the ears from the settings or a file."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from neomontage.anatomy.geometry.frames import UNITS, unit_of
from neomontage.anatomy.geometry.meshes import transform
from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.anatomy import Frames
from neomontage.anatomy.inputs.head_files import scan_beside
from neomontage.anatomy.inputs.volume_files import voxels_to_world
from neomontage.anatomy.settings import Fiducials
from neomontage.config.problems import shown
from neomontage.errors import InputError
from neomontage.files.text import read_json, read_text

NAMES = ("nasion", "lpa", "rpa")
_SPELLINGS = {
    "nasion": ("nasion", "nas", "nz", "fidnz", "na"),
    "lpa": ("lpa", "fidt9", "left", "leftear", "leftpreauricular"),
    "rpa": ("rpa", "fidt10", "right", "rightear", "rightpreauricular"),
}
_HUGE = 1e30  # Its square still is a number.
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?")


def read_fiducials(given: str | Fiducials, frames: Frames, log: HeadLog) -> np.ndarray:
    """Rows nasion, left ear and right ear, in metres, in the world coordinates of the head."""
    if not isinstance(given, str):
        return _in_metres(_picked(given, "fiducials"), "fiducials")
    if given.lower().endswith((".fif", ".fif.gz")):
        if frames.guessed:
            log.warnings.append(
                "The fiducials are in FreeSurfer's surface coordinates, and no file states c_ras. "
                "The middle of the volume stands in, which is wrong if that was cropped."
            )
        return transform(frames.from_surface_ras, read_fif_fiducials(given))
    if given.lower().endswith(".json"):
        return _in_metres(_read_json(Path(given), frames, log), given)
    return _in_metres(_picked(_rows(given), given), given)


def read_fif_fiducials(path: str | Path) -> np.ndarray:
    import mne
    from mne.io.constants import FIFF

    try:
        points, frame = mne.io.read_fiducials(path, verbose="error")
    except Exception as error:  # MNE's reader has no one exception for a damaged file.
        raise InputError(
            f"{path} holds no fiducials that MNE can read ({error}). Give a -fiducials.fif file."
        ) from error
    if frame != FIFF.FIFFV_COORD_MRI:
        raise InputError(
            f"{path} holds points in a digitiser's frame, not the MRI's. Give the subject's "
            "-fiducials.fif, as 'mne coreg' saves it."
        )
    numbers = FIFF.FIFFV_POINT_NASION, FIFF.FIFFV_POINT_LPA, FIFF.FIFFV_POINT_RPA
    names = dict(zip(numbers, NAMES, strict=True))
    cardinal = [point for point in points if point["kind"] == FIFF.FIFFV_POINT_CARDINAL]
    return _picked([(names.get(p["ident"], ""), p["r"]) for p in cardinal], str(path))


def _read_json(path: Path, frames: Frames, log: HeadLog) -> np.ndarray:
    content = read_json(path)
    if isinstance(content, dict):
        landmarks = content.get("AnatomicalLandmarkCoordinates", content)
    if not isinstance(content, dict) or not isinstance(landmarks, dict):
        raise InputError(f"{path} holds no names with positions. Give nasion, lpa and rpa.")
    points = _picked(landmarks.items(), str(path))
    if landmarks is content or path.stem.endswith("coordsystem"):
        return points
    # In an MRI's sidecar, BIDS counts landmarks in that scan's voxels.
    if (scan := scan_beside(path)) is None:
        raise InputError(
            f"{path} gives landmarks in the voxels of a scan that is not beside it. Put "
            f"{path.stem}.nii.gz there, or give world coordinates."
        )
    to_scanner, scans_frames = voxels_to_world(scan)
    from_scanner = frames.from_scanner
    if from_scanner is None:
        from_scanner = np.linalg.inv(scans_frames.from_surface_ras)
        log.warnings.append(
            "The fiducials are in scanner coordinates, and the surfaces in FreeSurfer's, but state "
            f"no c_ras. The middle of {scan.name} stands in, which holds if FreeSurfer ran on it."
        )
    return transform(from_scanner, transform(to_scanner, points))


def _rows(path: str) -> Iterable[tuple[str, list[float]]]:
    """Each word of each line with the line's numbers, whatever the separator."""
    order = [0, 1, 2]
    for line in read_text(path).replace('"', "").replace("−", "-").splitlines():
        # Commas are decimal where something else parts the cells.
        decimal = re.search(r"[;\t|]", line) or re.search(r"\d,\d+ +[-+\d]", line)
        cells = re.split(r"[,;|\s]+", line.replace(",", ".") if decimal else line)
        axes = [cell.lower() for cell in cells if cell.lower() in ("x", "y", "z")]
        if sorted(axes) == ["x", "y", "z"]:
            order = [axes.index(axis) for axis in "xyz"]
        numbers = [float(cell) for cell in cells if _NUMBER.fullmatch(cell)]
        words = [cell for cell in cells if not _NUMBER.fullmatch(cell)]
        if numbers:
            position = [numbers[at] for at in order] if len(numbers) == 3 else numbers
            yield from ((word, position) for word in dict.fromkeys([*words, "".join(words)]))


def _picked(entries: Iterable[tuple[str, Any]], origin: str) -> np.ndarray:
    points: dict[str, np.ndarray] = {}
    for word, position in entries:
        plain = re.sub(r"[\W_]", "", word.lower())
        for name in (name for name in NAMES if plain in _SPELLINGS[name]):
            try:
                point = np.array(position, dtype=float).reshape(3)
            except (TypeError, ValueError, OverflowError):
                point = np.full(3, np.nan)
            if not (abs(point) < _HUGE).all():
                raise InputError(
                    f"{origin}: {word} has {shown(position)}. Give three numbers: x, y, z."
                )
            if not np.array_equal(points.setdefault(name, point), point):
                raise InputError(f"{origin}: {name} stands twice, at two places. Remove one.")
    if missing := [name for name in NAMES if name not in points]:
        raise InputError(
            f"{origin}: no position for {', '.join(missing)}. Give nasion, lpa and rpa, each with "
            "x, y and z."
        )
    return np.array([points[name] for name in NAMES])


def _in_metres(points: np.ndarray, origin: str) -> np.ndarray:
    sides = np.linalg.norm(points - np.roll(points, 1, axis=0), axis=1)
    unit = unit_of(float(sides[2]), 0.03, 0.3)
    is_flat = sides.max() > 0.9 * (sides.sum() - sides.max())
    if unit is None or is_flat or sides.min() < sides[2] / 3:
        raise InputError(
            f"{origin}: the ears are {sides[2]:.3g} apart, and {sides[1]:.3g} and {sides[0]:.3g} "
            "from the nasion, which fits no head in m, cm or mm. Check the three positions."
        )
    return points * UNITS[unit]
