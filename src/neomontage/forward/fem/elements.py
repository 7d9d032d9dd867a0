"""The reference prism: scikit-fem's quadratic triangle times its quadratic line.

A point in it is (u, v) in the unit triangle and a height from 0 to 1.
"""

from functools import cache
from itertools import product

import numpy as np
from skfem import ElementH1, ElementLineP2, ElementTriP2
from skfem.quadrature import get_quadrature_line, get_quadrature_tri

TRIANGLE_NODES = ElementTriP2.doflocs  # (6, 2): the corners, then the middles of EDGES.
EDGES = np.array([[0, 1], [1, 2], [0, 2]])
QUARTERS = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]])  # Flat faces between the nodes.
_UPWARD = [0, 2, 1]  # scikit-fem lists a line's middle last.


def _shapes(element: ElementH1, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    shapes = [element.lbasis(points.T, node) for node in range(len(element.doflocs))]
    values, slopes = map(np.array, zip(*shapes, strict=True))
    return values.T, slopes.T


def triangle_shapes(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Values (n, 6) and derivatives (n, 2, 6) at points (n, 2)."""
    return _shapes(ElementTriP2(), points)


@cache
def prism_quadrature() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Points (n, 3) and weights that integrate a straight prism's stiffness exactly, and the shape
    functions' derivatives (n, 3, 18) there. Node 3i + j is the jth above the triangle's ith."""
    (places, areas), (heights, lengths) = get_quadrature_tri(4), get_quadrature_line(4)
    points = np.array([[*place, height] for place, height in product(places.T, heights[0])])
    across, across_slopes = triangle_shapes(points[:, :2])
    up, up_slopes = (part[..., _UPWARD] for part in _shapes(ElementLineP2(), points[:, 2:]))
    sideways = across_slopes[..., None] * up[:, None, None]
    upward = across[:, None, :, None] * up_slopes[:, :, None]
    slopes = np.concatenate([sideways, upward], axis=1).reshape(len(points), 3, 18)
    return points, np.outer(areas, lengths).ravel(), slopes
