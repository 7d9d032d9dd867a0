"""Parcels of neighbouring sources: k-means++ with one start, run to convergence.

A new parcellation is drawn in every iteration, and scikit-learn's would take longer than all the
rest. Here a box of sources is compared only with the few centres that could beat their own.

The compiled loops are handed their arrays: a NumPy call inside one is slow to compile.
"""

import numpy as np

from neomontage.compiled import compiled
from neomontage.errors import InputError

_GRID_STEPS = 20_000  # Squared distances on this grid are exact in int32, on any processor.
_MAX_PASSES = 300
_BOXES = 4  # Along each axis.


def _on_grid(positions: np.ndarray) -> np.ndarray:
    """(3, sources)"""
    shifted = positions.T.copy()
    shifted -= shifted.min(axis=1, keepdims=True)
    return np.rint(shifted * (_GRID_STEPS / shifted.max())).astype(np.int32)


def check_parcel_count(positions: np.ndarray, n_parcels: int, section: str) -> None:
    distinct = len(np.unique(_on_grid(positions).T, axis=0))
    if n_parcels > distinct:
        raise InputError(
            f"{section}.n_parcels: {n_parcels} parcels cannot be made of a head with {distinct} "
            "source positions. Ask for fewer."
        )


def parcellate(positions: np.ndarray, n_parcels: int, rng: np.random.Generator) -> np.ndarray:
    """The parcel of each source. No parcel is empty."""
    grid = _on_grid(positions)
    draws = rng.random((n_parcels, 2 + int(np.log(n_parcels))))
    x, y, z = grid
    labels, nearest = np.zeros(len(x), np.int32), np.full(len(x), 2**31 - 1, np.int32)
    _seed_parcels(x, y, z, draws, labels, nearest, np.empty(len(x), np.int64))
    _lloyd(grid, labels, n_parcels)
    return labels


def parcel_centres(positions: np.ndarray, labels: np.ndarray) -> np.ndarray:
    return parcel_sums(positions, labels, labels.max() + 1) / np.bincount(labels)[:, None]


def mean_parcel_diameter(positions: np.ndarray, labels: np.ndarray) -> float:
    """The mean diameter of the discs that have the parcels' spread about their centres."""
    offsets = positions - parcel_centres(positions, labels)[labels]
    spread = np.bincount(labels, np.square(offsets).sum(axis=1)) / np.bincount(labels)
    return float(np.sqrt(8 * spread).mean())


def typical_diameter(positions: np.ndarray, n_parcels: int) -> float:
    """Of one parcellation. Others differ from it by about a hundredth."""
    labels = parcellate(positions, n_parcels, np.random.default_rng(0))
    return mean_parcel_diameter(positions, labels)


def parcel_sums(values: np.ndarray, labels: np.ndarray, n_parcels: int) -> np.ndarray:
    """Add up the rows of `values` (sources, any) within each parcel."""
    sums = np.zeros((n_parcels, values.shape[1]))
    add_rows(values, labels, sums)
    return sums


@compiled()
def add_rows(values: np.ndarray, labels: np.ndarray, sums: np.ndarray) -> None:
    """Add each row of `values` to the row of `sums` that its label names."""
    for source in range(len(labels)):
        total, row = sums[labels[source]], values[source]
        for column in range(len(row)):
            total[column] += row[column]


@compiled()
def _grid_distance(dx: int, dy: int, dz: int) -> np.int32:
    a, b, c = np.int32(dx), np.int32(dy), np.int32(dz)
    return np.int32(a * a + b * b + c * c)


@compiled()
def _seed_parcels(
    x: np.ndarray,
    y: np.ndarray,
    z: np.ndarray,
    draws: np.ndarray,
    labels: np.ndarray,
    nearest: np.ndarray,
    running: np.ndarray,
) -> None:
    """Greedy k-means++: each centre is the best of a few, drawn by squared distance."""
    count = len(x)
    for parcel in range(len(draws)):
        total = 0
        for i in range(count):
            total += nearest[i]
            running[i] = total
        best, least = 0, 2**62
        for attempt in range(1 if parcel == 0 else draws.shape[1]):
            drawn, trial, last = int(draws[parcel, attempt] * total), 0, count - 1
            while trial < last:  # Bisect for the first running sum above it.
                middle = (trial + last) // 2
                trial, last = (trial, middle) if running[middle] > drawn else (middle + 1, last)
            cx, cy, cz, cost = x[trial], y[trial], z[trial], 0
            for i in range(count):
                cost += int(min(nearest[i], _grid_distance(x[i] - cx, y[i] - cy, z[i] - cz)))
            if cost < least:
                best, least = trial, cost
        cx, cy, cz = x[best], y[best], z[best]
        for i in range(count):
            distance = _grid_distance(x[i] - cx, y[i] - cy, z[i] - cz)
            labels[i] = np.int32(parcel) if distance < nearest[i] else labels[i]
            nearest[i] = min(nearest[i], distance)


def _lloyd(grid: np.ndarray, labels: np.ndarray, n_parcels: int) -> None:
    """Move each source to the nearest centre, until none moves."""
    steps = (grid // (_GRID_STEPS // _BOXES + 1)).astype(np.uint8)
    boxes = (steps[0] * _BOXES + steps[1]) * _BOXES + steps[2]
    order = np.argsort(boxes, kind="stable")
    edges = np.flatnonzero(np.diff(boxes[order].astype(int), prepend=-1, append=-1))
    points, parcels = grid.take(order, axis=1).astype(float), labels[order].astype(np.int64)
    lows, highs = (end.reduceat(points, edges[:-1], axis=1) for end in (np.minimum, np.maximum))
    sums = np.array([np.bincount(parcels, along, n_parcels) for along in points])
    counts = np.bincount(parcels, minlength=n_parcels)
    nearest, least = parcels.copy(), np.empty(len(parcels))
    for _ in range(_MAX_PASSES):
        _find_nearest(points, edges, lows, highs, sums / np.maximum(counts, 1), nearest, least)
        if not _reassign(points, parcels, nearest, sums, counts):
            break
    labels[order] = parcels


@compiled()
def _find_nearest(
    points: np.ndarray,
    edges: np.ndarray,
    lows: np.ndarray,
    highs: np.ndarray,
    centres: np.ndarray,
    nearest: np.ndarray,
    least: np.ndarray,
) -> None:
    """Improve on `nearest`. Points and centres are (3, n), and each box runs between two edges."""
    for box in range(len(edges) - 1):
        start, stop = edges[box], edges[box + 1]
        x, y, z = points[0][start:stop], points[1][start:stop], points[2][start:stop]
        best, distances, reach = nearest[start:stop], least[start:stop], 0.0
        for i in range(len(x)):
            cx, cy, cz = centres[0, best[i]], centres[1, best[i]], centres[2, best[i]]
            distances[i] = (x[i] - cx) ** 2 + (y[i] - cy) ** 2 + (z[i] - cz) ** 2
            reach = max(reach, distances[i])
        for parcel in range(centres.shape[1]):
            gap = 0.0
            for axis in range(3):
                at = centres[axis, parcel]
                gap += max(lows[axis, box] - at, at - highs[axis, box], 0.0) ** 2
            if gap < reach:
                cx, cy, cz = centres[0, parcel], centres[1, parcel], centres[2, parcel]
                for i in range(len(x)):  # Without a branch, the processor takes several at once.
                    distance = (x[i] - cx) ** 2 + (y[i] - cy) ** 2 + (z[i] - cz) ** 2
                    best[i] = parcel if distance < distances[i] else best[i]
                    distances[i] = min(distance, distances[i])


@compiled()
def _reassign(
    points: np.ndarray,
    labels: np.ndarray,
    nearest: np.ndarray,
    sums: np.ndarray,
    counts: np.ndarray,
) -> bool:
    """Whether any source moved. The last of a parcel stays."""
    moved = False
    for i in range(len(labels)):
        old, new = labels[i], nearest[i]
        if new != old and counts[old] > 1:
            labels[i], moved = new, True
            counts[old] -= 1
            counts[new] += 1
            for axis in range(3):
                sums[axis, old] -= points[axis, i]
                sums[axis, new] += points[axis, i]
    return moved
