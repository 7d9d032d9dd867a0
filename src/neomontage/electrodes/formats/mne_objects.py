"""Positions that MNE holds: its standard montages, FIF files and recordings."""

from pathlib import Path
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from neomontage.electrodes.fitting import distance_matrix
from neomontage.electrodes.formats.points import Digitisation
from neomontage.electrodes.labels import TEN_FIVE
from neomontage.electrodes.names import canonical_name
from neomontage.errors import InputError
from neomontage.files.mne_files import read_with_mne

_CARDINALS = {
    FIFF.FIFFV_POINT_NASION: "NAS",
    FIFF.FIFFV_POINT_LPA: "LPA",
    FIFF.FIFFV_POINT_RPA: "RPA",
}
_REAL_SIZE = ("fsaverage", "colin27", "mgh", "artinis")


def _landmarks(dig: list[Any] | None) -> dict[str, np.ndarray]:
    return {
        _CARDINALS[point["ident"]]: np.array(point["r"], float)
        for point in dig or ()
        if point["kind"] == FIFF.FIFFV_POINT_CARDINAL and point["ident"] in _CARDINALS
    }


def _points_of_montage(montage: mne.channels.DigMontage) -> Digitisation:
    positions = montage.get_positions()["ch_pos"]
    places = np.reshape(list(positions.values()), (-1, 3)).astype(float)
    return Digitisation(list(positions), places, axes="RAS", landmarks=_landmarks(montage.dig))


def standard_points(name: str) -> Digitisation:
    points = _points_of_montage(mne.channels.make_standard_montage(name))
    points.measured = name.startswith(_REAL_SIZE)
    # One of MNE's montages puts AF3 and AF4 at one position. The name of that side stays.
    columns = [TEN_FIVE.get(canonical_name(label), (0, 0))[1] for label in points.names]
    is_shared = distance_matrix(points.positions).min(axis=1) < 1e-6
    dropped = np.flatnonzero(is_shared & (points.positions[:, 0] * columns < 0))
    points.notes += [
        f"{points.names[row]} lies on the wrong side, and was left out." for row in dropped
    ]
    points.names = [label for row, label in enumerate(points.names) if row not in dropped]
    points.positions = np.delete(points.positions, dropped, axis=0)
    return points


def _are_digitised(landmarks: dict[str, np.ndarray]) -> bool:
    """MNE makes up fiducials on the equator where a file has none, and leaves EEGLAB's unturned."""
    if len(landmarks) < 3:
        return False
    nasion, left, right = (landmarks[name] for name in _CARDINALS.values())
    made_up = np.allclose([left[0], right[0]], [-nasion[1], nasion[1]], rtol=1e-5, atol=0)
    return (
        nasion[1] > abs(nasion[0]) and right[0] - left[0] > abs(right[1] - left[1]) and not made_up
    )


def points_of_info(info: mne.Info) -> Digitisation:
    picks = mne.pick_types(info, eeg=True, exclude=())
    positions = np.reshape([info["chs"][pick]["loc"][:3] for pick in picks], (-1, 3))
    landmarks = _landmarks(info["dig"])
    return Digitisation(
        [info["ch_names"][pick] for pick in picks],
        positions,
        axes="RAS",
        landmarks=landmarks if _are_digitised(landmarks) else {},
    )


def read_fif(path: Path) -> Digitisation:
    """A recording or a saved montage, whatever the file's name says."""
    try:
        return points_of_info(read_with_mne(mne.io.read_info, path))
    except InputError:
        return _points_of_montage(read_with_mne(mne.channels.read_dig_fif, path))


def read_recording(path: Path) -> Digitisation:
    """Of the recordings that are not read otherwise, only BrainVision's hold positions."""
    if path.suffix.lower() != ".vhdr":
        return Digitisation([], np.empty((0, 3)))
    return points_of_info(read_with_mne(mne.io.read_raw_brainvision, path).info)
