"""Regions of the template's grid: an atlas's labels, and spheres around named points."""

from dataclasses import dataclass

import numpy as np

from neomontage.anatomy.head import Head
from neomontage.cortex.regions import TEN_TWENTY
from neomontage.errors import InputError, did_you_mean
from neomontage.studies.source_connectivity.atlas import atlas_members
from neomontage.studies.source_connectivity.points import locate
from neomontage.studies.source_connectivity.settings import Recordings

_KEY = "source_connectivity.recordings"


@dataclass(frozen=True, eq=False)
class Regions:
    names: tuple[str, ...]
    members: np.ndarray  # (regions, grid points), true where a region holds a point.
    centres: np.ndarray  # (regions, 3), in m.
    of_interest: str
    warnings: tuple[str, ...] = ()

    def means(self, values: np.ndarray) -> np.ndarray:
        """Each region's mean of `values` (grid points,). NaN marks a point that a head lacks."""
        known = np.isfinite(values)
        counts = (self.members & known).sum(axis=1)
        return self.members @ np.where(known, values, 0) / np.where(counts, counts, np.nan)


def build_regions(template: Head, grid: np.ndarray, options: Recordings) -> Regions:
    """`grid` is (points, 3), in m."""
    masks, warnings = {}, []
    if options.atlas:
        masks = atlas_members(options.atlas, options.atlas_names, template, grid)
    if empty := [name for name, mask in masks.items() if not mask.any()]:
        advice = "Lower source_connectivity.grid_mm to include them."
        if len(empty) == len(masks):
            raise InputError(f"{options.atlas}: no region holds a grid point. {advice}")
        warnings.append(f"Atlas regions without a grid point: {', '.join(empty)}. {advice}")
        masks = {name: mask for name, mask in masks.items() if mask.any()}

    spheres = options.regions
    if not spheres and not masks:
        spheres = {f"under {name}": name for name in TEN_TWENTY}
    centres = locate(template, {f"{_KEY}.regions.{name}": at for name, at in spheres.items()})
    for name, centre in zip(spheres, centres, strict=True):
        if name in masks:
            raise InputError(f"{_KEY}.regions.{name}: the atlas has that name too. Rename it.")
        distances = np.linalg.norm(grid - centre, axis=1)
        masks[name] = distances <= max(options.region_radius_mm / 1e3, distances.min())

    members = np.array(list(masks.values()))
    centroids = members @ grid / members.sum(axis=1, keepdims=True)
    interest = options.region_of_interest or next(iter(options.regions), None)
    if interest is None:
        motor = locate(template, {_KEY: "C4"})
        interest = list(masks)[np.linalg.norm(centroids - motor, axis=1).argmin()]
    if interest not in masks:
        raise InputError(
            f"{_KEY}.region_of_interest: '{interest}' is no region with a grid point. "
            f"{did_you_mean(interest, masks)}"
        )
    return Regions(tuple(masks), members, centroids, interest, tuple(warnings))
