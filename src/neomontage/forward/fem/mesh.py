"""A head as layers of curved prisms, stacked along the rays over one triangulation.

Within a prism the direction from the centre runs between the triangle's corners, and the distance
is quadratic across and linear upward. So no prism can fold, however thin or rough its layer.
The innermost prisms taper to the centre.
"""

from dataclasses import dataclass

import numpy as np

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import unit
from neomontage.anatomy.geometry.meshing import even_mesh
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.head import LayeredHead
from neomontage.forward.fem.elements import EDGES, QUARTERS, triangle_shapes

_TAPER = 0.15  # How much finer the brain's layers grow, from its centre to its surface.
_GAP_SAMPLES = 32


@dataclass(frozen=True, eq=False)
class PrismMesh:
    centre: np.ndarray  # (3,), in metres.
    directions: np.ndarray  # (nodes, 3): the vertices, then the middles of the edges.
    triangles: np.ndarray  # (triangles, 6) nodes, as in `elements.TRIANGLE_NODES`.
    radii: np.ndarray  # (layers + 1, nodes): the centre, the brain's levels, and so to the scalp.
    brain_levels: np.ndarray  # From 0 to 1, as shares of the brain's radius.

    @property
    def layers(self) -> int:
        return len(self.radii) - 1

    @property
    def brain_layers(self) -> int:
        return len(self.brain_levels) - 1

    @property
    def column(self) -> int:
        """The unknowns above each node: two a layer. The centre is the ground, and has none."""
        return 2 * self.layers

    @property
    def scalp(self) -> Surface:
        """The outermost nodes. Faces 4i to 4i + 3 are the `QUARTERS` of triangle i."""
        vertices = self.centre + self.radii[-1, :, None] * self.directions
        return Surface(vertices, self.triangles[:, QUARTERS].reshape(-1, 3))

    def jacobians(self, triangle: np.ndarray, layer: np.ndarray, points: np.ndarray) -> np.ndarray:
        """(..., n, 3, 3), whose row i is how a point moves, in metres, with its ith coordinate.

        `triangle` and `layer` broadcast to (..., n); `points` are (n, 3) in the reference prism.
        """
        values, slopes = triangle_shapes(points[:, :2])
        nodes = self.triangles[triangle]
        floor, ceiling = (self.radii[layer[..., None] + step, nodes] for step in (0, 1))
        radii = floor + points[:, 2:] * (ceiling - floor)
        corners = self.directions[nodes[..., :3]]
        sides = corners[..., 1:, :] - corners[..., :1, :]
        chord = corners[..., :1, :] + points[:, None, :2] @ sides
        direction = unit(chord)
        turning = sides - np.sum(sides * direction, axis=-1, keepdims=True) * direction
        turning /= np.linalg.norm(chord, axis=-1, keepdims=True)
        across = (values[:, None] @ radii[..., None]) * turning
        across += (slopes @ radii[..., None]) * direction
        upward = (values[:, None] @ (ceiling - floor)[..., None]) * direction
        return np.concatenate([across, upward], axis=-2)


def mesh_head(head: LayeredHead, vertices: int) -> PrismMesh:
    """The triangles are even on the inner skull, so that face and neck take few of them."""
    corners, faces = even_mesh(head.radii[1], vertices)
    edges, middles = np.unique(np.sort(faces[:, EDGES]).reshape(-1, 2), axis=0, return_inverse=True)
    directions = np.vstack([corners, unit(corners[edges].sum(axis=1))])
    thickness = np.diff(rays.sample(head.radii.T, directions), axis=1, prepend=0)
    # A parabola through a thin middle and a thick end would dip below zero.
    thickness[vertices:] = np.maximum(thickness[vertices:], thickness[edges].sum(axis=1) / 4)
    brain, *outer = thickness.cumsum(axis=1).T
    steps = np.linspace(0, 1, 1 + round(0.8 * vertices**0.25))  # Four layers at 642 vertices.
    levels = (1 - _TAPER**steps) / (1 - _TAPER)
    return PrismMesh(
        head.centre,
        directions,
        np.hstack([faces, vertices + middles.reshape(-1, 3)]),
        np.vstack([np.outer(levels, brain), outer]),
        levels,
    )


def gap_shares(head: LayeredHead, mesh: PrismMesh) -> np.ndarray:
    """The share of the skull's area over each triangle that is fontanelle or suture."""
    if not head.gaps.any():
        return np.zeros(len(mesh.triangles))
    along, aside = rays.lattice(_GAP_SAMPLES)
    along = np.sqrt(along)  # Spreads the unit square evenly over a triangle.
    weights = np.column_stack([1 - along, along * (1 - aside), along * aside])
    directions = unit(weights @ mesh.directions[mesh.triangles[:, :3]]).reshape(-1, 3)
    areas = head.radii[1] ** 2 * rays.slant(head.radii[1])
    sampled = rays.sample(np.column_stack([areas * head.gaps, areas]), directions)
    open_area, area = sampled.reshape(-1, _GAP_SAMPLES, 2).sum(axis=1).T
    return open_area / area
