"""BrainVision's .bvef and .bvct, and EGI's coordinates.xml.

MNE reads these too, but it rescales some, and lets the last of two equal names win.
"""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from neomontage.electrodes.formats.points import Digitisation, from_angles
from neomontage.errors import InputError
from neomontage.files.user_tables import as_number, is_number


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
    return np.array([[as_number(r[key]) for key in keys] for r in records])


def read_bvef(path: Path) -> Digitisation:
    records = _records(path, "electrode")
    angles = _values(path, records, ("theta", "phi", "radius"))
    return from_angles([record.get("name", "") for record in records], *angles.T)


def read_bvct(path: Path) -> Digitisation:
    records = _records(path, "captrakelectrode")
    positions = _values(path, records, ("x", "y", "z"))
    return Digitisation([record.get("name", "") for record in records], positions, axes="RAS")


def read_egi(path: Path) -> Digitisation:
    records = _records(path, "sensor")
    positions = _values(path, records, ("x", "y", "z"))
    # Type 0 is an electrode, 1 the reference at the vertex, and 2 a landmark.
    names = [
        {"0": f"E{r.get('number', '')}", "1": "Cz"}.get(r.get("type", "0"), r.get("name", ""))
        for r in records
    ]
    types = ["EEG" if record.get("type", "0") in ("0", "1") else "FID" for record in records]
    # MNE calls a recording's channel by its sensor's name, where it has one.
    written = zip(names, (record.get("name") for record in records), strict=True)
    second_names = {name: other for name, other in written if other and other != "None"}
    return Digitisation(names, positions, types, axes="RAS", second_names=second_names)
