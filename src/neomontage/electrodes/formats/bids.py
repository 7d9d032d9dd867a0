"""What a BIDS coordsystem.json adds to its electrodes.tsv."""

from pathlib import Path

import numpy as np

from neomontage.electrodes.formats.points import Points
from neomontage.errors import InputError
from neomontage.files.text import read_json

_NOSE_FIRST = ("ctf", "4dbti", "kityokogawa", "eeglab", "eeglab-hj")
_RIGHT_FIRST = ("captrak", "elektaneuromag", "neuromagelektamegin", "chietiitab", "acpc", "scanras")
_TEMPLATES = ("mni", "fsaverage", "talairach", "icbm", "uncinfant")


def add_coordinate_system(points: Points, path: Path) -> None:
    """Add the sidecar's axes, unit and landmarks to `points`."""
    sidecar = read_json(path)
    if not isinstance(sidecar, dict):
        raise InputError(f"{path} must hold one JSON object, as BIDS lays down. Correct it.")
    system = str(sidecar.get("EEGCoordinateSystem", "")).lower()
    if system in _NOSE_FIRST:
        points.axes = "ALS"
    elif system in _RIGHT_FIRST or system.startswith(_TEMPLATES):
        points.axes = "RAS"
    for kind in ("Fiducials", "AnatomicalLandmark"):
        given = sidecar.get(f"{kind}Coordinates")
        if given in (None, "n/a"):
            continue
        if str(sidecar.get(f"{kind}CoordinateSystem", system)).lower() not in (system, "n/a"):
            points.notes.append(
                f"{kind}Coordinates of {path.name} are in another coordinate system than the "
                "electrodes, and were not used."
            )
            continue
        try:
            points.landmarks |= {name: np.array(at, float).reshape(3) for name, at in given.items()}
        except (AttributeError, TypeError, ValueError) as error:
            raise InputError(
                f"{path}: {kind}Coordinates must give three numbers for each name. Correct it."
            ) from error
    points.stated_unit = str(sidecar.get("EEGCoordinateUnits"))
    _match_units(points)


def _match_units(points: Points) -> None:
    """Bring the landmarks to the electrodes' unit, whatever the sidecar says of either."""
    known = points.positions[np.isfinite(points.positions).all(axis=1)]
    if len(points.landmarks) < 3 or len(known) < 2:
        return
    sizes = [
        np.median(np.linalg.norm(at - np.median(at, axis=0), axis=1))
        for at in (known, np.array([*points.landmarks.values()]))
    ]
    if 0 < min(sizes) < np.inf:
        # Electrodes spread about as far as the landmarks do, and a small patch less.
        factor = 10.0 ** np.ceil(np.log10(sizes[0] / sizes[1] / 2.5))
        points.landmarks = {name: at * factor for name, at in points.landmarks.items()}
