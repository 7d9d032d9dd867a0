"""A job of the workflow as a call."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from neomontage.archive.call import Call
from neomontage.archive.settings import Options
from neomontage.files.atomic import write_text
from neomontage.memory.store import Store


@contextmanager
def job_call(context: Any) -> Iterator[Call]:
    """`context` is the object that Snakemake hands to a script. The job's store keeps only what the
    job has used. It reads the stores of its input `stores`, and those beside any of these: a cap
    that one batch has simulated then serves the batches that start later."""
    params, started = context.params, time.time()
    root = Path(params.keeps[0]).absolute()
    marks = [Path(done).absolute() for done in context.input.get("stores", ())]
    homes = {path.parent for path in (root, *marks)}
    others = sorted(path for home in homes for path in home.glob("*/") if path != root)
    store = Store(root, others)
    say = logging.getLogger("neomontage").info
    yield Call(params.settings, params.get("options", Options()), store, context.threads, say)
    store.trim(0, time.time() - started + 60)  # A cluster's clocks differ a little.


def mark_done(context: Any) -> None:
    """The mark changes with the store, so that the jobs behind it run again."""
    entries = sorted(path.name for path in Path(context.params.keeps[0]).glob("entries/*"))
    write_text(context.output[0], "".join(f"{name}\n" for name in entries))
