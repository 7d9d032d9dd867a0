"""Parcels of neighbouring sources: k-means++ with one start, run to convergence.

A new parcellation is drawn in every iteration, and scikit-learn's would take longer than all the
rest. Here a source is compared only with the few centres that could beat its own.

The compiled loops are handed their arrays: a NumPy call inside one is slow to compile.
"""

import numpy as np
from numba import njit

from neomontage.errors import InputError

_GRID_STEPS = 20_000  # Squared distances on this grid are exact in int32, on any processor.
_MAX_PASSES = 300


def _on_grid(positions: np.ndarray) -> np.ndarray:
    shifted = positions - positions.min(axis=0)
    return np.rint(shifted * (_GRID_STEPS / shifted.max())).astype(np.int32)


def check_parcel_count(positions: np.ndarray, n_parcels: int, section: str) -> None:
    distinct = len(np.unique(_on_grid(positions), axis=0))
    if n_parcels > distinct:
        raise InputError(
            f"{section}.n_parcels: {n_parcels} parcels cannot be made of a head with {distinct} "
            "source positions. Ask for fewer."
        )


def parcellate(positions: np.ndarray, n_parcels: int, rng: np.random.Generator) -> np.ndarray:
    """The parcel of each source. No parcel is empty."""
    grid = _on_grid(positions)
    draws = rng.random((n_parcels, 2 + int(np.log(n_parcels))))
    x, y, z = np.ascontiguousarray(grid.T)
    labels, nearest = np.zeros(len(x), np.int32), np.full(len(x), 2**31 - 1, np.int32)
    _seed_parcels(x, y, z, draws, labels, nearest, np.empty(len(x), np.int64))
    _lloyd(grid.astype(np.float64), labels, n_parcels)
    return labels


def mean_parcel_diameter(positions: np.ndarray, labels: np.ndarray) -> float:
    """The mean diameter of the discs that have the parcels' spread about their centres."""
    counts = np.bincount(labels)
    centres = parcel_sums(positions, labels, len(counts)) / counts[:, None]
    spread = np.bincount(labels, ((positions - centres[labels]) ** 2).sum(axis=1)) / counts
    return float(np.sqrt(8 * spread).mean())


def typical_diameter(positions: np.ndarray, n_parcels: int) -> float:
    """Of one parcellation. Others differ from it by about a hundredth."""
    labels = parcellate(positions, n_parcels, np.random.default_rng(0))
    return mean_parcel_diameter(positions, labels)


def parcel_sums(values: np.ndarray, labels: np.ndarray, n_parcels: int) -> np.ndarray:
    """Add up the rows of `values` (sources, any) within each parcel."""
    sums = np.zeros((n_parcels, values.shape[1]))
    _add_rows(values, labels, sums)
    return sums


@njit(cache=True)
def _add_rows(values: np.ndarray, labels: np.ndarray, sums: np.ndarray) -> None:
    for source in range(len(labels)):
        total, row = sums[labels[source]], values[source]
        for column in range(len(row)):
            total[column] += row[column]


@njit(cache=True)
def _grid_distance(dx: int, dy: int, dz: int) -> np.int32:
    a, b, c = np.int32(dx), np.int32(dy), np.int32(dz)
    return np.int32(a * a + b * b + c * c)


@njit(cache=True)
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


def _lloyd(points: np.ndarray, labels: np.ndarray, n_parcels: int) -> None:
    """Move each source to the nearest centre, until none moves."""
    sums, counts = parcel_sums(points, labels, n_parcels), np.bincount(labels, minlength=n_parcels)
    own, reach, moved = np.zeros(len(points)), np.zeros(n_parcels), np.ones(n_parcels, bool)
    rivals = np.empty((n_parcels, n_parcels), np.int32)
    for _ in range(_MAX_PASSES):
        centres, n_rivals = sums / np.maximum(counts, 1)[:, None], np.zeros(n_parcels, np.int32)
        reach[moved] = 0
        _find_rivals(points, labels, centres, moved, own, reach, rivals, n_rivals)
        moved[:] = False
        _reassign(points, labels, centres, moved, own, rivals, n_rivals, sums, counts)
        if not moved.any():
            break


@njit(cache=True)
def _squared(first: np.ndarray, i: int, second: np.ndarray, j: int) -> float:
    dx, dy, dz = first[i, 0] - second[j, 0], first[i, 1] - second[j, 1], first[i, 2] - second[j, 2]
    return dx * dx + dy * dy + dz * dz


@njit(cache=True)
def _find_rivals(
    points: np.ndarray,
    labels: np.ndarray,
    centres: np.ndarray,
    moved: np.ndarray,
    own: np.ndarray,
    reach: np.ndarray,
    rivals: np.ndarray,
    n_rivals: np.ndarray,
) -> None:
    """A rival centre is nearer than twice the parcel's radius, and one of the two has moved."""
    for i in range(len(points)):
        parcel = labels[i]
        if moved[parcel]:
            own[i] = _squared(points, i, centres, int(parcel))
            reach[parcel] = max(reach[parcel], 4 * own[i])
    for parcel in range(len(centres)):
        for other in range(parcel):
            if moved[parcel] or moved[other]:
                gap = _squared(centres, parcel, centres, other)
                if gap < reach[parcel]:
                    rivals[parcel, n_rivals[parcel]] = other
                    n_rivals[parcel] += 1
                if gap < reach[other]:
                    rivals[other, n_rivals[other]] = parcel
                    n_rivals[other] += 1


@njit(cache=True)
def _reassign(
    points: np.ndarray,
    labels: np.ndarray,
    centres: np.ndarray,
    moved: np.ndarray,
    own: np.ndarray,
    rivals: np.ndarray,
    n_rivals: np.ndarray,
    sums: np.ndarray,
    counts: np.ndarray,
) -> None:
    for i in range(len(points)):
        old = new = labels[i]
        least = own[i]
        for rank in range(n_rivals[old]):
            distance = _squared(points, i, centres, int(rivals[old, rank]))
            if distance < least:
                new, least = rivals[old, rank], distance
        if new != old and counts[old] > 1:
            labels[i] = new
            counts[old] -= 1
            counts[new] += 1
            moved[old] = moved[new] = True
            for axis in range(3):
                sums[old, axis] -= points[i, axis]
                sums[new, axis] += points[i, axis]
