"""Sparse solvers on the finite elements' matrix: CPU seconds to solve for every scalp node.

Needs `pip install pymetis qdldl pyamg ngsolve`. A library solves for a sample of the nodes, and its
time is scaled to all. Ours includes the assembly.
"""

import time
from functools import partial

import ngsolve
import numpy as np
import pyamg
import pymetis
import qdldl
from scipy import sparse
from scipy.sparse.linalg import splu
from threadpoolctl import threadpool_limits

from neomontage.anatomy.geometry.rays import RAY_COUNT
from neomontage.anatomy.head import LayeredHead
from neomontage.forward.fem import dissection, solver
from neomontage.forward.fem.mesh import mesh_head
from neomontage.forward.settings import FULL_FEM_VERTICES

threadpool_limits(1)
radii = np.outer([0.051, 0.053, 0.055, 0.057], np.ones(RAY_COUNT))
mesh = mesh_head(LayeredHead(np.zeros(3), radii, np.zeros(RAY_COUNT)), FULL_FEM_VERTICES)
nodes, triangles = len(mesh.directions), np.arange(len(mesh.triangles))
tissues = solver.Conductivities(0.33, 1.79, 0.2, 0.43, 0.43)
stiffness = partial(
    solver.stiffness, mesh, solver.prism_conductivities(mesh, tissues, 0 * triangles)
)
blocks = stiffness(triangles).reshape(len(triangles), 6 * mesh.column, -1)
unknowns = (mesh.triangles[..., None] * mesh.column + np.arange(mesh.column)).reshape(
    len(blocks), -1
)
block, row, column = np.nonzero(blocks)
where = unknowns[block, row].astype(np.int32), unknowns[block, column].astype(np.int32)
matrix = sparse.csr_array((blocks[block, row, column].astype(float), where))


def ours():
    fronts = dissection.factorise(mesh.triangles, mesh.directions, stiffness)

    def solve(loads):
        values = loads.astype(np.float32).reshape(nodes, mesh.column, -1)
        dissection.substitute(fronts, values)
        return values.reshape(loads.shape)

    return solve


def superlu():
    links = matrix - sparse.diags_array(matrix.diagonal())
    order, back = map(
        np.array, pymetis.nested_dissection(pymetis.CSRAdjacency(links.indptr, links.indices))
    )
    factors = splu(matrix[order][:, order].tocsc(), "NATURAL", 0, options={"SymmetricMode": True})
    return lambda loads: factors.solve(loads[order])[back]


def ldl():
    return partial(np.apply_along_axis, qdldl.Solver(sparse.csc_matrix(matrix)).solve, 0)


def multigrid():
    levels = pyamg.smoothed_aggregation_solver(matrix)
    return partial(np.apply_along_axis, partial(levels.solve, tol=1e-6, accel="cg"), 0)


def sparse_cholesky():
    entries = matrix.tocoo()
    own = ngsolve.la.SparseMatrixd.CreateFromCOO(*entries.coords, entries.data, *matrix.shape)
    inverse, vector = own.Inverse(inverse="sparsecholesky"), own.CreateColVector()

    def solve(load):
        vector.FV().NumPy()[:] = load
        return (inverse * vector).Evaluate().FV().NumPy().copy()

    return partial(np.apply_along_axis, solve, 0)


print(f"{matrix.shape[0]} unknowns, {nodes} loads")
for name, prepare, sample in (
    ("ours", ours, 256),
    ("SuperLU in METIS's order", superlu, 64),
    ("NGSolve", sparse_cholesky, 32),
    ("QDLDL", ldl, 16),
    ("PyAMG", multigrid, 2),
):
    loads = np.zeros((matrix.shape[0], sample))
    loads[mesh.column * (1 + np.arange(sample)) - 1, np.arange(sample)] = 1
    start = time.process_time()
    solve = prepare()
    ready = time.process_time()
    found = solve(loads)
    solving = (time.process_time() - ready) * nodes / sample
    residual = abs(matrix @ found - loads).max()
    print(f"{name:25} prepare {ready - start:5.1f}, solve {solving:6.1f}; residual {residual:.0e}")
