"""The report: one HTML file that needs no other."""

import base64
import io
import platform
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

import yaml
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from PIL import Image

from neomontage.anatomy.head import read_head
from neomontage.electrodes.sets import PlacedSet, read_placed_set
from neomontage.files.text import read_json
from neomontage.locations import PAGE_TEMPLATES
from neomontage.report.section import ReportSection

_PACKAGES = ("neomontage", "snakemake", "openmeeg", "mne", "numpy", "scipy", "numba")
_PREVIEW = "This is a preview. Run with --configfile config/paper.yaml before you publish a number."
_PICTURE_PIXELS = (1500, 3000)


@dataclass(frozen=True)
class ShownHead:
    name: str
    description: str
    notes: Sequence[str]
    warnings: Sequence[str]
    picture: str
    sets: list[tuple[PlacedSet, str]]  # Each with its picture.


def shown_head(name: str, record: str, sets: Sequence[str], pictures: Sequence[str]) -> ShownHead:
    """`record` is a head's file, or that of an import. `pictures` are its own, then each set's."""
    account = (
        SimpleNamespace(**read_json(record)) if record.endswith(".json") else read_head(record)
    )
    own, *of_sets = pictures or [""] * (1 + len(sets))
    placed = list(zip(map(read_placed_set, sets), of_sets, strict=True))
    return ShownHead(name, account.description, account.notes, account.warnings, own, placed)


def _embedded(path: str) -> str:
    """A picture as a data address, small enough for the page to be mailed."""
    if path.endswith(".svg"):
        return "data:image/svg+xml;base64," + base64.b64encode(Path(path).read_bytes()).decode()
    with Image.open(path) as image:
        image.thumbnail(_PICTURE_PIXELS)
        packed = io.BytesIO()
        image.convert("RGB").save(packed, "WEBP", quality=85, method=2)
    return "data:image/webp;base64," + base64.b64encode(packed.getvalue()).decode()


def _opening(sections: Mapping[str, ReportSection]) -> ReportSection | None:
    """The study whose answer the page opens with."""
    return sections.get("population") or sections.get("synchrony")


def _caveats(sections: Mapping[str, ReportSection], no_population: str) -> list[str]:
    if "population" in sections:
        return sections["population"].caveats
    return [
        "This answer is for one head in the paper's model, and real babies can lie far outside its "
        f"intervals. There is no range across babies, because {no_population}."
    ]


def answer_lines(sections: Mapping[str, ReportSection], no_population: str) -> list[str]:
    """What the page opens with, as plain text."""
    lines = [section.headline for section in sections.values()]
    if opening := _opening(sections):
        table = ["", *opening.answer_table.lines()] if opening.answer_table else []
        lines = [*opening.answer, *table, "", *_caveats(sections, no_population)]
    if any(section.preview for section in sections.values()):
        lines.append(_PREVIEW)
    return lines


def render_page(
    seed: int,
    settings: object,
    sections: Mapping[str, ReportSection],
    heads: Sequence[ShownHead],
    no_population: str,
) -> str:
    """`settings` are all of them, as plain data. `no_population` says why there is none."""
    environment = Environment(
        loader=FileSystemLoader(PAGE_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"embedded": _embedded, "stem": lambda path: Path(path).stem}
    return environment.get_template("page.html").render(
        sections=sections,
        heads=heads,
        opening=_opening(sections),
        caveats=_caveats(sections, no_population),
        preview=_PREVIEW,
        citations=sorted({entry for section in sections.values() for entry in section.citations}),
        seed=seed,
        settings=yaml.safe_dump(
            settings, sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
        versions={"Python": platform.python_version()}
        | {name: version(name) for name in _PACKAGES},
    )
