"""The settings of the spatial spectrum."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from neomontage.config.problems import Problem
from neomontage.config.section import (
    Conductivity,
    Distinct,
    Named,
    Pair,
    Rising,
    Section,
    Some,
    SomeDistinct,
    matching,
)
from neomontage.config.user_paths import require_paths
from neomontage.definitions import Definitions
from neomontage.recordings.files import RecordingPath

EXAMPLE_ARRAY, EXAMPLE_CAP = "synthetic_array", "synthetic_cap"
MIN_CHANNELS, MAX_CHANNELS = 21, 512  # Of a linear array.


Band = Annotated[Pair[Annotated[float, Field(ge=0.1, le=200)]], Rising]
Taper = Literal["hann", "none"]
_Circumference = Annotated[float, Field(ge=15, le=70, strict=True)]
_Digitised = Annotated[
    str,
    matching(
        "(?i)digiti[sz]ed", "Give the circumference in cm as a plain number, or the word digitised."
    ),
]
_Radius = Annotated[float, Field(ge=20, le=150)]
_FourRadii = Annotated[tuple[_Radius, ...], Field(min_length=4, max_length=4)]
_Depth = Annotated[float, Field(ge=1)]
_Spacing = Annotated[float, Field(ge=0.5)]
_Row = Annotated[Distinct[str], Field(min_length=MIN_CHANNELS, max_length=MAX_CHANNELS)]


class SphericalHead(Section):
    """The four spheres of the simulation, of the examples and of the fit to a recording."""

    radii_mm: Annotated[_FourRadii, Rising] = (49, 53, 55, 57)
    """Outer radii of the brain, CSF, skull and scalp."""
    brain_conductivity: Conductivity = 0.33
    """In S/m."""
    csf_conductivity: Conductivity = 1.79
    """In S/m."""
    scalp_conductivity: Conductivity = 0.43
    """In S/m."""

    @property
    def radius_m(self) -> float:
        return self.radii_mm[-1] / 1e3

    @property
    def circumference_cm(self) -> float:
        return 200 * math.pi * self.radius_m

    @property
    def brain_depth_mm(self) -> float:
        return self.radii_mm[-1] - self.radii_mm[0]


class DipoleRow(Section):
    """A row of radial dipoles of random strengths under an arc of electrodes."""

    skull_conductivities: Annotated[SomeDistinct[Conductivity], Field(max_length=9)] = (0.2, 0.022)
    """In S/m."""
    depths_mm: Annotated[SomeDistinct[_Depth], Field(max_length=10)] = (8.5, 10, 12)
    """Depths of the dipoles under the scalp."""
    n_electrodes: Annotated[int, Field(ge=MIN_CHANNELS, le=MAX_CHANNELS)] = 50
    """Electrodes in the arc."""
    spacing_mm: _Spacing = 2.5
    """Distance between neighbouring electrodes."""
    dipole_spacing_mm: _Spacing | None = None
    """Distance between the dipoles, measured on the scalp; null puts one under each electrode."""
    patterns: Annotated[int, Field(ge=20, le=50_000)] = 100
    """Random patterns whose spectra are averaged."""
    noise: Annotated[float, Field(ge=0, le=100)] = 0
    """Standard deviation of white sensor noise, as a share of the patterns' own. At 0 there is no
    floor, and no knee is reported."""


class LinearArray(Section):
    file: RecordingPath
    """The recording."""
    spacing_mm: Annotated[_Spacing, Field(le=15)]
    """Distance between neighbouring electrodes."""
    channels: _Row | None = None
    """The array's channels from end to end; null takes all, if they are numbered without a gap."""
    bad_channels: tuple[str, ...] = ()
    """Channels to leave out, beside those that the file marks."""
    annotations: Some[str] | None = None
    """Analyse only the stretches with these annotations; null takes all that are not BAD."""
    band_hz: Band = (3, 30)
    """Band-pass filter."""
    head_circumference_cm: _Circumference = 35
    """The head for which electrodes are counted."""


class DenseCap(Section):
    file: RecordingPath
    """The recording."""
    head_circumference_cm: _Circumference | _Digitised
    """The positions are scaled to this head, since most files hold a template's. `digitised` keeps
    their size."""
    electrode_set: str | None = None
    """The cap that gives the positions; null takes them from the recording."""
    bad_channels: tuple[str, ...] = ()
    """Channels to leave out, beside those that the file marks."""
    reference: Literal["average", "recorded"] = "average"
    """The average of the clean channels, or the recording's own."""
    bouts: Some[str] | None = None
    """Annotations that mark the bouts, one for each band of `decay.bands_hz` or one for all; null
    detects them."""


class Decay(Section):
    """How the recordings under `dense_caps` are analysed."""

    bands_hz: Annotated[SomeDistinct[Band], Field(max_length=9)] = ((1, 5), (5, 10), (12, 18))
    """Frequency bands, each from low to high."""
    fit_radius_cm: Annotated[float, Field(ge=0.5, le=25)] = 5
    """The line is fitted to the electrodes this close to the strongest."""
    threshold: Annotated[float, Field(gt=1, le=100)] = 2
    """A detected bout peaks at this many times the median of the strongest amplitude."""


class SpatialSpectrum(Section):
    """The spatial spectrum and the decay of amplitude with distance. See
    docs/spatial_spectrum.md."""

    head: SphericalHead = SphericalHead()
    taper: Taper = "hann"
    """Taper across the electrodes."""
    simulation: DipoleRow = DipoleRow()
    examples: bool | None = None
    """Whether to generate and analyse two synthetic recordings; null does so while you list none of
    your own."""
    linear_arrays: Named[LinearArray] = Field(default={})
    """Recordings from a row of evenly spaced electrodes."""
    dense_caps: Named[DenseCap] = Field(default={})
    """Recordings from a cap."""
    decay: Decay = Decay()

    @model_validator(mode="after")
    def _simulation_fits_head(self) -> Self:
        simulation, shallowest = self.simulation, self.head.brain_depth_mm
        radius, length = self.head.radii_mm[-1], simulation.n_electrodes * simulation.spacing_mm
        for at, depth in enumerate(simulation.depths_mm):
            if not shallowest < depth < radius:
                raise Problem(
                    ("simulation", "depths_mm", at),
                    f"a source {depth:g} mm under the scalp is outside the brain, or past its "
                    f"centre. Give a depth over {shallowest:g} and under {radius:g} mm.",
                )
        if length > math.tau * radius:
            raise Problem(
                ("simulation",),
                f"an arc of {length:g} mm would wrap around the head. "
                "Lower n_electrodes or spacing_mm.",
            )
        if (simulation.dipole_spacing_mm or 0) > length / 3:
            raise Problem(
                ("simulation", "dipole_spacing_mm"),
                f"too few dipoles would lie under the arc. Give at most {length / 3:.3g} mm.",
            )
        return self

    @model_validator(mode="after")
    def _recordings_fit(self) -> Self:
        for kind, example in (("linear_arrays", EXAMPLE_ARRAY), ("dense_caps", EXAMPLE_CAP)):
            for name in getattr(self, kind):
                if name.casefold() == example:
                    raise Problem((kind, name), "is the example's name. Rename it.")
        for name, cap in self.dense_caps.items():
            if cap.bouts and len(cap.bouts) not in (1, len(self.decay.bands_hz)):
                raise Problem(
                    ("dense_caps", name, "bouts"),
                    f"{len(cap.bouts)} annotations for {len(self.decay.bands_hz)} bands. Give one "
                    "for each band of decay.bands_hz, or one for all.",
                )
        return self

    def check(self, defined: Definitions) -> None:
        require_paths(self, ("spatial_spectrum",))
        for name, cap in self.dense_caps.items():
            if cap.electrode_set is None:
                continue
            key = ("spatial_spectrum", "dense_caps", name)
            positions = defined.require_set(cap.electrode_set, (*key, "electrode_set"))
            if isinstance(cap.head_circumference_cm, str) and not positions.file:
                raise Problem(
                    (*key, "head_circumference_cm"),
                    f"the set '{cap.electrode_set}' holds a template's positions, which are not "
                    "digitised. Give the head's circumference in cm.",
                )
