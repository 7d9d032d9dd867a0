"""What a BIDS coordsystem.json adds to its electrodes.tsv."""

from pathlib import Path

import numpy as np

from neomontage.electrodes.formats.frames import axes_of_frame
from neomontage.electrodes.formats.points import Digitisation
from neomontage.errors import InputError
from neomontage.files.text import read_json


def add_coordinate_system(points: Digitisation, path: Path) -> None:
    """Add the sidecar's axes, unit and landmarks to `points`."""
    sidecar = read_json(path)
    if not isinstance(sidecar, dict):
        raise InputError(f"{path} must hold one JSON object, as BIDS lays down. Correct it.")
    system = str(sidecar.get("EEGCoordinateSystem", "")).lower()
    points.axes = axes_of_frame(system)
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
        except (AttributeError, TypeError, ValueError, OverflowError) as error:
            raise InputError(
                f"{path}: {kind}Coordinates must give three numbers for each name. Correct it."
            ) from error
    points.stated_unit = str(sidecar.get("EEGCoordinateUnits"))
    points.match_landmark_unit()
