"""Digitisers' text files: ASA .elc, Polhemus .elp, Brainstorm .pos and MNE .hpts.

MNE reads some of these too, but it rescales them, and lets the last of two equal names win.
"""

import re
from pathlib import Path

from neomontage.electrodes.formats.points import Digitisation
from neomontage.electrodes.formats.tables import (
    bare_points,
    below_titles,
    read_besa,
    typed_points,
    unreadable_row,
)
from neomontage.errors import InputError
from neomontage.files.text import read_text
from neomontage.files.user_tables import Rows, is_number, read_rows

_CARDINALS = {"1": "LPA", "2": "Nasion", "3": "RPA"}


def _words(path: Path) -> Rows:
    lines = enumerate(read_text(path).split("\n"), 1)
    return {at: line.split() for at, line in lines if line.strip() and line.strip()[0] not in "#/"}


def read_elc(path: Path) -> Digitisation:
    sections: dict[str, Rows] = {"positions": {}, "labels": {}}
    current: Rows = {}
    for line, words in _words(path).items():
        keyword = words[0].rstrip("=:").lower()
        if keyword in sections:
            current = sections[keyword]
        elif re.match(r"number|unit|headshape|polygons|typepolygons|referencelabel", keyword):
            current = {}
        else:
            current[line] = " ".join(words).replace(":", " ").split()
    points = bare_points(path, sections["positions"])
    if not all(points.names):
        lines = list(sections["labels"].values())
        labels = [" ".join(words) for words in lines]
        if len(labels) != len(points.names):  # Several stand on a line.
            labels = [word for words in lines for word in words]
        if labels and len(labels) != len(points.names):
            raise InputError(
                f"{path} has {len(points.names)} positions and {len(labels)} labels. Give one "
                "label for each position."
            )
        points.names = labels or points.names
    return points


def read_elp(path: Path) -> Digitisation:
    """Polhemus and BESA share this ending."""
    lines = _words(path)
    if not any(words[0] in ("%F", "%S") for words in lines.values()):
        return read_besa(path)
    fiducials = iter(("Nasion", "LPA", "RPA"))
    rows: Rows = {}
    name = None
    for line, words in lines.items():
        if words[0] == "%F":
            rows[line] = [next(fiducials, "Fid"), *words[1:]]
        elif words[0] == "%S":
            name = ""
        elif words[0] == "%N" and name is not None:
            name = " ".join(words[1:])
        elif name is not None:
            rows[line], name = [name, *words[:3]], None
    return bare_points(path, rows)


def _filled_rows(path: Path) -> Rows:
    """Without empty cells, comments, and the titles and counts above the first position."""
    rows = {at: [cell for cell in row if cell] for at, row in read_rows(path).items()}
    return below_titles(path, {at: row for at, row in rows.items() if row[0][0] != "%"})


def read_pos(path: Path) -> Digitisation:
    """Brainstorm and CTF: `number name x y z` is an electrode, and `name x y z` a landmark.

    `[number] x y z` is a point of the head's shape. Three angles may follow a point.
    """
    rows: Rows = {}
    given = {line: row for line, row in _filled_rows(path).items() if len(row) > 1}
    has_numbered = any(len(row) == 5 for row in given.values())
    for line, row in given.items():
        if len(row) == 5 and row[0].isdigit():
            rows[line] = ["EEG", *row[1:]]
        elif len(row) in (4, 7) and not is_number(row[0]):
            if row[0].upper() != "EXTRA":
                rows[line] = ["FID" if has_numbered else "EEG", *row[:4]]
        elif len(row) not in (3, 4, 7) or not all(map(is_number, row)):
            raise unreadable_row(path, line, row, "Give an electrode's number, name, x, y and z.")
    return typed_points(path, rows)


def read_hpts(path: Path) -> Digitisation:
    """MNE's rows of `category name x y z`. Its own reader takes only numbers for the fiducials."""
    rows: Rows = {}
    for line, row in _filled_rows(path).items():
        category = row[0].lower()
        if len(row) != 5 or category not in ("eeg", "cardinal", "fiducial", "hpi", "extra"):
            fix = "Give eeg, cardinal, hpi or extra, then a name, x, y and z."
            raise unreadable_row(path, line, row, fix)
        if category == "eeg":
            rows[line] = ["EEG", row[1] if row[1].strip("0") else "REF", *row[2:]]
        elif category in ("cardinal", "fiducial"):
            rows[line] = ["FID", _CARDINALS.get(row[1].lstrip("0"), row[1]), *row[2:]]
    return typed_points(path, rows)
