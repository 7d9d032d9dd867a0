"""What a study hands to the report: plain text, and the paths of its figures and tables."""

from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from string import ascii_letters

from pydantic import TypeAdapter

from neomontage.files.atomic import write_json
from neomontage.files.text import read_json
from neomontage.forward.settings import FULL_VERTICES

_COLUMNS = 100  # Of a terminal.
# The most that the default run was measured to differ from full size.
PREVIEW_ERROR = "This is a preview. Default shares are up to 3 points off, or 5 on a folded cortex."


@dataclass
class Table:
    """One that a reader sees: on the page, or in the terminal."""

    title: str
    header: list[str]
    rows: list[list[str]]  # A cell's second line names the montage or measure of its number.
    note: str = ""  # It may have several lines.
    folded: bool = False
    # Marked cells (row, column): those of the size that the advice is for, and those that suffice.
    asked: list[list[int]] = field(default_factory=list)
    asked_means: str = ""
    reached: list[list[int]] = field(default_factory=list)
    reached_means: str = ""

    @classmethod
    def of(
        cls, title: str, rows: Sequence[Mapping[str, str]], note: str = "", folded: bool = False
    ) -> "Table":
        """From rows that name their columns."""
        return cls(title, list(rows[0]), [list(row.values()) for row in rows], note, folded)

    @classmethod
    def of_columns(cls, title: str, columns: Mapping[str, Iterable[str]], note: str) -> "Table":
        """`columns` are by heading."""
        rows = [list(row) for row in zip(*columns.values(), strict=True)]
        return cls(title, list(columns), rows, note)

    def lines(self) -> list[str]:
        """In columns, for a terminal. Letters stand for the montages, and columns that do not fit
        follow in a block of their own."""
        letters: dict[str, str] = {}
        rows = [self.header, *map(list, self.rows)]
        for row in rows:
            for at, cell in enumerate(row):
                number, _, montage = cell.partition("\n")
                if montage:
                    letters.setdefault(montage, ascii_letters[len(letters) % len(ascii_letters)])
                    row[at] = f"{number} {letters[montage]}"
        for line, column in self.asked:
            rows[1 + line][column] += "*"
        labels, *columns = (
            [cell.ljust(max(map(len, column))) for cell in column]
            for column in zip(*rows, strict=True)
        )
        blocks = [labels]
        for cells in columns:
            if len(blocks[-1][0]) + 2 + len(cells[0]) > _COLUMNS:
                blocks.append(labels)
            blocks[-1] = [f"{left}  {cell}" for left, cell in zip(blocks[-1], cells, strict=True)]
        key = [f"{letter}: {montage}" for montage, letter in letters.items()]
        if self.asked:
            key.append(f"*: {self.asked_means}")
        aligned = [line.rstrip() for block in blocks for line in block]
        if key:
            aligned.append("; ".join(key))
        return [f"{self.title}:", *aligned, *self.note.splitlines()]


@dataclass
class SizeAnswer:
    """All that depends on the size of area that the reader chooses. Commands are in backquotes."""

    label: str
    sentences: list[str]
    table: Table
    picture: str  # As SVG.
    caption: str
    caveat: str
    advice: list[str]  # What the reader should do next.
    weights: Table
    headline: str
    findings: list[str]
    comparisons: list[Table]


@dataclass
class ReportSection:
    """A study's, or one of the parts that are `joined` into it."""

    title: str = ""
    findings: list[str] = field(default_factory=list)  # Sentences computed from the results.
    figures: dict[str, str] = field(default_factory=dict)  # By a PNG file's path, its caption.
    tables: list[str] = field(default_factory=list)
    methods: str = ""  # Paragraphs for a paper, a line each, filled from the settings.
    citations: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    headline: str = ""  # Its finding in a sentence. The page folds the rest away.
    contents: str = ""  # What that fold holds.
    answer: list[str] = field(default_factory=list)  # What the page opens with, if no study has:
    by_size: list[SizeAnswer] = field(default_factory=list)  # The asked one first.
    comparisons: list[Table] = field(default_factory=list)
    montages: dict[str, str] = field(default_factory=dict)  # Those in `methods`, defined.
    unfolded: bool = False  # Whether the user has asked for what its details show.
    advice: list[str] = field(default_factory=list)  # What the reader should do next.
    preview: str = ""  # How it falls short of full size, if it does.
    controls: dict[str, object] | None = None  # The data behind the page's controls for it.

    def about(self, subject: str) -> "ReportSection":
        """With the cap or recording that they speak of before its findings and warnings."""
        findings = [f"{subject}: {text}" for text in self.findings]
        warnings = [f"{subject}: {text}" for text in self.warnings]
        return replace(self, findings=findings, warnings=warnings)


def joined(parts: Sequence[ReportSection], tables: Sequence[str] = ()) -> ReportSection:
    """The first part with what the others add, and further tables. The last headline leads."""
    whole, *others = deepcopy(parts)
    for part in others:
        whole.findings += part.findings
        whole.comparisons += part.comparisons
        whole.figures |= part.figures
        whole.citations += part.citations
        whole.warnings += part.warnings
        whole.headline = part.headline or whole.headline
        whole.preview = part.preview or whole.preview
    whole.methods = "\n".join(dict.fromkeys(part.methods for part in parts))
    whole.tables += tables
    return whole


def mesh_preview(vertices: int) -> str:
    note = f"Preview: {vertices} vertices a shell (full size: {FULL_VERTICES})."
    return note if vertices < FULL_VERTICES else ""


def write_section(path: str | Path, section: ReportSection) -> None:
    write_json(path, asdict(section))


def read_section(path: str | Path) -> ReportSection:
    return TypeAdapter(ReportSection).validate_python(read_json(path))
