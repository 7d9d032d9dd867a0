"""The settings of a head."""

import os
from collections.abc import Collection
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from neomontage.anatomy.inputs.head_files import HeadPath, SubjectPath, subject_files
from neomontage.anatomy.inputs.label_schemes import NEED_HEAD_MASK, SCHEMES
from neomontage.config.problems import Key, Problem
from neomontage.config.section import Axes, Conductivity, Definition, Point, Section, Some
from neomontage.config.user_paths import UserPath, require_paths, user_files
from neomontage.errors import InputError

MAX_SOURCES = 20_000
TERM_CM = 35  # The head circumference for which sizes and layers are given.
KINDS = ("template", "segmentation", "masks", "surfaces", "subject", "leadfield")
_ANY_ANATOMY = (
    *("skull_thickness_mm", "scalp_thickness_mm", "n_sources", "gyrated_cortex"),
    *("intracranial_conductivity", "scalp_conductivity", "fontanelles"),
)
_KEYS = {
    "neonate": ("head_circumference_cm", *_ANY_ANATOMY),
    "adult": _ANY_ANATOMY,
    "infant": ("subjects_dir", "fiducials", *_ANY_ANATOMY),
    "segmentation": ("labels", "head_mask", "cortex", "fiducials", *_ANY_ANATOMY),
    "masks": ("cortex", "fiducials", *_ANY_ANATOMY),
    "surfaces": ("axes", "cortex", "fiducials", *_ANY_ANATOMY),
    "subject": ("cortex", "fiducials", *_ANY_ANATOMY),
    "leadfield": ("n_sources",),
}

Template = Literal[
    "neonate", "adult", "2wk", "1mo", "2mo", "3mo", "4.5mo", "6mo", "7.5mo", "9mo", "10.5mo",
    "12mo", "15mo", "18mo", "2yr",
]  # fmt: skip
Scheme = Literal["charm", "freesurfer", "drawem9", "drawem87"]
Files = HeadPath | Some[HeadPath]
Label = Annotated[int, Field(ge=1)]
Thickness = Annotated[float, Field(ge=1, le=10)]


class Labels(Section):
    scalp: tuple[Label, ...] | Label = ()
    """Skin and other soft tissue. Without it, give a head_mask."""
    skull: tuple[Label, ...] | Label = ()
    """Bone. Without it, a skull is derived."""
    csf: tuple[Label, ...] | Label = ()
    """The fluid around the brain. It may be absent."""
    brain: Some[Label] | Label
    """Grey and white matter."""

    @property
    def numbers(self) -> dict[str, list[int]]:
        return {tissue: [n] if isinstance(n, int) else list(n) for tissue, n in self}

    @model_validator(mode="after")
    def _one_tissue_each(self) -> Self:
        owners: dict[int, str] = {}
        for tissue, numbers in self.numbers.items():
            for number in numbers:
                if (owner := owners.setdefault(number, tissue)) != tissue:
                    raise Problem(
                        (tissue,), f"label {number} is also under {owner}. Give it to one tissue."
                    )
        return self


class Masks(Section):
    scalp: Files
    """The scalp, or the whole head."""
    outer_skull: Files | None = None
    """All that lies inside the outer skull."""
    skull: Files | None = None
    """Bone."""
    inner_skull: Files | None = None
    """All that lies inside the inner skull."""
    csf: Files | None = None
    """The fluid around the brain."""
    brain: Files
    """The brain."""


class Surfaces(Section):
    scalp: HeadPath
    """The skin."""
    outer_skull: HeadPath | None = None
    """Derived if absent."""
    inner_skull: HeadPath | None = None
    """Derived if absent."""
    bone: HeadPath | None = None
    """The skull as a solid, in place of inner_skull and outer_skull."""
    cortex: Files | None = None
    """One file, or one for each hemisphere."""


class Fiducials(Section):
    nasion: Point
    """x, y and z."""
    lpa: Point
    """The left preauricular point."""
    rpa: Point
    """The right preauricular point."""


class Fontanelles(Section):
    anterior_mm: Annotated[float, Field(ge=0, le=60)] = 25
    """The anterior fontanelle's length and width, from corner to corner; 0 for none."""
    suture_mm: Annotated[float, Field(ge=0, le=15)] = 4
    """The width of the sagittal, coronal, lambdoid and metopic sutures; 0 for none."""


class Shape(Section):
    """What a head's shells depend on."""

    template: Template | None = None
    """A built-in template, or the age of one of MNE's infant templates."""
    head_circumference_cm: Annotated[float, Field(ge=20, le=52)] = 35
    """The size of the neonate template."""
    subjects_dir: UserPath | None = None
    """The folder for MNE's infant templates; $SUBJECTS_DIR or ~/mne_data/subjects if not set."""
    segmentation: HeadPath | None = None
    """A volume of tissue labels (NIfTI, MGZ)."""
    labels: Scheme | Labels | None = None
    """The segmentation's scheme, or each tissue's labels."""
    head_mask: HeadPath | None = None
    """A mask of the whole head, for a segmentation without a scalp."""
    masks: Masks | None = None
    """A mask or probability map for each tissue, or a list to add up."""
    surfaces: Surfaces | HeadPath | None = None
    """A mesh file for each surface, or one -bem.fif."""
    axes: Axes | None = None
    """Where the surfaces' x, y and z point, such as RAS, LPS or ALS."""
    subject: SubjectPath | None = None
    """A FreeSurfer or MNE subject's folder."""
    cortex: Files | None = None
    """The head's own cortex, for the gyrated sources of a head from any other files."""
    fiducials: Fiducials | HeadPath | None = None
    """A file, or the three points in the coordinates of the head's files. Estimated if not set."""
    skull_thickness_mm: Thickness | None = None
    """For a template or a derived skull. By default, from 2 in a term newborn to 5 in an adult."""
    scalp_thickness_mm: Thickness | None = None
    """Likewise, from 2 to 7."""

    @property
    def shows_gaps(self) -> bool:
        """Whether the bone itself is given, holes and all, and not a shell around it."""
        labels = SCHEMES[self.labels] if isinstance(self.labels, str) else dict(self.labels or {})
        bone = isinstance(self.surfaces, Surfaces) and self.surfaces.bone
        mask = self.masks and not self.masks.outer_skull and self.masks.skull
        return bool(bone or mask or labels.get("skull"))

    def with_subject(self, folder: str | os.PathLike[str]) -> "Shape":
        """These settings over the files that a subject's folder holds."""
        given = {name: value for name, value in self.part(Shape) if value is not None}
        return Shape.model_validate(subject_files(folder) | given)


class Sources(Section):
    """What a head's source spaces depend on, beside its shells."""

    n_sources: Annotated[int, Field(ge=20)] = 4322
    """How many smooth sources, and how many gyrated ones; up to 20000. An imported lead field keeps
    its own."""
    gyrated_cortex: Literal["auto", "own", "adult"] = "auto"
    """The cortex of the gyrated sources. `auto` takes the head's own if it is folded."""


class HeadSettings(Definition, Sources, Shape):
    leadfield: UserPath | None = None
    """A lead field computed elsewhere (.h5, or MNE's -fwd.fif), used as it is."""
    intracranial_conductivity: Conductivity | None = None
    """In S/m, in place of the value under bem."""
    scalp_conductivity: Conductivity | None = None
    """In S/m, in place of the value under bem."""
    fontanelles: Fontanelles | None = None
    """Drawn on a skull that has none. Only the conductor fem uses them."""

    @property
    def has_anatomy(self) -> bool:
        return self.leadfield is None

    @property
    def own_keys(self) -> Collection[str]:
        kind = self.one_of(KINDS)
        return kind, *_KEYS.get(self.template or kind, _KEYS["infant"])

    @model_validator(mode="after")
    def _check_kind(self) -> Self:
        kind = f"a head from '{self.one_of(KINDS)}'"
        self.refuse_other_keys(f"the template '{self.template}'" if self.template else kind)
        if self.segmentation:
            self._check_labels()
        elif self.surfaces:
            self._check_surfaces(self.surfaces)
        if self.fontanelles and self.shows_gaps:
            raise Problem(
                ("fontanelles",),
                "this head's skull shows its own fontanelles and sutures. Remove 'fontanelles', or "
                "leave the skull out to have one derived.",
            )
        return self

    def _check_labels(self) -> None:
        labels = self.labels
        if labels is None:
            raise Problem(
                (),
                f"'labels' is missing. Give a scheme ({', '.join(SCHEMES)}), or numbers such as "
                "{scalp: [1], skull: [2], csf: [3], brain: [4, 5]}.",
            )
        lacks_scalp = labels in NEED_HEAD_MASK if isinstance(labels, str) else not labels.scalp
        if lacks_scalp and not self.head_mask:
            raise Problem(
                ("labels",), "these labels hold no scalp. Add a scalp label, or a 'head_mask'."
            )

    def _check_surfaces(self, surfaces: Surfaces | str) -> None:
        if isinstance(surfaces, str):
            if not surfaces.lower().endswith((".fif", ".fif.gz")):
                raise Problem(
                    ("surfaces",),
                    "only a -bem.fif holds all the shells. Name each file, as in {scalp: …, "
                    "cortex: …}, or give a FreeSurfer folder under 'subject'.",
                )
        elif surfaces.cortex and self.cortex:
            raise Problem(("cortex",), "stands under 'surfaces' too. Remove one.")
        elif surfaces.bone and (surfaces.inner_skull or surfaces.outer_skull):
            raise Problem(
                ("surfaces", "bone"),
                "gives both sides of the skull. Remove it, or inner_skull and outer_skull.",
            )
        elif not (surfaces.cortex or surfaces.inner_skull or surfaces.bone or self.cortex):
            raise Problem(
                ("surfaces",),
                "the brain's place is not known. Add a cortex or an inner_skull, or the bone.",
            )

    def check_files(self, key: Key) -> None:
        """For a head that a study names; the files of others need not exist."""
        require_paths(self, key)
        try:
            shape = self.with_subject(self.subject) if self.subject else self.part(Shape)
        except InputError as error:
            raise Problem((*key, "subject"), str(error)) from error
        for path in user_files(shape):
            is_readable = os.path.isfile(path) and os.access(path, os.R_OK)
            if path != self.subjects_dir and not is_readable:
                raise Problem(
                    key,
                    f"'{path}' is not a readable file. A subject's folder goes under 'subject'.",
                )
        has_cortex = shape.cortex or getattr(shape.surfaces, "cortex", None)
        if self.gyrated_cortex == "own" and not has_cortex and self.template in (None, "neonate"):
            raise Problem(
                (*key, "gyrated_cortex"), "this head has no cortex. Add one, or choose auto."
            )
