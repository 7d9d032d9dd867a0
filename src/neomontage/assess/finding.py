"""Finding the electrodes of a recording or a cap file, and where they lie."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import mne
import numpy as np

from neomontage.assess.request import Request
from neomontage.electrodes.formats.mne_objects import points_of_info
from neomontage.electrodes.limits import MAX_ELECTRODES
from neomontage.electrodes.names import find_name, is_lettered, ten_five_label
from neomontage.electrodes.readers import locate, read_whole_cap
from neomontage.electrodes.rows import listing
from neomontage.electrodes.settings import SetSettings
from neomontage.electrodes.sidecars import CapPath
from neomontage.errors import InputError, did_you_mean
from neomontage.files.mne_files import read_with_mne
from neomontage.recordings.files import recording_sidecars
from neomontage.recordings.reader import is_recording, open_recording
from neomontage.recordings.recording import Recording
from neomontage.recordings.reference import Reference, named_reference, net_size
from neomontage.recordings.wiring import Wiring, wiring_of

_NETS = {32: "32", 64: "65_1.0", 128: "129", 256: "257"}
_WITH_POSITIONS = (".set", ".mff", ".vhdr", ".fif", ".gz")
_BIOSEMI = {"D": 128, "E": 160, "H": 256}  # By the last bundle's letter.


class _Layout(NamedTuple):
    spec: SetSettings | None
    in_cap: dict[str, str]
    origin: str  # In words.
    lettered: bool = False


def _standard_cap(names: Sequence[str]) -> str | None:
    if size := net_size(names):
        return f"GSN-HydroCel-{_NETS[size]}"
    counted = [name.upper() for name in names if name[1:].isdigit()]
    size = _BIOSEMI.get(max(counted)[0], 0) if is_lettered(names) else 0
    return f"biosemi{size}" if size and len(counted) >= 0.7 * size else None


def _caps(recording: Recording, wiring: Wiring) -> Iterator[tuple[SetSettings, str]]:
    """Where positions may be, the most trusted first."""
    path = recording.path
    for table in recording_sidecars(path, "electrodes.tsv")[:1]:
        yield SetSettings(file=CapPath(os.path.abspath(table))), table.name
    held = np.nan_to_num(points_of_info(recording.raw.info).positions).any()
    # MNE gives a bipolar channel the position of its first electrode.
    if wiring.reference and held and path.suffix.lower() in _WITH_POSITIONS:
        yield SetSettings(file=CapPath(os.path.abspath(path))), "the file"
    if standard := _standard_cap([*wiring.electrodes, *wiring.bad]):
        yield SetSettings(standard=standard), f"MNE's standard {standard}, which its names suggest"


def _layout(recording: Recording, wiring: Wiring) -> _Layout:
    lettered = is_lettered([*wiring.electrodes, *wiring.bad])
    labels = dict(zip(wiring.electrodes, wiring.labels, strict=False)) if wiring.reference else {}
    for spec, origin in _caps(recording, wiring):
        try:
            names = read_whole_cap(spec).electrodes.names
        except InputError as error:  # Many datasets have a table that holds only n/a.
            recording.warn(f"The positions in {origin} were not used: {error}")
            continue
        rows: dict[int, str] = {}
        for name in sorted(wiring.electrodes, key=lambda name: name not in names):
            found = (find_name(text, names) for text in (name, labels.get(name, name)))
            if (row := next((row for row in found if row is not None), None)) is not None:
                rows.setdefault(row, name)
        if 2 * len(rows) > len(wiring.electrodes) and is_lettered(names) == lettered:
            return _Layout(spec, {name: names[row] for row, name in rows.items()}, origin, lettered)
        recording.warn(f"The positions in {origin} were not used: too few are its channels'.")
    if lettered or 2 * sum(bool(ten_five_label(n)) for n in wiring.electrodes) < len(
        wiring.electrodes
    ):
        raise InputError(
            f"{recording.path} holds no positions, and its channels ({listing(wiring.labels, 4)}) "
            "are named neither after the 10-5 system nor after a whole EGI or BioSemi net. Assess "
            "the file of its cap's positions instead, or save it with them as .fif."
        )
    return _Layout(None, {}, "their 10-5 names")


def _placeable(names: Sequence[str], layout: _Layout) -> list[str]:
    """Where TP9 and an ear or mastoid would share a place, TP9 keeps it."""
    taken = {ten_five_label(name): name for name in layout.in_cap}
    if not layout.lettered:
        for name in sorted(names, key=lambda name: ten_five_label(name) != name):
            if label := ten_five_label(name):
                taken.setdefault(label, name)
    return [name for name in names if name in layout.in_cap or name in taken.values()]


def _against(
    reference: Reference, members: Sequence[str], placed: Collection[str]
) -> tuple[dict[str, dict[str, float]], str]:
    """The members against a reference, as weights and in words."""
    if not reference.electrodes:
        return {}, "What its own reference loses is unknown: name that with --reference."
    mean = members if reference.name == "the average" else reference.electrodes
    if lacking := [name for name in mean if name not in placed]:
        return (
            {},
            f"Its own reference was not scored: {listing(lacking)} is bad or has no position.",
        )
    rows = {name: dict.fromkeys(mean, -1 / len(mean)) for name in members if [name] != list(mean)}
    return {n: row | {n: row.get(n, 0) + 1} for n, row in rows.items()}, f"against {reference.name}"


def _request(path: Path, wiring: Wiring, layout: _Layout, warnings: list[str]) -> Request:
    placed, reference = _placeable(wiring.electrodes, layout), wiring.reference
    if lost := [name for name in wiring.electrodes if name not in placed]:
        warnings = [*warnings, f"Left out, having no position of its own: {listing(lost)}."]
    if reference:
        # Of two references without a channel, only the mean is known.
        unseen = wiring.electrodes[len(wiring.labels) :]
        members = [name for name in placed if len(unseen) < 2 or name not in unseen]
        own, words = _against(reference, members, placed)
        basis = f" ({reference.basis})" if reference.basis else ""
        kind = f"reference {reference.name}{basis}"
    else:
        rows = (
            {n: w for n, w in zip(wiring.electrodes, row, strict=True) if w}
            for row in wiring.matrix.tolist()
        )
        own = {
            k: row for k, row in zip(wiring.labels, rows, strict=True) if row.keys() <= {*placed}
        }
        members = [name for name in placed if any(name in row for row in own.values())]
        words = f"in {len(own)} bipolar channel{'s' * (len(own) != 1)}"
        kind = f"recorded {words}"
    if not 2 <= len(members) <= MAX_ELECTRODES:
        raise InputError(
            f"{path} has {len(members)} good electrodes with a position, and a verdict needs 2 to "
            f"{MAX_ELECTRODES}. Check --bad, and name any reference that has no channel with "
            "--reference."
        )
    summary = f"{len(members)} electrodes, placed by {layout.origin}; {kind}."
    summary += f" Left out as bad: {listing(wiring.bad)}." * bool(wiring.bad)
    cap = layout.spec.model_dump(mode="json") if layout.spec else None
    return Request(
        path.name, summary, members, cap, layout.in_cap, own, words, not reference, warnings
    )


def _of_cap(path: Path, spec: SetSettings, reference: str | None, bad: Collection[str]) -> Request:
    names = read_whole_cap(spec).electrodes.names
    gone = {locate([text], names, str(path))[0] for text in bad}
    good = tuple(name for at, name in enumerate(names) if at not in gone)
    found = (
        Reference() if reference is None else named_reference(reference, names, "as you gave it")
    )
    if reference is not None and not found.electrodes:
        raise InputError(f"{path} has no reference '{reference}'. {did_you_mean(reference, names)}")
    electrodes = good + tuple(name for name in found.electrodes if name not in names)
    left_out = tuple(names[at] for at in sorted(gone))
    wiring = Wiring(good, electrodes, np.eye(len(good), len(electrodes)), found, left_out)
    layout = _Layout(spec, {name: name for name in good}, "the file", is_lettered(names))
    return _request(path, wiring, layout, [])


def _is_saved_montage(path: Path) -> bool:
    if path.is_file() and path.name.lower().endswith((".fif", ".fif.gz")):
        with suppress(InputError):
            return not read_with_mne(mne.io.read_info, path)
        with suppress(InputError):
            return bool(read_with_mne(mne.channels.read_dig_fif, path).ch_names)
    return False


def find_request(
    path: Path, reference: str | None, bad: Collection[str], sets: Mapping[str, SetSettings]
) -> Request:
    """A cap file takes its `axes`, `names` and `coregistered` from any of `sets` that names it."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Give a recording, or a file of electrodes.")
    if is_recording(path) and not _is_saved_montage(path):
        recording = open_recording(path)
        wiring = wiring_of(recording, reference, bad)
        return _request(path, wiring, _layout(recording, wiring), recording.warnings)
    file = CapPath(os.path.abspath(path))
    known = (spec for spec in sets.values() if spec.file and os.path.abspath(spec.file) == file)
    spec = next(known, SetSettings(file=file))
    return _of_cap(
        path, spec.model_copy(update={"file": file, "pick": None, "omit": ()}), reference, bad
    )
