"""Stretch a cap over a scalp, as its elastic would."""

import numpy as np

from neomontage.electrodes.fitting import Similarity, fit_similarity, fit_sphere
from neomontage.electrodes.names import known_labels
from neomontage.electrodes.orientation import labels_can_orient
from neomontage.electrodes.scalp import Scalp
from neomontage.electrodes.sets import Cap, Electrodes

_ANCHOR_WEIGHT = 0.5  # Of all anchors together, against 1 for all electrodes together.
_STIFFNESS = 0.05  # Keeps the three stretches alike where a small cap leaves one of them open.


def _anchors(
    cap: Cap, scalp: Scalp, fiducials: np.ndarray, system: np.ndarray
) -> tuple[str, np.ndarray, np.ndarray, Similarity]:
    """Points of the cap, where they belong on the head, and a first motion toward there."""
    positions = cap.electrodes.positions
    if cap.fiducials is not None:
        return "its fiducials", cap.fiducials, fiducials, fit_similarity(cap.fiducials, fiducials)
    if labels_can_orient(cap.electrodes):
        rows, places = known_labels(cap.electrodes.names)
        anchors, targets = positions[rows], system[places]
        return f"{len(rows)} 10-5 names", anchors, targets, fit_similarity(anchors, targets)
    centre, radius = fit_sphere(positions)
    scale = scalp.radius / radius
    motion = Similarity(np.eye(3), scale, scalp.centre - scale * centre)
    return "its axes alone", centre[None], scalp.centre[None], motion


def align(
    cap: Cap, scalp: Scalp, fiducials: np.ndarray, system: np.ndarray
) -> tuple[Electrodes, str]:
    """The electrodes near the scalp, after a stretch and a shift along each axis, and a note of it.

    `system` holds the head's 10-5 positions.
    """
    basis, anchors, targets, motion = _anchors(cap, scalp, fiducials, system)
    positions, anchors = motion.apply(cap.electrodes.positions), motion.apply(anchors)
    # Many heads have no face or neck for the lowest electrodes to rest on.
    resting = positions[positions[:, 2] >= min(0, np.median(positions[:, 2]))]

    def moved(points: np.ndarray, fit: np.ndarray) -> np.ndarray:
        return scalp.centre + (points - scalp.centre) * np.exp(fit[:3]) + scalp.radius * fit[3:]

    def misfit(fit: np.ndarray) -> np.ndarray:
        heights = scalp.height(moved(resting, fit)) / scalp.radius
        heights /= np.sqrt(np.hypot(1, heights / 0.1))  # One stray must not pull the whole cap.
        offsets = (moved(anchors, fit) - targets).ravel() / scalp.radius
        return np.r_[
            heights / np.sqrt(len(resting)),
            offsets * _ANCHOR_WEIGHT / np.sqrt(len(anchors)),
            _STIFFNESS * (fit[:3] - fit[:3].mean()),
        ]

    from scipy.optimize import least_squares  # Slow to import.

    fit = least_squares(misfit, np.zeros(6)).x
    scale = motion.scale * np.exp(fit[:3].mean())
    resized = f"resized to {scale:.0%}" if cap.measured else "sized to the head"
    near = Electrodes(cap.electrodes.names, moved(positions, fit))
    return near, f"Aligned by {basis}, and {resized}."
