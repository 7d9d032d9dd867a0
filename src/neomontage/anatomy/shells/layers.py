"""From the boundaries that an input has to a full, nested set."""

from typing import NamedTuple

import numpy as np

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.anatomy import Boundaries, levelled
from neomontage.anatomy.settings import Shape
from neomontage.errors import InputError

LEAST_GAP = 1e-3  # Between two shells.
SOURCE_DEPTH = 2e-3  # Under the inner skull; the BEM's error grows fast at less.
LEAST_TISSUE = 0.4e-3  # The thinnest layer that the finite elements get.
WIDEST_LAYERS = 0.7  # From the brain to the skin, as a share of the brain's radius.
_DEEPEST_CSF = 4e-3
# Circumferences of a very preterm, a term and an adult head, and their layers. The newborn's are
# from Odabaee et al. (2013), the adult's from the spheres of Väisänen and Malmivuo (2009).
_CIRCUMFERENCES = (0.21, 0.35, 0.578)
_SKULLS = (1.2e-3, 2e-3, 5e-3)
_SCALPS = (1.2e-3, 2e-3, 7e-3)
# The 5, 50 and 95% of the CSF over the vault of a term atlas, where it is thickest at the vertex.
_CSF_SHARES, _TERM_CSF = (0.05, 0.5, 0.95), (2.2e-3, 3.7e-3, 7.3e-3)


class Thickness(NamedTuple):
    skull: float
    scalp: float


class Layers(NamedTuple):
    """Radii along `rays.RAYS`, from the inside out."""

    brain: np.ndarray
    inner_skull: np.ndarray
    outer_skull: np.ndarray
    scalp: np.ndarray


def thickness_for(circumference: float, shape: Shape) -> Thickness:
    """The layers that a head sets, or else those usual at its circumference; all in metres."""
    skull = float(np.interp(circumference, _CIRCUMFERENCES, _SKULLS))
    scalp = float(np.interp(circumference, _CIRCUMFERENCES, _SCALPS))
    return Thickness(
        1e-3 * shape.skull_thickness_mm if shape.skull_thickness_mm else skull,
        1e-3 * shape.scalp_thickness_mm if shape.scalp_thickness_mm else scalp,
    )


def complete_layers(
    traced: Boundaries, scalp: np.ndarray, usual: Thickness, circumference: float, log: HeadLog
) -> tuple[Layers, Layers]:
    """Derive what is missing under the `whole_scalp`, and part the boundaries that cross.

    The first result has the room that the BEM needs; the second is the tissues as they are.
    The scalp carries the electrodes, so it stays, and what lies under it gives way.
    """
    brain, inner, outer = traced.innermost, traced.inner_skull, traced.outer_skull
    if inner is None or outer is None:
        inner, outer = _derive_skull(traced, scalp, usual, log)
    lowered, parted = _parted_skull(inner, outer, scalp, traced.slant, LEAST_GAP)
    log.repair("outer_skull", "moved out, off the inner skull", np.maximum(parted - outer, 0))
    log.repair("outer_skull", "moved in, off the scalp", np.maximum(outer - parted, 0))
    log.repair("inner_skull", "moved in, off the outer skull", inner - lowered)
    if traced.brain is None and traced.holes is not None:
        brain = _brain_under_bone(inner, circumference, log)
    elif traced.brain is None:
        log.notes.append(
            f"No brain was given: its envelope is taken {1e3 * SOURCE_DEPTH:g} mm under the inner "
            "skull."
        )
        brain = rays.smooth(lowered, 2) - SOURCE_DEPTH * traced.slant
    given = Layers(brain, inner, outer, scalp)
    return Layers(brain, lowered, parted, scalp), _true_tissues(given, traced, log)


def _brain_under_bone(inner: np.ndarray, circumference: float, log: HeadLog) -> np.ndarray:
    # Over the upper half of a sphere the height is spread evenly, so it serves as the quantile.
    csf = np.interp(rays.RAYS[:, 2], _CSF_SHARES, _TERM_CSF)
    csf = rays.smooth(csf, 20) * min(circumference / _CIRCUMFERENCES[1], 1)
    log.notes.append(
        "Not measured: the brain is derived beneath the bone, under a newborn's usual CSF: "
        f"{1e3 * csf.min():.1f} mm at the sides and {1e3 * csf.max():.1f} mm at the vertex."
    )
    even = rays.smooth(inner, 8)
    return rays.smooth(np.minimum(even, inner) - csf * rays.slant(even), 4)


def _parted_skull(
    inner: np.ndarray, outer: np.ndarray, scalp: np.ndarray, slant: np.ndarray, least: float
) -> tuple[np.ndarray, np.ndarray]:
    """The inner and the outer skull, with `least` metres or more of skull and of scalp."""
    raised = rays.kept_over(outer, inner + least * slant)
    parted = rays.kept_under(raised, scalp - least * np.minimum(slant, rays.slant(scalp)))
    return rays.kept_under(inner, parted - least * slant), parted


def _true_tissues(given: Layers, traced: Boundaries, log: HeadLog) -> Layers:
    inner, outer = _parted_skull(*given[1:], traced.slant, LEAST_TISSUE)
    brain = rays.kept_under(given.brain, inner - LEAST_TISSUE * traced.slant)
    # Where the envelope only spanned a hollow, no brain is lost.
    folded = given.brain if traced.brain is None else np.minimum(traced.brain, given.brain)
    # No warnings: the BEM's repair at the same place is the larger.
    action = f"for finite elements, moved to keep each tissue {1e3 * LEAST_TISSUE:g} mm thick"
    log.repair("brain", action, np.maximum(folded - brain, 0), routine=True)
    log.repair("inner_skull", action, inner - given.inner_skull, routine=True)
    log.repair("outer_skull", action, outer - given.outer_skull, routine=True)
    return Layers(brain, inner, outer, given.scalp)


def with_cerebellum(tissues: Layers, slant: np.ndarray, log: HeadLog) -> Layers:
    """Under a cortex, a skull's spare room is brain. Taken for CSF, it would change the pattern of
    a tenth of an adult's sources by over 15%."""
    csf = (tissues.inner_skull - tissues.brain) / slant
    thickest = np.quantile(csf[rays.UPPER], 0.95)
    added = rays.smooth(np.maximum(csf - thickest, 0) * slant * ~rays.UPPER, 4)
    brain = np.minimum(tissues.brain + added, tissues.inner_skull - LEAST_TISSUE * slant)
    action = "for finite elements, moved out where the cerebellum lies"
    log.repair("brain", action, np.maximum(brain - tissues.brain, 0), routine=True)
    return tissues._replace(brain=brain)


def whole_scalp(
    traced: Boundaries, usual: Thickness, reach: np.ndarray, underside: np.ndarray, log: HeadLog
) -> np.ndarray:
    """Closed and levelled. Only along the rays marked `underside`, and where the input is cut,
    does it move out to make room for the skull."""
    known = np.where(traced.cut, np.nan, traced.scalp)
    closed = np.minimum(np.fmax(rays.fill(known), traced.scalp), reach)
    holes = rays.patch_widths(np.isnan(traced.scalp), closed)
    log.repair("scalp", "closed holes of this width", holes * ~underside)
    log.repair("scalp", "closed a neck of this width", holes * underside, routine=True)
    grown = np.where(traced.cut, closed - traced.scalp, 0)
    log.repair("scalp", "continued beyond the edge of the volume", grown)
    level = levelled("scalp", closed, rays.size(traced.innermost), log)

    if traced.outer_skull is not None:
        under, least, full = traced.outer_skull, LEAST_GAP, usual.scalp
    elif traced.inner_skull is not None:
        under, least, full = traced.inner_skull, 2 * LEAST_GAP, sum(usual)
    else:
        under = traced.innermost
        least, full = SOURCE_DEPTH + 2 * LEAST_GAP, SOURCE_DEPTH + sum(usual)
    floor = under + traced.slant * np.where(traced.cut, full, least)
    roomy = rays.kept_over(level, np.where(traced.cut | underside, floor, 0))
    log.repair("scalp", "moved out, to hold the skull where the head is cut", roomy - level)
    return roomy


def check_fit(brain: np.ndarray, scalp: np.ndarray, cut: np.ndarray, origin: str) -> None:
    if cut[rays.UPPER].mean() > 0.5:
        raise InputError(
            f"{origin}: {cut[rays.UPPER].mean():.0%} of the scalp over the brain is missing. Give "
            "a scan or a surface of the whole head."
        )
    gap = np.quantile((scalp - brain)[rays.UPPER], 0.9)
    if gap > WIDEST_LAYERS * rays.size(brain):
        raise InputError(
            f"{origin}: the brain lies {1e3 * gap:.0f} mm under the top or the side of the scalp, "
            "so it fills only part of the head, or the layers leave it no room. Give both "
            "hemispheres, in the scalp's frame, and check the skull and any set thicknesses."
        )


def _derive_skull(
    traced: Boundaries, scalp: np.ndarray, usual: Thickness, log: HeadLog
) -> tuple[np.ndarray, np.ndarray]:
    """A skull of the usual thickness; where room is short, it and the scalp thin alike."""
    inner, outer = traced.inner_skull, traced.outer_skull
    innermost, slant = traced.innermost, traced.slant
    if outer is not None:
        room = rays.smooth((outer - innermost) / slant, 4) - SOURCE_DEPTH
        skull = np.clip(room, LEAST_GAP, usual.skull)
        inner, between = outer - skull * slant, "the inner skull is derived from the outer"
    else:
        room = rays.smooth((scalp - (innermost if inner is None else inner)) / slant, 4)
        share = np.minimum((room - (SOURCE_DEPTH if inner is None else 0)) / sum(usual), 1)
        skull, skin = (np.maximum(layer * share, LEAST_GAP) for layer in usual)
        between = "the outer skull is derived between the inner skull and the scalp"
        if inner is None:
            csf = rays.smooth(np.minimum(room - skull - skin, _DEEPEST_CSF), 2)
            inner = rays.smooth(innermost, 2) + csf * slant
            between = "the skull is derived between the brain and the scalp"
        outer = inner + skull * slant
    log.notes.append(
        f"Not measured: {between}. It is {1e3 * usual.skull:.1f} mm thick where there is room, "
        f"and {1e3 * skull.min():.1f} mm at the least."
    )
    return inner, outer
