"""From a head's settings to three nested shells."""

from pathlib import Path

import numpy as np

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.frames import head_frame
from neomontage.anatomy.geometry.meshes import circumference, depth_inside, moved, transform
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.head import BOUNDARIES, Head, LayeredHead
from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.anatomy import Anatomy
from neomontage.anatomy.inputs.fiducials import find_fiducials
from neomontage.anatomy.inputs.reading import read_input
from neomontage.anatomy.settings import Shape
from neomontage.anatomy.shells.gaps import gaps_among
from neomontage.anatomy.shells.layers import (
    check_fit,
    complete_layers,
    thickness_for,
    whole_scalp,
    with_cerebellum,
)
from neomontage.anatomy.shells.nesting import brain_envelope, mesh_shells
from neomontage.errors import InputError

# As shares of the brain's radius: the neck is cut this far under the ears and under the brain.
_UNDER_EARS, _UNDER_BRAIN = 0.7, 0.3


def build_head(
    name: str, shape: Shape, vertices: int, template_volume: str | Path | None = None
) -> Head:
    """The head `name`, with `vertices` in each shell.

    `template_volume` is the newborn template's label volume; without it, one is made in memory.
    """
    log = HeadLog()
    try:
        head = _build(read_input(shape, log, template_volume), shape, vertices, log)
    except InputError as error:
        raise InputError(f"heads.{name}: {error}") from error
    log.tell(head.description)
    return head


def _build(anatomy: Anatomy, shape: Shape, vertices: int, log: HeadLog) -> Head:
    rough = anatomy.first_look()
    fiducials, estimated = find_fiducials(anatomy, rough, log)
    to_head = head_frame(fiducials, mirrored=np.linalg.det(anatomy.to_ras) < 0)
    centre = transform(to_head, anatomy.centre)

    # The second look is along the head frame, and ends at the neck.
    size = rays.size(rough.innermost)
    upward = anatomy.to_ras @ to_head[2, :3]
    lowest = centre[2] + (rays.as_surface(rough.innermost).vertices @ upward).min()
    floor = -np.inf if anatomy.is_bem else min(-_UNDER_EARS * size, lowest - _UNDER_BRAIN * size)
    down = np.maximum(-rays.RAYS[:, 2], 1e-9)
    reach = (centre[2] - floor) / down
    traced = anatomy.trace(rays.RAYS @ to_head[:3, :3], reach, log)
    if (traced.scalp > 0.98 * reach).any():
        log.notes.append(f"The neck is cut {-1e3 * floor:.0f} mm under the ears.")

    around = circumference(rays.as_surface(rays.fill(traced.scalp), centre))
    usual = thickness_for(around, shape)
    heights = centre[2] - down * np.nan_to_num(traced.scalp, nan=2 * size)
    underside = heights < min(0, centre[2] - size / 2)
    scalp = whole_scalp(traced, usual, reach, underside, log)
    check_fit(traced.innermost, scalp, traced.cut, anatomy.origin)
    layers, tissues = complete_layers(traced, scalp, usual, around, log)
    inner_skull, outer_skull, skin = mesh_shells(layers, centre, vertices, log)
    brain = brain_envelope(layers.brain, traced, centre, inner_skull, log)
    cerebrum = None
    if traced.is_cerebrum and traced.inner_skull is not None:
        cerebrum, tissues = tissues.brain, with_cerebellum(tissues, traced.slant, log)

    measured = [name for name in BOUNDARIES if getattr(traced, name) is not None]
    gaps = np.zeros(rays.RAY_COUNT)
    if shape.template == "neonate":
        measured = []
    elif shape.shows_gaps and traced.holes is not None:
        measured.append("gaps")
        gaps = gaps_among(traced.holes, traced.cut, tissues.inner_skull, centre, around, log)
    cortex = anatomy.cortex and moved(to_head, anatomy.cortex)
    if cortex:
        _check_cortex(cortex, inner_skull, size)

    description = anatomy.description
    if traced.outer_skull is None or traced.inner_skull is None:
        description += "" if shape.template == "adult" else ", with a derived skull"
    elif not shape.template and (shape.skull_thickness_mm or shape.scalp_thickness_mm):
        log.warnings.append("The head has its own skull: the set thicknesses were not used.")
    if traced.brain is None and traced.holes is not None:
        description += ", with a derived brain"
    return Head(
        inner_skull,
        outer_skull,
        skin,
        brain,
        fiducials=transform(to_head, fiducials),
        input_to_head=to_head,
        description=description,
        layered=LayeredHead(centre, np.array(tissues), gaps, tuple(measured), cerebrum),
        notes=tuple(log.notes),
        warnings=tuple(log.warnings),
        repairs=tuple(log.repairs),
        cortex=cortex,
        fiducials_estimated=estimated,
    )


def _check_cortex(cortex: Surface, inner_skull: Surface, size: float) -> None:
    depths = depth_inside(inner_skull, cortex.vertices[:: 1 + len(cortex.vertices) // 1000])
    if np.mean(depths < -0.1 * size) > 0.03:
        raise InputError(
            f"{np.mean(depths < 0):.0%} of the cortex lies outside the inner skull, by up to "
            f"{-1e3 * depths.min():.0f} mm. Give a pial or white surface in the head's own frame."
        )
