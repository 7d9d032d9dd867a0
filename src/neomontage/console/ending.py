"""The last lines of a run. With those of a piped progress bar, they are never more than 40."""

import re
import shutil
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path

from neomontage import paths
from neomontage.console.display import duration
from neomontage.console.progress import Progress
from neomontage.text import counted

_ANSWER_LINES, _ERROR_LINES, _WARNING_LINES = 26, 18, 7


def _wrapped(texts: Iterable[str], most: int, more: str) -> list[str]:
    width = min(max(shutil.get_terminal_size((100, 0)).columns, 60), 100)
    wrapper = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
    paragraphs = [paragraph for text in texts for paragraph in text.strip().splitlines()]
    lines = []
    for paragraph in paragraphs:
        is_row_or_command = re.match(r"\S.*\S  +\S|  neomontage ", paragraph)
        lines += [paragraph] if is_row_or_command or not paragraph else wrapper.wrap(paragraph)
    return lines if len(lines) <= most else [*lines[: most - 1], f"… {more}"]


def warnings(texts: Sequence[str], log: Path) -> str:
    distinct = list(dict.fromkeys(texts))
    more = f"{len(distinct)} in all: search {log.parent.parent} for WARNING."
    lines = _wrapped((f"Warning: {text}" for text in distinct), _WARNING_LINES, more)
    return "".join(f"{line}\n" for line in lines)


def success(
    progress: Progress, folder: Path, targets: set[str], log: Path, warned: str, full_size: str = ""
) -> str:
    """The answer has the room that the text of the warnings leaves."""
    done = progress.status().done
    took = f"Finished {counted(done, 'job')} in {duration(progress.elapsed)}. Log: {log}"
    opening = took if done else "Nothing to be done: the results are up to date."
    if targets & {"all", "report_page", paths.REPORT}:
        answer = (folder / paths.ANSWER).read_text("utf-8", "replace")
        closing = f"Report: {(folder / paths.REPORT).absolute()}"
    elif "population" in targets:
        answer = _population_answer(folder, full_size)
        closing = "The tables are in results/tables/. `neomontage run` adds the report."
    else:
        return opening
    room = _ANSWER_LINES - len(warned.splitlines())
    shown = _wrapped([answer], room, "The report has the rest.")
    return "\n".join([opening, "", *shown, "", closing])


def _population_answer(folder: Path, full_size: str) -> str:
    from neomontage.report.page import answer_lines  # NumPy, which other runs need not wait for.
    from neomontage.report.section import read_section

    section = read_section(folder / paths.SECTION.format(study="population"))
    return "\n".join(answer_lines({"population": section}, "", full_size))


def failure(errors: Sequence[str], warned: Sequence[str], log: Path) -> str:
    """Jobs that stumble over the same mistake give one message."""
    texts = [f"Error: {text}" for text in dict.fromkeys(errors)] or ["The run stopped early."]
    lines = _wrapped(texts, _ERROR_LINES, "The log has the rest.")
    return warnings(warned, log) + "\n".join([*lines, f"Log: {log}"])
