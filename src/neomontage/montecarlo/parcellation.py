"""Parcels of neighbouring sources: k-means++ with one start, run to convergence.

A new parcellation is drawn in every iteration, and scikit-learn's would take longer than all the
rest. Here a source is compared only with the few centres that could beat its own.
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
    return _lloyd(grid.astype(np.float64), _seed_parcels(x, y, z, draws), n_parcels)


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


@njit(cache=True)
def parcel_sums(values: np.ndarray, labels: np.ndarray, n_parcels: int) -> np.ndarray:
    """Add up the rows of `values` (sources, any) within each parcel."""
    sums = np.zeros((n_parcels, values.shape[1]))
    for source in range(len(labels)):
        total, row = sums[labels[source]], values[source]
        for column in range(len(row)):
            total[column] += row[column]
    return sums


@njit(cache=True, inline="always")
def _grid_distance(dx: int, dy: int, dz: int) -> np.int32:
    a, b, c = np.int32(dx), np.int32(dy), np.int32(dz)
    return np.int32(a * a + b * b + c * c)


@njit(cache=True)
def _seed_parcels(x: np.ndarray, y: np.ndarray, z: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """Greedy k-means++: each centre is the best of a few, drawn by squared distance."""
    count = len(x)
    nearest = np.full(count, np.iinfo(np.int32).max, np.int32)
    labels = np.zeros(count, np.int32)
    running = np.empty(count, np.int64)
    for parcel in range(len(draws)):
        total = 0
        for i in range(count):
            total += nearest[i]
            running[i] = total
        best, least = 0, np.iinfo(np.int64).max
        for draw in draws[parcel, : 1 if parcel == 0 else draws.shape[1]]:
            trial = min(int(np.searchsorted(running, int(draw * total), "right")), count - 1)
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
    return labels


@njit(cache=True, inline="always")
def _squared(first: np.ndarray, i: int, second: np.ndarray, j: int) -> float:
    return (
        (first[i, 0] - second[j, 0]) ** 2
        + (first[i, 1] - second[j, 1]) ** 2
        + (first[i, 2] - second[j, 2]) ** 2
    )


@njit(cache=True)
def _lloyd(points: np.ndarray, labels: np.ndarray, n_parcels: int) -> np.ndarray:
    sums = parcel_sums(points, labels, n_parcels)
    counts = np.bincount(labels, minlength=n_parcels)
    centres = np.zeros((n_parcels, 3))
    own = np.zeros(len(points))
    reach = np.zeros(n_parcels)
    moved = np.ones(n_parcels, np.bool_)
    rivals = np.empty((n_parcels, n_parcels), np.int32)
    n_rivals = np.zeros(n_parcels, np.int32)
    for _ in range(_MAX_PASSES):
        for parcel in range(n_parcels):
            if moved[parcel]:
                reach[parcel] = 0
                for axis in range(3):
                    centres[parcel, axis] = sums[parcel, axis] / max(counts[parcel], 1)
        for i in range(len(points)):
            if moved[labels[i]]:
                own[i] = _squared(points, i, centres, labels[i])
                reach[labels[i]] = max(reach[labels[i]], 4 * own[i])
        # A rival centre is nearer than twice the parcel's radius, and one of the two has moved.
        n_rivals[:] = 0
        for parcel in range(n_parcels):
            for other in range(parcel):
                if moved[parcel] or moved[other]:
                    gap = _squared(centres, parcel, centres, other)
                    for first, second in ((parcel, other), (other, parcel)):
                        if gap < reach[first]:
                            rivals[first, n_rivals[first]] = second
                            n_rivals[first] += 1
        moved[:] = False
        for i in range(len(points)):
            old = new = labels[i]
            least = own[i]
            for rank in range(n_rivals[old]):
                distance = _squared(points, i, centres, rivals[old, rank])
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
        if not moved.any():
            break
    return labels
