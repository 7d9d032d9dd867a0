"""The start of a run of Snakemake."""

import os
import shlex
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from neomontage import paths
from neomontage.errors import InputError
from neomontage.settings import Settings, load_settings


def settings_of_run(files: Iterable[str | Path], overrides: Mapping[str, object]) -> Settings:
    """We read the files ourselves: Snakemake lets a repeated key win, and takes 1e-5 as text."""
    own = [path for path in ["config/config.yaml"] if os.path.exists(path)]
    return load_settings([*own, *files], overrides)


@contextmanager
def stopping_at_mistakes() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        print(f"Error in the settings. Nothing was run.\n{error}", file=sys.stderr, flush=True)
        # Snakemake would print a traceback for any exception, SystemExit included.
        os._exit(1)


@stopping_at_mistakes()
def settings_or_exit(workflow: Any) -> Settings:
    """Another workflow may have included ours, or be using it as a module."""
    if workflow.modifier.path_modifier.replace_prefix(paths.REPORT) != paths.REPORT:
        raise InputError("The module writes to results/. Take out `prefix` and `replace_prefix`.")
    if workflow.modifier.skip_configfile:  # The module was handed its `config`.
        return load_settings((), workflow.config)
    on_command_line = workflow.config_settings.configfiles
    in_snakefile = workflow.configfiles[len(on_command_line) :]
    return settings_of_run([*in_snakefile, *on_command_line], workflow.config_settings.config)


def quote_status_script(executor_settings: Any) -> None:
    """Snakemake gives a profile's script its full path, and hands that to a shell unquoted."""
    command = getattr(executor_settings, "status_cmd", None)
    if command and os.path.isfile(command):
        executor_settings.status_cmd = shlex.quote(command)
