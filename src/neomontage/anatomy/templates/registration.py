"""Fitting fsaverage to a head: a turn, a shift and a scale along each axis."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import centroid, hull, outermost, unit
from neomontage.anatomy.templates import fsaverage

_POINTS = 300
_OUTLIER = 0.04  # Misfits beyond this share of the radius count less and less.
_STIFFNESS = 0.003  # Against unequal scales.


class Registration(NamedTuple):
    """From fsaverage's head frame, counted from `reference_centre`, to the head's rays."""

    rotation: np.ndarray
    scales: np.ndarray
    shift: np.ndarray
    misfit: float  # A robust mean distance, as a share of the head's radius.

    def apply(self, points: np.ndarray) -> np.ndarray:
        return ((points - reference_centre()) * self.scales) @ self.rotation.T + self.shift


@cache
def reference_centre() -> np.ndarray:
    return centroid(hull(fsaverage.in_head_frame("cortex").vertices))


@cache
def _reference(role: str) -> np.ndarray:
    """Points on the parts of fsaverage that any head has: no neck, and no tentorium."""
    radii = outermost(fsaverage.in_head_frame(role), reference_centre(), rays.RAYS)
    radii = rays.envelope(radii) if role == "cortex" else rays.fill(radii)
    directions = rays.on_sphere(*rays.lattice(_POINTS * (3 if role == "scalp" else 1)))
    points = rays.sample(radii, directions)[:, None] * directions
    if role == "scalp":
        height = (points + reference_centre())[:, 2]
        # The vault is alike from all sides, so the face and the ears get more points.
        return points[(height > -0.03) & ((height < 0.03) | (np.arange(len(points)) % 3 == 0))]
    if role == "cortex":
        middle = (directions[:, 2] < -0.25) & (directions[:, 1] < 0.1)
        return points[~middle & ~((directions[:, 2] < -0.6) & (np.abs(directions[:, 0]) < 0.35))]
    return points


class SurfacePair(NamedTuple):
    """A boundary of the head, and the part of fsaverage that is to lie on it."""

    role: str
    table: np.ndarray  # For each ray: the point, the normal, and whether they are known.

    @classmethod
    def of(cls, role: str, radii: np.ndarray) -> "SurfacePair":
        whole = rays.as_surface(rays.smooth(rays.fill(radii), 1))
        return cls(role, np.column_stack([whole.vertices, whole.vertex_normals, ~np.isnan(radii)]))


def fit(targets: Sequence[SurfacePair], rotation: np.ndarray, steps: int) -> Registration:
    """Point-to-plane registration from a first guess at the rotation.

    A second target has a scale of its own, since a child's brain fills more of its head.
    """
    clouds = [_reference(target.role) for target in targets]
    tables = np.stack([target.table for target in targets])
    guesses = [
        np.median(
            np.linalg.norm(table[rays.nearest(unit(cloud) @ rotation.T), :3], axis=1)
            / np.linalg.norm(cloud, axis=1)
        )
        for table, cloud in zip(tables, clouds, strict=True)
    ]
    is_second = np.concatenate([np.full(len(cloud), at) for at, cloud in enumerate(clouds)])
    reference = np.vstack(clouds)
    size = float(np.median(np.linalg.norm(tables[0, ::20, :3], axis=1)))
    logs, second = np.full(3, np.log(guesses[0])), np.log(guesses[-1] / guesses[0])
    shift = np.zeros(3)
    unequal = np.zeros((3, 10))
    unequal[:, 6:9] = np.sqrt(_STIFFNESS * len(reference)) * (np.eye(3) - 1 / 3)
    for remaining in range(steps, -1, -1):
        scaled = reference * np.exp(logs + second * is_second[:, None])
        turned = scaled @ rotation.T
        points = turned + shift
        table = tables[is_second, rays.nearest(unit(points))]
        normals, known = table[:, 3:6], table[:, 6]
        gaps = np.sum((table[:, :3] - points) * normals, axis=1) / size
        if not remaining:
            break
        stretch = (normals @ rotation) * scaled / size
        slopes = np.column_stack(
            [np.cross(turned, normals) / size, normals, stretch, is_second * stretch.sum(axis=1)]
        )
        weights = np.sqrt(known / (1 + (gaps / _OUTLIER) ** 2))
        system = np.vstack([slopes * weights[:, None], unequal, 0.15 * np.eye(10)])
        wanted = np.concatenate([gaps * weights, -unequal[:, 6:9] @ logs, np.zeros(10)])
        step = np.linalg.solve(system.T @ system, system.T @ wanted)
        rotation = Rotation.from_rotvec(step[:3]).as_matrix() @ rotation
        shift, logs, second = shift + size * step[3:6], logs + step[6:9], second + step[9]
    loss = np.average(np.log1p((gaps / _OUTLIER) ** 2), weights=np.maximum(known, 1e-9))
    misfit = np.sqrt(_OUTLIER**2 * loss + _STIFFNESS * 3 * np.var(logs))
    return Registration(rotation, np.exp(logs), shift, float(misfit))
