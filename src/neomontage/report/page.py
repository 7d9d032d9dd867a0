"""The report: one HTML file that needs no other."""

import io
import platform
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib.metadata import version

import yaml
from PIL import Image

from neomontage.anatomy.head import read_head
from neomontage.electrodes.sets import read_placed_set
from neomontage.files.text import read_json
from neomontage.report.section import PREVIEW_ERROR, ReportSection
from neomontage.report.templates import data_address, page_template

_PACKAGES = ("neomontage", "snakemake", "openmeeg", "mne", "numpy", "scipy", "numba")
_PICTURE_PIXELS = (1500, 3000)


class ShownHead:
    """`record` is a head's file, or that of an import. `pictures` are its own, then each set's."""

    def __init__(self, record: str, sets: Sequence[str], pictures: Sequence[str]) -> None:
        # Either has a description, notes and warnings.
        self.account = read_json(record) if record.endswith(".json") else read_head(record)
        self.picture, *of_sets = pictures or [""] * (1 + len(sets))
        self.sets = list(zip(map(read_placed_set, sets), of_sets, strict=True))


def _embedded(path: str) -> str:
    """A picture as a data address, small enough for the page to be mailed."""
    with Image.open(path) as image:
        image.thumbnail(_PICTURE_PIXELS)
        packed = io.BytesIO()
        image.convert("RGB").save(packed, "WEBP", quality=85, method=2)
    return data_address(packed.getvalue(), "webp")


def _first_sentence(text: str) -> str:
    return re.split(r"(?<=\.) (?=[A-Z])", text)[0]


def _opening(sections: Mapping[str, ReportSection]) -> ReportSection | None:
    """The study whose answer the page opens with."""
    return sections.get("population") or sections.get("synchrony")


def _one_head_caveat(no_population: str) -> str:
    return (
        "This answer is for one head in the paper's model, and real babies can lie far outside its "
        f"intervals. There is no range across babies, because {no_population}."
    )


def _preview(sections: Mapping[str, ReportSection]) -> str:
    """What leads to the command for full size, if that is needed."""
    if "population" in sections and sections["population"].preview:
        return f"{PREVIEW_ERROR} For a paper, run:"
    is_preview = any(section.preview for section in sections.values())
    return "Some studies ran as a preview. For a paper, run:" if is_preview else ""


def answer_lines(
    sections: Mapping[str, ReportSection], no_population: str, full_size: str
) -> list[str]:
    """What the page opens with, as plain text. Notes come last, where a terminal cuts it."""
    lines, opening = [section.headline for section in sections.values()], _opening(sections)
    notes = []
    if opening and opening.by_size:
        asked = opening.by_size[0]
        lines = [*asked.sentences, "", *replace(asked.table, note="").lines(), "", asked.caveat]
        notes = asked.table.note.splitlines()
    elif opening:
        lines = [*opening.answer, "", _one_head_caveat(no_population)]
    if preview := _preview(sections):
        lines += [preview, f"  {full_size}"]
    return [*lines, *notes]


def render_page(
    seed: int,
    settings: object,
    sections: Mapping[str, ReportSection],
    heads: Mapping[str, ShownHead],
    no_population: str,
    full_size: str,
) -> str:
    """`settings` are all of them, as plain data. `no_population` says why there is none, and
    `full_size` is the command that repeats this run at full size."""
    template = page_template("page.html", embedded=_embedded, first_sentence=_first_sentence)
    settings_text = yaml.safe_dump(
        settings, sort_keys=False, allow_unicode=True, default_flow_style=None
    )
    versions = {name: version(name) for name in _PACKAGES}
    return template.render(
        sections=sections,
        heads=heads,
        opening=_opening(sections),
        one_head_caveat=_one_head_caveat(no_population),
        preview=_preview(sections),
        full_size=full_size,
        montages={name: text for s in sections.values() for name, text in s.montages.items()},
        citations=sorted({entry for section in sections.values() for entry in section.citations}),
        seed=seed,
        settings=settings_text,
        versions={"Python": platform.python_version()} | versions,
    )
