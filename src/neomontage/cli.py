"""The `neomontage` command."""

import argparse
import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from neomontage import __version__
from neomontage.config.yaml_text import read_yaml
from neomontage.errors import InputError
from neomontage.files.atomic import atomic_path
from neomontage.locations import WORKFLOW_ROOT

_PROFILES = WORKFLOW_ROOT / "workflow" / "profiles"


def init(folder: Path) -> None:
    """Write an editable config/ folder. No existing file is replaced."""
    source = WORKFLOW_ROOT / "config"
    if (folder / "config" / "config.yaml").exists():
        raise InputError(
            f"{folder / 'config' / 'config.yaml'} exists already. Move it away, or name another"
            " folder."
        )
    for file in sorted(path for path in source.rglob("*") if path.is_file()):
        target = folder / "config" / file.relative_to(source)
        if not target.exists():
            with atomic_path(target) as partial:
                shutil.copyfile(file, partial)
    print(f"Wrote {folder / 'config'}. Edit config.yaml there, then: neomontage run")


def _check_config_file(path: str) -> None:
    """Snakemake reads the file before we do, and ends in a traceback where it cannot."""
    read_yaml(path)
    if b"\0" in Path(path).read_bytes():
        raise InputError(f"{path} is not UTF-8, which --configfile needs. Save it as UTF-8.")


def snakemake_command(arguments: Sequence[str]) -> list[str]:
    """Snakemake on the packaged workflow: on all cores, and with its profiles known by name."""
    command, option = [], ""
    for argument in arguments:
        if argument.startswith("-"):
            option = argument
        elif option in ("--configfile", "--configfiles"):
            _check_config_file(argument)
        elif option == "--profile":
            packaged = _PROFILES / Path(argument).name
            if not Path(argument).exists() and packaged.is_dir():
                argument = str(packaged)
        command.append(argument)
    if not any(a.startswith(("-c", "--cores", "-j", "--jobs", "--profile")) for a in arguments):
        command += ["--cores", "all"]
    return [
        sys.executable,
        "-m",
        "snakemake",
        "--snakefile",
        str(WORKFLOW_ROOT / "Snakefile"),
        *command,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="neomontage")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("init", help="write an editable config/ folder").add_argument(
        "folder", nargs="?", default=".", type=Path, metavar="DIR"
    )
    commands.add_parser("run", help="run the workflow here; further arguments go to Snakemake")
    try:
        if sys.argv[1:2] == ["run"]:
            os.execv(sys.executable, snakemake_command(sys.argv[2:]))
        init(parser.parse_args().folder)
    except InputError as error:
        sys.exit(f"Error: {error}")
