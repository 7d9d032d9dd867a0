"""Nested dissection of a mesh of columns, which leaves all the arithmetic to LAPACK and BLAS.

Each node of a triangulation carries a column of unknowns. The triangles are halved again and again;
two halves' dense matrices are summed, and the nodes that no other triangle touches are eliminated.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import linalg

_LEAF_TRIANGLES = 6


class Front(NamedTuple):
    """One elimination. The matrices are float32, and a node's unknowns are adjacent in them."""

    inner: np.ndarray  # The nodes that it eliminates.
    rim: np.ndarray  # The nodes around them.
    inverse: np.ndarray  # Of the inner unknowns' block.
    coupling: np.ndarray  # (Inner, rim): `inverse` times the block between the two.


def factorise(
    triangles: np.ndarray, positions: np.ndarray, stiffness: Callable[[np.ndarray], np.ndarray]
) -> list[Front]:
    """Eliminate all nodes. `triangles` are (n, k) nodes, at `positions` (nodes, 3).

    `stiffness` maps m triangles' indices to their matrices (m, k, column, k, column), whose sum is
    positive definite. The elimination has their precision.
    """
    uses = np.bincount(triangles.ravel())

    # It refers to itself and so is freed late. It must not enclose the fronts, which are large.
    def condense(patch: np.ndarray, fronts: list[Front]) -> tuple[np.ndarray, np.ndarray]:
        """The rim of a patch of triangles, and the Schur complement on it."""
        if len(patch) <= _LEAF_TRIANGLES:
            parts = list(zip(triangles[patch], stiffness(patch), strict=True))
        else:
            parts = [condense(patch[half], fronts) for half in _halves(triangles[patch], positions)]
        nodes = np.unique(np.concatenate([part_nodes for part_nodes, _ in parts]))
        inside = np.bincount(triangles[patch].ravel())[nodes] == uses[nodes]
        inner, rim = nodes[inside], nodes[~inside]
        matrix = _summed(parts, np.append(inner, rim))
        column = len(matrix) // len(nodes)
        split = len(inner) * column
        rest = matrix[split:, split:]
        if len(inner):
            factor = linalg.cholesky(matrix[:split, :split], lower=True)
            root, _ = linalg.get_lapack_funcs("trtri", [factor])(factor, lower=True)
            half = root @ matrix[:split, split:]
            rest -= half.T @ half
            solved = [np.asarray(root.T @ block, np.float32) for block in (root, half)]
            fronts.append(Front(inner, rim, *solved))
        return rim, rest.reshape(len(rim), column, len(rim), column)

    fronts: list[Front] = []
    condense(np.arange(len(triangles)), fronts)
    return fronts


def _summed(parts: list[tuple[np.ndarray, np.ndarray]], nodes: np.ndarray) -> np.ndarray:
    """The square matrix on `nodes`, from parts' nodes (k,) and matrices (k, column, k, column)."""
    column, order = parts[0][1].shape[1], np.argsort(nodes)
    matrix = np.zeros((len(nodes), column, len(nodes), column), parts[0][1].dtype)
    # Seen as one item, a node's column is moved at once. NumPy is slow to index it as numbers.
    whole_column = np.dtype((np.void, column * matrix.itemsize))
    for part_nodes, part in parts:
        places = order[np.searchsorted(nodes, part_nodes, sorter=order)]
        widened = np.zeros_like(matrix[0])
        slots = widened.view(whole_column)
        for place, rows in zip(places, part.view(whole_column), strict=True):
            slots[:, places] = rows
            matrix[place] += widened
    return matrix.reshape(len(nodes) * column, -1)


def _halves(triangles: np.ndarray, positions: np.ndarray) -> list[np.ndarray]:
    """The triangles' indices on either side of a cut across their longest extent.

    The work goes with the square of the cuts' nodes. So a triangle lies where its farthest node
    does, which leaves no teeth, and the cut moves off the middle to where it is shorter.
    """
    points, count = positions[triangles], len(triangles)
    axis = np.linalg.eigh(np.cov(points.mean(axis=1).T))[1][:, -1]
    order = np.argsort((points @ axis).max(axis=1), kind="stable")
    nodes, per_triangle = triangles[order].ravel(), triangles.shape[1]
    first = np.unique(nodes, return_index=True)[1] // per_triangle
    last = count - 1 - np.unique(nodes[::-1], return_index=True)[1] // per_triangle
    met, left = np.bincount(first, minlength=count), np.bincount(last, minlength=count)
    on_cut, before = np.cumsum(met - left)[:-1], np.arange(1, count)
    return np.split(order, [1 + np.argmin(on_cut / (before * (count - before)))])


def substitute(fronts: list[Front], values: np.ndarray) -> None:
    """Turn loads (nodes, column, cases) into solutions, in place.

    It is quickest if neighbouring cases load neighbouring nodes: a front then passes on only a few.
    """
    _, column, cases = values.shape
    for inner, rim, inverse, coupling in fronts:
        if len(loaded := np.flatnonzero(values[inner].any(axis=(0, 1)))):
            span = slice(loaded[0], loaded[-1] + 1)
            loads = values[inner, :, span].reshape(len(inverse), -1)
            values[rim, :, span] -= (coupling.T @ loads).reshape(len(rim), column, loads.shape[1])
            values[inner, :, span] = (inverse @ loads).reshape(len(inner), column, -1)
    for inner, rim, _, coupling in reversed(fronts):
        values[inner] -= (coupling @ values[rim].reshape(-1, cases)).reshape(-1, column, cases)
