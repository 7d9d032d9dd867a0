"""What all jobs have in common: a log, a receipt, and errors without tracebacks."""

import gc
import glob
import logging
import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from neomontage.allocator import reuse_freed_memory
from neomontage.errors import InputError
from neomontage.files.privacy import no_wider_than
from neomontage.memory.digest import load_known
from neomontage.memory.receipt import read_receipt

T = TypeVar("T")
KNOWN_HASHES = Path(".snakemake/known_hashes.json")
_logger = logging.getLogger("neomontage")
_PROGRESS_SECONDS = 10
FAULT = "This is a fault in neomontage. Please report it, with this log."


def forced_mark(receipt_file: Path) -> Path:
    """Tells a job that the user has forced it. On a cluster, Snakemake calls every job forced."""
    return receipt_file.with_suffix(".forced")


def kept_files(params: Mapping[str, Any]) -> list[str]:
    """Those in which a job keeps results for its next run."""
    return [file for pattern in params.get("keeps", ()) for file in glob.glob(pattern)]


def discard(files: Iterable[str | Path]) -> None:
    """Only among the results, whatever a receipt may name."""
    for path in (Path(os.path.normpath(file)) for file in files):
        if Path("results") not in path.parents:
            continue
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


@contextmanager
def _vouched_for(context: Any) -> Iterator[None]:
    """Write the job's receipt. A script adds the files that it cannot declare to its `output`."""
    params, mark = context.params, forced_mark(context.params.receipt_file)
    load_known(KNOWN_HASHES)
    if mark.exists():
        discard([*kept_files(params), mark])
    if earlier := read_receipt(params.receipt_file):
        discard(earlier.altered_outputs())
    awaited = context.input.awaited
    receipt = params.receipt.with_inputs(file for file in context.input if file not in awaited)
    yield
    receipt.with_outputs(context.output).write(params.receipt_file)


def _open_log(context: Any) -> None:
    label = " ".join([context.rule, *map(str, context.wildcards)]).replace("%", "%%")
    for handler in (logging.FileHandler(context.log[0], "w", "utf-8"), logging.StreamHandler()):
        handler.setFormatter(logging.Formatter(f"%(levelname)s [{label}] %(message)s"))
        _logger.addHandler(handler)
    _logger.setLevel(logging.INFO)
    _logger.propagate = False


@contextmanager
def job(context: Any) -> Iterator[logging.Logger]:
    """Run the body of a script. `context` is the object that Snakemake hands to it."""
    reuse_freed_memory()
    gc.freeze()  # What the imports made will never be garbage.
    try:
        # So what is made from a private recording or MRI stays private, up to the report.
        with no_wider_than([*context.params.receipt.inputs, *context.input], Path("results")):
            _open_log(context)
            with _vouched_for(context):
                yield _logger
    except InputError as error:
        _logger.error("%s", error)
        sys.exit(1)
    except Exception:
        _logger.exception(FAULT)
        sys.exit(1)
    finally:
        gc.freeze()  # Spares Python the search for garbage as it ends: a fifth of a short job.


def progress(items: Sequence[T], what: str) -> Iterator[T]:
    """Yield the items, and log how far a slow loop has come."""
    start = reported = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        now = time.monotonic()
        if now - reported > _PROGRESS_SECONDS:
            left = (now - start) / done * (len(items) - done)
            _logger.info("%d of %d %s, about %.0f s left", done, len(items), what, left)
            reported = now
