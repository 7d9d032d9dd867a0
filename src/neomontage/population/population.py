"""The population as the one object that studies take. Light to import."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from neomontage.definitions import Definitions
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.forward.conductors import FourTissues
from neomontage.forward.settings import Model
from neomontage.montecarlo.settings import PAPER_IPLV_THRESHOLDS, Grid, Thresholds
from neomontage.population.heads import Family, SimulatedHead, heads_of
from neomontage.population.settings import FULL_HEADS, PopulationSettings


@dataclass(frozen=True)
class Population:
    settings: PopulationSettings
    why_not: str  # Why there can be none; empty if there can.
    families: Sequence[Family]
    design_families: Sequence[Family]  # The same, or drawn heads where those are too few.
    electrode_sets: Sequence[str]
    montages: Mapping[str, MontageSettings]
    n_parcels: Sequence[int]
    thresholds: Thresholds
    elements: str  # How a head is modelled, in words.
    preview: str
    seed: int

    @property
    def heads(self) -> list[SimulatedHead]:
        return heads_of(self.families)

    @property
    def design_heads(self) -> list[SimulatedHead]:
        return heads_of(self.design_families)

    @property
    def unrecordable(self) -> list[str]:
        return [name for name, spec in self.montages.items() if not spec.recordable]


def population_of(
    settings: PopulationSettings, defined: Definitions, followed: Grid, thresholds: Thresholds
) -> Population:
    """`followed` gives the head, sets, montages and parcel counts that `settings` leave open."""
    families = settings.families(defined, followed)
    conductor = defined.conductor(Model(head=families[0].head, conductor="fem"))
    coarse = [conductor.coarseness] if conductor.coarseness else []
    if (count := len(heads_of(families))) < FULL_HEADS:
        coarse.append(f"{count} heads (full size: {FULL_HEADS})")
    return Population(
        settings,
        settings.why_not(defined, followed),
        families,
        settings.design_families(defined, followed),
        list(settings.electrode_sets or followed.electrode_sets),
        settings.chosen_montages(defined, followed),
        sorted(settings.n_parcels or followed.n_parcels),
        Thresholds(
            rplv_threshold=thresholds.rplv_threshold,
            iplv_thresholds=tuple(sorted(thresholds.iplv_thresholds or PAPER_IPLV_THRESHOLDS)),
        ),
        conductor.elements if isinstance(conductor, FourTissues) else "",
        f"Preview: {' and '.join(coarse)}." if coarse else "",
        defined.seed,
    )
