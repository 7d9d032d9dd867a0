"""Snakemake's command line, read by its own parser."""

import io
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from contextlib import redirect_stderr
from itertools import pairwise
from pathlib import Path

from snakemake.cli import get_profile_dir, parse_args, parse_config, parse_cores
from snakemake.exceptions import CliException

from neomontage.config.yaml_text import read_yaml
from neomontage.errors import InputError
from neomontage.locations import WORKFLOW_ROOT

_SHOW_LOG = "--show-log"
_HELP = f"""
neomontage run [TARGET ...] [{_SHOW_LOG}] [any option above]

Runs the workflow in this folder, on all cores unless told otherwise. The full log goes to
results/logs/run/, and {_SHOW_LOG} prints it in place of the progress bar."""
# With these options no job runs, or the terminal is needed.
_OWN_OUTPUT = """
    dryrun touch debug logger immediate_submit lint list_rules list_target_rules print_compilation
    dag rulegraph filegraph d3dag summary detailed_summary list_changes list_input_changes
    list_params_changes list_untracked list_conda_envs unlock cleanup_metadata cleanup_shadow
    delete_all_output delete_temp_output archive containerize generate_unit_tests report reporter
"""


def parse(arguments: Sequence[str]) -> tuple[ArgumentParser, Namespace]:
    """Snakemake's options for the packaged workflow, and `show_log` among them."""
    words = ["--snakefile", str(WORKFLOW_ROOT / "Snakefile"), *arguments]
    words = [_with_packaged_profile(*pair) for pair in pairwise(["", *words])]
    try:
        # The parser puts a hundred lines of usage before its complaint.
        with redirect_stderr(io.StringIO()) as said:
            parser, options = parse_args([word for word in words if word != _SHOW_LOG])
        options.overrides = parse_config(options.config)
    except SystemExit as stop:
        if stop.code:
            complaint = said.getvalue().strip().rpartition("\n")[2].rpartition("rror: ")[2]
            raise InputError(f"{complaint}\n`neomontage run --help` lists the options.") from None
        if {"-h", "--help"} & set(arguments):
            print(_HELP)
        raise
    except (CliException, ValueError) as error:
        raise InputError(f"{error}\nName targets before other options, or after `--`.") from error
    for path in options.configfile or ():
        _check_config_file(path)
    if options.executor in (None, "local") and options.cores is None and options.jobs is None:
        options.cores = parse_cores("all")
    options.show_log = options.verbose or _SHOW_LOG in arguments
    return parser, options


def speaks_for_itself(options: Namespace) -> bool:
    """Whether what Snakemake prints is the very thing that was asked for."""
    runs_nothing = options.executor in ("dryrun", "touch")
    return runs_nothing or any(getattr(options, name) for name in _OWN_OUTPUT.split())


def whole_targets(options: Namespace) -> set[str]:
    """Those that a successful run has brought up to date."""
    if options.until or options.omit_from or options.batch or options.allowed_rules:
        return set()
    return {Path(target).as_posix() for target in options.targets} or {"all"}


def _with_packaged_profile(previous: str, argument: str) -> str:
    option, equals, name = argument.partition("=")
    if option == "--profile" and equals:
        return f"--profile={_with_packaged_profile(option, name)}"
    if previous != "--profile" or get_profile_dir(argument):  # The user's own wins.
        return argument
    name = argument.removeprefix("workflow/profiles/").rstrip("/")
    packaged = {folder.name: folder for folder in WORKFLOW_ROOT.glob("workflow/profiles/*")}
    return str(packaged.get(name, argument))


def _check_config_file(path: str | Path) -> None:
    """Snakemake reads the file before we do, and ends in a traceback where it cannot."""
    read_yaml(path)
    if b"\0" in Path(path).read_bytes():
        raise InputError(f"{path} is not UTF-8, which --configfile needs. Save it as UTF-8.")
