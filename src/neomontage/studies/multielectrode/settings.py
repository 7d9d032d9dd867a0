"""The settings of the multielectrode study."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from neomontage.config.problems import Problem
from neomontage.config.section import (
    Conductivity,
    Name,
    Pair,
    Positive,
    Rising,
    Section,
    SomeDistinct,
)
from neomontage.config.user_paths import require_paths
from neomontage.definitions import Definitions
from neomontage.forward.settings import HeadModel, SourceKind
from neomontage.recordings.files import RecordingPath

_MAX_GRID_POINTS = 3_000_000
_MAX_BRAIN_SHARE = 0.97  # Of the scalp's radius: beyond it the series needs thousands of terms.


def _not_zero(vector: tuple[float, ...]) -> tuple[float, ...]:
    if math.hypot(*vector) < 1e-9:
        raise Problem((), "a vector of zeros has no direction. For upward, give [0, 0, 1].")
    return vector


Radius = Annotated[float, Field(ge=10, le=200)]
Radii = Annotated[tuple[Radius, ...], Field(min_length=2, max_length=10)]
Coordinate = Annotated[float, Field(ge=-1000, le=1000)]
Vector = Annotated[tuple[Coordinate, ...], Field(min_length=3, max_length=3)]
Direction = Annotated[Vector, AfterValidator(_not_zero)]
Span = Annotated[Pair[Annotated[float, Field(ge=-5000, le=5000)]], Rising]
ElectrodeCount = Annotated[int, Field(ge=4, le=1024)]


class Sphere(Section):
    """The spherical head of the theoretical leads and of `caps`. The default is an adult's."""

    radii_mm: Annotated[Radii, Rising] = (80, 85, 92)
    """Outer radius of each shell, from the brain to the scalp."""
    conductivities: tuple[Conductivity, ...] = (0.33, 0.022, 0.33)
    """Of each shell, in S/m. Only their ratios affect the results."""
    grid_mm: Annotated[float, Field(ge=0.1)] = 2
    """Spacing of the grid of lead vectors, which may hold up to 3 million points."""
    roi_radius_mm: Positive = 10
    """Radius of the region of interest, at the centre."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        radii = self.radii_mm
        if len(self.conductivities) != len(radii):
            raise Problem(
                ("conductivities",),
                f"{len(self.conductivities)} conductivities for {len(radii)} radii. Give one for "
                "each shell.",
            )
        if radii[0] > _MAX_BRAIN_SHARE * radii[-1]:
            raise Problem(
                ("radii_mm",),
                f"the brain is too near the scalp. Keep its radius within {_MAX_BRAIN_SHARE:.0%} "
                "of the scalp's.",
            )
        if (points := 4 / 3 * math.pi * (radii[0] / self.grid_mm) ** 3) > _MAX_GRID_POINTS:
            raise Problem(
                ("grid_mm",),
                f"the grid would have {points:,.0f} points, and the limit is {_MAX_GRID_POINTS:,}. "
                "Widen its spacing.",
            )
        if not self.grid_mm <= self.roi_radius_mm <= radii[0] - 2 * self.grid_mm:
            raise Problem(
                ("roi_radius_mm",),
                f"a region of {self.roi_radius_mm:g} mm in a brain of {radii[0]:g} mm leaves too "
                f"few points of a {self.grid_mm:g} mm grid inside or outside it. Make it at least "
                "one grid step, and two steps less than the brain.",
            )
        return self


class LeadScoring(Section):
    """What scores a lead on the sphere."""

    sphere: Sphere = Sphere()
    epochs: Annotated[int, Field(ge=10, le=20_000)] = 2000
    """Epochs simulated; `epochs_for_equal_snr` matches the bipolar lead's average of this many."""
    noise_ratio: Annotated[float, Field(ge=0.001, le=1000)] = 10
    """The SD of each electrode's simulated noise, over that of the bipolar lead's signal."""
    source_shift_mm: Annotated[float, Field(ge=0.1)] = 20
    """How far the source is moved from the centre, to show how the SNR depends on its place."""

    @model_validator(mode="after")
    def _source_in_brain(self) -> Self:
        if self.source_shift_mm >= (brain := self.sphere.radii_mm[0]):
            raise Problem(
                ("source_shift_mm",),
                f"a source moved by {self.source_shift_mm:g} mm is outside the brain, whose radius "
                f"is {brain:g} mm. Give a smaller shift.",
            )
        return self


class Entry(Section):
    """What the entries of `caps`, `optimised` and `recordings` share."""

    name: Name | None = None
    """Names the outputs. By default, the cap's name."""
    electrode_set: str | None
    bad_electrodes: tuple[str, ...] = ()
    """Electrodes to leave out. At least 8 must remain."""
    bipolar: Pair[str] = ("Cz", "TP9")
    """The lead to compare with, positive electrode first. An electrode that the cap lacks is placed
    by its 10-5 name."""

    @property
    def label(self) -> str:
        """What its outputs are called."""
        return self.name or str(self.electrode_set)


class CapEntry(Entry):
    electrode_set: str
    """One of `electrode_sets`."""
    source_direction: Direction | None = None
    """The source's orientation as [right, front, up]. `null` is along the bipolar lead, which
    favours that lead."""
    lead_direction: Direction | None = None
    """The direction of the cosine weights as [right, front, up]. `null` searches for the best
    SNR."""


class OptimisedEntry(Entry, HeadModel):
    name: Name | None = None
    """Names the outputs. By default, `{head}_{electrode_set}`."""
    head: str
    """One of `heads` that has surfaces."""
    skull_conductivity: Conductivity = 0.2
    """In S/m."""
    sources: SourceKind = "smooth"
    """The cortex that makes the background noise."""
    electrode_set: str = "85"
    """One of `electrode_sets`."""
    target_mm: Vector | None = None
    """The source's place as [right, front, up] from midway between the ears. `null` is the brain's
    centroid."""
    source_direction: Direction | None = None
    """As under `caps`."""
    cortical_share: Annotated[float, Field(ge=0, le=0.99)] = 0.8
    """The cortex's share of the noise power that the weights are fitted to; the rest is white."""
    correlation_mm: Annotated[float, Field(ge=0, le=100)] = 10
    """The SD of the Gaussian by which cortical sources' correlation falls with distance. 0 makes
    them independent."""

    @property
    def label(self) -> str:
        return self.name or f"{self.head}_{self.electrode_set}"


class RecordingEntry(Entry):
    name: Name | None = None
    """Names the outputs. By default, the file's name."""
    file: RecordingPath
    """A recording with events, continuous or cut into epochs."""
    event: str
    """The annotation or trigger value of the stimulus."""
    window_ms: Span
    """Start and end of the response, from the event. The SNR is measured here."""
    baseline_ms: Span | None = None
    """Start and end of an interval whose mean is taken from each epoch, or `null`."""
    highpass_hz: Annotated[float, Field(ge=0.01)] = 1
    """Always applied, since an offset would count as signal. Brainstem responses want about 100."""
    lowpass_hz: Positive | None = None
    """The upper edge of the band, or `null`."""
    reject_uv: Positive | None = None
    """Drop epochs in which a used channel spans more microvolts than this, or `null`."""
    bipolar: Pair[str] = ("Cz", "TP9")
    """As under `caps`, but both must be in the recording, or be its `reference`."""
    reference: str | None = None
    """The reference electrode, if the file has no channel for it. It then joins the leads."""
    electrode_set: str | None = None
    """The cap that gives the positions. `null` takes them from the recording."""

    @property
    def label(self) -> str:
        stem = re.sub(r"[^\w.+-]", "_", Path(self.file).stem).lstrip("_.+-")[:60]
        return self.name or stem or "recording"

    @model_validator(mode="after")
    def _band_is_open(self) -> Self:
        if self.lowpass_hz is not None and self.lowpass_hz <= self.highpass_hz:
            raise Problem(
                ("lowpass_hz",), f"must be above highpass_hz, which is {self.highpass_hz:g}."
            )
        return self


class Multielectrode(LeadScoring):
    """Leads that weight many electrodes to record a deep source."""

    electrode_counts: Annotated[SomeDistinct[ElectrodeCount], Field(max_length=8)] = (58, 102, 202)
    """Electrodes of each theoretical lead. The bipolar lead is always added."""
    caps: tuple[CapEntry, ...] = (CapEntry(electrode_set="biosemi128"),)
    """Real caps, fitted to the sphere. `[]` leaves this part out."""
    optimised: tuple[OptimisedEntry, ...] = (OptimisedEntry(head="template"),)
    """Weights optimised on a BEM head. `[]` leaves this part out."""
    recordings: tuple[RecordingEntry, ...] = ()
    """Evoked recordings on which to score a lead."""

    @property
    def parts(self) -> Mapping[str, tuple[Entry, ...]]:
        return {"caps": self.caps, "optimised": self.optimised, "recordings": self.recordings}

    @model_validator(mode="after")
    def _distinct_labels(self) -> Self:
        for part, entries in self.parts.items():
            for at, entry in enumerate(entries):
                if entry.label.casefold() in (other.label.casefold() for other in entries[:at]):
                    raise Problem(
                        (part, at),
                        f"two entries would both write the outputs of '{entry.label}'. Give each "
                        "its own `name`.",
                    )
        return self

    def check(self, defined: Definitions) -> None:
        for part, entries in self.parts.items():
            for at, entry in enumerate(entries):
                key = ("multielectrode", part, at)
                require_paths(entry, key)
                if entry.electrode_set is not None:
                    defined.require_set(entry.electrode_set, (*key, "electrode_set"))
                if isinstance(entry, OptimisedEntry):
                    defined.require_anatomy(entry.head, (*key, "head"), "which has no deep sources")
