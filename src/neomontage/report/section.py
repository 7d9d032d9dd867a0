"""What a study hands to the report: plain text, and the paths of its figures and tables."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from neomontage.files.atomic import write_json
from neomontage.files.text import read_json


@dataclass
class Table:
    """One that a reader sees: on the page, or in the terminal."""

    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""  # It may have several lines.
    folded: bool = False
    # The page marks the size that was asked about, and the cells (row, column) that suffice.
    asked_column: int | None = None
    reached: list[list[int]] = field(default_factory=list)
    reached_means: str = ""

    def lines(self) -> list[str]:
        """In columns, for a fixed-width font."""
        rows = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        aligned = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return [f"{self.title}:", *aligned, *self.note.splitlines()]


@dataclass
class ReportSection:
    title: str
    findings: list[str]  # Sentences computed from the results.
    figures: dict[str, str]  # Path of a PNG file → how to read it.
    tables: list[str]
    methods: str  # Paragraphs for a paper, a line each, filled from the settings.
    citations: list[str]
    warnings: list[str] = field(default_factory=list)
    headline: str = ""  # Its finding in a sentence. The page folds the rest away.
    answer: list[str] = field(default_factory=list)  # What the page can open with.
    answer_table: Table | None = None
    answer_picture: list[str] = field(default_factory=list)  # Its path, and its caption.
    caveats: list[str] = field(default_factory=list)  # They stand beside that answer.
    comparisons: list[Table] = field(default_factory=list)
    unfolded: bool = False  # Whether the user has asked for what its details show.
    advice: list[str] = field(default_factory=list)  # What the reader should do next.
    preview: str = ""  # How it falls short of full size, if it does.
    controls: dict[str, object] | None = None  # The data behind the page's controls for it.


def joined(parts: Sequence[ReportSection], tables: Sequence[str] = ()) -> ReportSection:
    """The parts under the first one's title and the last headline, with further tables. What
    repeats is said once."""
    return ReportSection(
        title=parts[0].title,
        findings=[finding for part in parts for finding in part.findings],
        figures={path: caption for part in parts for path, caption in part.figures.items()},
        tables=[*(table for part in parts for table in part.tables), *tables],
        methods=" ".join(dict.fromkeys(part.methods for part in parts if part.methods)),
        citations=list(dict.fromkeys(citation for part in parts for citation in part.citations)),
        warnings=list(dict.fromkeys(warning for part in parts for warning in part.warnings)),
        headline=[part.headline for part in parts if part.headline][-1],
        advice=[step for part in parts for step in part.advice],
        preview=" ".join(dict.fromkeys(part.preview for part in parts if part.preview)),
    )


def write_section(path: str | Path, section: ReportSection) -> None:
    write_json(path, asdict(section))


def read_section(path: str | Path) -> ReportSection:
    section = ReportSection(**(content := read_json(path)))
    section.comparisons = [Table(**table) for table in content.get("comparisons", [])]
    if table := content.get("answer_table"):
        section.answer_table = Table(**table)
    return section
