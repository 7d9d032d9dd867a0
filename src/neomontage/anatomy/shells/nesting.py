"""The three shells as meshes, and what keeps them and the sources apart."""

import numpy as np

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import depth_inside, outermost, unit
from neomontage.anatomy.geometry.meshing import even_mesh
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.head import SHELL_NAMES
from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.anatomy import Boundaries
from neomontage.anatomy.shells.layers import LEAST_GAP, SOURCE_DEPTH, Layers
from neomontage.errors import InputError

_MAX_ROUNDS = 40
_MARGIN = 1e-5
# Barycentric: a face's corners, the middles of its edges, and its centre.
_PROBES = np.vstack([np.eye(3), (1 - np.eye(3)) / 2, np.full((1, 3), 1 / 3)])


def mesh_shells(layers: Layers, centre: np.ndarray, vertices: int, log: HeadLog) -> list[Surface]:
    """From the inside out. They share one triangulation along common rays, so none can cross."""
    middle = rays.smooth(0.6 * layers.inner_skull + 0.4 * layers.scalp, 2)
    directions, faces = even_mesh(middle, vertices)
    shells: list[Surface] = []
    around = None
    for name in reversed(SHELL_NAMES):
        radii = rays.sample(getattr(layers, name), directions)
        if around is not None:
            parted = _parted(radii, directions, around)
            action = f"moved in, to keep {1e3 * LEAST_GAP:g} mm between the meshes"
            log.repair(name, action, radii - parted, directions=directions)
            radii = parted
        around = Surface(radii[:, None] * directions, faces)
        lost = outermost(around, np.zeros(3), rays.RAYS) - getattr(layers, name)
        log.repair(name, f"meshed with {vertices} vertices", lost, routine=True)
        shells.insert(0, Surface(around.vertices + centre, faces))
    return shells


def face_gaps(inner: Surface, outer: Surface, chosen: np.ndarray | slice) -> np.ndarray:
    """The least gap at each chosen face of two shells with one triangulation, from both sides."""
    gaps = []
    for probed, other, sign in ((inner, outer, 1), (outer, inner, -1)):
        probes = (_PROBES @ probed.corners[chosen]).reshape(-1, 3)
        distinct, back = np.unique(probes, axis=0, return_inverse=True)
        depths = sign * depth_inside(other, distinct)[back.ravel()]
        gaps.append(depths.reshape(-1, len(_PROBES)).min(axis=1))
    return np.minimum(*gaps)


def _parted(radii: np.ndarray, directions: np.ndarray, outer: Surface) -> np.ndarray:
    """Radii lowered until their mesh is the least gap from a shell around the origin."""
    ceiling = np.linalg.norm(outer.vertices, axis=1)
    radii = np.minimum(radii, ceiling - LEAST_GAP)
    chosen = np.arange(len(outer.faces))
    for _ in range(_MAX_ROUNDS):
        if radii.min() <= 0:
            break
        inner = Surface(radii[:, None] * directions, outer.faces)
        shortfall = LEAST_GAP - face_gaps(inner, outer, chosen)
        chosen, shortfall = chosen[shortfall > 0], shortfall[shortfall > 0]
        if not len(chosen):
            return radii
        drop = np.zeros(len(radii))
        np.maximum.at(drop, outer.faces[chosen], 1.2 * shortfall[:, None] + _MARGIN)
        radii = radii - drop
    raise InputError(
        "the shells cannot be kept apart: the head is too far from a head's shape. Check that the "
        "files share one frame, and that each tissue has the right file or label."
    )


def sunk(
    points: np.ndarray, centre: np.ndarray, around: Surface, depth: float = SOURCE_DEPTH
) -> np.ndarray:
    """Points moved toward the centre until they are `depth` inside a closed surface."""
    points = points.copy()
    shallow = np.arange(len(points))
    for _ in range(10 * _MAX_ROUNDS):
        shortfall = depth - depth_inside(around, points[shallow])
        shallow, shortfall = shallow[shortfall > 0], shortfall[shortfall > 0]
        if not len(shallow):
            return points
        points[shallow] -= (shortfall[:, None] + _MARGIN) * unit(points[shallow] - centre)
    raise InputError("the inner skull leaves no room for sources. Check its file or its labels.")


def brain_envelope(
    radii: np.ndarray, traced: Boundaries, centre: np.ndarray, inner_skull: Surface, log: HeadLog
) -> Surface:
    """The envelope at a safe depth in the meshed skull."""
    deep = sunk(rays.as_surface(radii, centre).vertices, centre, inner_skull)
    lowered = rays.kept_under(radii, np.linalg.norm(deep - centre, axis=1))
    if traced.brain is not None:
        action = f"envelope moved in, to lie {1e3 * SOURCE_DEPTH:g} mm under the inner skull"
        log.repair("brain", action, np.maximum(np.minimum(traced.brain, radii) - lowered, 0))
    return rays.as_surface(lowered, centre)
