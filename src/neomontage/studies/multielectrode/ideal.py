"""The theoretical leads: electrodes over the whole sphere, weighted along z."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize

from neomontage.anatomy.geometry.meshes import unit
from neomontage.electrodes.sets import Electrodes
from neomontage.forward.spheres.series import fibonacci_lattice
from neomontage.studies.multielectrode.leads import Lead, cosine_weights

UP = np.array([0.0, 0.0, 1.0])


def _with_poles(free: np.ndarray) -> np.ndarray:
    return np.vstack([UP, unit(free), -UP])


def _coulomb_energy(flat: np.ndarray) -> tuple[float, np.ndarray]:
    """The energy of unit charges at the poles and along the free vectors, and its gradient."""
    free = flat.reshape(-1, 3)
    points = _with_poles(free)
    squares = 2 - 2 * points @ points.T
    np.fill_diagonal(squares, np.inf)
    inverse = 1 / np.sqrt(np.maximum(squares, 1e-12))
    pull = (inverse / np.maximum(squares, 1e-12) @ points)[1:-1]
    pull -= np.sum(pull * points[1:-1], axis=1, keepdims=True) * points[1:-1]
    return inverse.sum() / 2, (pull / np.linalg.norm(free, axis=1, keepdims=True)).ravel()


def spread_evenly(count: int) -> np.ndarray:
    """Unit vectors (count, 3) that repel each other, from the top pole to the bottom one."""
    free = fibonacci_lattice(count)[1:-1]
    if len(free):
        options = {"maxiter": 2000, "ftol": 1e-13}
        best = minimize(_coulomb_energy, free.ravel(), method="L-BFGS-B", jac=True, options=options)
        free = best.x.reshape(-1, 3)
    return _with_poles(free)


def ideal_leads(counts: Sequence[int]) -> list[Lead]:
    """BL and an ML lead for each count, all recorded against the bottom pole."""
    leads = []
    for count in (2, *counts):
        positions = spread_evenly(count)
        names = tuple(f"E{number}" for number in range(1, count + 1))
        name = "BL" if count == 2 else f"ML{count}"
        weights = cosine_weights(positions, UP)
        leads.append(Lead(name, Electrodes(names, positions), weights, UP, reference=names[-1]))
    return leads
