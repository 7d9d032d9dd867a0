"""Where the electrodes of a recording or a cap file lie."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from neomontage.electrodes.formats.mne_objects import points_of_info
from neomontage.electrodes.names import find_name, is_lettered, net_size, ten_five_label
from neomontage.electrodes.readers import cap_of_points, read_cap, read_whole_cap
from neomontage.electrodes.sets import Cap, Electrodes
from neomontage.electrodes.settings import SetSettings
from neomontage.electrodes.sidecars import CapPath
from neomontage.electrodes.ten_five import standard_position
from neomontage.errors import InputError
from neomontage.recordings.channels import is_spare_input
from neomontage.recordings.files import recording_sidecars
from neomontage.recordings.montage import rename_advice
from neomontage.recordings.recording import Recording
from neomontage.text import listing

_NETS = {32: "32", 64: "65_1.0", 128: "129", 256: "257"}
_WITH_POSITIONS = (".set", ".mff", ".vhdr", ".fif", ".gz")
_BIOSEMI = {"D": 128, "E": 160, "H": 256}  # By the last bundle's letter.
_SURELY_10_5 = 8  # So many such names make the other channels spare, however many they are.
_GIVE_A_SET = "Name the electrode set that it was recorded with."


@dataclass(frozen=True, eq=False)
class ElectrodePositions:
    placed: list[str]  # The electrodes that have a position, in their own order.
    in_cap: dict[str, str]  # Electrode → its name in `cap`. All others lie at their 10-5 names.
    cap: Cap | None
    spec: SetSettings | None  # Reads `cap` again. None if only an MNE object holds it.
    source: str  # In words.


def _standard_cap(names: Sequence[str]) -> str | None:
    if size := net_size(names):
        return f"GSN-HydroCel-{_NETS[size]}"
    counted = [name.upper() for name in names if name[1:].isdigit()]
    size = _BIOSEMI.get(max(counted)[0], 0) if is_lettered(names) else 0
    return f"biosemi{size}" if size and len(counted) >= 0.7 * size else None


def _sources(
    recording: Recording, names: Sequence[str]
) -> Iterator[tuple[SetSettings | None, str]]:
    """Where positions may be, the most trusted first. None stands for an MNE object's own."""
    path = recording.path
    for table in recording_sidecars(path, "electrodes.tsv")[:1]:
        yield SetSettings(file=CapPath(os.path.abspath(table))), table.name
    # MNE gives a bipolar channel the position of its first electrode.
    has_positions = np.nan_to_num(points_of_info(recording.raw.info).positions).any()
    if has_positions and not recording.is_bipolar:
        has_file = path.suffix.lower() in _WITH_POSITIONS
        yield SetSettings(file=CapPath(os.path.abspath(path))) if has_file else None, "the file"
    if standard := _standard_cap(names):
        yield SetSettings(standard=standard), f"MNE's standard {standard}, which its names suggest"


def _names_in(cap: Cap, electrodes: Sequence[str], labels: Mapping[str, str]) -> dict[str, str]:
    """Electrode → its name in the cap, found by its own name or by its channel's label."""
    names, rows = cap.electrodes.names, dict[int, str]()
    for name in sorted(electrodes, key=lambda name: name not in names):  # Stand-ins last.
        matches = (find_name(text, names) for text in (name, labels.get(name, name)))
        if (row := next((row for row in matches if row is not None), None)) is not None:
            rows.setdefault(row, name)
    return {name: names[row] for row, name in rows.items()}


def placeable(electrodes: Sequence[str], in_cap: Mapping[str, str], lettered: bool) -> list[str]:
    """Those in a cap or with a 10-5 name. Where TP9 and an ear share a place, TP9 keeps it."""
    taken = {ten_five_label(name): name for name in in_cap}
    if not lettered:
        for name in sorted(electrodes, key=lambda name: ten_five_label(name) != name):
            if label := ten_five_label(name):
                taken.setdefault(label, name)
    return [name for name in electrodes if name in in_cap or name in taken.values()]


def electrode_positions(recording: Recording, electrodes: Sequence[str]) -> ElectrodePositions:
    """From an electrodes.tsv, the recording, the net that its names suggest, or its 10-5 names."""
    every = list(dict.fromkeys([*electrodes, *recording.labels]))
    lettered = is_lettered(every)
    named = [name for name in electrodes if not is_spare_input(name)]
    named = named if len(named) > 1 else list(electrodes)
    for spec, source in _sources(recording, every):
        try:
            if spec is None:
                cap = cap_of_points(points_of_info(recording.raw.info), str(recording.path))
            else:
                cap = read_whole_cap(spec)
        except InputError as error:  # Many datasets have a table that holds only n/a.
            recording.warn(f"The positions in {source} were not used: {error}")
            continue
        in_cap = _names_in(cap, electrodes, recording.labels)
        if 2 * len(in_cap) > len(named) and is_lettered(cap.electrodes.names) == lettered:
            placed = placeable(electrodes, in_cap, lettered)
            return ElectrodePositions(placed, in_cap, cap, spec, source)
        recording.warn(f"The positions in {source} were not used: too few match a channel's name.")
    placed = placeable(electrodes, {}, lettered)
    if 2 * len(placed) < len(named) and (lettered or len(placed) < _SURELY_10_5):
        raise InputError(
            f"{recording.path} holds no positions, and its channels "
            f"({listing(recording.eeg_labels, 4)}) are named neither after the 10-5 system nor "
            "after a whole EGI or BioSemi net. "
            f"{rename_advice(recording)} Or save it with its positions as .fif, or give the file "
            "of its cap's positions: to assess in its place, to a study as an electrode set."
        )
    return ElectrodePositions(placed, {}, None, None, "their 10-5 names")


def _in_set(recording: Recording, spec: SetSettings) -> ElectrodePositions:
    cap, channels = read_cap(spec), recording.raw.ch_names
    names = cap.electrodes.names
    if is_lettered(names) != is_lettered(channels):
        lettered, other = (names, channels) if is_lettered(names) else (channels, names)
        if not set(other) <= set(lettered):
            raise InputError(
                f"{recording.path} and {spec.source} name electrodes differently: one counts "
                f"A1, A2, A3 …, so its C3 is not the other's. {_GIVE_A_SET}"
            )
    in_cap = _names_in(cap, channels, recording.labels)
    if len(in_cap) < min(len(channels), len(names)) / 2:
        raise InputError(
            f"{recording.path}: only {len(in_cap)} of its channels ({listing(channels, 4)}) are in "
            f"{spec.source} ({listing(names, 4)}). {_GIVE_A_SET}"
        )
    placed = [name for name in channels if name in in_cap]
    return ElectrodePositions(placed, in_cap, cap, spec, spec.source)


def recording_cap(recording: Recording, set_spec: SetSettings | None = None) -> Cap:
    """The channels of `read_recording` that have a position, in the electrode set if one is given.

    The cap has the recording's names and order. Its warnings join the recording's.
    """
    channels = recording.raw.ch_names
    if recording.is_bipolar:
        raise InputError(
            f"{recording.path} has no one reference ({listing(channels, 4)}). Bipolar channels "
            "cannot be used here: export it with every electrode against one reference."
        )
    known = _in_set(recording, set_spec) if set_spec else electrode_positions(recording, channels)
    if known.cap is None:
        note = "The recording has no positions, so the 10-5 positions of its names were used."
        cap = replace(read_cap(SetSettings(labels=tuple(known.placed))), notes=(note,))
    else:
        whole, places = known.cap.electrodes, {}
        for name in known.placed:
            if name in known.in_cap:
                places[name] = whole.positions[whole.names.index(known.in_cap[name])]
            else:
                with suppress(InputError):
                    places[name] = standard_position(name, known.cap, known.source)
        cap = replace(known.cap, electrodes=Electrodes(tuple(places), np.array([*places.values()])))
    for warning in cap.warnings:
        recording.warn(warning)
    if missing := [name for name in channels if name not in cap.electrodes.names]:
        recording.warn(f"Channels with no position were left out: {listing(missing)}.")
    return cap
