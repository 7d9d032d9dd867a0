"""BrainVision's .bvef and .bvct, and EGI's coordinates.xml.

MNE reads these too, but it rescales some, and lets the last of two equal names win.
"""

from collections.abc import Sequence
from itertools import product
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from neomontage.electrodes.formats.points import Digitisation, from_angles
from neomontage.errors import InputError
from neomontage.files.user_tables import as_number, is_number

Record = dict[str, str]  # An element's children: tag → text.


def _plain_tag(element: Element) -> str:
    """Namespaces and case do not count."""
    return element.tag.rpartition("}")[2].lower()


def _electrodes(path: Path, tag: str, keys: Sequence[str]) -> tuple[list[Record], np.ndarray]:
    """Each element `tag`, and its numbers (elements, keys)."""
    try:
        root = ElementTree.parse(path).getroot()
    except (ElementTree.ParseError, DefusedXmlException, LookupError, ValueError) as error:
        raise InputError(f"{path} is not plain, valid XML ({error}). Export it again.") from error
    records = [
        {"name": ""} | {_plain_tag(child): (child.text or "").strip() for child in element}
        for element in root.iter()
        if _plain_tag(element) == tag
    ]
    if not records:
        raise InputError(
            f"{path} lists no electrodes. Give a BrainVision .bvef or .bvct, or EGI's "
            "coordinates.xml."
        )
    for record, key in product(records, keys):
        if not is_number(record.get(key, "")):
            raise InputError(f"{path}: <{key}> of '{record['name']}' is not a number. Correct it.")
    return records, np.array([[as_number(record[key]) for key in keys] for record in records])


def read_bvef(path: Path) -> Digitisation:
    records, angles = _electrodes(path, "electrode", ("theta", "phi", "radius"))
    return from_angles([record["name"] for record in records], *angles.T)


def read_bvct(path: Path) -> Digitisation:
    records, positions = _electrodes(path, "captrakelectrode", "xyz")
    return Digitisation([record["name"] for record in records], positions, axes="RAS")


def read_egi(path: Path) -> Digitisation:
    records, positions = _electrodes(path, "sensor", "xyz")
    points = Digitisation([], positions, axes="RAS")
    for record in records:
        # Type 0 is an electrode, 1 the reference at the vertex, and 2 a landmark.
        name = {"0": f"E{record.get('number', '')}", "1": "Cz"}.get(record.get("type", "0"))
        points.names.append(name or record["name"])
        points.types.append("EEG" if name else "FID")
        # MNE calls a recording's channel by its sensor's name, where it has one.
        if name and record["name"] not in ("", "None"):
            points.second_names[name] = record["name"]
    return points
