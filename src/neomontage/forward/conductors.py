"""What each kind of conductor tells the rules and the report. Light to import.

Its field, once computed, is a `forward.model.ForwardModel`, whatever the kind.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from neomontage import paths
from neomontage.anatomy.settings import HeadSettings
from neomontage.forward.settings import FULL_FEM_VERTICES, FULL_VERTICES, Bem, Fem, Model


@dataclass(frozen=True)
class Conductor(ABC):
    model: Model
    head: HeadSettings

    _FIELD: ClassVar[str]
    label: ClassVar[str]  # In the tables' column `conductor`.
    citations: ClassVar[tuple[str, ...]] = ()

    @property
    def field(self) -> str:
        """The file of the forward model."""
        return self.model.path(self._FIELD)

    @property
    def site(self) -> str:
        """The file that electrodes are placed on."""
        return self.model.path(paths.HEAD)

    @property
    def columns(self) -> dict[str, object]:
        """What names the model in a table."""
        return dict(self.model) | {"conductor": self.label}

    @property
    def field_rows(self) -> int:
        """The potentials that the field holds for each source; a guess, where only a file tells."""
        return 512

    @property
    def coarseness(self) -> str:
        """How it falls short of full size; empty if it does not."""
        return ""

    @abstractmethod
    def methods(self, variants: str) -> str:
        """Sentences for a paper. `variants` lists the skulls and sources that it ran with."""

    @property
    def _head_words(self) -> str:
        template = self.head.template
        anatomy = f"the {template} template" if template else "individual anatomy"
        return f"Head '{self.model.head}' ({anatomy})"


@dataclass(frozen=True)
class Imported(Conductor):
    _FIELD = paths.IMPORTED
    label = "imported"

    @property
    def site(self) -> str:
        return self.field

    def methods(self, variants: str) -> str:
        name = self.model.head
        return f"The lead field of head '{name}' was computed elsewhere and used as it is."


@dataclass(frozen=True)
class ThreeShells(Conductor):
    bem: Bem

    _FIELD = paths.SCALP_FIELD
    label = "bem"
    citations = (
        "Gramfort A, Papadopoulo T, Olivi E, Clerc M (2010). OpenMEEG: opensource software for "
        "quasistatic bioelectromagnetics. BioMedical Engineering OnLine 9:45.",
    )

    @property
    def conductivities(self) -> tuple[float, float, float]:
        """Intracranial, skull and scalp, in S/m."""
        return (
            self.head.intracranial_conductivity or self.bem.intracranial_conductivity,
            self.model.skull_conductivity,
            self.head.scalp_conductivity or self.bem.scalp_conductivity,
        )

    @property
    def field_rows(self) -> int:
        return self.bem.vertices

    @property
    def coarseness(self) -> str:
        if self.bem.vertices >= FULL_VERTICES:
            return ""
        return f"{self.bem.vertices} vertices a shell (full size: {FULL_VERTICES})"

    def methods(self, variants: str) -> str:
        inside, _, scalp = self.conductivities
        return (
            f"{self._head_words} was modelled as three shells of {self.bem.vertices} vertices with "
            f"{self.head.n_sources} fixed dipoles, and solved with the symmetric boundary-element "
            f"method of OpenMEEG (Gramfort et al., 2010). Conductivities were {inside:g} S/m "
            f"inside the skull, {scalp:g} S/m for the scalp, and for the skull {variants}."
        )


@dataclass(frozen=True)
class FourTissues(Conductor):
    fem: Fem
    scalp_conductivity: float

    _FIELD = paths.FEM_FIELD
    label = "fem"

    @property
    def field_rows(self) -> int:
        return 2 * self.fem.vertices  # Four times as many, in half the bytes.

    @property
    def coarseness(self) -> str:
        if self.fem.vertices >= FULL_FEM_VERTICES:
            return ""
        return f"{self.fem.vertices} vertices a layer (full size: {FULL_FEM_VERTICES})"

    @property
    def elements(self) -> str:
        """The method and the fixed conductivities, in words."""
        fem = self.fem
        return (
            f"brain, CSF, skull and scalp in quadratic finite elements, with {fem.vertices} "
            f"vertices a layer. Conductivities were {fem.brain_conductivity:g} S/m for the brain, "
            f"{fem.csf_conductivity:g} for the CSF, {self.scalp_conductivity:g} for the scalp and "
            f"{fem.fontanelle_conductivity:g} for any fontanelles and sutures"
        )

    def methods(self, variants: str) -> str:
        text = (
            f"{self._head_words} was modelled with {self.head.n_sources} fixed dipoles, as "
            f"{self.elements}, and for the skull {variants}."
        )
        if drawn := self.head.fontanelles:
            text += (
                f" An anterior fontanelle of {drawn.anterior_mm:g} mm and sutures of "
                f"{drawn.suture_mm:g} mm were drawn on the skull."
            )
        return text


def conductor_of(model: Model, head: HeadSettings, bem: Bem, fem: Fem) -> Conductor:
    if not head.has_anatomy:
        return Imported(model, head)
    if model.conductor == "fem":
        return FourTissues(model, head, fem, head.scalp_conductivity or bem.scalp_conductivity)
    return ThreeShells(model, head, bem)
