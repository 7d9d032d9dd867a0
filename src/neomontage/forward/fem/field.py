"""A scalp field that is quadratic between its nodes."""

import numpy as np
from scipy import sparse

from neomontage.anatomy.geometry.surface import Surface
from neomontage.forward.fem.elements import QUARTERS, TRIANGLE_NODES, triangle_shapes
from neomontage.forward.scalp_field import ScalpField


class QuadraticField(ScalpField):
    """Its scalp is a `PrismMesh.scalp`, and its potentials are float32."""

    KIND = "quadratic scalp field"

    def interpolation(self, positions: np.ndarray) -> sparse.csr_array:
        return quadratic_interpolation(self.scalp, positions)


def quadratic_interpolation(scalp: Surface, positions: np.ndarray) -> sparse.csr_array:
    weights, faces = scalp.barycentric(positions)
    triangle, quarter = np.divmod(faces, len(QUARTERS))
    shapes, _ = triangle_shapes(np.einsum("ni,nij->nj", weights, TRIANGLE_NODES[QUARTERS[quarter]]))
    nodes = np.empty(shapes.shape, dtype=int)
    nodes[:, QUARTERS] = scalp.faces.reshape(-1, *QUARTERS.shape)[triangle]
    # In float32, or a product would first convert all the potentials.
    return sparse.csr_array(
        (shapes.ravel().astype(np.float32), nodes.ravel(), 6 * np.arange(len(nodes) + 1)),
        shape=(len(nodes), len(scalp.vertices)),
    )
