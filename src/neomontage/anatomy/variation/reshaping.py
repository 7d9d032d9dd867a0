"""A head with other factors. What its input measured stays; the rest is drawn along the rays."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from neomontage.anatomy.fontanelles import with_fontanelles
from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import circumference, unit
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.head import BOUNDARIES, LayeredHead, SourceSpace
from neomontage.anatomy.sources.spaces import source_ceiling
from neomontage.anatomy.templates.newborn import head_dimensions
from neomontage.anatomy.variation.room import lack_of_room
from neomontage.errors import InputError

Factors = Mapping[str, float]  # In the units of their names.

_LAYERS = ("csf_mm", "skull_mm", "scalp_mm")  # Between each two of BOUNDARIES.
_GAPS = ("anterior_fontanelle_mm", "suture_mm")
_VAULT = rays.RAYS[:, 2] > 0.1
_CSF_PROFILE = 1 + np.maximum(rays.RAYS[:, 2], 0) ** 2
_THINNEST = 0.2e-3
_STEP = 1e-3  # Of the differences that carry an orientation.


def _known(head: LayeredHead) -> list[int]:
    """The indices of the BOUNDARIES that no factor moves."""
    return [at for at, name in enumerate(BOUNDARIES) if name in (*head.measured, "scalp")]


def measured_factors(head: LayeredHead) -> list[str]:
    """The factors that the head's input settles."""
    layers = [_LAYERS[inner] for inner, outer in pairwise(_known(head)) if outer == inner + 1]
    return [*layers, *_GAPS] if "gaps" in head.measured else layers


@dataclass(frozen=True, eq=False)
class VariedHead:
    layered: LayeredHead
    stretch: np.ndarray  # (3,): from the original's scalp to this one, along x, y and z.
    _brain_scale: np.ndarray  # (rays,): from the stretched original's brain to this one.

    def carry(self, points: np.ndarray) -> np.ndarray:
        """Where points (n, 3) of the original's brain lie in this one, in metres."""
        spokes = points * self.stretch - self.layered.centre
        return self.layered.centre + spokes * rays.sample(self._brain_scale, unit(spokes))[:, None]

    def sources(self, original: SourceSpace) -> SourceSpace:
        """The original's sources, carried along with its brain."""
        across = unit(np.cross(original.normals, original.positions - self.layered.centre + 1))
        first, second = (
            self.carry(original.positions + _STEP * way)
            - self.carry(original.positions - _STEP * way)
            for way in (across, np.cross(original.normals, across))
        )
        spokes = self.carry(original.positions) - self.layered.centre
        limits = rays.sample(source_ceiling(self.layered.radii[0]), unit(spokes))
        reach = np.minimum(np.linalg.norm(spokes, axis=1), limits)
        positions = self.layered.centre + reach[:, None] * unit(spokes)
        return SourceSpace(positions, unit(np.cross(first, second)))


def vary_head(head: LayeredHead, fiducials: np.ndarray, factors: Factors) -> VariedHead:
    """The outline changes only if `factors` has its circumference and shape."""
    stretch = _stretch(head, factors)
    back = unit(rays.RAYS / stretch)
    longer = np.linalg.norm(back * stretch, axis=1)
    original = np.column_stack([*head.radii, source_ceiling(head.radii[0])])
    *radii, ceiling = rays.sample(original, back).T * longer
    varied = replace(head, centre=head.centre * stretch, radii=np.array(radii))
    varied = replace(varied, radii=_with_layers(varied, factors))
    if "gaps" not in head.measured:
        varied = with_fontanelles(varied, fiducials * stretch, *(factors[name] for name in _GAPS))
    return VariedHead(varied, stretch, rays.smooth(source_ceiling(varied.radii[0]) / ceiling, 4))


def _scalp(head: LayeredHead) -> Surface:
    return rays.as_surface(head.radii[-1], head.centre)


def _stretch(head: LayeredHead, factors: Factors) -> np.ndarray:
    if "head_circumference_cm" not in factors:
        return np.ones(3)
    scalp = _scalp(head)
    width, length, _ = head_dimensions(scalp)
    shape = (factors["width_over_length"] * length / width) ** np.array([0.5, -0.5, 0])
    around = circumference(Surface(scalp.vertices * shape, scalp.faces))
    return shape * factors["head_circumference_cm"] / (100 * around)


def _with_layers(head: LayeredHead, factors: Factors) -> np.ndarray:
    """Radii (BOUNDARIES, rays). Layers between two measured boundaries share that room in the
    drawn proportions; those under the last measured one get the drawn thickness."""
    radii, slant = head.radii.copy(), rays.slant(head.radii[2])
    wanted = 1e-3 * np.array([[factors[name]] for name in _LAYERS]) * slant
    wanted[0] *= _CSF_PROFILE
    present = np.diff(radii, axis=0)
    known = _known(head)
    for inner, outer in pairwise(known):
        # In proportion to what is there, so that the face's depth stays with the scalp.
        change = np.median(wanted[inner:outer, _VAULT] / present[inner:outer, _VAULT], axis=1)
        shares = present[inner:outer] * change[:, None]
        room = radii[outer] - radii[inner] - (outer - inner) * _THINNEST
        layers = _THINNEST + room * shares / shares.sum(axis=0)
        radii[inner + 1 : outer] = radii[inner] + layers.cumsum(axis=0)[:-1]
    for at in reversed(range(known[0])):
        if _LAYERS[at] == "scalp_mm":
            # The skull lies deeper under the face, the ears and the neck.
            shifted = radii[at] - wanted[at] + np.median((present[at] / slant)[_VAULT]) * slant
            radii[at] = rays.kept_under(shifted, radii[at + 1] - wanted[at] / 2)
        else:
            radii[at] = radii[at + 1] - wanted[at]
    return radii


def check_room(head: LayeredHead, thickest: Factors) -> None:
    """Refuse the thickest layers that may be drawn, before any head is solved."""
    drawn = _LAYERS[: _known(head)[0]]
    depth = sum(thickest[name] * (2 if name == "csf_mm" else 1) for name in drawn)
    if reason := lack_of_room(depth, 100 * circumference(_scalp(head))):
        raise InputError(f"population.ranges: {reason}")
