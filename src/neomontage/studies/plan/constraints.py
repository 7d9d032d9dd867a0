"""Where a layout's electrodes may stand."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from neomontage.definitions import Region
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.electrodes.names import find_name, ten_five_label
from neomontage.electrodes.sets import Electrodes
from neomontage.errors import InputError, did_you_mean
from neomontage.studies.plan.settings import NamedRegion, Plan

Unit = tuple[int, ...]  # Candidates that are chosen together: one, or a mirrored pair.
_TEN_FIVE_NAME = re.compile(r"([A-Za-z]+?)(z|\d+)(h?)")


@dataclass(frozen=True, eq=False)
class Constraints:
    candidates: Electrodes
    units: list[Unit]
    needed: set[int]
    forbidden: set[int]
    too_close: np.ndarray  # Candidates × candidates; each is too close to itself.

    def __post_init__(self) -> None:
        names, positions = self.candidates.names, self.candidates.positions
        taken = [index for unit in self.required for index in unit]
        for index in sorted(self.needed.union(taken)):
            if index not in taken:
                raise InputError(
                    f"plan.required: {names[index]} has no mirror image. Unset plan.symmetric."
                )
            if index in self.forbidden:
                raise InputError(
                    f"plan.required: the layout needs {names[index]}, but it is forbidden, or too "
                    "near a forbidden or extra reference position. Drop one of the two demands."
                )
            for other in taken:
                if other != index and self.too_close[index, other]:
                    gap = np.linalg.norm(positions[index] - positions[other])
                    raise InputError(
                        f"plan.required: {names[index]} and {names[other]} are"
                        f" {1000 * gap:.1f} mm apart. Lower plan.min_spacing_mm, or drop one."
                    )

    @cached_property
    def required(self) -> list[Unit]:
        return [unit for unit in self.units if self.needed.intersection(unit)]

    @cached_property
    def free(self) -> list[Unit]:
        barred = self.needed | self.forbidden
        units = [unit for unit in self.units if barred.isdisjoint(unit)]
        return [unit for unit in units if len(unit) == 1 or not self.too_close[unit]]

    def without(self, names: Collection[str]) -> "Constraints":
        """With none of these positions free."""
        rows = {row for row, name in enumerate(self.candidates.names) if name in names}
        free = [unit for unit in self.free if rows.isdisjoint(unit)]
        return replace(self, units=self.required + free)

    def fitting(self, chosen: Sequence[int]) -> list[Unit]:
        """The free units that keep their distance from the chosen candidates."""
        blocked = list(np.logical_or.reduce(self.too_close[list(chosen)]))
        return [unit for unit in self.free if not any(blocked[index] for index in unit)]


def index_of(name: str, candidates: Electrodes, key: str) -> int:
    index = find_name(name, candidates.names)
    if index is None:
        hint = did_you_mean(name, candidates.names)
        raise InputError(f"{key}: '{name}' is not among the candidate positions. {hint}")
    return index


def forbidden_among(positions: np.ndarray, candidates: Electrodes, plan: Plan) -> np.ndarray:
    """Whether each of the positions (n, 3) is forbidden, or too near to one that is."""
    rows = [index_of(name, candidates, "plan.forbidden") for name in plan.forbidden]
    distances = 1000 * cdist(positions, candidates.positions[rows])
    return (distances <= plan.forbidden_radius_mm + 1e-6).any(axis=1)


def make_constraints(
    candidates: Electrodes, plan: Plan, montage: MontageSettings
) -> list[Constraints]:
    """The rules to try in turn. Symmetry that was not asked for may be followed by none."""
    distances = 1000 * cdist(candidates.positions, candidates.positions)
    too_close = (distances < plan.min_spacing_mm) | (distances < 1e-6)
    required = {index_of(name, candidates, "plan.required") for name in plan.required}
    is_forbidden = forbidden_among(candidates.positions, candidates, plan)
    references = [index_of(n, candidates, f"montages.{plan.montage}") for n in montage.electrodes]
    if montage.extra:
        is_forbidden |= too_close[references].any(axis=0)
    else:
        required.update(references)
    forbidden = set(np.flatnonzero(is_forbidden).tolist())

    mirrored = mirrored_units(candidates)
    singles: list[Unit] = [(index,) for index in range(len(distances))]
    units = mirrored if plan.symmetric else singles
    asked = Constraints(candidates, units, required, forbidden, too_close)
    if (count := sum(map(len, asked.required))) > min(plan.n_electrodes):
        raise InputError(
            f"plan.required: {count} positions are needed, with mirror images and references, "
            f"but plan.n_electrodes allows {min(plan.n_electrodes)}. Raise it, or require fewer."
        )
    paired = {index for unit in mirrored for index in unit}
    is_two_sided = _is_mirrored(plan.spheres, candidates, mirrored)
    if plan.symmetric is None and is_two_sided and 2 * len(paired) > len(distances):
        whole = [unit for unit in mirrored if forbidden.isdisjoint(unit)]
        alone = (paired | required).difference(*whole)
        with suppress(InputError):  # A required position's mirror image has no room.
            return [
                replace(asked, units=whole + [singles[index] for index in sorted(alone)]),
                asked,
            ]
    return [asked]


def _is_mirrored(region: Region, candidates: Electrodes, mirrored: list[Unit]) -> bool:
    if isinstance(region, NamedRegion):
        sites = {str(ten_five_label(name)) for name in region.under}
        two_sided = sites == set(map(_mirrored_name, sites))
    else:
        under = {index_of(name, candidates, "plan.region.under") for name in region.under}
        two_sided = is_symmetric(under, mirrored)
    centres = np.reshape(region.centres_mm, (-1, 3))
    twins = cdist(centres * [-1, 1, 1], centres) <= region.radius_mm / 2
    return two_sided and bool(twins.any(axis=1).all())


def is_symmetric(rows: set[int], mirrored: list[Unit]) -> bool:
    return not rows.difference(*(unit for unit in mirrored if rows.issuperset(unit)))


def mirrored_units(candidates: Electrodes) -> list[Unit]:
    """Midline positions alone and the others in pairs: by 10-5 names, or else by reflection."""
    index = {name: i for i, name in enumerate(candidates.names)}
    by_name = [index.get(_mirrored_name(name), -1) for name in candidates.names]
    reflected = cdist(candidates.positions * [-1, 1, 1], candidates.positions)
    nearest = reflected.argmin(axis=1)
    # A net's E1 and E2 look like 10-5 names too, but are no mirror images.
    named = [i for i, mirror in enumerate(by_name) if mirror >= 0]
    spacing = np.ptp(candidates.positions[:, 0]) / 5
    trust_names = named and all(reflected[i, by_name[i]] < spacing for i in named)
    mirrors = by_name if trust_names else nearest.tolist()
    return sorted(
        {tuple(sorted({i, m})) for i, m in enumerate(mirrors) if m >= 0 and mirrors[m] == i}
    )


def _mirrored_name(name: str) -> str:
    match = _TEN_FIVE_NAME.fullmatch(name)
    if not match:
        return ""
    if match[2] == "z":
        return name
    number = int(match[2])
    return f"{match[1]}{number + 1 if number % 2 else number - 1}{match[3]}"
