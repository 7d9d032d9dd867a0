"""Dipoles as weights on the brain's nodes, after St. Venant.

A quadratic element's own gradient is an order less accurate than its nodal values. But the brain
conducts evenly, so the potential in it is harmonic: fit harmonic polynomials to the nodes around a
source, and take their slope. This needs no element to hold the source.
"""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from neomontage.anatomy.geometry import rays
from neomontage.forward.fem.mesh import PrismMesh

_DEGREE = 4
_NEIGHBOURS = 50  # Twice the polynomials.
_POINTS_AT_ONCE = 128  # Their polynomials stay in the processor's cache.
_RIDGE = 1e-4  # On the curved ones only, which a stencil at the brain's surface may not tell apart.


def dipole_slopes(mesh: PrismMesh, points: np.ndarray, moments: np.ndarray) -> sparse.csr_array:
    """The (dipoles, unknowns) matrix of a potential's slope along each dipole, per metre.

    Each of the `points` (n, 3; m) has k `moments` (n, k, 3), and its dipoles are adjacent.
    """
    unknowns, positions = _even_brain_nodes(mesh)
    distances, near = KDTree(positions).query(points, _NEIGHBOURS)
    blocks = [slice(at, at + _POINTS_AT_ONCE) for at in range(0, len(points), _POINTS_AT_ONCE)]
    weights = np.concatenate(
        [_weights(positions[near[b]] - points[b, None], distances[b], moments[b]) for b in blocks]
    )
    near = np.repeat(near, moments.shape[1], axis=0)
    return sparse.csr_array(
        (weights.ravel(), unknowns[near].ravel(), _NEIGHBOURS * np.arange(len(near) + 1)),
        shape=(len(near), len(mesh.directions) * mesh.column),
    )


def _weights(offsets: np.ndarray, distances: np.ndarray, moments: np.ndarray) -> np.ndarray:
    """(Points, moments, neighbours), from the neighbours' offsets (points, neighbours, 3)."""
    reach = distances[:, -1:]
    basis = _harmonics(offsets / reach[..., None])
    weighted = basis * (1.05 - (distances / reach)[..., None] ** 2) ** 3
    terms = basis.shape[-1]
    gram = basis.mT @ weighted + _RIDGE * np.diag(np.arange(terms) > 3)
    slopes = np.zeros((len(offsets), terms, moments.shape[1]))
    slopes[:, 1:4] = moments.mT / reach[..., None]
    return (weighted @ np.linalg.solve(gram, slopes)).mT.astype(np.float32)


def _even_brain_nodes(mesh: PrismMesh) -> tuple[np.ndarray, np.ndarray]:
    """Unknowns and their positions, thinned with depth to lie as far apart sideways as upward."""
    levels = np.arange(2 * mesh.brain_layers + 1) / 2
    shares = np.interp(levels, levels[::2], mesh.brain_levels)
    counts = 4 * np.pi * (shares / np.gradient(shares)) ** 2
    tree, unknowns, positions = KDTree(mesh.directions), [], []
    for level, (share, count) in enumerate(zip(shares[1:], counts[1:].astype(int), strict=True)):
        nodes = np.arange(tree.n)
        if count < tree.n:
            nodes = np.unique(tree.query(rays.on_sphere(*rays.lattice(count)))[1])
        radii = share * mesh.radii[mesh.brain_layers, nodes, None]
        unknowns.append(nodes * mesh.column + level)
        positions.append(mesh.centre + radii * mesh.directions[nodes])
    return np.concatenate(unknowns), np.vstack(positions)


def _harmonics(points: np.ndarray) -> np.ndarray:
    """Schmidt's real solid harmonics (..., terms) by degree. The first four are 1, x, y and z."""
    x, y, z = np.ascontiguousarray(np.moveaxis(points, -1, 0))
    squared = x**2 + y**2 + z**2
    degrees: list[list[np.ndarray]] = [[] for _ in range(_DEGREE + 1)]
    sectoral = np.ones(x.shape, dtype=complex)
    for m in range(_DEGREE + 1):
        below, term = np.zeros(x.shape), sectoral
        for n in range(m, _DEGREE + 1):
            degrees[n][:0] = [term.real, term.imag] if m else [term.real]
            above = (2 * n + 1) * z * term - np.sqrt(n**2 - m**2) * squared * below
            below, term = term, above / np.sqrt((n + 1) ** 2 - m**2)
        sectoral = sectoral * (x + 1j * y) * np.sqrt((2 * m + 1) / (2 * m + 2) if m else 1)
    return np.moveaxis(np.array([term for degree in degrees for term in degree]), 0, -1)
