"""Where the workflow's own files are: inside the installed package, or else in the clone."""

from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
WORKFLOW_ROOT = PACKAGE / "_workflow" if (PACKAGE / "_workflow").is_dir() else PACKAGE.parents[1]
PAGE_TEMPLATES = WORKFLOW_ROOT / "workflow" / "report"


@cache
def rule_scripts() -> dict[str, Path]:
    """By name. Each lies in the folder of its stage."""
    return {script.stem: script for script in WORKFLOW_ROOT.glob("scripts/*/*.py")}
