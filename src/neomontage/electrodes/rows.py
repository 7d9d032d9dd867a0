"""Which of a file's rows are electrodes, which are fiducials, and which are set aside."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from neomontage.electrodes.formats.points import Points
from neomontage.electrodes.names import canonical_name, fiducial_index, is_eeg_name, name_key
from neomontage.electrodes.sets import Electrodes
from neomontage.errors import InputError

# BIDS uses the column `type` for an electrode's make, such as "cup", so only these words count.
_OTHER_TYPES = re.compile(
    r"[vh]?eog|ecg|ekg|emg|misc|resp|stim|trig|meg.*|fid.*|hpi|headshape|pol|pgr|icr|ecog|seeg"
)
_OLD_NAMES = ("t3", "t4", "t5", "t6")


def listing(names: Sequence[str], most: int = 12) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def _fiducials(points: Points, source: str, notes: list[str]) -> np.ndarray | None:
    found: dict[int, list[np.ndarray]] = defaultdict(list)
    for candidates in (zip(points.names, points.positions, strict=True), points.landmarks.items()):
        settled = set(found)
        for name, position in candidates:
            index = fiducial_index(name)
            if index is not None and index not in settled and np.isfinite(position).all():
                found[index].append(position)
    if len(found) < 3:
        if found:
            notes.append("Of the nasion and the two ears, not all are given, so none was used.")
        return None
    fiducials = np.array([np.mean(found[index], axis=0) for index in range(3)])
    for index, name in enumerate(("nasion", "left ear", "right ear")):
        # Digitising a landmark twice is usual; two different places are a mistake.
        if np.ptp(found[index], axis=0).max() > 0.1 * np.ptp(fiducials, axis=0).max():
            raise InputError(f"{source} gives two places for the {name}. Keep one.")
    return fiducials


def _named(names: list[str], positions: np.ndarray, source: str, notes: list[str]) -> Electrodes:
    """Canonical names. An old name beside its new one is dropped, or is another electrode."""
    counts = Counter(map(name_key, names))
    kept: dict[int, str] = {}
    synonyms = []
    for row, name in enumerate(names):
        if counts[name_key(name)] > 1 and name.casefold() in _OLD_NAMES:
            twins = [at for at, other in enumerate(names) if name_key(other) == name_key(name)]
            if np.allclose(positions[twins], positions[row]) and any(
                names[at].casefold() not in _OLD_NAMES for at in twins
            ):
                synonyms.append(name)
            else:
                kept[row] = name.upper()
        else:
            kept[row] = canonical_name(name)
    seen: dict[str, int] = {}
    for row, name in kept.items():
        if (first := seen.setdefault(name.casefold(), row)) != row:
            raise InputError(
                f"{source}: '{names[first]}' and '{names[row]}' name the same electrode twice. "
                "Remove or rename one."
            )
    if synonyms:
        notes.append(f"Set aside, as old names of other rows: {listing(synonyms)}.")
    return Electrodes(tuple(kept.values()), positions[list(kept)])


def sort_rows(
    points: Points, source: str, notes: list[str]
) -> tuple[Electrodes, np.ndarray | None]:
    """The EEG electrodes that have a position, and the fiducials if all three are there."""
    aside: dict[str, list[str]] = defaultdict(list)
    rows = []
    for row, (name, position) in enumerate(zip(points.names, points.positions, strict=True)):
        kind = points.types[row].casefold() if points.types else ""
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
        notes.append(f"Set aside, as {reason}: {listing(list(dict.fromkeys(names)))}.")
    if not rows:
        raise InputError(
            f"{source} holds no position of an EEG electrode. Give a file that does, or an "
            "electrode set of `labels` or a `standard` one."
        )
    electrodes = _named([points.names[row] for row in rows], points.positions[rows], source, notes)
    return electrodes, _fiducials(points, source, notes)
