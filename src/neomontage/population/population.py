"""The population as the one object that studies take. Light to import."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from neomontage import paths
from neomontage.definitions import Definitions, Region
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.forward.settings import Model
from neomontage.montecarlo.settings import PAPER_IPLV_THRESHOLDS, Grid, Thresholds
from neomontage.population.factors import TERM_BOUNDS
from neomontage.population.heads import Family, SimulatedHead, heads_of
from neomontage.population.question import Question
from neomontage.population.settings import FULL_HEADS, PopulationSettings

_AREAS_A_PARCELLATION = 16
_SIZE = "head_circumference_cm"


@dataclass(frozen=True)
class Population:
    settings: PopulationSettings
    why_not: str  # Why there can be none; empty if there can.
    families: Sequence[Family]
    design_families: Sequence[Family]  # The same, or drawn heads where those are too few.
    electrode_sets: Sequence[str]
    montages: Mapping[str, MontageSettings]
    n_parcels: Sequence[int]
    regions: Mapping[str, Region]
    question: Question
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
    def groups(self) -> list[str]:
        return list(dict.fromkeys(family.group for family in self.families))

    @property
    def without_couplings(self) -> "Population":
        """For a job that no coupling, coherence or length may make run again."""
        return replace(self, settings=PopulationSettings())

    def first_head(self, group: str) -> str:
        """The entry of `heads` that a group's first heads are made from."""
        return next(family.head for family in self.families if family.group == group)

    @property
    def standard(self) -> list[str]:
        return [name for name, spec in self.montages.items() if spec.is_standard]

    def weights_files(self, electrode_set: str, montage: str) -> dict[str, float | None]:
        """A montage's tables, each with the size that it is for. The first is the asked size's,
        or with None, that of the size for which the cap is advised."""
        sizes = {montage: self.question.area_cm}
        if self.montages[montage].follows_size:
            sized = {f"{montage}_{size:g}cm": size for size in self.question.sizes_cm}
            sizes |= {name: size for name, size in sized.items() if name not in self.montages}
        return {
            paths.WEIGHTS.format(electrode_set=electrode_set, montage=name): size
            for name, size in sizes.items()
        }

    @property
    def babies(self) -> str:
        """Whom the range is of, as in "9 of 10 simulated babies"."""
        anatomies = list(dict.fromkeys(family.head for family in self.families))
        if any(family.drawn for family in self.families):
            return "simulated babies"
        whose = f"head {anatomies[0]}" if len(anatomies) == 1 else f"your {len(anatomies)} heads"
        return f"simulated versions of {whose}"


def population_of(
    settings: PopulationSettings,
    defined: Definitions,
    followed: Grid,
    thresholds: Thresholds,
    area_cm: float | None,
) -> Population:
    """`followed` and `thresholds` give only what `settings` leave open."""
    rplv_threshold = settings.rplv_threshold or thresholds.rplv_threshold
    iplvs = settings.iplv_thresholds or thresholds.iplv_thresholds or PAPER_IPLV_THRESHOLDS
    families = settings.families(defined, followed)
    conductor = defined.conductor(Model(head=families[0].head, conductor="fem"))
    coarse = [conductor.coarseness] if conductor.coarseness else []
    count = len(heads_of(families)) // len(settings.every_group)
    if count < FULL_HEADS:
        heads = "heads a group" if settings.groups else "heads"
        coarse.append(f"{count} {heads} (full size: {FULL_HEADS})")
    sizes = [family.bounds.get(_SIZE, (0, 0)) for family in families]
    return Population(
        settings,
        settings.why_not(defined, followed),
        families,
        settings.design_families(defined, followed),
        list(settings.electrode_sets or followed.electrode_sets),
        settings.chosen_montages(defined, followed),
        sorted(settings.n_parcels or followed.n_parcels),
        defined.regions,
        Question(
            area_cm and float(f"{area_cm:.4g}"),  # As a table gives it back.
            list(defined.regions),
            settings.band_hz,
            settings.area_strength,
            rplv_threshold,
            _AREAS_A_PARCELLATION * settings.parcellations,
            past_newborn=max(sum(ends) / 2 for ends in sizes) > TERM_BOUNDS[_SIZE][1],
        ),
        Thresholds(rplv_threshold=rplv_threshold, iplv_thresholds=tuple(sorted(iplvs))),
        conductor.elements,
        f"Preview: {' and '.join(coarse)}." if coarse else "",
        defined.seed,
    )


def matched_sizes(question: Question, montages: Iterable[MontageSettings]) -> list[float]:
    """The sizes for which matched montages are made."""
    return sorted({*question.sizes_cm, *(spec.area_cm for spec in montages if spec.area_cm)})
