"""The `neomontage` command."""

import argparse
import gc
import io
import logging
import os
import re
import signal
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from pkgutil import resolve_name

from neomontage import __version__
from neomontage.allocator import reuse_freed_memory
from neomontage.errors import InputError

_REFERENCE = "what the channels were recorded against: an electrode, two such as A1,A2, or average"
_BAD = "electrodes or channels to leave out, such as T3,O2"
_RENAME = 'what a channel is, where its label does not say, such as "EEG Cross=P3-P4"; repeatable'


def _names(text: str) -> list[str]:
    return [name for name in re.split(r"\s*[,;]\s*", text.strip()) if name]


def _add_channel_options(add: Callable[..., object], reference_help: str) -> None:
    add("--bad", type=_names, nargs="+", action="extend", default=[], metavar="NAME", help=_BAD)
    add("--reference", metavar="NAME", help=reference_help)
    add("--rename", action="append", default=[], metavar="LABEL=NAME", help=_RENAME)


def _add_archive_options(add: Callable[..., object], one_file: str) -> None:
    several = "several recordings, a folder or a BIDS data set"
    add("paths", type=Path, nargs="+", metavar="PATH", help=f"{one_file}; or {several}")
    _add_channel_options(add, _REFERENCE)
    add(
        "--ages",
        type=Path,
        metavar="TABLE",
        help="a CSV with the columns file, and weeks (postmenstrual), months or "
        "head_circumference_cm; without it, ages come from BIDS, or term is assumed",
    )
    add("--head-circumference", metavar="CM", help="for all recordings; it wins over their ages")
    add(
        "--area",
        metavar="CM",
        help="the diameter of the areas that you ask about; the smallest that the cap shows if not "
        "given",
    )
    add(
        "--region",
        metavar="NAME",
        help="the region that you ask about, such as central_left; the whole cortex if not given",
    )
    add("--config", metavar="YAML", help="settings, which override those in any config/config.yaml")
    add("--cores", default="all", metavar="N", help="how many cores to use; all if not given")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="neomontage")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("init", help="write an editable config/ folder").add_argument(
        "folder", nargs="?", default=".", type=Path, metavar="DIR"
    )
    commands.add_parser("run", help="run the workflow here; further arguments go to Snakemake")

    about = "which recordings to use, their best montage, and the cortical detail that it shows"
    add = commands.add_parser("assess", help=about, description=about).add_argument
    _add_archive_options(add, "a recording or a cap's positions")
    add("--band", metavar="LOW,HIGH", help="the band that you study, in Hz; 4,8 if not given")

    about = "the couplings between regions of the cortex, in recordings"
    command = commands.add_parser(
        "couplings", help=about, description=about, conflict_handler="resolve"
    )
    _add_archive_options(command.add_argument, "a recording")
    add = partial(command.add_argument, action="append", default=[])
    add("--band", metavar="LOW,HIGH", help="a band in Hz; repeatable; 4,8 if not given")
    add("--during", metavar="LABEL", help="only the spans with this annotation; repeatable")
    add("--region", metavar="NAME", help="only its pairs; if repeated, only the pairs among those")
    command.add_argument("--area", help=argparse.SUPPRESS)  # It changes no coupling.

    about = "write a recording in a montage"
    add = commands.add_parser("apply", help=about, description=about).add_argument
    add(
        "weights",
        type=Path,
        metavar="WEIGHTS",
        help="a weights table, as assess writes one; or for a folder, its archive.csv",
    )
    add(
        "source",
        type=Path,
        metavar="RECORDING",
        help="a recording, a folder of them, or a BIDS data set",
    )
    add("out", type=Path, metavar="OUT", help="the new file, ending in .edf or .fif; or a folder")
    _add_channel_options(add, f"{_REFERENCE}; needed only if it has no channel")
    add("--overwrite", action="store_true", help="replace OUT, unless it is an input")
    add(
        "--keep-identity",
        action="store_true",
        help="keep the patient's name, numbers and birth date, which are otherwise left out",
    )
    return parser


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A file's name may be in any encoding.
    reuse_freed_memory()
    gc.set_threshold(100_000)  # At Python's 700, the search for garbage is a tenth of a short call.
    try:
        if sys.argv[1:2] == ["run"]:
            sys.exit(resolve_name("neomontage.commands.run:run_workflow")(sys.argv[2:]))
        options = vars(_parser().parse_args())
        name = options.pop("command")
        handler = logging.StreamHandler()
        handler.setFormatter(logging.Formatter("Warning: %(message)s"))
        logging.getLogger("neomontage").addHandler(handler)
        for request in (signal.SIGTERM, signal.SIGHUP):  # As Ctrl-C, so that nothing is half done.
            signal.signal(request, signal.default_int_handler)
        # We share out the cores ourselves, and idle threads of BLAS would spin.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # Imported late, since some commands need MNE.
        sys.exit(resolve_name(f"neomontage.commands.{name}:{name}")(**options))
    except InputError as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:  # As after `| head`.
        os._exit(141)
    finally:
        gc.freeze()  # Spares Python one more search as it ends.
