"""One name for each electrode of a file, and the second names that also find it."""

import re
from collections import defaultdict

import numpy as np
from scipy.spatial import KDTree

from neomontage.anatomy.geometry.meshes import unit
from neomontage.electrodes.fitting import fit_sphere, spanned_dimensions
from neomontage.electrodes.formats.points import Digitisation
from neomontage.electrodes.labels import TEN_FIVE
from neomontage.electrodes.names import (
    Names,
    canonical_name,
    joined_names,
    name_key,
    ten_five_label,
    vertex_alias,
)
from neomontage.electrodes.sets import Electrodes
from neomontage.errors import InputError

_OLD_NAMES = ("T3", "T4", "T5", "T6")
_SAME_PLACE = 1e-6  # Of the cap's extent.
_MOST_NAMES = 3  # More at one position is a placeholder for a position.
_VERTEX_DEGREES = 60  # A net's electrodes on the face pull its middle forward.


def _are_two_sites(first: str, second: str) -> bool:
    """C3 and C4, or E1 and E2, at one position are a slip, and not two names of one electrode."""
    if name_key(first) == name_key(second):
        return False
    if ten_five_label(first) and ten_five_label(second):
        return ten_five_label(first) != ten_five_label(second)
    return re.sub(r"\d+", "0", name_key(first)) == re.sub(r"\d+", "0", name_key(second))


def _places(names: list[str], positions: np.ndarray, source: str) -> list[list[int]]:
    """The rows at each position. The row whose name is kept, a 10-5 one if any, comes first."""
    reach = _SAME_PLACE * np.ptp(positions, axis=0).max()
    places: dict[int, list[int]] = defaultdict(list)
    for row, near in enumerate(KDTree(positions).query_ball_point(positions, reach)):
        for other in places[min(near)]:
            if len(near) > _MOST_NAMES or _are_two_sites(names[other], names[row]):
                raise InputError(
                    f"{source}: {names[other]} and {names[row]} lie at the same position. Correct "
                    "or remove one."
                )
        places[min(near)].append(row)

    def rank(row: int) -> tuple[bool, bool]:
        return canonical_name(names[row]) not in TEN_FIVE, names[row].upper() in _OLD_NAMES

    return sorted(sorted(rows, key=rank) for rows in places.values())


def _is_on_top(row: int, positions: np.ndarray) -> bool:
    """Whether an electrode lies in the middle of its cap, whichever way that is turned."""
    if spanned_dimensions(positions) < 3:
        return False
    directions = unit(positions - fit_sphere(positions)[0])
    cosine = directions[row] @ unit(directions.mean(axis=0))
    return bool(cosine > np.cos(np.radians(_VERTEX_DEGREES)))


def named_electrodes(points: Digitisation, kept: list[int], source: str) -> Electrodes:
    """Some rows, under canonical names. An old name apart from its new one is another electrode."""
    written, positions = [points.names[row] for row in kept], points.positions[kept]
    places = _places(written, positions, source)
    firsts = [written[rows[0]] for rows in places]
    new_keys = {name_key(name) for name in firsts if name.upper() not in _OLD_NAMES}
    names = [
        name.upper()
        if name.upper() in _OLD_NAMES and name_key(name) in new_keys
        else canonical_name(name)
        for name in firsts
    ]
    seen: dict[str, int] = {}
    for at, name in enumerate(names):
        if (first := seen.setdefault(name.casefold(), at)) != at:
            raise InputError(
                f"{source}: '{firsts[first]}' and '{firsts[at]}' name the same electrode twice. "
                "Remove or rename one."
            )
    positions = positions[[rows[0] for rows in places]]
    aliases = {
        other: name
        for name, rows in zip(names, places, strict=True)
        for row in rows
        for text in (written[row], points.second_names.get(written[row], name))
        for other in map(canonical_name, joined_names(text))
        if other.casefold() not in seen
    }
    if twins := [" = ".join(written[row] for row in rows) for rows in places if len(rows) > 1]:
        note = f"These electrodes have two names, and either works: {', '.join(twins)}."
        points.notes.append(note)
    for other, name in vertex_alias(names).items():
        if other != "Cz" or _is_on_top(names.index(name), positions):
            aliases.setdefault(other, name)
    return Electrodes(Names(names, aliases), positions)
