"""What each kind of conductor tells the rules and the report. Light to import.

Its field, once computed, is a `forward.model.ForwardModel`, whatever the kind.
"""

from dataclasses import dataclass

from neomontage import paths
from neomontage.anatomy.settings import HeadSettings
from neomontage.forward.settings import FULL_FEM_VERTICES, FULL_VERTICES, Bem, Fem, Model

OPENMEEG = (
    "Gramfort A, Papadopoulo T, Olivi E, Clerc M (2010). OpenMEEG: opensource software for "
    "quasistatic bioelectromagnetics. BioMedical Engineering OnLine 9:45."
)


@dataclass(frozen=True)
class Conductor:
    model: Model
    head: HeadSettings
    label: str  # In the tables' column `conductor`.
    field: str  # The file of the forward model.
    site: str  # The file that electrodes are placed on.
    methods: str  # Sentences for a paper. {variants} stands for its skulls and sources.
    field_rows: int = 512  # Its potentials for each source; a guess, where only a file tells.
    coarseness: str = ""  # How it falls short of full size.
    elements: str = ""  # The finite elements and their fixed conductivities, in words.
    citations: tuple[str, ...] = ()

    @property
    def columns(self) -> dict[str, object]:
        """What names the model in a table."""
        return dict(self.model) | {"conductor": self.label}


def conductor_of(model: Model, head: HeadSettings, bem: Bem, fem: Fem) -> Conductor:
    if not head.has_anatomy:
        file = model.path(paths.IMPORTED)
        methods = f"The lead field of head '{model.head}' was computed elsewhere and used as it is."
        return Conductor(model, head, "imported", field=file, site=file, methods=methods)
    inside, _, scalp = bem.conductivities(head, model.skull_conductivity)
    if model.conductor == "fem":
        return _four_tissues(model, head, fem, scalp)
    return Conductor(
        model,
        head,
        "bem",
        field=model.path(paths.SCALP_FIELD),
        site=model.path(paths.HEAD),
        methods=f"{_head_words(model, head)} was modelled as three shells of {bem.vertices} "
        f"vertices with {head.n_sources} fixed dipoles, and solved with the symmetric "
        "boundary-element method of OpenMEEG (Gramfort et al., 2010). Conductivities were "
        f"{inside:g} S/m inside the skull, {scalp:g} S/m for the scalp, and for the skull "
        "{variants}.",
        field_rows=bem.vertices,
        coarseness=_coarseness(bem.vertices, FULL_VERTICES, "shell"),
        citations=(OPENMEEG,),
    )


def _four_tissues(model: Model, head: HeadSettings, fem: Fem, scalp: float) -> Conductor:
    elements = (
        f"brain, CSF, skull and scalp in quadratic finite elements, with {fem.vertices} "
        f"vertices a layer. Conductivities were {fem.brain_conductivity:g} S/m for the brain, "
        f"{fem.csf_conductivity:g} for the CSF, {scalp:g} for the scalp and "
        f"{fem.fontanelle_conductivity:g} for any fontanelles and sutures"
    )
    methods = (
        f"{_head_words(model, head)} was modelled with {head.n_sources} fixed dipoles, as "
        f"{elements}, and for the skull {{variants}}."
    )
    if drawn := head.fontanelles:
        methods += (
            f" An anterior fontanelle of {drawn.anterior_mm:g} mm and sutures of "
            f"{drawn.suture_mm:g} mm were drawn on the skull."
        )
    return Conductor(
        model,
        head,
        "fem",
        field=model.path(paths.FEM_FIELD),
        site=model.path(paths.HEAD),
        methods=methods,
        field_rows=2 * fem.vertices,  # Four times as many, in half the bytes.
        coarseness=_coarseness(fem.vertices, FULL_FEM_VERTICES, "layer"),
        elements=elements,
    )


def _head_words(model: Model, head: HeadSettings) -> str:
    anatomy = f"the {head.template} template" if head.template else "individual anatomy"
    return f"Head '{model.head}' ({anatomy})"


def _coarseness(vertices: int, full: int, part: str) -> str:
    return f"{vertices} vertices a {part} (full size: {full})" if vertices < full else ""
