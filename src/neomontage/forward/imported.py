"""A lead field computed elsewhere: an HDF5 file in our layout, or an MNE forward solution."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy.spatial import KDTree

from neomontage.anatomy.geometry.frames import UNITS, unit_of
from neomontage.anatomy.head import SourceSpace
from neomontage.electrodes.sets import Electrodes
from neomontage.errors import InputError, did_you_mean
from neomontage.files.store import check_format_version
from neomontage.forward.leadfield import LeadField
from neomontage.forward.outliers import OUTLIER_FACTOR, outlying_columns

_MAX_GAIN_VALUES = 200_000_000
_HEAD_SPANS = (0.04, 0.35)  # Metres.
_REQUIRED = ("gain", "electrode_names", "electrode_positions", "source_positions")


def import_leadfield(path: str | Path) -> tuple[LeadField, list[str], list[str]]:
    """The checked lead field with its positions in metres, notes on it, and warnings."""
    is_fif = Path(path).name.lower().endswith((".fif", ".fif.gz"))
    arrays = _read_forward(path) if is_fif else _read_hdf5(path)
    notes = ["The gain is used as it is: reference_free means the reference that it came with."]
    names = tuple(str(name).strip() for name in arrays["electrode_names"])
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise InputError(f"{path}: the electrode name '{repeated[0]}' stands twice. Rename one.")

    electrodes = _in_metres(path, "electrode_positions", arrays["electrode_positions"], notes)
    sources = _in_metres(path, "source_positions", arrays["source_positions"], notes)
    electrodes = _shaped(path, "electrode_positions", electrodes, (len(names), 3))
    gain = _shaped(path, "gain", arrays["gain"], (len(names), len(sources)))
    normals = arrays.get("source_normals", np.zeros(sources.shape))
    normals = _shaped(path, "source_normals", normals, sources.shape)
    for first, second in KDTree(electrodes).query_pairs(1e-9):
        if not np.allclose(gain[first], gain[second]):
            raise InputError(
                f"{path}: {names[first]} and {names[second]} have one position but different "
                "gains. Give each electrode its own position."
            )

    outliers = outlying_columns(gain, sources)
    if len(outliers) == len(sources):
        raise InputError(f"{path}: every electrode has the same gain. Export the lead field again.")
    warnings = []
    if len(outliers):
        warnings.append(
            f"{len(outliers)} columns of the gain are flat or over {OUTLIER_FACTOR} times as strong"
            f" as their neighbours' (the first is column {outliers[0]}, from 0). A strong one"
            " dominates its parcel: move such sources away from the inner skull."
        )
    leadfield = LeadField(gain, Electrodes(names, electrodes), SourceSpace(sources, normals))
    return leadfield, notes, warnings


def _in_metres(path: str | Path, key: str, array: np.ndarray, notes: list[str]) -> np.ndarray:
    points = _shaped(path, key, array, (array.size // 3, 3))
    span = np.ptp(points, axis=0).max() if len(points) else 0.0
    if not (unit := unit_of(span, *_HEAD_SPANS)):
        raise InputError(
            f"{path}: {key} span {span:g}, which is no head in m, cm or mm. Give metres."
        )
    if unit != "m":
        notes.append(f"{key} are in {unit}, judging by their extent.")
    return points * UNITS[unit]


def _shaped(path: str | Path, key: str, array: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    if array.shape != shape and array.shape[::-1] == shape:
        array = array.T  # As MATLAB writes it.
    if array.shape != shape or array.dtype.kind not in "fiu":
        raise InputError(
            f"{path}: {key} holds {array.dtype} in the shape {array.shape}, where numbers in the "
            f"shape {shape} fit the rest. Give one fixed orientation for each source."
        )
    if not np.isfinite(array).all():
        raise InputError(
            f"{path}: {key} holds NaN or infinity. Remove those electrodes or sources."
        )
    return np.ascontiguousarray(array, dtype=np.float64)


def _read_hdf5(path: str | Path) -> dict[str, np.ndarray]:
    try:
        with h5py.File(path, "r", locking=False) as store:
            check_format_version(path, store)
            for key in _REQUIRED:
                if not isinstance(store.get(key), h5py.Dataset):
                    raise InputError(
                        f"{path} has no dataset '{key}'. A lead field holds "
                        f"{', '.join(_REQUIRED)}. {did_you_mean(key, store)}"
                    )
            if store["gain"].size > _MAX_GAIN_VALUES:
                raise InputError(
                    f"{path}: the gain would need {store['gain'].size * 24 / 2**30:.0f} GB of "
                    f"memory. The limit is {_MAX_GAIN_VALUES:,} values: use fewer sources."
                )
            if not h5py.check_string_dtype(store["electrode_names"].dtype):
                raise InputError(f"{path}: electrode_names is not text. Save it as strings.")
            keys = [key for key in (*_REQUIRED, "source_normals") if key in store]
            arrays = {key: np.asarray(store[key]) for key in keys}
            arrays["electrode_names"] = np.ravel(store["electrode_names"].asstr("utf-8")[()])
            return arrays
    except (OSError, UnicodeDecodeError) as error:
        raise InputError(
            f"{path} is not a readable HDF5 file ({error}). Give an HDF5 lead field or an MNE "
            "-fwd.fif file."
        ) from error


def _is_volume(space: Mapping[str, Any]) -> bool:
    """MNE calls a grid without an MRI "discrete", and points all of its normals one way."""
    normals = space["nn"][space["vertno"]]
    has_one_way = len(normals) > 1 and np.allclose(normals, normals[0], atol=1e-4)
    return space["type"] == "vol" or has_one_way


def _read_forward(path: str | Path) -> dict[str, np.ndarray]:
    import mne

    try:
        forward = mne.read_forward_solution(path, verbose="error")
    except Exception as error:  # MNE raises many kinds for a file that is something else.
        raise InputError(
            f"{path} is not an MNE forward solution ({error}). Give the -fwd.fif file."
        ) from error
    if not len(mne.pick_types(forward["info"], eeg=True, exclude=())):
        raise InputError(f"{path} has no EEG channels. Compute the forward solution with eeg=True.")
    if any(map(_is_volume, forward["src"])):
        raise InputError(
            f"{path} has a volume source space, whose sources have no orientation. Compute the "
            "forward solution on a cortical surface."
        )
    with mne.use_log_level("error"):
        forward = mne.pick_types_forward(forward, meg=False, eeg=True, ref_meg=False)
        forward = mne.convert_forward_solution(forward, surf_ori=True, force_fixed=True)
    return {
        "gain": forward["sol"]["data"],
        "electrode_names": np.array(forward["sol"]["row_names"]),
        "electrode_positions": np.array([channel["loc"][:3] for channel in forward["info"]["chs"]]),
        "source_positions": forward["source_rr"],
        "source_normals": forward["source_nn"],
    }
