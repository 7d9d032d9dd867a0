"""The montage matrices that are computed from positions or from a lead field."""

import numpy as np
from numpy.polynomial.legendre import legvander

from neomontage.anatomy.geometry.meshes import unit
from neomontage.electrodes.fitting import distance_matrix, fit_sphere

_REST_CUTOFF = 1e-6  # Of the gain's largest singular value, as in MNE.


def average_matrix(count: int) -> np.ndarray:
    return np.eye(count) - 1 / count


def csd_matrix(
    positions: np.ndarray, smoothing: float, stiffness: float = 4, legendre_terms: int = 50
) -> tuple[np.ndarray, float]:
    """Perrin's spherical-spline Laplacian in 1/m², and the condition number of its system."""
    centre, radius = fit_sphere(positions)
    directions = unit(positions - centre)
    upper = np.triu_indices(len(positions))
    cosines = np.clip((directions @ directions.T)[upper], -1, 1)
    degrees = np.arange(1.0, legendre_terms + 1)
    eigenvalues = degrees * (degrees + 1)
    factors = (2 * degrees + 1) / (4 * np.pi * eigenvalues**stiffness)
    series = legvander(cosines, legendre_terms)[:, 1:] @ np.c_[factors, factors * eigenvalues]
    spline, laplacian = np.empty((2, len(positions), len(positions)))
    for matrix, values in zip((spline, laplacian), series.T, strict=True):
        matrix[upper] = matrix.T[upper] = values
    spline += smoothing * np.eye(len(positions))
    try:
        inverse = np.linalg.inv(spline)
    except np.linalg.LinAlgError:
        return np.full_like(spline, np.nan), np.inf
    # The spline's constant term takes up the reference, so that its coefficients sum to zero.
    coefficients = inverse - np.outer(inverse.sum(axis=1), inverse.sum(axis=0)) / inverse.sum()
    matrix = laplacian @ coefficients / radius**2
    condition = float(np.linalg.norm(spline, 1) * np.linalg.norm(inverse, 1))
    return matrix - matrix.mean(axis=1, keepdims=True), condition


def hjorth_matrix(positions: np.ndarray, neighbours: int) -> np.ndarray:
    """Each electrode minus the mean of its nearest neighbours, weighted by inverse distance."""
    distances = distance_matrix(positions)
    # Ties all count, so that the order of the electrodes does not matter.
    reach = np.sort(distances, axis=1)[:, [neighbours - 1]] * (1 + 1e-9)
    weights = (distances <= reach) / distances
    return np.eye(len(positions)) - weights / weights.sum(axis=1, keepdims=True)


def designed_matrix(gain: np.ndarray, snr: float) -> np.ndarray:
    """The whitening that stays closest to the electrodes, for EEG whose covariance is gain·gainᵀ.

    `gain` is (electrodes, any), reference-free. On that EEG the channels have the average
    reference's mean power.
    """
    average = average_matrix(len(gain))
    powers, patterns = np.linalg.eigh(average @ gain @ gain.T @ average)
    noise = np.mean(gain**2) * gain.shape[1] / snr**2
    weights = (powers + noise) ** -0.5
    weights *= np.sqrt(powers.sum() / (powers @ weights**2))
    return (patterns * weights) @ patterns.T @ average


def matched_matrix(background: np.ndarray, patterns: np.ndarray) -> np.ndarray:
    """Row c shows the pattern in column c with the best SNR against a background's covariance.

    Rows sum to zero, and weight their own electrode positively. On that background, each channel
    has the power of its electrode in the average reference.
    """
    average = average_matrix(len(background))
    background = average @ background @ average
    # The constant term makes it invertible, and changes nothing for weights that sum to zero.
    matrix = np.linalg.solve(
        background + background.trace() / len(background) ** 2, average @ patterns
    ).T
    powers = ((matrix @ background) * matrix).sum(axis=1)
    scales = np.copysign(np.sqrt(np.diag(background) / powers), np.diag(matrix))
    return scales[:, None] * matrix @ average


def rest_matrix(gain: np.ndarray) -> np.ndarray:
    """Yao's REST: the average reference, plus the mean that the sources behind it would add."""
    average = average_matrix(len(gain))
    gain = np.asarray(gain, dtype=float)
    products = gain @ gain.T
    inverse = np.linalg.pinv(average @ products @ average, rtol=_REST_CUTOFF**2, hermitian=True)
    return average + products.mean(axis=0) @ average @ inverse @ average
