"""The report: one HTML file that needs no other."""

import base64
import io
import platform
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import yaml
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from PIL import Image

from neomontage.anatomy.head import read_head
from neomontage.electrodes.sets import read_placed_set
from neomontage.files.text import read_json
from neomontage.locations import WORKFLOW_ROOT
from neomontage.report.section import Section

_PACKAGES = ("neomontage", "snakemake", "openmeeg", "mne", "numpy", "scipy", "numba")
_PICTURE_PIXELS = (1500, 3000)


def head_card(
    name: str, record: str, sets: Sequence[str], pictures: Sequence[str]
) -> dict[str, Any]:
    """What the page shows of a head. `pictures` are the head's, then each set's, or none."""
    if record.endswith(".json"):
        card = read_json(record)
    else:
        head = read_head(record)
        card = {"description": head.description, "notes": head.notes, "warnings": head.warnings}
    own, *of_sets = pictures or [""] * (1 + len(sets))
    placed = list(zip(map(read_placed_set, sets), of_sets, strict=True))
    return card | {"name": name, "picture": own, "sets": placed}


def _embedded(path: str) -> str:
    """A picture as a data address, small enough for the page to be mailed."""
    with Image.open(path) as image:
        image.thumbnail(_PICTURE_PIXELS)
        packed = io.BytesIO()
        image.convert("RGB").save(packed, "WEBP", quality=85, method=2)
    return "data:image/webp;base64," + base64.b64encode(packed.getvalue()).decode()


def render_page(
    settings: Mapping[str, Any],
    sections: Mapping[str, Section],
    heads: Sequence[Mapping[str, Any]],
    explorer: Mapping[str, Any] | None,
) -> str:
    environment = Environment(
        loader=FileSystemLoader(WORKFLOW_ROOT / "workflow" / "report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"embedded": _embedded, "stem": lambda path: Path(path).stem}
    return environment.get_template("page.html").render(
        sections=sections,
        heads=heads,
        explorer=explorer,
        citations=sorted({entry for section in sections.values() for entry in section.citations}),
        seed=settings["seed"],
        settings=yaml.safe_dump(
            dict(settings), sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
        versions={"Python": platform.python_version()}
        | {name: version(name) for name in _PACKAGES},
    )
