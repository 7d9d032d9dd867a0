"""Digitisers' files: ASA .elc, Polhemus .elp, BrainVision .bvef and .bvct, EGI coordinates.xml.

MNE reads these too, but it rescales some, and lets the last of two equal names win.
"""

import re
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from neomontage.electrodes.formats.points import Points, from_angles
from neomontage.electrodes.formats.tables import bare_table, cartesian, read_besa
from neomontage.errors import InputError
from neomontage.files.text import read_text
from neomontage.files.user_tables import Rows, is_number


def _words(path: Path) -> Rows:
    lines = enumerate(read_text(path).split("\n"), 1)
    return {at: line.split() for at, line in lines if line.strip() and line.strip()[0] not in "#/"}


def read_elc(path: Path) -> Points:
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
    points = cartesian(bare_table(path, sections["positions"], list("xyz")), path)
    if not all(points.names):
        lines = list(sections["labels"].values())
        one_a_line = len(lines) == len(points.names)
        labels = [" ".join(w) for w in lines] if one_a_line else [n for w in lines for n in w]
        if labels and len(labels) != len(points.names):
            raise InputError(
                f"{path} has {len(points.names)} positions and {len(labels)} labels. Give one "
                "label for each position."
            )
        points.names = labels or points.names
    return points


def read_elp(path: Path) -> Points:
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
    return cartesian(bare_table(path, rows, list("xyz")), path)


def _records(path: Path, tag: str) -> list[dict[str, str]]:
    """The children's text of each element `tag`. Namespaces and case do not count."""

    def plain(element: Element) -> str:
        return element.tag.rpartition("}")[2].lower()

    try:
        root = ElementTree.parse(path).getroot()
    except (ElementTree.ParseError, DefusedXmlException, LookupError, ValueError) as error:
        raise InputError(f"{path} is not plain, valid XML ({error}). Export it again.") from error
    return [
        {plain(child): (child.text or "").strip() for child in element}
        for element in root.iter()
        if plain(element) == tag
    ]


def _values(path: Path, records: list[dict[str, str]], keys: tuple[str, ...]) -> np.ndarray:
    if not records:
        raise InputError(
            f"{path} lists no electrodes. Give a BrainVision .bvef or .bvct, or EGI's "
            "coordinates.xml."
        )
    for record in records:
        for key in keys:
            if not is_number(record.get(key, "")):
                raise InputError(
                    f"{path}: <{key}> of '{record.get('name', '')}' is not a number. Correct it."
                )
    return np.array([[float(r[key].replace(",", ".")) for key in keys] for r in records])


def read_bvef(path: Path) -> Points:
    records = _records(path, "electrode")
    angles = _values(path, records, ("theta", "phi", "radius"))
    return from_angles([record.get("name", "") for record in records], *angles.T)


def read_bvct(path: Path) -> Points:
    records = _records(path, "captrakelectrode")
    positions = _values(path, records, ("x", "y", "z"))
    return Points([record.get("name", "") for record in records], positions, axes="RAS")


def read_egi(path: Path) -> Points:
    records = _records(path, "sensor")
    positions = _values(path, records, ("x", "y", "z"))
    # Type 0 is an electrode, 1 the reference at the vertex, and 2 a landmark.
    names = [
        {"0": f"E{r.get('number', '')}", "1": "Cz"}.get(r.get("type", "0"), r.get("name", ""))
        for r in records
    ]
    types = ["EEG" if record.get("type", "0") in ("0", "1") else "FID" for record in records]
    return Points(names, positions, types, axes="RAS")
