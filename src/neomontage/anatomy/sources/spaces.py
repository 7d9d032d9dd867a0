"""Source spaces: dipoles on the brain's envelope, or on a folded cortex."""

from dataclasses import replace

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
from neomontage.anatomy.sources.cortex import folded_cortex, spread_over

BRAIN_DEPTH = 1e-3
_FEW_RELAXATIONS = 5  # A population pays for each, and they change the spacing little.
_NORMAL_ROUNDS = 8  # Orientations are smoothed over 4°, or they would show the voxels' steps.


def build_sources(head: Head, kind: str, wanted: Sources) -> SourceSpace:
    """The "smooth" or "gyrated" sources of a head, all `SOURCE_DEPTH` or more inside its skull."""
    centre = centroid(head.brain)
    envelope = rays.fill(outermost(head.brain, centre, rays.RAYS))
    space = _placed(envelope, centre, head.cortex, kind, wanted)
    deep = sunk(space.positions, centre, head.inner_skull)
    return _moved_in(space, deep, centre, kind, f"{1e3 * SOURCE_DEPTH:g} mm under the inner skull")


def source_ceiling(brain: np.ndarray) -> np.ndarray:
    """The radii that lie `BRAIN_DEPTH` inside a brain's."""
    return brain - BRAIN_DEPTH * rays.slant(brain)


def layered_sources(
    layered: LayeredHead, cortex: Surface | None, kind: str, wanted: Sources
) -> SourceSpace:
    """Sources for the finite elements: smooth ones `BRAIN_DEPTH` inside the brain's envelope, and
    gyrated ones at least that."""
    centre = layered.centre
    envelope = layered.radii[0] if layered.cerebrum is None else layered.cerebrum
    ceiling = source_ceiling(envelope)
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
    else:
        surface, where = folded_cortex(cortex, wanted.gyrated_cortex, envelope, centre)
        positions, normals = spread_over(surface, count)
    return SourceSpace(positions, normals, f"{count} {kind} sources on {where}")


def _moved_in(
    space: SourceSpace, deep: np.ndarray, centre: np.ndarray, kind: str, where: str
) -> SourceSpace:
    log, directions = HeadLog(), unit(space.positions - centre)
    moves = np.linalg.norm(deep - space.positions, axis=1)
    log.repair(f"{kind}_sources", f"moved in, to lie {where}", moves, directions=directions)
    log.tell(f"{space.description}.")
    return replace(space, positions=deep, warnings=tuple(log.warnings), repairs=tuple(log.repairs))
