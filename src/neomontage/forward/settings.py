"""The settings of the conductors, and of a model: a head with its sources and its skull."""

from typing import Annotated, Literal, NamedTuple

from pydantic import Field, field_validator

from neomontage.anatomy.settings import HeadSettings
from neomontage.config.problems import Problem
from neomontage.config.section import Conductivity, Section

MAX_VERTICES = 5000
FULL_VERTICES = 2562
FULL_FEM_VERTICES = 642

SourceKind = Literal["smooth", "gyrated"]


class BemConductivities(NamedTuple):
    """In S/m, from the inside out."""

    intracranial: float
    skull: float
    scalp: float


class Conductivities(NamedTuple):
    """The finite elements', in S/m."""

    brain: float
    csf: float
    skull: float
    scalp: float
    fontanelle: float


def skull_label(conductivity: float) -> str:
    """A skull conductivity as it stands in file names."""
    return f"{conductivity:.10g}"


def suffix_of(conductor: object) -> str:
    """What marks a conductor in file names."""
    return "_fem" if conductor == "fem" else ""


def bem_memory_mb(vertices: int) -> int:
    """The assembly's peak: the packed matrix of 7 unknowns a vertex, and its unpacked blocks."""
    return int(1000 + 9 * (24.5 + 27) * vertices**2 / 2**20)


class Bem(Section):
    """The three-shell boundary-element model of every head."""

    vertices: Annotated[int, Field(ge=162)] = 642
    """Vertices in each shell, up to 5000."""
    intracranial_conductivity: Conductivity = 1.79
    """In S/m. A head may set its own."""
    scalp_conductivity: Conductivity = 0.43
    """In S/m. A head may set its own."""

    @field_validator("vertices")
    @classmethod
    def _within_memory(cls, vertices: int) -> int:
        if vertices > MAX_VERTICES:
            raise Problem(
                (),
                f"{vertices} vertices a shell would need about "
                f"{bem_memory_mb(vertices) / 1024:.0f} GB of memory. The limit is {MAX_VERTICES}; "
                f"{FULL_VERTICES} is enough for publication.",
            )
        return vertices

    def conductivities(self, head: HeadSettings, skull: float) -> BemConductivities:
        intracranial = head.intracranial_conductivity or self.intracranial_conductivity
        scalp = head.scalp_conductivity or self.scalp_conductivity
        return BemConductivities(intracranial, skull, scalp)


class Fem(Section):
    """The finite-element model: brain, CSF, skull and scalp. The scalp's conductivity is that under
    `bem`, or the head's own."""

    vertices: Annotated[int, Field(ge=162, le=2562)] = FULL_FEM_VERTICES
    """Vertices in each layer."""
    brain_conductivity: Conductivity = 0.33
    """In S/m."""
    csf_conductivity: Conductivity = 1.79
    """In S/m."""
    fontanelle_conductivity: Conductivity = 0.43
    """Of fontanelles and sutures, in S/m. The default, the scalp's, is an assumption."""

    def conductivities(self, skull: float, scalp: float) -> Conductivities:
        brain, csf = self.brain_conductivity, self.csf_conductivity
        return Conductivities(brain, csf, skull, scalp, self.fontanelle_conductivity)


class HeadModel(Section):
    head: str
    """A name under `heads`."""
    sources: SourceKind = "smooth"
    """For an imported lead field, only a label."""
    skull_conductivity: Conductivity = 0.2
    """In S/m. For an imported lead field, only a label."""

    def path(self, pattern: str, **others: object) -> str:
        """One of `paths` for this model."""
        return pattern.format(skull=skull_label(self.skull_conductivity), **dict(self), **others)


class Model(HeadModel):
    conductor: Literal["bem", "fem"] = "bem"
    """The paper's three shells, or finite elements with CSF and fontanelles."""

    def __str__(self) -> str:
        tissues = ", with CSF" if self.conductor == "fem" else ""
        return f"{self.head}, {self.sources}, skull {self.skull_conductivity:g} S/m{tissues}"

    def path(self, pattern: str, **others: object) -> str:
        return super().path(pattern, suffix=suffix_of(self.conductor), **others)
