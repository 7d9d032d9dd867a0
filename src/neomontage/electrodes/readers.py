"""An electrode set's definition becomes a cap: named positions in RAS metres, not yet on a head."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from neomontage.anatomy.geometry.frames import UNITS, unit_of
from neomontage.electrodes.fitting import distance_matrix, fit_sphere
from neomontage.electrodes.formats import digitisers, matlab, mne_objects, tables, xml_files
from neomontage.electrodes.formats.bids import add_coordinate_system
from neomontage.electrodes.formats.points import LOOKS_RECORDED, Digitisation
from neomontage.electrodes.labels import TEN_FIVE
from neomontage.electrodes.limits import MAX_ELECTRODES, too_many
from neomontage.electrodes.names import canonical_name, find_name, ten_five_label
from neomontage.electrodes.orientation import labels_can_orient, oriented_cap
from neomontage.electrodes.sets import Cap, Electrodes
from neomontage.electrodes.settings import SetSettings
from neomontage.electrodes.sidecars import OTHER_RECORDINGS, cap_path, coordinate_system_file
from neomontage.electrodes.ten_five import NOMINAL_RADIUS, ideal_cap, labelled_positions
from neomontage.errors import InputError, did_you_mean

_READERS = {
    tables.read_table: ".csv .tsv .txt .sfp .xyz .ced",
    tables.read_locs: ".loc .locs .eloc",
    tables.read_csd: ".csd",
    digitisers.read_elc: ".elc",
    digitisers.read_elp: ".elp",
    digitisers.read_pos: ".pos",
    digitisers.read_hpts: ".hpts",
    xml_files.read_bvef: ".bvef",
    xml_files.read_bvct: ".bvct",
    xml_files.read_egi: ".xml",
    matlab.read_matlab: ".mat .set",
    mne_objects.read_fif: ".fif .fif.gz",
    mne_objects.read_recording: ".vhdr .edf .bdf .cnt .raw .eeg .lay .data",
}
_HEAD_RADII = (0.025, 0.15)


def read_points(spec: SetSettings) -> Digitisation:
    """The rows of a `file` or `standard` set, as they stand."""
    if not spec.file:
        return mne_objects.standard_points(spec.standard_name)
    path = cap_path(spec.file)
    if not path.is_file():
        raise InputError(f"{path} does not exist, or is a folder. Give a file of electrodes.")
    readers = {ending: read for read, ends in _READERS.items() for ending in ends.split()}
    if not (ending := next(filter(path.name.lower().endswith, readers), None)):
        if OTHER_RECORDINGS.search(path.name):
            raise InputError(f"{path} {LOOKS_RECORDED}")
        endings = ", ".join(readers)
        raise InputError(f"{path} is not a known kind of electrode file. Give one of: {endings}.")
    points = readers[ending](path)
    if sidecar := coordinate_system_file(path):
        add_coordinate_system(points, sidecar)
    if spec.names:
        if len(spec.names) != len(points.names):
            raise InputError(
                f"{path} holds {len(points.names)} positions, and `names` lists "
                f"{len(spec.names)}. Give one name for each, in the file's order."
            )
        points.names = list(spec.names)
    return points


def locate(wanted: Sequence[str], names: Sequence[str], source: str) -> list[int]:
    """The index of each wanted electrode, which must be there, and only once."""
    rows: list[int] = []
    for name in wanted:
        row = find_name(name, names)
        if row is None:
            raise InputError(f"{source} has no electrode '{name}'. {did_you_mean(name, names)}")
        if row in rows:
            raise InputError(
                f"'{wanted[rows.index(row)]}' and '{name}' are both {names[row]} of {source}. "
                "Remove one."
            )
        rows.append(row)
    return rows


def label_rows(labels: Sequence[str]) -> list[int]:
    """The places in `TEN_FIVE` of a `labels` set."""
    system = tuple(TEN_FIVE)
    return locate([ten_five_label(name) or name for name in labels], system, "the 10-5 system")


def check_distinct(electrodes: Electrodes, least: float, source: str) -> None:
    distances = distance_matrix(electrodes.positions)
    if distances.min() <= least:
        first, second = (electrodes.names[at] for at in np.argwhere(distances <= least)[0])
        raise InputError(
            f"{source}: {first} and {second} lie at the same position. Correct or remove one."
        )


def _is_idealised(positions: np.ndarray) -> bool:
    """No real head is a perfect sphere, whatever radius a program has given it."""
    if len(positions) < 10:
        return False
    centre, radius = fit_sphere(positions)
    return bool(np.median(np.abs(np.linalg.norm(positions - centre, axis=1) / radius - 1)) < 1e-3)


def _head_radius(cap: Cap) -> float:
    """In the cap's own unit."""
    if cap.fiducials is not None:
        return float(np.linalg.norm(cap.fiducials[2] - cap.fiducials[1])) / 2
    if not labels_can_orient(cap.electrodes):
        return fit_sphere(cap.electrodes.positions)[1]
    pair = labelled_positions(cap.electrodes)
    spread, ideal_spread = (np.linalg.norm(at - at.mean(axis=0)) for at in pair)
    return NOMINAL_RADIUS * float(spread / ideal_spread)


def cap_of_points(points: Digitisation, source: str, axes: str | None = None) -> Cap:
    """Sort, orient and size a file's rows. `axes` is the user's word on where they point."""
    cap = oriented_cap(points, source, axes)
    positions, radius = cap.electrodes.positions, _head_radius(cap)
    unit = unit_of(radius, *_HEAD_RADII)  # Heads differ by less than tenfold.
    measured = points.measured and unit is not None and not _is_idealised(positions)
    factor = UNITS[unit] if unit else NOMINAL_RADIUS / radius
    note = f"Lengths are in {unit}" if measured else "The positions have no real size"
    if measured and points.stated_unit in set(UNITS) - {unit}:
        note += f", although the sidecar says {points.stated_unit}"
    electrodes = Electrodes(cap.electrodes.names, positions * factor)
    fiducials = None if cap.fiducials is None else cap.fiducials * factor
    return Cap(electrodes, fiducials, measured, (*points.notes, f"{note}."), cap.warnings)


def member_rows(spec: SetSettings, names: Sequence[str]) -> list[int]:
    """Which electrodes of a whole cap a `file` or `standard` set uses."""
    rows = locate(spec.pick, names, spec.source) if spec.pick else range(len(names))
    omitted = locate(spec.omit, names, spec.source)
    kept = [row for row in rows if row not in omitted]
    if not kept:
        raise InputError(f"{spec.source}: `omit` leaves no electrode. Shorten it.")
    if len(kept) > MAX_ELECTRODES:
        raise InputError(f"{spec.source}: {too_many(len(kept))} List them under `pick`.")
    return kept


def read_whole_cap(spec: SetSettings) -> Cap:
    """A `file` or `standard` set, with the electrodes that `pick` or `omit` leaves out."""
    return cap_of_points(read_points(spec), spec.source, spec.axes)


def read_cap(spec: SetSettings) -> Cap:
    """The electrodes of a set of any kind. Those of `labels` lie on a sphere of nominal size."""
    if spec.labels:
        cap = ideal_cap()
        positions = cap.electrodes.positions[label_rows(spec.labels)]
        electrodes = Electrodes(tuple(map(canonical_name, spec.labels)), positions)
    else:
        cap = read_whole_cap(spec)
        electrodes = cap.electrodes.take(member_rows(spec, cap.electrodes.names))
    return replace(cap, electrodes=electrodes)
