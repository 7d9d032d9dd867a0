"""The settings of the planner."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from neomontage.config.problems import Key, Problem
from neomontage.config.section import Distinct, Section, SomeDistinct, same_keys_as
from neomontage.definitions import Definitions, Region
from neomontage.forward.conductors import Conductor
from neomontage.forward.settings import Model
from neomontage.montecarlo.settings import (
    Iterations,
    ParcelCount,
    RecordingSettings,
    check_conductor,
)
from neomontage.population.heads import SimulatedHead

_MAX_SEARCH_VALUES = 500_000  # Parcellations × parcels.


@dataclass(frozen=True)
class Heads:
    """Whom a plan is for: the population, or else the first of `models`."""

    why_one: str  # Why it is for one head; empty if it is for the population.
    searched: Sequence[SimulatedHead]
    judged: Sequence[SimulatedHead]
    sources: str  # The population's source space that plan.csv shows.
    models: Sequence[Conductor]
    # Each head's file, any cap of candidates, and the user's caps to beat. Exports use the first.
    sites: Mapping[str, tuple[str, Sequence[str], Sequence[str]]]
    on_template: bool


class NamedRegion(Region):
    """One of `regions`: it lies under 10-5 positions, and its radius scales with the head."""


class Plan(Section):
    """The planner. Thresholds, noise, placement errors and losses are those of `synchrony`; across
    the population, each head has its own noise and misplacement unless `synchrony` sets them. See
    docs/planner.md."""

    model: Annotated[Model | None, same_keys_as("synchrony.models")] = None
    """One model to plan for, like those of `synchrony.models`. `null` is the population if the
    first of those is the newborn template or `population.heads` is set, and else that first
    model."""
    also_score_on: Annotated[Distinct[Model], same_keys_as("synchrony.models")] = ()
    """Other such models, on which the plans are scored too."""
    n_electrodes: SomeDistinct[Annotated[int, Field(ge=2, le=128)]] = (11, 19)
    """The budgets, each of which gets a plan."""
    montage: str = "average"
    """A name under `montages`, of any type but `bipolar`, `weights`, `designed` and `matched`."""
    n_parcels: ParcelCount = 100
    """The parcel count to plan for."""
    candidates: str | None = None
    """The cap whose positions may be chosen; `null` for the 10-5 system, in which positions below
    the ring through Fpz, T7 and Oz are a last resort unless there is a `region`."""
    region: Annotated[Region | str, same_keys_as("regions")] = Region()
    """Count only the parcels in a region: a name under `regions`, or a definition like those. Its
    spheres then lie under candidate positions, and its radius holds on every head."""
    symmetric: bool | None = None
    """Choose positions in mirrored pairs, and singly on the midline. `null` does so as far as
    `required`, `forbidden` and `region` allow."""
    required: tuple[str, ...] = ()
    """Positions that must be used."""
    forbidden: tuple[str, ...] = ()
    """Positions that must stay free."""
    forbidden_radius_mm: Annotated[float, Field(ge=0)] = 0
    """Also forbid all that lies this near to a forbidden position."""
    min_spacing_mm: Annotated[float, Field(ge=0)] = 10
    """The least distance between two electrodes."""
    search_parcellations: Annotated[int, Field(ge=10)] = 300
    """Parcellations that the search averages over. With too few, the plan fits their accidents."""
    iterations: Iterations = 200
    """Monte Carlo iterations that score each plan, shared among the heads that judge it."""

    def with_named_region(self, defined: Definitions) -> "Plan":
        """With a region's definition in place of its name."""
        if isinstance(self.region, Region):
            return self
        return self.model_copy(update={"region": NamedRegion(**dict(defined.regions[self.region]))})

    @property
    def spheres(self) -> Region:
        if isinstance(self.region, str):
            raise ValueError("A job takes the plan that `with_named_region` gives.")
        return self.region

    @property
    def memory_mb(self) -> float:
        return 2000 + 24 * 350 * self.search_parcellations * self.n_parcels / 2**20

    def check(self, defined: Definitions, usual_model: Model, recording: RecordingSettings) -> None:
        models: dict[Key, Model] = {("plan", "model"): self.model or usual_model}
        models |= {("plan", "also_score_on", at): m for at, m in enumerate(self.also_score_on)}
        for key, model in models.items():
            conductor = defined.require_model(model, key)
            check_conductor(conductor, recording, self.n_parcels, ("plan", "n_parcels"))
        if isinstance(self.region, str):
            defined.require_region(self.region, ("plan", "region"))
        for name in set(map(str, self.n_electrodes)) & set(defined.electrode_sets):
            defined.require_set(name, ("plan", "n_electrodes"))
        if self.candidates:
            defined.require_set(self.candidates, ("plan", "candidates"))
        montage = defined.require_montage(self.montage, ("plan", "montage"))
        if (kind := montage.type) in ("bipolar", "weights"):
            raise Problem(
                ("plan", "montage"),
                f"a {kind} montage names its own electrodes, which leaves nothing to plan. Choose "
                "one of another type, such as average.",
            )
        if montage.from_population:
            raise Problem(
                ("plan", "montage"),
                f"a {kind} montage is made for a finished layout. Plan with average, then add the "
                "layout to population.electrode_sets.",
            )
        if self.search_parcellations * self.n_parcels > _MAX_SEARCH_VALUES:
            raise Problem(
                ("plan", "search_parcellations"),
                f"the search would need about {self.memory_mb / 1024:.0f} GB of memory. Keep this "
                f"times plan.n_parcels within {_MAX_SEARCH_VALUES:,}.",
            )
