"""The settings of the population."""

import math
from typing import Annotated, Literal

from pydantic import Field

from neomontage.anatomy.variation.room import lack_of_room
from neomontage.config.problems import Problem
from neomontage.config.section import Distinct, Section, SomeDistinct
from neomontage.definitions import STAND_IN_HEAD, Definitions
from neomontage.electrodes.montages.settings import POPULATION_TYPES, MontageSettings
from neomontage.forward.settings import Model
from neomontage.montecarlo.settings import (
    Grid,
    ParcelCount,
    RecordingSettings,
    check_conductor,
)
from neomontage.population.factors import Ranges
from neomontage.population.heads import Family

FULL_HEADS = 64
PER_HEAD_ITERATIONS = 400  # The fewest at which order statistics bound a 99th percentile.
_DESIGN_ANATOMIES = 8  # Fewer of the user's are too few to design a montage on.


class Sampling(Section):
    parcellations: Annotated[int, Field(ge=4, le=1000)] = 32
    """For each head and parcel count, each with its own misplacement. They give M and MFC."""
    iterations: Annotated[int, Field(ge=2, le=10_000)] = 16
    """Monte Carlo iterations for each head. Below 400, cFNP and cDS are pooled over heads, and have
    no range."""


class _Heads(Section):
    n_heads: Annotated[int, Field(ge=4, le=1024)] = 16
    """How many heads to simulate. Below 64, outputs are marked as a preview."""
    heads: Distinct[str] = ()
    """Your own anatomies, in place of drawn ones: names under `heads`, which share n_heads equally.
    With none, the population follows the first of `synchrony.models`."""
    ranges: Ranges = Ranges()
    electrode_sets: SomeDistinct[str] | None = None
    """Those of `synchrony` if not set."""
    montages: Literal["all"] | SomeDistinct[str] | None = None
    """Those of `synchrony` if not set. `designed` is always added."""
    n_parcels: SomeDistinct[ParcelCount] | None = None
    """Those of `synchrony` if not set."""


class PopulationSettings(Sampling, _Heads):
    """The synchrony study across many heads, with CSF, fontanelles, noise and misplacement. Its
    thresholds are those of `synchrony`. See docs/population.md."""

    @property
    def montages_key(self) -> str:
        """The key that lists the montages by name, if one does."""
        return "population.montages" if isinstance(self.montages, tuple) else ""

    def why_not(self, defined: Definitions, followed: Grid) -> str:
        """Why there can be no population; empty if there can."""
        name = followed.models[0].head
        head = defined.heads[name]
        if self.heads or (head.has_anatomy and head.template in (None, "neonate")):
            return ""
        what = "a template older than a newborn" if head.template else "an imported lead field"
        return f"head '{name}', the first of synchrony.models, is {what}"

    def families(self, defined: Definitions, followed: Grid) -> list[Family]:
        names = self.heads or (followed.models[0].head,)
        drawn = not self.heads and defined.heads[names[0]].template == "neonate"
        size = math.ceil(self.n_heads / len(names))
        return [Family(n, size, self.ranges.around(defined.heads[n], not drawn)) for n in names]

    def design_families(self, defined: Definitions, followed: Grid) -> list[Family]:
        """The heads that montages are made from."""
        own = self.families(defined, followed)
        if own[0].drawn or len(own) >= _DESIGN_ANATOMIES:
            return own
        bounds = Ranges().around(defined.every_head[STAND_IN_HEAD], keep_outline=False)
        return [Family(STAND_IN_HEAD, _DESIGN_ANATOMIES, bounds)]

    def chosen_montages(self, defined: Definitions, followed: Grid) -> dict[str, MontageSettings]:
        chosen = defined.chosen_montages(self.montages or followed.montages)
        return chosen | {n: spec for n, spec in defined.montages.items() if n in POPULATION_TYPES}

    def check(self, defined: Definitions, followed: Grid) -> None:
        for at, name in enumerate(self.heads):
            defined.require_anatomy(name, ("population", "heads", at), "which cannot be varied")
        for at, name in enumerate(self.electrode_sets or ()):
            defined.require_set(name, ("population", "electrode_sets", at))
        for at, name in enumerate(self.montages if isinstance(self.montages, tuple) else ()):
            defined.require_montage(name, ("population", "montages", at))
        if self.montages == "all":
            for name in defined.montages:
                defined.require_montage(name, ("population", "montages"))
        if self.why_not(defined, followed):
            return
        for family in self.families(defined, followed):
            conductor = defined.conductor(Model(head=family.head))
            most = max(self.n_parcels or followed.n_parcels)
            check_conductor(conductor, RecordingSettings(), most, ("population", "n_parcels"))
            self._check_ranges(family)

    def _check_ranges(self, family: Family) -> None:
        for name in set(self.ranges.stated) - set(family.bounds):
            raise Problem(
                ("population", "ranges", name),
                f"the population keeps the outline of your head '{family.head}'. Remove the key.",
            )
        if family.drawn:
            scalp, skull, csf = (family.bounds[f"{n}_mm"][1] for n in ("scalp", "skull", "csf"))
            smallest, _ = family.bounds["head_circumference_cm"]
            if reason := lack_of_room(scalp + skull + 2 * csf, smallest):
                raise Problem(("population", "ranges"), reason)
