"""What a layout is searched on or judged on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from neomontage.cortex.parcellation import check_parcel_count
from neomontage.definitions import Region
from neomontage.errors import InputError
from neomontage.forward.model import ForwardModel
from neomontage.montecarlo.simulation import Conditions
from neomontage.studies.plan.sites import Sites

_LEAST_PARCELS = 0.25  # Under one, since a region holds more of some heads than of others.


@dataclass(frozen=True, eq=False)
class PlanSubject:
    """One source space of one head, with the conditions that it is recorded in."""

    model: ForwardModel
    sites: Sites
    region: Region
    conditions: Conditions
    sources: str
    # Subjects of one individual are no independent evidence. Empty for a model that stands alone.
    individual: str = ""

    def __post_init__(self) -> None:
        check_parcel_count(self.model.sources.positions, self.conditions.n_parcels, "plan")
        if self.in_region.mean() * self.conditions.n_parcels < _LEAST_PARCELS:
            raise InputError(
                "plan.region holds less than one parcel. Raise its radius_mm or plan.n_parcels, "
                "and check that its centres lie on the cortex."
            )

    @cached_property
    def in_region(self) -> np.ndarray:
        return self.sites.region_sources(self.model.sources.positions, self.region)

    def region_shares(self, labels: np.ndarray) -> np.ndarray:
        """The share of each parcel that lies in the region."""
        return np.bincount(labels, self.in_region) / np.bincount(labels)
