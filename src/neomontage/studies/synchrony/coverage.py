"""Where on the cortex each cell is blind, and how far apart its electrodes stand."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from neomontage.studies.synchrony.shards import Shard

MAP_POINTS = 1500


def spread_subset(positions: np.ndarray, count: int) -> np.ndarray:
    """Indices of up to `count` points, each as far as it can be from those before it."""
    chosen, nearest = [0], np.full(len(positions), np.inf)
    for _ in range(min(count, len(positions)) - 1):
        nearest = np.minimum(nearest, ((positions - positions[chosen[-1]]) ** 2).sum(axis=1))
        chosen.append(int(nearest.argmax()))
    return np.array(chosen)


def coverage(receipt: Mapping[str, Any], sources: np.ndarray, rplv_threshold: float) -> np.ndarray:
    """(Cells, sources): the percentage of iterations in which a source's parcel is discernible."""
    iterations = receipt["iterations"]
    blocks = Shard(**receipt["parcellations"]).read(iterations, "labels")
    readers = [Shard(**cell["shard"]).read(iterations, "best_rplv") for cell in receipt["cells"]]
    seen = np.zeros((len(sources), len(readers)), np.int64)
    for (labels,), *cells in zip(blocks, *readers, strict=True):
        hits = np.stack([best > rplv_threshold for (best,) in cells], axis=-1)
        seen += hits[np.arange(len(labels))[:, None], labels[:, sources]].sum(axis=0, dtype=np.uint8)
    return np.rint(100 * seen.T / iterations).astype(np.uint8)


def nearest_neighbour_distances(positions: np.ndarray) -> np.ndarray:
    return KDTree(positions).query(positions, 2)[0][:, 1]
