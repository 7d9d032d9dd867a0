"""Where an assessment's workflow runs, so that it never replaces one of the user's results.

It shares the folder's heads if those that exist were made with its settings. If not, it has a
workplace of its own, with the same settings, and so the same heads and the same verdict.
"""

import os
import subprocess
import sys
from collections.abc import Sequence
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from neomontage import paths
from neomontage.assess.jobs import HOME, AssessJobs
from neomontage.config.user_paths import UserPath, user_files, walk
from neomontage.definitions import built_in
from neomontage.files.atomic import write_text
from neomontage.files.fingerprint import files_fingerprint, fingerprint
from neomontage.locations import WORKFLOW_ROOT
from neomontage.population.population import Population
from neomontage.settings import Settings


class Workplace(NamedTuple):
    folder: Path
    home: str  # HOME, as seen from there.
    options: list[str]  # For Snakemake.
    is_ready: bool  # Whether the heads are solved.


def pending_files(options: Sequence[str]) -> list[str] | None:
    """The shared files that Snakemake would write for the heads; None if it cannot tell."""
    if not os.path.exists("results/heads"):
        return [paths.HEAD]
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", str(WORKFLOW_ROOT / "Snakefile")]
    asked = ["assess_heads", "--summary", "--rerun-incomplete", "--cores", "1", *options]
    done = subprocess.run([*snakemake, *asked], capture_output=True, text=True)
    rows = [line.split("\t") for line in done.stdout.splitlines() if line.startswith("results/")]
    if done.returncode or not rows:
        return None
    return [row[0] for row in rows if row[-1] != "no update" and not row[0].startswith(HOME)]


def _portable(settings: Settings) -> str:
    """The settings as YAML that means the same in any folder."""
    content: Any = settings.model_dump(mode="json", exclude_unset=True)
    for key, value in walk(settings):
        if isinstance(value, UserPath):
            reduce(getitem, key[:-1], content)[key[-1]] = os.path.abspath(value)
    for section, names in built_in().items():
        for name in names.keys() - content[section].keys():
            content[section][name] = None
    return yaml.safe_dump(content, sort_keys=False, allow_unicode=True)


def heads_digest(settings: Settings, population: Population) -> str:
    """Of all that the solved heads depend on, but for their number and our code."""
    families = [*population.families, *population.design_families]
    heads = {family.head: settings.every_head[family.head] for family in families}
    bounds = [family.bounds for family in families]
    files = files_fingerprint(user_files(heads))
    return fingerprint(settings.seed, heads, bounds, settings.bem, settings.fem, files)


def choose_workplace(
    settings: Settings, population: Population, options: list[str], pending: list[str] | None
) -> Workplace:
    """`pending` is what `pending_files` gave for `options`, or None to share nothing."""
    if pending is not None and not any(map(os.path.exists, pending)):
        return Workplace(Path(), HOME, options, not pending)
    folder = Path(HOME, f"_heads-{heads_digest(settings, population)[:8]}")
    write_text(folder / "config" / "config.yaml", _portable(settings))
    is_ready = all((folder / path).exists() for path in AssessJobs(population, settings).shared)
    return Workplace(folder, "..", [], is_ready)
