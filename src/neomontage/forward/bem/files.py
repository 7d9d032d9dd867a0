"""The stages of the BEM that are kept on disk, so that each is computed once.

They are stored in float32 and computed with in float64. The rounding is thousands of times smaller
than the BEM's own error.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from neomontage.files.store import create_store, open_store


def write_arrays(
    path: str | Path, kind: str, arrays: Mapping[str, np.ndarray], seed: int, settings: Any
) -> None:
    with create_store(path, kind, seed, settings) as store:
        for name, array in arrays.items():
            store[name] = array.astype(np.float32)


def read_transfer(path: str | Path) -> np.ndarray:
    """The result of `bem.scalp_transfer`."""
    with open_store(path, "transfer") as store:
        return store["transfer"].astype(float)[:]
