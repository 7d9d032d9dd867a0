"""From a head's settings to three nested shells."""

import logging
from pathlib import Path

import numpy as np

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.frames import head_frame
from neomontage.anatomy.geometry.meshes import circumference, depth_inside, moved, transform
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.head import BOUNDARIES, Head, LayeredHead
from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.anatomy import Boundaries
from neomontage.anatomy.inputs.fiducials import find_fiducials
from neomontage.anatomy.inputs.reading import read_input
from neomontage.anatomy.settings import Shape
from neomontage.anatomy.shells.gaps import gaps_among
from neomontage.anatomy.shells.layers import Layers, complete_layers
from neomontage.anatomy.shells.nesting import brain_envelope, mesh_shells
from neomontage.errors import InputError

_logger = logging.getLogger(__name__)
# As shares of the brain's radius: the neck is cut this far under the ears and under the brain.
_UNDER_EARS, _UNDER_BRAIN = 0.7, 0.3


def build_head(
    name: str, shape: Shape, vertices: int, template_volume: str | Path | None = None
) -> Head:
    """The head `name`, with `vertices` in each shell.

    `template_volume` is the newborn template's label volume; without it, one is made in memory.
    """
    try:
        head = _build(shape, vertices, template_volume)
    except InputError as error:
        raise InputError(f"heads.{name}: {error}") from error
    for note in (head.description, *head.notes):
        _logger.info("%s", note)
    for warning in head.warnings:
        _logger.warning("%s", warning)
    return head


def _build(shape: Shape, vertices: int, template_volume: str | Path | None) -> Head:
    log = HeadLog()
    anatomy, description, given = read_input(shape, log, template_volume)

    # A first look, in the input's axes, finds the head frame; the second is along that frame.
    endless = np.full(rays.RAY_COUNT, np.inf)
    rough = anatomy.trace(rays.RAYS @ anatomy.to_ras, endless, HeadLog())
    inside, skin = rough.innermost(), np.where(rough.cut, np.nan, rough.scalp)
    fiducials, estimated = find_fiducials(anatomy, given, skin, inside, log)
    to_head = head_frame(fiducials, mirrored=np.linalg.det(anatomy.to_ras) < 0)
    centre = transform(to_head, anatomy.centre)
    turn = np.eye(4)
    turn[:3] = np.column_stack([to_head[:3, :3] @ anatomy.to_ras.T, centre])

    size = rays.size(inside)
    lowest = moved(turn, rays.as_surface(inside)).vertices[:, 2].min()
    floor = min(-_UNDER_EARS * size, lowest - _UNDER_BRAIN * size)
    down = np.maximum(-rays.RAYS[:, 2], 1e-9)
    reach = endless if anatomy.is_bem else (centre[2] - floor) / down
    found = anatomy.trace(rays.RAYS @ to_head[:3, :3], reach, log)
    if (found.scalp > 0.98 * reach).any():
        log.notes.append(f"The neck is cut {-1e3 * floor:.0f} mm under the ears.")

    around = circumference(rays.as_surface(rays.fill(found.scalp), centre))
    underside = centre[2] - down * np.nan_to_num(found.scalp, nan=2 * size) < min(
        0, centre[2] - size / 2
    )
    layers, tissues = complete_layers(found, shape, around, reach, underside, anatomy.origin, log)
    shells = mesh_shells(layers, centre, vertices, log)
    brain = brain_envelope(layers.brain, found.brain, centre, shells["inner_skull"], log)
    layered = _layered(shape, found, tissues, centre, around, log)
    cortex = anatomy.cortex and moved(to_head, anatomy.cortex)
    if cortex:
        _check_cortex(cortex, shells["inner_skull"], size)

    if found.outer_skull is None or found.inner_skull is None:
        description += "" if "derived" in description else ", with a derived skull"
    elif not shape.template and (shape.skull_thickness_mm or shape.scalp_thickness_mm):
        log.warnings.append("The head has its own skull: the set thicknesses were not used.")
    if found.brain is None and found.holes is not None:
        description += ", with a derived brain"
    return Head(
        inner_skull=shells["inner_skull"],
        outer_skull=shells["outer_skull"],
        scalp=shells["scalp"],
        brain=brain,
        fiducials=transform(to_head, fiducials),
        input_to_head=to_head,
        description=description,
        notes=tuple(log.notes),
        warnings=tuple(log.warnings),
        repairs=tuple(log.repairs),
        cortex=cortex,
        fiducials_estimated=estimated,
        layered=layered,
    )


def _layered(
    shape: Shape,
    found: Boundaries,
    tissues: Layers,
    centre: np.ndarray,
    around: float,
    log: HeadLog,
) -> LayeredHead:
    measured = [name for name in BOUNDARIES if getattr(found, name) is not None]
    gaps = np.zeros(rays.RAY_COUNT)
    if shape.template == "neonate":
        measured = []
    elif shape.shows_gaps and found.holes is not None:
        measured.append("gaps")
        gaps = gaps_among(found.holes, found.cut, tissues.inner_skull, centre, around, log)
    return LayeredHead(centre, np.array(tissues), gaps, tuple(measured))


def _check_cortex(cortex: Surface, inner_skull: Surface, size: float) -> None:
    depths = depth_inside(inner_skull, cortex.vertices[:: 1 + len(cortex.vertices) // 1000])
    if np.mean(depths < -0.1 * size) > 0.03:
        raise InputError(
            f"{np.mean(depths < 0):.0%} of the cortex lies outside the inner skull, by up to "
            f"{-1e3 * depths.min():.0f} mm. Give a pial or white surface in the head's own frame."
        )
