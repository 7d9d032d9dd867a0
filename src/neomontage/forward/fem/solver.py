"""Scalp potentials by reciprocity, which avoids the dipole's singularity.

A unit current that enters at a scalp node sets up a potential in the brain. Its gradient, times a
dipole's moment, is what that dipole adds to the node. Each current leaves by the head's centre;
taking away the mean over the scalp removes that sink, and leaves the field free of a reference.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from neomontage.anatomy.head import LayeredHead, SourceSpace
from neomontage.forward.fem.dipoles import dipole_slopes
from neomontage.forward.fem.dissection import Front, factorise, substitute
from neomontage.forward.fem.elements import prism_quadrature
from neomontage.forward.fem.field import QuadraticField, quadratic_interpolation
from neomontage.forward.fem.mesh import PrismMesh, gap_shares, mesh_head
from neomontage.forward.settings import Conductivities

_NODES_AT_ONCE = 260
# float32 halves the time. Its rounding leaks current, which tells beside a near insulator.
_FLOAT32_CONTRAST = 1000


def solve(
    head: LayeredHead, conductivities: Conductivities, vertices: int, spaces: Sequence[SourceSpace]
) -> list[QuadraticField]:
    """The field of each source space, from one mesh of `vertices` a layer and one factorisation."""
    with threadpool_limits(1):  # BLAS rounds differently on more threads.
        mesh, fronts = _factorised(head, conductivities, vertices)
        readers = [dipole_slopes(mesh, space.positions, space.normals[:, None]) for space in spaces]
        nodes, scalp = len(mesh.directions), mesh.scalp
        fields = [np.empty((nodes, reader.shape[0]), np.float32) for reader in readers]
        order = np.concatenate([front.inner for front in fronts])
        blocks = np.array_split(order, -(-nodes // _NODES_AT_ONCE))
        values = np.empty((nodes, mesh.column, len(blocks[0])), np.float32)
        for driven in blocks:
            values.fill(0)
            values[driven, -1, np.arange(len(driven))] = 1
            substitute(fronts, values)
            for field, reader in zip(fields, readers, strict=True):
                field[driven] = (reader @ values.reshape(nodes * mesh.column, -1)).T[: len(driven)]
        shares = (scalp.vertex_areas / scalp.vertex_areas.sum()).astype(np.float32)
        for field in fields:
            field -= shares @ field
    return [QuadraticField(scalp, *pair) for pair in zip(fields, spaces, strict=True)]


class CapSolution:
    """The potential throughout a head of a unit current at each of `electrodes` (n, 3; m).

    For free dipoles and a known cap, this takes a solve for each electrode, not for each node.
    """

    def __init__(
        self, head: LayeredHead, tissues: Conductivities, vertices: int, electrodes: np.ndarray
    ) -> None:
        with threadpool_limits(1):
            mesh, fronts = _factorised(head, tissues, vertices)
            scalp = mesh.scalp
            values = np.zeros((len(mesh.directions), mesh.column, len(electrodes)), np.float32)
            # Each current leaves evenly over the scalp, which frees the gains of a reference.
            sink = scalp.vertex_areas / scalp.vertex_areas.sum()
            values[:, -1] = (quadratic_interpolation(scalp, electrodes).toarray() - sink).T
            substitute(fronts, values)
        self._mesh, self._potentials = mesh, values.reshape(-1, len(electrodes))

    def gain(self, points: np.ndarray, moments: np.ndarray | None = None) -> np.ndarray:
        """(Points, k, electrodes) in V per A·m, for points (n, 3) in the brain.

        Without `moments` (n, k, 3), along x, y and z.
        """
        if moments is None:
            moments = np.broadcast_to(np.eye(3), (len(points), 3, 3))
        gain = dipole_slopes(self._mesh, points, moments) @ self._potentials
        return gain.astype(float).reshape(*moments.shape[:2], -1)


def _factorised(
    head: LayeredHead, tissues: Conductivities, vertices: int
) -> tuple[PrismMesh, list[Front]]:
    mesh = mesh_head(head, vertices)
    by_prism = prism_conductivities(mesh, tissues, gap_shares(head, mesh))
    return mesh, factorise(mesh.triangles, mesh.directions, partial(stiffness, mesh, by_prism))


def prism_conductivities(mesh: PrismMesh, tissues: Conductivities, gaps: np.ndarray) -> np.ndarray:
    """(Triangles, layers), given the share of each triangle's skull that is open."""
    skull = tissues.skull + gaps * (tissues.fontanelle - tissues.skull)
    layers = [*[tissues.brain] * mesh.brain_layers, tissues.csf, skull, tissues.scalp]
    return np.column_stack(np.broadcast_arrays(*layers))


def stiffness(mesh: PrismMesh, conductivities: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    """The matrices (triangles, 6, column, 6, column) of the prisms above some triangles, in S."""
    points, weights, slopes = prism_quadrature()
    jacobians = mesh.jacobians(triangles[:, None, None], np.arange(mesh.layers)[:, None], points)
    # Cramer's rule, for LAPACK is slow on so many small matrices.
    cofactors = np.cross(jacobians[..., [1, 2, 0], :], jacobians[..., [2, 0, 1], :])
    determinants = np.einsum("...i,...i", jacobians[..., 0, :], cofactors[..., 0, :])
    scales = np.sqrt(conductivities[triangles, :, None] * weights / determinants)
    gradients = (cofactors * scales[..., None, None]).mT @ slopes
    gradients = gradients.reshape(len(triangles), mesh.layers, -1, 18)
    prisms = (gradients.mT @ gradients).reshape(len(triangles), mesh.layers, 6, 3, 6, 3)
    levels = mesh.column + 1
    mild = conductivities.max() < _FLOAT32_CONTRAST * conductivities.min()
    columns = np.zeros((len(triangles), 6, levels, 6, levels), np.float32 if mild else float)
    for layer in range(mesh.layers):
        span = slice(2 * layer, 2 * layer + 3)
        columns[:, :, span, :, span] += prisms[:, layer]
    return columns[:, :, 1:, :, 1:]
