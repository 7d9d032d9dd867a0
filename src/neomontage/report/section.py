"""What a study hands to the report: plain text, and the paths of its figures and tables."""

from dataclasses import asdict, dataclass, field
from pathlib import Path

from neomontage.files.atomic import write_json
from neomontage.files.text import read_json


@dataclass
class Section:
    title: str
    findings: list[str]  # Sentences computed from the results.
    figures: dict[str, str]  # Path of a PNG file → how to read it.
    tables: list[str]
    methods: str  # A paragraph for a paper, filled from the settings.
    citations: list[str]
    warnings: list[str] = field(default_factory=list)


def write_section(path: str | Path, section: Section) -> None:
    write_json(path, asdict(section))


def read_section(path: str | Path) -> Section:
    return Section(**read_json(path))
