"""MATLAB files: a bare array, or the channels of Brainstorm, FieldTrip or EEGLAB."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from neomontage.electrodes.formats.frames import axes_of_frame
from neomontage.electrodes.formats.points import Digitisation, from_polar
from neomontage.electrodes.names import fiducial_index
from neomontage.errors import InputError

_NOSE_DIRECTIONS = {"+X": "ALS", "+Y": "RAS", "-X": "PRS", "-Y": "LPS"}
_FIELDTRIP_POSITIONS = ("elecpos", "chanpos", "pnt")


def _listed(value: Any) -> list[Any]:
    is_sequence = isinstance(value, list) or (isinstance(value, np.ndarray) and value.ndim > 0)
    return list(value) if is_sequence else [value]


def _texts(values: Any) -> list[str]:
    return [value if isinstance(value, str) else "" for value in _listed(values)]


def _floats(values: Any) -> np.ndarray:
    return np.array([float(value) if np.size(value) == 1 else np.nan for value in _listed(values)])


def _eeglab_channels(channels: dict[str, Any]) -> Digitisation:
    """In EEGLAB's own x, y and z."""
    labels = _listed(channels["labels"])
    names = [f"E{label:g}" if isinstance(label, int | float) else label for label in labels]
    names, blank = _texts(names), [np.nan] * len(names)
    # EGI's landmarks are numbered like its electrodes, and named in the description.
    for row, description in enumerate(_texts(channels.get("description"))):
        if fiducial_index(description) is not None:
            names[row] = description
    positions = np.column_stack([_floats(channels.get(axis, blank)) for axis in "XYZ"])
    points = Digitisation(names, positions.reshape(len(names), 3))
    if np.isnan(positions).all() and "theta" in channels:
        points = from_polar(names, _floats(channels["theta"]), _floats(channels["radius"]))
        points.positions = points.positions[:, [1, 0, 2]] * [1, -1, 1]
    points.types = _texts(channels.get("type"))
    return points


def _eeglab(channels: dict[str, Any], about: Any) -> Digitisation:
    about = about if isinstance(about, dict) else {}
    points = _eeglab_channels(channels)
    nose = "".join(_texts(about.get("nosedir"))).strip().upper() or "+X"
    if nose not in _NOSE_DIRECTIONS:
        raise ValueError(f"chaninfo.nosedir is '{nose}', not one of {', '.join(_NOSE_DIRECTIONS)}")
    points.axes, points.axes_chosen = _NOSE_DIRECTIONS[nose], nose != "+X"
    if isinstance(others := about.get("nodatchans"), dict) and {"labels", *"XYZ"} <= set(others):
        landmarks = _eeglab_channels(others)
        points.landmarks = dict(zip(landmarks.names, landmarks.positions, strict=True))
    return points


def _brainstorm(content: dict[str, Any]) -> Digitisation:
    channels, frame = content["Channel"], content.get("SCS")
    places = [at if np.shape(at) == (3,) else np.full(3, np.nan) for at in channels["Loc"]]
    names = _texts(channels["Name"])
    positions = np.array(places, float).reshape(len(names), 3)
    points = Digitisation(names, positions, _texts(channels["Type"]), "ALS")
    if isinstance(frame, dict):
        given = [name for name in ("NAS", "LPA", "RPA") if np.size(frame.get(name, ())) == 3]
        points.landmarks = {name: np.asarray(frame[name], float) for name in given}
    points.match_landmark_unit()  # Channels are in m, and fiducials often in mm.
    return points


def _fieldtrip(sensors: dict[str, Any]) -> Digitisation:
    names = _texts(sensors["label"])
    # The labels are the channels'. With a reference or a montage, `elecpos` has other rows.
    given = [np.asarray(sensors[key], float) for key in _FIELDTRIP_POSITIONS if key in sensors]
    places = next((at for at in given if at.size == 3 * len(names)), given[0])
    axes = axes_of_frame("".join(_texts(sensors.get("coordsys"))))
    points = Digitisation(names, places.reshape(len(names), 3), axes=axes, axes_chosen=bool(axes))
    points.types = _texts(sensors.get("chantype"))
    if isinstance(fid := sensors.get("fid"), dict) and "label" in fid:
        landmarks = np.asarray(fid.get("pos", fid.get("pnt", ())), float).reshape(-1, 3)
        points.landmarks = dict(zip(_texts(fid["label"]), landmarks, strict=False))
    return points


def _candidates(content: dict[str, Any], depth: int = 0) -> Iterator[Digitisation]:
    if "chanlocs" in content:
        has_channels = isinstance(content["chanlocs"], dict)
        none = Digitisation([], np.empty((0, 3)))
        yield _eeglab(content["chanlocs"], content.get("chaninfo")) if has_channels else none
    elif {"labels", *"XYZ"} <= set(content):
        yield _eeglab(content, None)
    elif isinstance(content.get("Channel"), dict):
        yield _brainstorm(content)
    elif "label" in content and set(_FIELDTRIP_POSITIONS) & set(content):
        yield _fieldtrip(content)
    elif isinstance(content.get("elec"), dict):  # Beside it may be `grad`, `cfg` and `trl`.
        yield from _candidates(content["elec"], depth + 1)
    else:
        for value in content.values():
            if isinstance(value, dict) and depth < 2:
                yield from _candidates(value, depth + 1)
            elif isinstance(value, np.ndarray) and value.ndim == 2 and 3 in value.shape:
                places = np.asarray(value if value.shape[1] == 3 else value.T, float)
                yield Digitisation([""] * len(places), places)


def read_matlab(path: Path) -> Digitisation:
    from pymatreader import read_mat

    try:
        caps = list(_candidates(read_mat(path, ignore_fields=["data"])))
    except Exception as error:  # A damaged file fails in scipy and h5py in many ways.
        raise InputError(
            f"{path} cannot be read as a MATLAB file of electrodes ({error}). Save it again, or "
            "export a table with the columns name, x, y and z."
        ) from error
    if len(caps) != 1:
        raise InputError(
            f"{path} holds {len(caps)} sets of positions. Save exactly one: an n × 3 array, or "
            "the channels of Brainstorm, FieldTrip or EEGLAB."
        )
    return caps[0]
