"""Scalp potentials by reciprocity, which avoids the dipole's singularity.

A unit current that enters at a scalp node sets up a potential in the brain. Its gradient, times a
dipole's moment, is what that dipole adds to the node. Each current leaves by the head's centre;
taking away the mean over the scalp removes that sink, and leaves the field free of a reference.
"""

from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import unit
from neomontage.anatomy.head import SourceSpace
from neomontage.anatomy.layered import LayeredHead
from neomontage.errors import InputError
from neomontage.forward.fem.dipoles import dipole_slopes
from neomontage.forward.fem.dissection import factorise, substitute
from neomontage.forward.fem.elements import prism_quadrature, prism_slopes
from neomontage.forward.fem.field import QuadraticField
from neomontage.forward.fem.mesh import PrismMesh, gap_shares, mesh_head

_NODES_AT_ONCE = 260
# float32 halves the time. Its rounding leaks current, which tells beside a near insulator.
_FLOAT32_CONTRAST = 1000


class Conductivities(NamedTuple):
    """In S/m."""

    brain: float
    csf: float
    skull: float
    scalp: float
    fontanelle: float


def solve(
    head: LayeredHead, conductivities: Conductivities, vertices: int, spaces: Sequence[SourceSpace]
) -> list[QuadraticField]:
    """The field of each source space, from one mesh of `vertices` a layer and one factorisation."""
    for space in spaces:
        _refuse_outside(head, space)
    # BLAS rounds differently on more threads.
    with threadpool_limits(1):
        mesh = mesh_head(head, vertices)
        readers = [dipole_slopes(mesh, space.positions, space.normals[:, None]) for space in spaces]
        by_prism = prism_conductivities(mesh, conductivities, gap_shares(head, mesh))
        fronts = factorise(mesh.triangles, mesh.directions, partial(stiffness, mesh, by_prism))
        nodes, scalp = len(mesh.directions), mesh.scalp
        fields = [np.empty((nodes, reader.shape[0]), np.float32) for reader in readers]
        order = np.concatenate([front.own for front in fronts])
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


def _refuse_outside(head: LayeredHead, space: SourceSpace) -> None:
    offsets = space.positions - head.centre
    distances = np.linalg.norm(offsets, axis=1)
    deep = distances < head.radii[0].min()
    outside = distances[~deep] > rays.sample(head.radii[0], unit(offsets[~deep]))
    if outside.any():
        where = ", ".join(f"{1000 * value:.0f}" for value in space.positions[~deep][outside][0])
        raise InputError(
            f"{outside.sum()} of {len(deep)} sources lie outside the brain, the first at "
            f"({where}) mm. Move them inside it."
        )


def prism_conductivities(mesh: PrismMesh, tissues: Conductivities, gaps: np.ndarray) -> np.ndarray:
    """(Triangles, layers), given the share of each triangle's skull that is open."""
    skull = tissues.skull + gaps * (tissues.fontanelle - tissues.skull)
    layers = [*[tissues.brain] * mesh.brain_layers, tissues.csf, skull, tissues.scalp]
    return np.column_stack(np.broadcast_arrays(*layers))


@cache
def _quadrature_slopes() -> np.ndarray:
    return prism_slopes(prism_quadrature()[0])


def stiffness(mesh: PrismMesh, conductivities: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    """The matrices (triangles, 6, column, 6, column) of the prisms above some triangles, in S."""
    points, weights = prism_quadrature()
    jacobians = mesh.jacobians(triangles[:, None, None], np.arange(mesh.layers)[:, None], points)
    # Cramer's rule, for LAPACK is slow on so many small matrices.
    cofactors = np.cross(jacobians[..., [1, 2, 0], :], jacobians[..., [2, 0, 1], :])
    determinants = np.einsum("...i,...i", jacobians[..., 0, :], cofactors[..., 0, :])
    scales = np.sqrt(conductivities[triangles, :, None] * weights / determinants)
    gradients = (cofactors * scales[..., None, None]).mT @ _quadrature_slopes()
    gradients = gradients.reshape(len(triangles), mesh.layers, -1, 18)
    prisms = (gradients.mT @ gradients).reshape(len(triangles), mesh.layers, 6, 3, 6, 3)
    levels = mesh.column + 1
    mild = conductivities.max() < _FLOAT32_CONTRAST * conductivities.min()
    columns = np.zeros((len(triangles), 6, levels, 6, levels), np.float32 if mild else float)
    for layer in range(mesh.layers):
        span = slice(2 * layer, 2 * layer + 3)
        columns[:, :, span, :, span] += prisms[:, layer]
    return columns[:, :, 1:, :, 1:]
