"""A simulation job's one declared output: the list of the shards that it vouches for.

Snakemake deletes a job's outputs before it runs, so shards as outputs could be neither kept nor
extended. Imported by the rules, so kept light.
"""

import json
import os
from collections.abc import Iterable
from pathlib import Path

SIMULATION_MODULES = (
    "anatomy/surface.py",
    "forward/leadfield.py",
    "forward/scalp_field.py",
    *(
        f"studies/synchrony/{name}.py"
        for name in ("imperfections", "parcellation", "phase_locking", "signals", "simulation")
    ),
)


def stamp(path: str) -> list[int]:
    status = os.stat(path)
    return [status.st_size, status.st_mtime_ns]


def withdraw_broken_receipts(paths: Iterable[str]) -> None:
    """Delete each receipt whose shards have gone or changed, so that its job looks at them."""
    for path in map(Path, paths):
        try:
            stamps = json.loads(path.read_bytes())["stamps"]
            if all(stamp(shard) == expected for shard, expected in stamps.items()):
                continue
        except (OSError, ValueError, KeyError):
            pass
        if os.access(path.parent, os.W_OK):
            path.unlink(missing_ok=True)
