"""The heads of simulated subjects: the population's newborns, varied templates, or the user's."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import unit
from neomontage.anatomy.head import LayeredHead
from neomontage.anatomy.variation.reshaping import vary_head
from neomontage.forward.settings import Conductivities
from neomontage.forward.volume_grid import match_solids
from neomontage.population.draws import draw_factors
from neomontage.statistics.streams import random_stream
from neomontage.studies.source_connectivity.settings import HeadSpread

Caps = Mapping[str, np.ndarray]  # A set's name → its positions (n, 3) on a head, in m.
_MAX_DEVIATIONS = 2.0
_OUTERMOST_SOURCE = 0.98  # Of the way from the centre to the brain's surface.
_SLIP_RMS = np.sqrt(2 * (1 + 0.5**2))  # Of an electrode, in units of `misplace_cap`'s error.


@dataclass(frozen=True, eq=False)
class Individual:
    """A head with CSF, and the caps as they were meant to lie on it."""

    name: str
    kind: str
    layered: LayeredHead
    tissues: Conductivities
    caps: Caps
    slip: float = 0  # In m.


class HeadMap:
    """Carries points from one head to another: the first's brain fills the second's exactly."""

    def __init__(self, start: LayeredHead, end: LayeredHead) -> None:
        self._start, self._end = start, end
        brains = (rays.as_surface(head.radii[0]) for head in (start, end))
        self._stretch = match_solids(*brains)[:3, :3]

    def _along_rays(self, points: np.ndarray, boundary: int, most: float) -> np.ndarray:
        spokes = points - self._start.centre + 1e-12  # The centre itself has no direction.
        whole = rays.sample(self._start.radii[boundary], unit(spokes))
        shares = np.minimum(np.linalg.norm(spokes, axis=1) / whole, most)
        directions = unit(spokes @ self._stretch.T)
        reach = shares * rays.sample(self._end.radii[boundary], directions)
        return self._end.centre + reach[:, None] * directions

    def in_brain(self, points: np.ndarray) -> np.ndarray:
        """Points (n, 3; m). Those on or outside the brain's surface come to lie just under it."""
        return self._along_rays(points, 0, _OUTERMOST_SOURCE)

    def on_scalp(self, points: np.ndarray) -> np.ndarray:
        return self._along_rays(points, -1, np.inf)


def _bounded_normal(rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    return np.clip(rng.standard_normal(shape), -_MAX_DEVIATIONS, _MAX_DEVIATIONS)


def _reshaped(head: LayeredHead, percent: float, rng: np.random.Generator) -> LayeredHead:
    """Stretched along each axis by about `percent`, and bent by half as much."""
    stretch = rays.RAYS**2 @ _bounded_normal(rng, (3,))
    bend = np.einsum("ijk,ni,nj,nk->n", _bounded_normal(rng, (3, 3, 3)), *[rays.RAYS] * 3)
    return replace(head, radii=head.radii * (1 + percent / 100 * (stretch + bend / 2)))


def _relayered(head: LayeredHead, factor: float, rng: np.random.Generator) -> LayeredHead:
    """CSF, skull and scalp, each thicker or thinner by up to `factor`, around the same brain."""
    layers = np.diff(head.radii, axis=0)
    # The face and the neck are no layer, and change only as much as the vault does.
    varied = np.minimum(layers, np.median(layers[:, rays.UPPER], axis=1, keepdims=True))
    layers += varied * (factor ** rng.uniform(-1, 1, (3, 1)) - 1)
    return replace(head, radii=np.vstack([head.radii[:1], layers]).cumsum(axis=0))


def draw_individual(
    template: Individual, fiducials: np.ndarray, spread: HeadSpread, seed: int, number: int
) -> Individual:
    """Head `number`, from 1. A newborn is the population's head of that number."""
    rng, slip_mm = random_stream(seed, number, "head"), spread.electrode_mm
    skull = template.tissues.skull * spread.skull_factor ** rng.uniform(-1, 1)
    if spread.bounds:
        factors = draw_factors(spread.bounds, seed, template.name, number)
        layered = vary_head(template.layered, fiducials, factors).layered
        skull = factors.get("skull_conductivity", skull)
        slip_mm = factors.get("placement_error_mm", slip_mm * _SLIP_RMS) / _SLIP_RMS
    else:
        layered = _relayered(template.layered, spread.layer_factor, rng)
    layered = _reshaped(layered, spread.shape_percent, rng)
    carry = HeadMap(template.layered, layered)
    caps = {name: carry.on_scalp(cap) for name, cap in template.caps.items()}
    tissues = template.tissues._replace(skull=skull)
    return Individual(f"variation {number}", "variation", layered, tissues, caps, slip_mm / 1e3)


def misplace_cap(individual: Individual, name: str, rng: np.random.Generator) -> np.ndarray:
    """Where a cap (n, 3; m) lands when placed by hand, near the scalp.

    The whole cap turns by about the individual's `slip` around each axis, and each electrode moves
    by half of that on its own. The turn is drawn first, so one seed gives all caps the same.
    """
    head, slip = individual.layered, individual.slip
    turn = Rotation.from_rotvec(slip / rays.size(head.radii[-1]) * _bounded_normal(rng, (3,)))
    moved = head.centre + turn.apply(individual.caps[name] - head.centre)
    return moved + slip / 2 * _bounded_normal(rng, moved.shape)
