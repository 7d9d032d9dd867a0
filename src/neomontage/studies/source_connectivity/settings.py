"""The settings of source connectivity. Some jobs read only a base class's."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from neomontage.anatomy.inputs.head_files import HeadPath
from neomontage.anatomy.settings import HeadSettings
from neomontage.config.problems import Key, Problem
from neomontage.config.section import (
    Conductivity,
    Distinct,
    Name,
    Pair,
    Point,
    Positive,
    Section,
)
from neomontage.config.user_paths import UserPath, require_paths
from neomontage.definitions import Definitions
from neomontage.population.factors import OF_OUTLINE, Bounds
from neomontage.population.ranges import Ranges

if TYPE_CHECKING:
    from neomontage.studies.source_connectivity.subjects import SubjectRow

STUDY = "source_connectivity"
MIN_SUBJECTS = 4
MIN_ELECTRODES = 5
MIN_EPOCHS = 20
_TEMPLATE_SKULLS = {"neonate": 0.2, "adult": 0.01}
_NEEDS_SURFACES = "and a volume grid needs surfaces"

Site = str | Point  # Under a 10-5 electrode, or at x, y, z in mm.
ThreeSites = Annotated[Distinct[Site], Field(min_length=3, max_length=3)]
Band = Pair[Annotated[float, Field(ge=0.1, le=100)]]
Loading = Annotated[float, Field(ge=0, le=10)]
GridKind = Literal["grey_matter", "brain"]
Snr = Annotated[float, Field(ge=0.001, le=50)]


def _require_set(defined: Definitions, name: str, key: Key) -> None:
    labels = defined.require_set(name, key).labels
    if labels and len(labels) < MIN_ELECTRODES:
        raise Problem(
            key, f"'{name}' has {len(labels)} electrodes. Sources need at least {MIN_ELECTRODES}."
        )


class Regularization(Section):
    """Diagonal loading, as a share of the mean diagonal of the inverted matrix."""

    beamformer: Loading = 0.05
    """Of the data covariance; MNE's `reg`."""
    sloreta: Loading = 0.05
    """Of the lead field's Gram matrix."""


class InverseSetup(Section):
    electrode_set: Name
    """A cap of at least 5 electrodes."""
    head_model: Literal["individual", "template"]
    """Reconstruct with the head that generated the data, or with the template."""


@dataclass(frozen=True)
class HeadSpread:
    """A `Variation` without nulls. What `bounds` holds is drawn as in the population."""

    bounds: Bounds
    shape_percent: float
    layer_factor: float
    skull_factor: float
    electrode_mm: float


class Variation(Section):
    """How the template is varied when no individual head is given. For the newborn template,
    `population.ranges` gives whatever you do not set here."""

    heads: Annotated[int, Field(ge=1, le=1000)] | None = None
    """How many varied heads the subjects share. Null gives each their own."""
    shape_percent: Annotated[float, Field(ge=0, le=10)] | None = None
    """Standard deviation of the stretch along each axis; 4 if not set."""
    layer_factor: Annotated[float, Field(ge=1, le=3)] = 1.5
    """CSF, skull and scalp are each thicker or thinner by up to this factor. Not for the newborn
    template."""
    skull_factor: Annotated[float, Field(ge=1, le=10)] | None = None
    """Skull conductivity is drawn log-uniformly, up to this factor either way; 2 if not set."""
    electrode_mm: Annotated[float, Field(ge=0, le=20)] | None = None
    """Standard deviation of each subject's cap slip around each axis; 4 if not set."""

    def around(self, template: HeadSettings, ranges: Ranges) -> HeadSpread:
        newborn = template.template == "neonate"
        bounds = dict(ranges.around(template)) if newborn else {}
        spread = {}
        # The population's factors stand in for a setting, unless that is given.
        for name, usual, neutral, factors in (
            ("shape_percent", 4, 0, OF_OUTLINE),
            ("skull_factor", 2, 1, ["skull_conductivity"]),
            ("electrode_mm", 4, 0, ["placement_error_mm"]),
        ):
            spread[name] = getattr(self, name)
            if spread[name] is None:
                spread[name] = neutral if newborn else usual
            else:
                bounds = {factor: ends for factor, ends in bounds.items() if factor not in factors}
        return HeadSpread(bounds, layer_factor=self.layer_factor, **spread)


class SimulationSettings(Section):
    """Three coupled sources in each simulated subject."""

    subjects: Annotated[int, Field(ge=0, le=1000)] = 24
    """At least 4, or 0 to analyse recordings alone."""
    setups: Annotated[Distinct[InverseSetup], Field(min_length=1, max_length=10)] = (
        InverseSetup(electrode_set="biosemi128", head_model="individual"),
        InverseSetup(electrode_set="biosemi128", head_model="template"),
        InverseSetup(electrode_set="19", head_model="template"),
    )
    """The caps and head models to compare."""
    individual_heads: Distinct[Name] = ()
    """Your own heads, which the subjects share in turn. Without any, the template is varied."""
    variation: Variation = Variation()
    grid: GridKind = "grey_matter"
    """What the source grid covers."""
    sources: ThreeSites = ("C4", "C3", "FC4")
    """The source of interest, then the two that differ from it by +90° and −90° in phase. Each is a
    10-5 electrode to lie under, or `[x, y, z]` in mm in the template's own space (MNI for
    `adult`)."""
    frequency_hz: Positive = 10
    """Of the sources. It must lie in `band_hz`."""
    epochs: Annotated[int, Field(ge=MIN_EPOCHS, le=3000)] = 300
    """Epochs of each subject."""
    active_share: Annotated[float, Field(ge=0.1, lt=1)] = 0.6
    """Share of the epochs in which each source is active."""
    coupling: Pair[Annotated[float, Field(ge=0, le=1)]] = (0.57, 1)
    """The lowest and highest share of the first source's active epochs in which the other two are
    active. Subjects are spread evenly between them."""
    background: Annotated[float, Field(ge=0, le=100)] = 1
    """RMS of the rest of the cortex over RMS of the three sources, on the scalp and in `band_hz`.
    The paper has 0."""
    snrs: Annotated[Distinct[Snr], Field(min_length=1, max_length=12)] = (1, 2, 3, 5)
    """RMS of the three sources over RMS of the white sensor noise, before the band-pass."""
    sampling_rate_hz: Annotated[float, Field(ge=10, le=5000)] = 512
    """The noise is white up to half of this rate."""

    @property
    def electrode_sets(self) -> list[str]:
        """Those that are simulated."""
        return list(dict.fromkeys(setup.electrode_set for setup in self.setups if self.subjects))

    @model_validator(mode="after")
    def _check_subjects(self) -> Self:
        if not self.subjects:
            return self
        (weakest, strongest), share = self.coupling, self.active_share
        if self.subjects < MIN_SUBJECTS:
            raise Problem(
                ("subjects",), f"correlations need {MIN_SUBJECTS}. Give that many, or 0 for none."
            )
        if len(self.individual_heads) > self.subjects:
            raise Problem(
                ("individual_heads",), "there are more heads than subjects. Raise subjects."
            )
        if (strongest - weakest) * share * self.epochs < 2:
            raise Problem(
                ("coupling",),
                "it must rise by two epochs or more. Give a wider range, lowest first.",
            )
        if share * (2 - weakest) > 1 + 1e-9:
            raise Problem(
                ("coupling",),
                f"sources that are active in {share:.0%} of epochs share at least "
                f"{2 - 1 / share:.3f} of them. Raise the lowest coupling, or lower active_share.",
            )
        return self

    def check(self, defined: Definitions, at: Key) -> None:
        for index, setup in enumerate(self.setups):
            _require_set(defined, setup.electrode_set, (*at, "setups", index, "electrode_set"))
        for index, name in enumerate(self.individual_heads):
            defined.require_anatomy(name, (*at, "individual_heads", index), _NEEDS_SURFACES)


class Recordings(Section):
    """The same analysis of your recordings."""

    subjects: UserPath | None = None
    """A table with the columns `subject` and `recording`, and optionally `head`, `score` and
    `bad_channels`."""
    electrode_set: str | None = None
    """The cap that gives the positions. Null takes them from each recording."""
    subsets: Annotated[Distinct[Name], Field(max_length=10)] = ("19",)
    """Smaller caps to pick from the full one."""
    max_epochs: Annotated[int, Field(ge=MIN_EPOCHS)] | None = 300
    """How many clean epochs to use, from the start. Null uses all."""
    atlas: HeadPath | None = None
    """A volume of whole-number labels (NIfTI or MGZ) in the template's own space."""
    atlas_names: UserPath | None = None
    """A table with the columns `index` and `name`, or AAL's XML file."""
    regions: Mapping[str, Site] = {}
    """Names of spheres, and their centres, written like `simulation.sources`. Without these and
    without an atlas, there is one sphere under each 10-20 electrode."""
    region_radius_mm: Annotated[float, Field(gt=0, le=50)] = 15
    """Radius of the spheres. Each holds at least its nearest grid point."""
    region_of_interest: str | None = None
    """The region that the figures and findings show. Null is the first in `regions`, or else
    C4's."""
    grid: GridKind = "brain"
    """What the source grid covers."""

    @model_validator(mode="after")
    def _check_atlas(self) -> Self:
        if self.subjects and self.atlas_names and not self.atlas:
            raise Problem(("atlas_names",), "there is no atlas to name. Set atlas too.")
        return self

    def read_subjects(self, defined: Definitions) -> tuple[list["SubjectRow"], list[str]]:
        """The recorded subjects, and the columns of their table that are not used."""
        if not self.subjects:
            return [], []
        # It imports pandas, which a run without a table need not wait for.
        from neomontage.studies.source_connectivity.subjects import read_subjects

        return read_subjects(self.subjects, defined.heads)

    def check(self, defined: Definitions, at: Key) -> None:
        require_paths(self, at)
        if self.electrode_set:
            defined.require_set(self.electrode_set, (*at, "electrode_set"))
        for index, name in enumerate(self.subsets):
            _require_set(defined, name, (*at, "subsets", index))
        for head in dict.fromkeys(s.head for s in self.read_subjects(defined)[0] if s.head):
            defined.require_anatomy(head, (*at, "subjects"), _NEEDS_SURFACES)


class Template(Section):
    head: Name = "adult"
    """The template: `adult`, `template` (the newborn) or any head with surfaces. Recordings need it
    to be set."""
    skull_conductivity: Conductivity | None = None
    """In S/m, for the template and for your own heads. Null is 0.2 for the newborn template and
    0.01 for the adult one; any other template needs a value."""
    grid_mm: Annotated[float, Field(ge=2, le=40)] | None = None
    """Spacing of the source grid, which must have 40 to 20,000 points. Null is a seventh of the
    brain's radius."""

    def skull(self, defined: Definitions) -> float:
        """The skull conductivity of the template and of the user's own heads, in S/m."""
        usual = _TEMPLATE_SKULLS.get(defined.heads[self.head].template or "")
        if skull := self.skull_conductivity or usual:
            return skull
        raise Problem(
            (STUDY, "head"),
            f"the age of '{self.head}' is not known. Set {STUDY}.skull_conductivity: "
            "the templates use 0.2 S/m (newborn) and 0.01 S/m (adult).",
        )


class Spectra(Section):
    epoch_seconds: Annotated[float, Field(ge=0.25, le=10)] = 1
    """Length of an epoch. Its inverse is the spacing of the Fourier bins."""
    passband_hz: Band = (1, 20)
    """The band-pass before the covariance is taken."""
    band_hz: Band = (8, 12)
    """The band of the imaginary coherence, edges included."""

    @model_validator(mode="after")
    def _check_bands(self) -> Self:
        (low, high), passband, seconds = self.band_hz, list(self.passband_hz), self.epoch_seconds
        for name, band in (("passband_hz", passband), ("band_hz", [low, high])):
            if band[0] > band[1]:
                raise Problem((name,), f"{band} runs backwards. Give the lower edge first.")
        if passband[0] == passband[1] or not passband[0] <= low <= high <= passband[1]:
            raise Problem(("band_hz",), f"it must lie within passband_hz, {passband}. Widen that.")
        if low * seconds < 1 or math.ceil(low * seconds) > high * seconds:
            raise Problem(
                ("band_hz",),
                f"epochs of {seconds:g} s resolve only multiples of {1 / seconds:g} Hz. Start the "
                "band no lower than that and let it hold one, or raise epoch_seconds.",
            )
        return self


class Simulated(Spectra):
    regularization: Regularization = Regularization()
    simulation: SimulationSettings = SimulationSettings()

    @model_validator(mode="after")
    def _check_rates(self) -> Self:
        simulation, band = self.simulation, list(self.band_hz)
        if simulation.subjects and not band[0] <= simulation.frequency_hz <= band[1]:
            raise Problem(
                ("simulation", "frequency_hz"),
                f"{simulation.frequency_hz:g} Hz lies outside band_hz, {band}. Move it into the "
                "band, or set simulation.subjects to 0.",
            )
        if simulation.subjects and simulation.sampling_rate_hz <= 2 * self.passband_hz[1]:
            raise Problem(
                ("simulation", "sampling_rate_hz"),
                "it must exceed twice the top of passband_hz. Raise it.",
            )
        return self


class SourceConnectivity(Simulated, Template):
    """What source connectivity keeps with few electrodes, in a simulation and in recordings."""

    recordings: Recordings = Recordings()

    @model_validator(mode="after")
    def _check_data(self) -> Self:
        if self.recordings.subjects and "head" not in self.model_fields_set:
            raise Problem(
                ("recordings", "subjects"),
                f"say whose recordings these are: set {STUDY}.head to `template` for newborns, to "
                "`adult`, or to a head of your own.",
            )
        if not (self.recordings.subjects or self.simulation.subjects):
            raise Problem(
                ("simulation", "subjects"),
                "with 0 and no recordings.subjects there is nothing to compute. To skip the study, "
                "take it out of `studies`.",
            )
        return self

    def check(self, defined: Definitions) -> None:
        defined.require_anatomy(self.head, (STUDY, "head"), _NEEDS_SURFACES)
        self.skull(defined)
        if self.recordings.subjects:
            self.recordings.check(defined, (STUDY, "recordings"))
        if self.simulation.subjects:
            self.simulation.check(defined, (STUDY, "simulation"))
