"""MATLAB files: a bare array, or the channels of Brainstorm, FieldTrip or EEGLAB."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from neomontage.electrodes.formats.points import Points, from_polar
from neomontage.errors import InputError


def _listed(value: Any) -> list[Any]:
    is_sequence = isinstance(value, list) or (isinstance(value, np.ndarray) and value.ndim > 0)
    return list(value) if is_sequence else [value]


def _texts(values: Any) -> list[str]:
    return [value if isinstance(value, str) else "" for value in _listed(values)]


def _floats(values: Any) -> np.ndarray:
    return np.array([float(value) if np.size(value) == 1 else np.nan for value in _listed(values)])


def _eeglab(content: dict[str, Any]) -> Points:
    channels, about = content["chanlocs"], content.get("chaninfo")
    about = about if isinstance(about, dict) else {}
    names = _texts(channels["labels"])
    positions = np.column_stack([_floats(channels.get(axis, [[]] * len(names))) for axis in "XYZ"])
    if np.isnan(positions).all() and "theta" in channels:
        points = from_polar(names, _floats(channels["theta"]), _floats(channels["radius"]))
    else:
        axes = {"+X": "ALS", "+Y": "RAS", "-X": "PRS", "-Y": "LPS"}.get(str(about.get("nosedir")))
        points = Points(names, positions, axes=axes or "ALS")
        others = about.get("nodatchans")
        if isinstance(others, dict) and {"labels", "X", "Y", "Z"} <= set(others):
            places = np.column_stack([_floats(others[axis]) for axis in "XYZ"])
            points.landmarks = dict(zip(_texts(others["labels"]), places, strict=False))
    types = _texts(channels.get("type"))
    points.types = types if len(types) == len(names) else None
    return points


def _brainstorm(content: dict[str, Any]) -> Points:
    channels, frame = content["Channel"], content.get("SCS")
    places = [at if np.shape(at) == (3,) else np.full(3, np.nan) for at in channels["Loc"]]
    points = Points(_texts(channels["Name"]), np.array(places), _texts(channels["Type"]), "ALS")
    if isinstance(frame, dict):
        given = [name for name in ("NAS", "LPA", "RPA") if np.size(frame.get(name, ())) == 3]
        points.landmarks = {name: np.asarray(frame[name], float) for name in given}
    return points


def _candidates(content: dict[str, Any], depth: int = 0) -> Iterator[Points]:
    if isinstance(content.get("chanlocs"), dict):
        yield _eeglab(content)
    elif isinstance(content.get("Channel"), dict):
        yield _brainstorm(content)
    elif "label" in content and {"elecpos", "chanpos", "pnt"} & set(content):
        places = next(content[key] for key in ("elecpos", "chanpos", "pnt") if key in content)
        names = _texts(content["label"])
        yield Points(names, np.asarray(places, float).reshape(len(names), 3))
    else:
        for value in content.values():
            if isinstance(value, dict) and depth < 2:
                yield from _candidates(value, depth + 1)
            elif isinstance(value, np.ndarray) and value.ndim == 2 and 3 in value.shape:
                places = np.asarray(value if value.shape[1] == 3 else value.T, float)
                yield Points([""] * len(places), places)


def read_matlab(path: Path) -> Points:
    from pymatreader import read_mat

    try:
        found = list(_candidates(read_mat(path, ignore_fields=["data"])))
    except Exception as error:  # A damaged file fails in scipy and h5py in many ways.
        raise InputError(
            f"{path} cannot be read as a MATLAB file of electrodes ({error}). Save it again, or "
            "export a table with the columns name, x, y and z."
        ) from error
    if len(found) != 1:
        raise InputError(
            f"{path} holds {len(found)} sets of positions. Save exactly one: an n × 3 array, or "
            "the channels of Brainstorm, FieldTrip or EEGLAB."
        )
    return found[0]
