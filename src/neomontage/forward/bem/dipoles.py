"""What dipoles in an unbounded medium of unit conductivity impress on a surface.

OpenMEEG's `DipSourceMat` takes one dipole at a time. With its quadrature rule and its test for
refining, but all dipoles at once, the numbers are the same and come several times sooner.
"""

from itertools import permutations

import numpy as np

from neomontage.anatomy.geometry.surface import Surface
from neomontage.compiled import compiled

# Dunavant's (1985) rule of degree 8: barycentric coordinates, and the weight of each permutation.
_ORBITS = {
    (1 / 3, 1 / 3, 1 / 3): 0.144315607677787,
    (0.081414823414554, 0.459292588292723, 0.459292588292723): 0.095091634267285,
    (0.658861384496480, 0.170569307751760, 0.170569307751760): 0.103217370534718,
    (0.898905543365938, 0.050547228317031, 0.050547228317031): 0.032458497623198,
    (0.008394777409958, 0.263112829634638, 0.728492392955404): 0.027230314174435,
}
_RULE = np.array([(*at, w) for one, w in _ORBITS.items() for at in sorted({*permutations(one)})])
_NODES = np.vstack([np.eye(3), (1 - np.eye(3)) / 2])  # The corners, and the middles opposite them.
_QUARTERS = _NODES[[[0, 5, 4], [5, 1, 3], [4, 3, 2], [3, 4, 5]]]
_TOLERANCE, _MOST_HALVINGS = 0.001, 11
_KIND = [0, 0, 0, 1]  # Of each integral: the three fluxes are refined together.


def impressed(surface: Surface, positions: np.ndarray, moments: np.ndarray) -> np.ndarray:
    """(Vertices + faces, dipoles), for dipoles in metres and A·m.

    The outward slope of the potential, integrated against each vertex's hat function; then the
    potential, integrated over each face.
    """
    dipoles = np.vstack([positions.T, moments.T]).astype(np.float64, order="C")
    terms = np.zeros((len(surface.vertices) + len(surface.faces), len(positions)))
    whole, wanted = np.eye(3), np.ones((2, len(positions)), bool)
    faces = surface.faces if surface.volume > 0 else surface.faces[:, ::-1]
    for row, face in enumerate(faces, len(surface.vertices)):
        corners = surface.vertices[face].astype(np.float64)
        (coarse,) = _integrals(corners, whole[None], 1.0, dipoles)
        terms[[*face, row]] += _refined(corners, whole, 1, dipoles, coarse, wanted)
    terms /= 4 * np.pi
    return terms


def _refined(
    corners: np.ndarray,
    part: np.ndarray,
    halvings: int,
    dipoles: np.ndarray,
    coarse: np.ndarray,
    wanted: np.ndarray,
) -> np.ndarray:
    """The (4, dipoles) integrals over a part of a face, whose quarters must confirm `coarse`."""
    quarters = _QUARTERS @ part
    by_quarter = _integrals(corners, quarters, 0.25**halvings, dipoles)
    fine = by_quarter.sum(axis=0)
    excess = (coarse - fine) ** 2 - (_TOLERANCE * coarse) ** 2
    rough = wanted & (np.stack([excess[:3].sum(axis=0), excess[3]]) > 0)
    if halvings < _MOST_HALVINGS and rough.any():
        unsettled = np.flatnonzero(rough.any(axis=0))
        near, rough = dipoles.take(unsettled, axis=1), rough[:, unsettled]
        finer = sum(
            _refined(corners, quarter, halvings + 1, near, value[:, unsettled], rough)
            for quarter, value in zip(quarters, by_quarter, strict=True)
        )
        fine[:, unsettled] = np.where(rough[_KIND], finer, fine[:, unsettled])
    return fine


def _integrals(
    corners: np.ndarray, parts: np.ndarray, share: float, dipoles: np.ndarray
) -> np.ndarray:
    """(Parts, 4, dipoles). A part is three barycentric corners, with a `share` of the area."""
    first, second = corners[1:] - corners[0]
    normal = first[[1, 2, 0]] * second[[2, 0, 1]] - first[[2, 0, 1]] * second[[1, 2, 0]]
    size = np.sqrt(normal @ normal)
    hats = _RULE[:, :3] @ parts
    sums = np.zeros((len(parts), 4, dipoles.shape[1]))
    _add_up(hats @ corners, hats, _RULE[:, 3] * (share * size / 2), normal / size, dipoles, sums)
    return sums


@compiled(error_model="numpy")
def _add_up(
    points: np.ndarray,
    hats: np.ndarray,
    weights: np.ndarray,
    normal: np.ndarray,
    dipoles: np.ndarray,
    sums: np.ndarray,
) -> None:
    nx, ny, nz = normal[0], normal[1], normal[2]
    slopes = np.empty(dipoles.shape[1])
    for part in range(len(points)):
        for at in range(len(weights)):
            x, y, z = points[part, at, 0], points[part, at, 1], points[part, at, 2]
            weight = weights[at]
            for i in range(len(slopes)):
                dx, dy, dz = x - dipoles[0, i], y - dipoles[1, i], z - dipoles[2, i]
                qx, qy, qz = dipoles[3, i], dipoles[4, i], dipoles[5, i]
                inverse = 1 / (dx * dx + dy * dy + dz * dz)
                decay, along = weight * inverse * np.sqrt(inverse), qx * dx + qy * dy + qz * dz
                height = nx * dx + ny * dy + nz * dz
                slopes[i] = decay * (nx * qx + ny * qy + nz * qz - 3 * along * height * inverse)
                sums[part, 3, i] += decay * along
            for corner in range(3):
                hat = hats[part, at, corner]
                for i in range(len(slopes)):
                    sums[part, corner, i] += hat * slopes[i]
