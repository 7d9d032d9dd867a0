"""`neomontage run`: one run of Snakemake, with its output in a file."""

import logging
import os
import signal
import sys
import threading
import time
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, chdir, contextmanager, suppress
from pathlib import Path
from typing import TextIO

import psutil
from platformdirs import user_cache_path
from snakemake.cli import args_to_api
from snakemake.exceptions import print_exception

from neomontage.console import display, ending
from neomontage.console.arguments import parse, speaks_for_itself, whole_targets
from neomontage.console.progress import Progress, typical_seconds
from neomontage.console.watcher import Watcher
from neomontage.errors import InputError
from neomontage.files.atomic import PARTIAL
from neomontage.rules.report import full_size_command
from neomontage.rules.start import settings_of_run
from neomontage.settings import Settings

# The parent of Snakemake's logger, which drops all handlers but its own.
_SNAKEMAKE_LOG = logging.getLogger("snakemake")
_GRACE_SECONDS = 2
_INTERRUPTED = 128 + signal.SIGINT
_STOPPED = "Stopped. Finished jobs are kept, and the same command goes on from there."


def run_workflow(arguments: Sequence[str]) -> int:
    """Give the exit status. A mistake that shows before any job starts raises `InputError`."""
    parser, options = parse(arguments)
    folder = Path(options.directory or ".")
    _ensure_cache_folder(folder)

    def snakemake() -> bool:
        try:
            return args_to_api(options, parser)
        except Exception as error:
            print_exception(error)
            return False

    if speaks_for_itself(options):
        return 0 if snakemake() else 1

    log = folder / time.strftime("results/logs/run/%Y-%m-%d_%H%M%S.log")
    progress = Progress(typical_seconds(_settings(options, folder)))
    watcher = Watcher(progress, folder.absolute())
    # Outputs are renamed into place when whole, so starting an interrupted job again is safe.
    options.rerun_incomplete = not options.ignore_incomplete
    quiet, options.quiet = options.quiet, None

    with ExitStack() as stack:
        _SNAKEMAKE_LOG.addHandler(watcher)
        stack.callback(_SNAKEMAKE_LOG.removeHandler, watcher)
        terminal = stack.enter_context(_output_into(log))
        interrupted = stack.enter_context(_jobs_stop_on_interrupt())
        if options.show_log:
            stack.enter_context(display.following(log, terminal))
        elif not quiet:
            stack.enter_context(display.showing(progress, terminal))
        succeeded = False
        with suppress(KeyboardInterrupt):
            succeeded = snakemake()

    if interrupted.is_set() and not succeeded:
        print(f"{_STOPPED} Log: {log}", file=sys.stderr)
        return _INTERRUPTED
    if not succeeded:
        print(ending.failure(watcher.errors, watcher.warnings, log), file=sys.stderr)
        return 1
    print(warned := ending.warnings(watcher.warnings, log), end="", file=sys.stderr)
    full_size = full_size_command(options.configfile or (), options.config, options.directory)
    print(ending.success(progress, folder, whole_targets(options), log, warned, full_size))
    return 0


def _ensure_cache_folder(folder: Path) -> None:
    """Snakemake cannot start without one, and a home may be read-only."""
    cache = user_cache_path("snakemake")
    with suppress(OSError):
        cache.mkdir(parents=True, exist_ok=True)
    if not os.access(cache, os.W_OK):
        os.environ["XDG_CACHE_HOME"] = str(folder.absolute() / ".snakemake/cache")


def _settings(options: Namespace, folder: Path) -> Settings:
    """Read here too, since the Snakefile can refuse them only by ending the process."""
    if not folder.is_dir():
        raise InputError(f"--directory: {folder} is no folder. Make it, or name another.")
    files = [Path(path).absolute() for path in options.configfile or ()]
    with chdir(folder):
        return settings_of_run(files, options.overrides)


@contextmanager
def _output_into(log: Path) -> Iterator[TextIO]:
    """Send all output, the jobs' too, to `log`. Yield the standard error that there was."""
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        file = log.open("ab")
    except OSError as error:
        raise InputError(
            f"{log} could not be written: {error.strerror}. Run in a folder that you may write to."
        ) from error
    streams = {1: sys.stdout, 2: sys.stderr}
    before = {number: os.dup(number) for number in streams}
    for number, stream in streams.items():
        stream.flush()
        os.dup2(file.fileno(), number)
    try:
        with open(before[2], "w", 1, errors="replace", closefd=False) as terminal:
            yield terminal
    finally:
        for number, stream in streams.items():
            with suppress(OSError):  # The disk may be full.
                stream.flush()
            os.dup2(before[number], number)
            os.close(before[number])
        file.close()


def end_jobs(jobs: set[psutil.Process]) -> None:
    """They get no chance to clear up, so remove the files that they had begun."""
    for job in jobs:
        with suppress(psutil.Error, OSError):
            files = [Path(file.path) for file in job.open_files()]
            job.terminate()
            for path in files:
                if path.name.startswith(PARTIAL):
                    path.unlink(missing_ok=True)


@contextmanager
def _jobs_stop_on_interrupt() -> Iterator[threading.Event]:
    """After Ctrl-C Snakemake waits for its jobs, and one inside OpenMEEG is deaf for minutes."""
    interrupted = threading.Event()
    others = set(psutil.Process().children(recursive=True))

    def interrupt(*_: object) -> None:
        if not interrupted.is_set():
            interrupted.set()
            jobs = set(psutil.Process().children(recursive=True)) - others
            threading.Timer(_GRACE_SECONDS, end_jobs, [jobs]).start()
        raise KeyboardInterrupt

    # Snakemake leaves its own handler of SIGTERM behind.
    before = {signal.SIGTERM: signal.getsignal(signal.SIGTERM)}
    before[signal.SIGINT] = signal.signal(signal.SIGINT, interrupt)
    try:
        yield interrupted
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
