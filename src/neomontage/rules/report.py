"""What the report's rule asks of the studies."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from neomontage.locations import PAGE_TEMPLATES, WORKFLOW_ROOT
from neomontage.memory.digest import files_fingerprint
from neomontage.rules.heads import HeadCard, HeadJobs

_FULL_SIZE = "config/paper.yaml"


def head_cards(heads: HeadJobs, shown: Iterable[Mapping[str, list[str]]]) -> dict[str, HeadCard]:
    """`shown` has each study's heads, with the electrode sets to show on them."""
    sets: dict[str, list[str]] = {}
    for of_study in shown:
        for head, names in of_study.items():
            sets.setdefault(head, []).extend(names)
    return {head: heads.card(head, list(dict.fromkeys(names))) for head, names in sets.items()}


def shown_studies(asked: Sequence[str], no_population: str) -> list[str]:
    """A population that cannot be is left out, unless nothing else is asked for."""
    return [name for name in asked if not (name == "population" and no_population)] or [*asked]


def why_no_population(asked: Sequence[str], why_not: str) -> str:
    return why_not or ("" if "population" in asked else "population is not listed under studies")


def full_size_command(
    configfiles: Iterable[str | Path], overrides: Sequence[str], directory: Path | None
) -> str:
    """The user's own study at full size, from their options and the folder that they run in. After
    --directory that may be any, so paths are then absolute."""
    folder = (directory or Path()).absolute()
    paper = folder / _FULL_SIZE if (folder / _FULL_SIZE).exists() else WORKFLOW_ROOT / _FULL_SIZE
    files = [path for file in configfiles if (path := Path(file).absolute()) != paper] + [paper]
    if not directory:
        files = [file.relative_to(folder) if folder in file.parents else file for file in files]
    words = ["neomontage", "run", "--configfile", *files]
    words += ["--config", *overrides] if overrides else []
    words += ["--directory", folder] if directory else []
    return shlex.join(map(str, words))


def templates_digest() -> str:
    return files_fingerprint(sorted(PAGE_TEMPLATES.iterdir()))
