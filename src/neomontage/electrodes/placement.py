"""An electrode set on one head: measured there, fitted to it, or picked from its lead field."""

from collections.abc import Sequence

import numpy as np

from neomontage.anatomy.geometry.frames import UNITS
from neomontage.anatomy.head import Head
from neomontage.electrodes import readers
from neomontage.electrodes.alignment import align
from neomontage.electrodes.names import (
    Names,
    aliases_of,
    canonical_name,
    find_name,
    is_lettered,
    ten_five_label,
)
from neomontage.electrodes.orientation import check_labels
from neomontage.electrodes.rows import sort_rows
from neomontage.electrodes.scalp import Scalp
from neomontage.electrodes.sets import Cap, Electrodes, PlacedSet
from neomontage.electrodes.settings import SetSettings
from neomontage.electrodes.ten_five import ten_five_on
from neomontage.errors import InputError
from neomontage.text import listing

# Distances from the scalp, as shares of the head's radius.
_MAX_MEDIAN_DISTANCE = 0.15
_FAR = 0.2
_MAX_DISTANCE = 0.7
_SAME_PLACE = 1e-4  # Metres.


def _measured(name: str, labels: Sequence[str], system: Electrodes) -> PlacedSet:
    rows = readers.label_rows(labels)
    members = Electrodes(tuple(map(canonical_name, labels)), system.positions[rows])
    notes = ["Measured on the scalp; the inion is taken in the plane of the nasion and the ears."]
    notes += [
        f"{member} is taken at {ten_five_label(member)}."
        for member in members.names
        if member != ten_five_label(member)
    ]
    return PlacedSet(name, members, system.without(rows), tuple(notes), (), (0.0,) * len(rows))


def _coregistered(spec: SetSettings, head: Head, scalp: Scalp) -> Cap:
    """In the head frame, in whichever unit brings the electrodes nearest to the scalp."""
    points = readers.read_points(spec)
    electrodes, _ = sort_rows(points, spec.source)
    turn, shift = head.input_to_head[:3, :3], head.input_to_head[:3, 3]
    turn = turn / abs(np.linalg.det(turn)) ** (1 / 3)
    tried = {u: size * electrodes.positions @ turn.T + shift for u, size in UNITS.items()}
    best = min(tried, key=lambda u: float(np.median(np.abs(scalp.height(tried[u])))))
    note = f"Taken in the coordinates of the head's own files, in {best}."
    return Cap(Electrodes(electrodes.names, tried[best]), notes=(*points.notes, note))


def _check_distances(
    names: tuple[str, ...], distances: np.ndarray, radius: float, source: str, warnings: list[str]
) -> None:
    if np.median(distances) > _MAX_MEDIAN_DISTANCE * radius:
        raise InputError(
            f"{source} does not fit this head: its electrodes lie {1e3 * np.median(distances):.0f} "
            "mm off the scalp in the median. Check its columns, its fiducials and `coregistered`."
        )
    if distances.max() > _MAX_DISTANCE * radius:
        raise InputError(
            f"{source}: {names[distances.argmax()]} lies {1e3 * distances.max():.0f} mm off the "
            "scalp. Correct its position, or leave it out, with the set's `omit` or with --bad."
        )
    if far := [names[at] for at in np.flatnonzero(distances > _FAR * radius)]:
        warnings.append(
            f"These electrodes were moved by over {1e3 * _FAR * radius:.0f} mm to reach the scalp: "
            f"{listing(far)}. Leave out any that belong on the face or neck, with the set's "
            "`omit` or with --bad."
        )


def place_set(name: str, spec: SetSettings, head: Head, cap: Cap | None = None) -> PlacedSet:
    """The set `name`, defined by `spec`, on the head's scalp mesh. `cap` is its file, if read."""
    scalp = Scalp(head.scalp)
    system = ten_five_on(scalp, head.fiducials)
    if spec.labels:
        return _measured(name, spec.labels, system)
    if spec.coregistered:
        cap = _coregistered(spec, head, scalp)
        near, notes = cap.electrodes, [*cap.notes]
        positions = head.scalp.project(near.positions)[0]
    else:
        cap = cap or readers.read_whole_cap(spec)
        near, note = align(cap, scalp, head.fiducials, system.positions)
        notes = [*cap.notes, note]
        positions = scalp.onto_mesh(near.positions)
    source, warnings = spec.source, [*cap.warnings]
    rows = readers.member_rows(spec, near.names)
    cap_on_head = Electrodes(near.names, positions)
    members = cap_on_head.take(rows)
    distances = np.linalg.norm(near.positions - positions, axis=1)[rows]
    _check_distances(members.names, distances, scalp.radius, source, warnings)
    if not is_lettered(near.names):
        centred = Electrodes(members.names, members.positions - scalp.centre)
        check_labels(centred, system.positions - scalp.centre, source, warnings)
    readers.check_distinct(members, _SAME_PLACE, f"{source}, on the scalp")
    notes.append(
        f"Projected onto the scalp by {1e3 * np.median(distances):.1f} mm in the median, and "
        f"{1e3 * distances.max():.1f} mm at most."
    )
    spare = cap_on_head.without(rows)
    return PlacedSet(name, members, spare, tuple(notes), tuple(warnings), tuple(distances.tolist()))


def select_set(name: str, spec: SetSettings, available: Electrodes) -> PlacedSet:
    """Pick a set by name from a lead field's electrodes, among which `set:electrode` goes first."""
    prefix = f"{name}:"
    prefixed = [at for at, other in enumerate(available.names) if other.startswith(prefix)]
    plain = [at for at, other in enumerate(available.names) if ":" not in other]
    rows = prefixed + plain
    names = [available.names[row].removeprefix(prefix) for row in rows]
    if spec.labels:
        whole = wanted = tuple(map(canonical_name, spec.labels))
    else:
        whole = readers.read_whole_cap(spec).electrodes.names
        wanted = tuple(whole[row] for row in readers.member_rows(spec, whole))
    source = f"the lead field (for electrode set '{name}')"
    aliases = aliases_of(whole)
    # The lead field may know an electrode by its second name alone.
    second = {name: alias for alias, name in aliases.items() if find_name(alias, names) is not None}
    asked = [second.get(name, name) if find_name(name, names) is None else name for name in wanted]
    picks = readers.locate(asked, names, source)
    if is_lettered(whole) != is_lettered(names) and max(picks) >= len(prefixed):
        raise InputError(
            f"{source} and the set name other electrodes alike: one of them counts A1, A2, A3 …. "
            f"Name the set's {prefix}{wanted[0]} and so on in the lead field."
        )
    members = Electrodes(Names(wanted, aliases), available.positions[[rows[at] for at in picks]])
    readers.check_distinct(members, 0, source)
    others: dict[str, int] = {}
    for at, other in enumerate(map(canonical_name, names)):
        if at not in picks and other not in wanted:
            others.setdefault(other, rows[at])
    spare = Electrodes(tuple(others), available.positions[list(others.values())])
    notes = ["Picked by name from the lead field, at the positions that it gives."]
    notes += [
        f"{names[at]} stands in for {member}."
        for member, at in zip(wanted, picks, strict=True)
        if canonical_name(names[at]).casefold() != member.casefold()
    ]
    return PlacedSet(name, members, spare, tuple(notes), (), (0.0,) * len(wanted))
