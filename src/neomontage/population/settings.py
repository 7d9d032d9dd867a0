"""The settings of the population."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from neomontage.anatomy.variation.room import lack_of_room
from neomontage.config.problems import Key, Problem
from neomontage.config.section import Distinct, Named, Pair, Section, SomeDistinct, same_keys_as
from neomontage.definitions import STAND_IN_HEAD, Definitions
from neomontage.electrodes.montages.settings import POPULATION_TYPES, MontageSettings
from neomontage.forward.settings import Model
from neomontage.montecarlo.settings import (
    Fraction,
    Grid,
    IplvThresholds,
    ParcelCount,
    RecordingSettings,
    check_conductor,
)
from neomontage.population.factors import FACTORS, OF_OUTLINE
from neomontage.population.heads import ONLY_GROUP, Family
from neomontage.population.ranges import Ranges, fitted_background, postmenstrual_weeks, rising

FULL_HEADS = 64
PER_HEAD_ITERATIONS = 400  # The fewest at which order statistics bound a 99th percentile.
FITTED_HZ = (1, 20)
_MEASURES = {"regional", "source_wpli", "wpli"}  # As in `connectivity`, which imports NumPy.
_DESIGN_ANATOMIES = 8  # Fewer of the user's are too few to design a montage on.


def fitted_band(band: tuple[float, ...]) -> tuple[float, ...]:
    (low, high), (least, most) = rising(band), FITTED_HZ
    if low == high:
        raise Problem((), f"[{low:g}, {high:g}] has no width. Give two ends, such as [4, 8].")
    if low < least or high > most:
        raise Problem(
            (),
            f"[{low:g}, {high:g}] reaches outside {least} to {most} Hz, where the background was "
            "fitted to real newborns. Give a band within that.",
        )
    return band


Coherence = Annotated[float, Field(ge=0, le=1)]


class Group(Section):
    weeks: Annotated[float, Field(ge=24, le=44)] | None = None
    """The babies' postmenstrual age, which gives their heads' ranges."""
    months: Annotated[float, Field(ge=0, le=24)] | None = None
    """In place of `weeks`: their age since term, which is the corrected age if born early."""
    coherence: Coherence | None = None
    """If not set, `population.coherence` in the first group, and else `control_coherence`."""
    heads: Distinct[str] = ()
    """Your own anatomies. With neither these nor an age, the group has the population's heads."""
    ranges: Annotated[Ranges, same_keys_as("population.ranges")] = Ranges()
    """Laid over `population.ranges`, with the same keys."""

    @model_validator(mode="after")
    def _one_age(self) -> Self:
        if self.weeks is not None and self.months is not None:
            raise Problem(("months",), "the group has weeks too. Give its age in one of them.")
        return self

    @property
    def age_weeks(self) -> float | None:
        """Postmenstrual."""
        return self.weeks if self.months is None else postmenstrual_weeks(self.months)


class PopulationSettings(Section):
    """The simulated babies, who give the answer. See docs/population.md."""

    n_heads: Annotated[int, Field(ge=4, le=1024)] = 16
    """How many heads to simulate in each group."""
    heads: Distinct[str] = ()
    """Your own anatomies, in place of drawn ones: names under `heads`, which share n_heads equally.
    With none, the population follows the first of `synchrony.models`."""
    band_hz: Annotated[Pair[float], AfterValidator(fitted_band)] = (4, 8)
    """The band that you study, within 1 to 20 Hz."""
    area_strength: Annotated[float, Field(ge=0.001, le=1000)] = 1
    """The power of an area's rhythm, as a multiple of what the paper assumes."""
    couplings: Annotated[Distinct[Pair[str]], Field(max_length=50)] = (
        ("central_left", "central_right"),
    )
    """Pairs of regions, between which you look for a difference in coupling."""
    coherence: Coherence = 0.5
    """The true coherence between two coupled areas, in the first group."""
    control_coherence: Coherence = 0.3
    """The same in the other groups. Without groups, in a second sample of the same babies."""
    coherence_sd: Annotated[float, Field(ge=0, le=0.5)] = 0.1
    """How much that coherence differs between the babies of a group."""
    minutes: Annotated[float, Field(ge=0.5, le=1440)] = 5
    """Of clean EEG from each baby."""
    groups: Annotated[Named[Group], Field(max_length=16)] = Field(default={})
    """Groups of babies by name, such as `{term: {weeks: 40}, preterm: {weeks: 30}}`. Without it
    there is one group, `all`."""
    ranges: Ranges = Ranges()
    electrode_sets: SomeDistinct[str] | None = None
    """The caps to compare: names under `electrode_sets`. Those of `synchrony` if not set."""
    montages: Literal["all"] | SomeDistinct[str] | None = None
    """`all`, or names; those of `synchrony` if not set. `designed` and `matched` are added."""
    n_parcels: SomeDistinct[ParcelCount] | None = None
    """The parcel counts of the paper's four metrics; those of `synchrony` if not set."""
    rplv_threshold: Fraction | None = None
    """The rPLV from which an area is visible; that of `synchrony` if not set."""
    iplv_thresholds: IplvThresholds | None = None
    """For the paper's cFNP and cDS; those of `synchrony` if not set, or else the paper's."""
    parcellations: Annotated[int, Field(ge=4, le=1000)] = 32
    """For each head and parcel count. Each size of area gets 16 times as many areas."""
    iterations: Annotated[int, Field(ge=2, le=10_000)] = 16
    """Monte Carlo iterations for each head. Below 400, cFNP and cDS have no range."""

    @property
    def montages_key(self) -> str:
        """The key that lists the montages by name, if one does."""
        return "population.montages" if isinstance(self.montages, tuple) else ""

    @property
    def every_group(self) -> dict[str, Group]:
        return dict(self.groups) or {ONLY_GROUP: Group.model_construct()}

    @property
    def first_coherence(self) -> float:
        stated = next(iter(self.every_group.values())).coherence
        return self.coherence if stated is None else stated

    @property
    def controls(self) -> dict[str, float]:
        """Each group that is set against the first, with its coherence. A lone group is set against
        a second sample of its own kind."""
        first, *others = self.every_group
        stated = {name: self.groups[name].coherence for name in others} or {first: None}
        return {name: self.control_coherence if c is None else c for name, c in stated.items()}

    @property
    def coupled_coherence(self) -> float:
        """At which montages are compared: the first group's, unless that has no coupling."""
        return self.first_coherence or max(self.controls.values())

    def why_not(self, defined: Definitions, followed: Grid) -> str:
        """Why there can be no population; empty if there can."""
        name = followed.models[0].head
        head = defined.heads[name]
        if self.heads or all(group.heads or group.age_weeks for group in self.every_group.values()):
            return ""
        if head.has_anatomy and head.template in (None, "neonate"):
            return ""
        what = "a template older than a newborn" if head.template else "an imported lead field"
        return f"head '{name}', the first of synchrony.models, is {what}"

    def _families_of(self, name: str, defined: Definitions, followed: Grid) -> Iterator[Family]:
        group, first = self.every_group[name], followed.models[0].head
        is_template = defined.heads[first].template == "neonate"
        if group.age_weeks and not group.heads:
            heads, drawn = [first if is_template else STAND_IN_HEAD], True
        elif listed := group.heads or self.heads:
            heads, drawn = list(listed), False
        else:
            heads, drawn = [first], is_template
        ranges = self.ranges.model_copy(update=group.ranges.stated)
        varied = [factor for factor in FACTORS if drawn or factor not in OF_OUTLINE]
        size = math.ceil(self.n_heads / len(heads))
        for head in heads:
            bounds = {**fitted_background(self.band_hz), **ranges.stated}
            bounds |= ranges.around(defined.every_head[head], group.age_weeks)
            yield Family(head, size, {factor: bounds[factor] for factor in varied}, name)

    def families(self, defined: Definitions, followed: Grid) -> list[Family]:
        return [f for name in self.every_group for f in self._families_of(name, defined, followed)]

    def design_families(self, defined: Definitions, followed: Grid) -> list[Family]:
        """The heads that montages are made from."""
        families = self.families(defined, followed)
        anatomies = {family.head for family in families}
        if any(family.drawn for family in families) or len(anatomies) >= _DESIGN_ANATOMIES:
            return families
        bounds = Ranges().around(defined.every_head[STAND_IN_HEAD])
        background = {name: families[0].bounds[name] for name in fitted_background(self.band_hz)}
        return [Family(STAND_IN_HEAD, _DESIGN_ANATOMIES, {**bounds, **background})]

    def chosen_montages(self, defined: Definitions, followed: Grid) -> dict[str, MontageSettings]:
        chosen = defined.chosen_montages(self.montages or followed.montages)
        return chosen | {n: spec for n, spec in defined.montages.items() if n in POPULATION_TYPES}

    def check(self, defined: Definitions, followed: Grid) -> None:
        self._check_names(defined)
        self._check_coherences()
        if self.why_not(defined, followed):
            return
        montages = self.chosen_montages(defined, followed)
        if not any(spec.recordable for spec in montages.values()):
            raise Problem(
                ("population", "montages"), "none of these montages can be recorded. Add average."
            )
        for name in _MEASURES & montages.keys():
            raise Problem(
                ("montages", name),
                "a measure of coupling has this name, and stands beside the montages in the "
                "tables. Rename the montage.",
            )
        families = self.families(defined, followed)
        most = max(self.n_parcels or followed.n_parcels)
        for family in families:
            conductor = defined.conductor(Model(head=family.head))
            check_conductor(conductor, RecordingSettings(), most, ("population", "n_parcels"))
            self._check_ranges(family)
        if not any(family.drawn for family in families):
            _refuse_outline(self.ranges, ("population", "ranges"), families[0].head)

    def _check_names(self, defined: Definitions) -> None:
        listed: dict[Key, tuple[str, ...]] = {("population", "heads"): self.heads}
        listed |= {("population", "groups", n, "heads"): g.heads for n, g in self.groups.items()}
        for key, heads in listed.items():
            for at, name in enumerate(heads):
                defined.require_anatomy(name, (*key, at), "which cannot be varied")
        for at, name in enumerate(self.electrode_sets or ()):
            defined.require_set(name, ("population", "electrode_sets", at))
        for at, name in enumerate(self.montages if isinstance(self.montages, tuple) else ()):
            defined.require_montage(name, ("population", "montages", at))
        if self.montages == "all":
            for name in defined.montages:
                defined.require_montage(name, ("population", "montages"))
        for at, (first, second) in enumerate(self.couplings):
            for name in (first, second):
                defined.require_region(name, ("population", "couplings", at))
            if first == second:
                raise Problem(
                    ("population", "couplings", at),
                    f"{first} overlaps with itself. Name two regions that lie apart.",
                )

    def _check_coherences(self) -> None:
        """A coherence that only happens to equal the default control's gets a note instead."""
        name, *_ = self.controls
        in_group = len(self.groups) > 1 and self.groups[name].coherence is not None
        is_stated = in_group or "control_coherence" in self.model_fields_set
        if is_stated and set(self.controls.values()) == {self.first_coherence}:
            key = ("groups", name, "coherence") if in_group else ("control_coherence",)
            raise Problem(
                ("population", *key),
                f"the first group's coherence is {self.first_coherence:g} too, so there is no "
                "difference to find. Give the coherence that you expect in each group.",
            )

    def _check_ranges(self, family: Family) -> None:
        group = self.every_group[family.group]
        key: Key = ("population", "groups", family.group) if self.groups else ("population",)
        if not family.drawn:
            _refuse_outline(group.ranges, (*key, "ranges"), family.head)
            return
        if group.age_weeks and self.ranges.head_circumference_cm:
            raise Problem(
                ("population", "ranges", "head_circumference_cm"),
                f"group {family.group} takes its heads' size from its age. Remove this key, or "
                "move it into that group's own ranges.",
            )
        scalp, skull, csf = (family.bounds[f"{n}_mm"][1] for n in ("scalp", "skull", "csf"))
        smallest, _ = family.bounds["head_circumference_cm"]
        if reason := lack_of_room(scalp + skull + 2 * csf, smallest):
            raise Problem((*key, "ranges"), reason)


def _refuse_outline(ranges: Ranges, key: Key, head: str) -> None:
    for name in OF_OUTLINE:
        if name in ranges.stated:
            raise Problem(
                (*key, name),
                f"the population keeps the outline of your head '{head}'. Remove the key.",
            )
