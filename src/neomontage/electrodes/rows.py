"""Which of a file's rows are electrodes, which are fiducials, and which are set aside."""

import re
from collections import defaultdict

import numpy as np

from neomontage.electrodes.formats.points import Digitisation
from neomontage.electrodes.limits import MAX_POSITIONS, too_many
from neomontage.electrodes.names import fiducial_index, is_eeg_name
from neomontage.electrodes.naming import named_electrodes
from neomontage.electrodes.sets import Electrodes
from neomontage.errors import InputError
from neomontage.text import listing

# BIDS uses the column `type` for an electrode's make, such as "cup", so only these words count.
_OTHER_TYPES = re.compile(
    r"[vh]?eog|ecg|ekg|emg|misc|resp|stim|trig|meg.*|fid.*|hpi|headshape|pol|pgr|icr|ecog|seeg"
    r"|coilpos|ignore|eeg_no_loc|gnd|ground|com"
)


def _fiducials(points: Digitisation, source: str) -> np.ndarray | None:
    """A fiducial among the rows wins over the same one among the landmarks."""
    places: dict[int, list[np.ndarray]] = defaultdict(list)
    for candidates in (zip(points.names, points.positions, strict=True), points.landmarks.items()):
        settled = set(places)
        for name, position in candidates:
            index = fiducial_index(name)
            if index is not None and index not in settled and np.isfinite(position).all():
                places[index].append(position)
    if len(places) < 3:
        if places:
            points.notes.append(
                "The fiducials were not used, because the nasion or an ear is missing."
            )
        return None
    fiducials = np.array([np.mean(places[index], axis=0) for index in range(3)])
    for index, name in enumerate(("nasion", "left ear", "right ear")):
        # Digitising a landmark twice is usual; two different places are a mistake.
        if np.ptp(places[index], axis=0).max() > 0.1 * np.ptp(fiducials, axis=0).max():
            raise InputError(f"{source} gives two places for the {name}. Keep one.")
    return fiducials


def _check_magnitudes(points: Digitisation, source: str) -> None:
    """No unit gives a head such numbers, and their squares would overflow or vanish."""
    for name, at in (*zip(points.names, points.positions, strict=True), *points.landmarks.items()):
        if (size := np.abs(at).max()) > 1e9 or 0 < size < 1e-30:
            raise InputError(
                f"{source}: '{name}' lies at {size:.3g}, which is not on a head in any unit. "
                "Correct or remove it."
            )


def sort_rows(points: Digitisation, source: str) -> tuple[Electrodes, np.ndarray | None]:
    """The EEG electrodes that have a position, and the fiducials if all three are there."""
    _check_magnitudes(points, source)
    aside: dict[str, list[str]] = defaultdict(list)
    rows = []
    for row, (name, position) in enumerate(zip(points.names, points.positions, strict=True)):
        kind = points.types[row].casefold() if len(points.types) == len(points.names) else ""
        if fiducial_index(name) is not None:
            aside["fiducials"].append(name)
        elif not is_eeg_name(name) or _OTHER_TYPES.fullmatch(kind):
            aside["not EEG"].append(name or kind)
        elif not np.isfinite(position).all() or not position.any():
            aside["without a position"].append(name or f"number {row + 1}")
        elif not name:
            raise InputError(
                f"{source}: position {row + 1} of {len(points.names)} has no name. Name it in the "
                "file, or list all their names in order under the electrode set's `names`."
            )
        else:
            rows.append(row)
    for reason, names in aside.items():
        points.notes.append(f"Set aside, as {reason}: {listing(list(dict.fromkeys(names)))}.")
    if not rows:
        raise InputError(
            f"{source} holds no positions of EEG electrodes. Give a file that does, such as the "
            "cap's .sfp, or an electrode set of `labels` or a `standard` one."
        )
    if len(rows) > MAX_POSITIONS:
        raise InputError(f"{source}: {too_many(len(rows))}")
    return named_electrodes(points, rows, source), _fiducials(points, source)
