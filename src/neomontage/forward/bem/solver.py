"""OpenMEEG's symmetric BEM for three nested shells, solved by blocks.

The unknowns are the potentials (v) on each shell's vertices and the normal currents (p) on the
faces of the two inner shells; 1 is the inner skull, 2 the outer skull, 3 the scalp. Conductivities
enter each block of the head matrix as one factor, so a single assembly at unit conductivity serves
them all. Scalp potentials are `scalp_transfer(...) @ source_terms(...)`.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import linalg

from neomontage.anatomy.geometry.surface import Surface
from neomontage.forward.settings import BemConductivities

_UNKNOWNS = ("v1", "v2", "v3", "p1", "p2")  # In OpenMEEG's order.
_CORE = ("v1", "v2", "p2")


def openmeeg_geometry(shells: Sequence[Surface], conductivities: BemConductivities) -> Any:
    """OpenMEEG's geometry for the inner skull, the outer skull and the scalp."""
    import openmeeg

    openmeeg.set_log_level("error")
    meshes = []
    for shell in shells:
        # Faces wound outward flip the sign of the lead field, and OpenMEEG does not warn.
        faces = shell.faces[:, ::-1] if shell.volume > 0 else shell.faces
        vertices = np.array(shell.vertices, np.float64, order="C")
        meshes.append((vertices, np.array(faces, np.int64, order="C")))
    return openmeeg.make_nested_geometry(meshes, list(conductivities))


def _spans(names: Sequence[str], sizes: Sequence[int]) -> dict[str, slice]:
    """Where each group of unknowns lies, if they follow one another."""
    ends = np.cumsum(sizes)
    return dict(zip(names, map(slice, ends - sizes, ends), strict=True))


def assemble(shells: Sequence[Surface]) -> dict[str, np.ndarray]:
    """The head matrix's upper blocks at unit conductivity, keyed as "v1_p2".

    The scalp does not touch the inner skull, so their blocks are left out.
    """
    import openmeeg

    geometry = openmeeg_geometry(shells, BemConductivities(1.0, 1.0, 1.0))
    matrix = openmeeg.HeadMat(geometry)
    packed = matrix.array_flat()
    sizes = [len(shell.vertices) for shell in shells] + [len(shell.faces) for shell in shells[:2]]
    spans = _spans(_UNKNOWNS, sizes)
    blocks = {}
    for index, first in enumerate(_UNKNOWNS):
        for second in _UNKNOWNS[index:]:
            if {first[1], second[1]} != {"1", "3"}:
                blocks[f"{first}_{second}"] = _unpack(packed, spans[first], spans[second])
    return blocks


def _unpack(packed: np.ndarray, rows: slice, columns: slice) -> np.ndarray:
    """One block of a symmetric matrix whose upper triangle is packed by columns."""
    block = np.empty((rows.stop - rows.start, columns.stop - columns.start), order="F")
    for local, column in enumerate(range(columns.start, columns.stop)):
        offset = column * (column + 1) // 2
        values = packed[offset + rows.start : offset + min(rows.stop, column + 1)]
        block[: len(values), local] = values
        if rows == columns:
            block[local, : len(values)] = values
    return block


def _block_factor(first: str, second: str, conductivities: BemConductivities) -> float:
    """The mean conductivity (v) or resistivity (p) of the tissues that both shells bound."""
    if first[0] != second[0]:
        return 1.0
    inner, outer = sorted((int(first[1]), int(second[1])))
    tissues = np.array(conductivities[outer - 1 : inner + 1])
    return float(np.mean(tissues if first[0] == "v" else 1 / tissues))


def scalp_transfer(blocks: Mapping[str, Any], conductivities: BemConductivities) -> np.ndarray:
    """The matrix from `source_terms` to the potentials at the scalp's vertices.

    p1 and v3 have definite blocks and do not touch each other, so Cholesky factors eliminate both.
    One LU factorisation then solves the rest for the scalp's rows of the inverse alone.
    `blocks` may be HDF5 datasets: each is read when it is needed.
    """

    def block(first: str, second: str) -> np.ndarray:
        if f"{first}_{second}" not in blocks:
            return block(second, first).T
        factor = _block_factor(first, second, conductivities)
        return np.multiply(blocks[f"{first}_{second}"], factor, dtype=float)

    def eliminate(name: str, coupled: Sequence[str]) -> tuple[float, np.ndarray, np.ndarray]:
        diagonal = block(name, name)
        sign = float(np.sign(diagonal[0, 0]))
        factor = linalg.cholesky(sign * diagonal, lower=True, overwrite_a=True)
        coupling = np.hstack([block(name, other) for other in coupled])
        return sign, factor, linalg.solve_triangular(factor, coupling, lower=True)

    spans = _spans(_CORE, [len(blocks[f"{name}_{name}"]) for name in _CORE])
    outer = slice(spans["v2"].start, None)
    inner_sign, inner_factor, inner = eliminate("p1", _CORE)
    scalp_sign, scalp_factor, scalp = eliminate("v3", _CORE[1:])

    core = inner.T @ inner
    core *= -inner_sign
    core[outer, outer] -= scalp_sign * (scalp.T @ scalp)
    for first in _CORE:
        for second in _CORE:
            core[spans[first], spans[second]] += block(first, second)

    drive = np.zeros((len(core), len(scalp)), order="F")
    drive[outer] = -scalp_sign * linalg.solve_triangular(scalp_factor, scalp, "T", lower=True).T
    # The core is symmetric, and its transpose is in the order that LAPACK overwrites.
    solution = linalg.lu_solve(linalg.lu_factor(core.T, overwrite_a=True), drive, overwrite_b=True)
    currents = linalg.solve_triangular(inner_factor, inner @ solution, "T", lower=True)
    currents *= -inner_sign / conductivities.intracranial
    return np.hstack([solution[spans["v1"]].T, currents.T])


def source_terms(
    shells: Sequence[Surface], positions: np.ndarray, moments: np.ndarray
) -> np.ndarray:
    """What dipoles (metres, A·m) inside the inner skull impress on it: (v1 and p1, dipoles)."""
    from neomontage.forward.bem.dipoles import impressed  # Numba is slow to import.

    terms = impressed(shells[0], positions, moments)
    terms[len(shells[0].vertices) :] *= -1
    return terms


def scalp_potentials(scalp: Surface, transfer: np.ndarray, terms: np.ndarray) -> np.ndarray:
    """Reference-free potentials (vertices, dipoles) in V: their mean over the scalp is zero."""
    potentials = transfer @ terms
    potentials -= scalp.vertex_areas @ potentials / scalp.vertex_areas.sum()
    return potentials
