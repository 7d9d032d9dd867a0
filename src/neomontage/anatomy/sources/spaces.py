"""Source spaces: dipoles on the brain's envelope, or on a folded cortex."""

import logging

import numpy as np

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import centroid, outermost, unit
from neomontage.anatomy.geometry.meshing import RELAXATIONS, even_mesh
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.head import Head, LayeredHead, SourceSpace
from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.settings import Sources
from neomontage.anatomy.shells.layers import SOURCE_DEPTH
from neomontage.anatomy.shells.nesting import sunk
from neomontage.anatomy.sources.cortex import (
    FOLDED_ABOVE,
    adult_cortex_within,
    folding,
    spread_over,
    wound_outward,
)

BRAIN_DEPTH = 1e-3
_FEW_RELAXATIONS = 5  # A population pays for each, and they change the spacing little.
_NORMAL_ROUNDS = 8  # Orientations are smoothed over 4°, or they would show the voxels' steps.
_logger = logging.getLogger(__name__)


def build_sources(head: Head, kind: str, wanted: Sources) -> SourceSpace:
    """The "smooth" or "gyrated" sources of a head, all `SOURCE_DEPTH` or more inside its skull."""
    centre = centroid(head.brain)
    envelope = rays.fill(outermost(head.brain, centre, rays.RAYS))
    space = _placed(envelope, centre, head.cortex, kind, wanted)
    deep = sunk(space.positions, centre, head.inner_skull)
    return _moved_in(space, deep, centre, kind, f"{1e3 * SOURCE_DEPTH:g} mm under the inner skull")


def layered_sources(
    layered: LayeredHead, cortex: Surface | None, kind: str, wanted: Sources
) -> SourceSpace:
    """Sources for the finite elements: smooth ones `BRAIN_DEPTH` inside the brain's envelope, and
    gyrated ones at least that."""
    envelope, centre = layered.radii[0], layered.centre
    ceiling = envelope - BRAIN_DEPTH * rays.slant(envelope)
    carrier = ceiling if kind == "smooth" else envelope
    space = _placed(carrier, centre, cortex, kind, wanted, _FEW_RELAXATIONS)
    # The rays give the depth quickly, to about 1%. Only those near it need the true distance.
    directions = unit(space.positions - centre)
    reach = np.linalg.norm(space.positions - centre, axis=1)
    limits = rays.sample(ceiling, directions)
    deep = centre + np.minimum(reach, limits)[:, None] * directions
    near = reach > limits - BRAIN_DEPTH
    deep[near] = sunk(deep[near], centre, rays.as_surface(envelope, centre), BRAIN_DEPTH)
    return _moved_in(space, deep, centre, kind, f"{1e3 * BRAIN_DEPTH:g} mm inside the brain")


def _placed(
    envelope: np.ndarray,
    centre: np.ndarray,
    cortex: Surface | None,
    kind: str,
    wanted: Sources,
    relaxations: int = RELAXATIONS,
) -> SourceSpace:
    count = wanted.n_sources
    if kind == "smooth":
        directions, _ = even_mesh(envelope, count, relaxations)
        positions = centre + rays.sample(envelope, directions)[:, None] * directions
        outward = rays.as_surface(rays.smooth(envelope, _NORMAL_ROUNDS)).vertex_normals
        normals, where = unit(rays.sample(outward, directions)), "the brain's outer envelope"
    elif kind == "gyrated":
        surface, where = _folded_cortex(cortex, wanted.gyrated_cortex, envelope, centre)
        positions, normals = spread_over(surface, count)
    else:
        raise ValueError(f"unknown kind of sources: {kind}")
    return SourceSpace(positions, normals, f"{count} {kind} sources on {where}")


def _moved_in(
    space: SourceSpace, deep: np.ndarray, centre: np.ndarray, kind: str, where: str
) -> SourceSpace:
    log = HeadLog()
    log.repair(
        f"{kind}_sources",
        f"moved in, to lie {where}",
        np.linalg.norm(deep - space.positions, axis=1),
        directions=unit(space.positions - centre),
    )
    _logger.info("%s.", space.description)
    for warning in log.warnings:
        _logger.warning("%s", warning)
    return SourceSpace(
        deep, space.normals, space.description, tuple(log.warnings), tuple(log.repairs)
    )


def _folded_cortex(
    own: Surface | None, choice: str, envelope: np.ndarray, centre: np.ndarray
) -> tuple[Surface, str]:
    reason = ""
    if own and choice != "adult":
        folds = folding(own)
        measure = f"{folds:.1f} times its hull's area"
        if choice == "own" or folds > FOLDED_ABOVE:
            return wound_outward(own), f"the head's own cortex ({measure})"
        reason = f", since the head's own is smooth ({measure}; 'gyrated_cortex: own' uses it)"
    adult = adult_cortex_within(envelope, centre)
    return adult, f"an adult's cortex (fsaverage5) scaled into this skull{reason}"
