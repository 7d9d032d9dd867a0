"""Checks of the settings for heads."""

import os
from typing import Any

from neomontage.anatomy.head_files import INFANT_AGES, head_files, subject_spec
from neomontage.anatomy.label_schemes import NEED_HEAD_MASK
from neomontage.config.schema import Key
from neomontage.config.settings import KIND_KEYS, Settings
from neomontage.errors import InputError

MAX_SOURCES = 20_000
SOURCE_KEYS = ("n_sources", "gyrated_cortex")
CONDUCTIVITY_KEYS = ("intracranial_conductivity", "scalp_conductivity")
_ANY_MESHED = (*SOURCE_KEYS, *CONDUCTIVITY_KEYS, "skull_thickness_mm", "scalp_thickness_mm")
_KEYS_OF_KIND = {
    "neonate": ("head_circumference_cm", *_ANY_MESHED),
    "adult": _ANY_MESHED,
    "infant": ("subjects_dir", "fiducials", *_ANY_MESHED),
    "segmentation": ("labels", "head_mask", "cortex", "fiducials", *_ANY_MESHED),
    "masks": ("cortex", "fiducials", *_ANY_MESHED),
    "surfaces": ("axes", "cortex", "fiducials", *_ANY_MESHED),
    "subject": ("cortex", "fiducials", *_ANY_MESHED),
    "leadfield": ("n_sources",),  # Which the schema fills in for every head.
}


def check(settings: Settings) -> None:
    """What needs no file, for every head that is defined."""
    for name, spec in settings["heads"].items():
        key = ("heads", name)
        kinds = [kind for kind in KIND_KEYS["heads"] if kind in spec]
        if len(kinds) != 1:
            raise settings.error(
                key,
                f"has {' and '.join(kinds) or 'no source'}. Give exactly one of: "
                f"{', '.join(KIND_KEYS['heads'])}.",
            )
        kind = spec.get("template", kinds[0])
        allowed = _KEYS_OF_KIND["infant" if kind in INFANT_AGES else kind]
        for extra in sorted(set(spec) - {kinds[0], *allowed}):
            what = f"the template '{kind}'" if "template" in spec else f"a head from '{kind}'"
            raise settings.error((*key, extra), f"does not apply to {what}. Remove it.")
        if (count := spec["n_sources"]) > MAX_SOURCES:
            gigabytes = 1 + count * 7 * settings["bem"]["vertices"] * 16 / 2**30
            raise settings.error(
                (*key, "n_sources"),
                f"{count} sources would need about {gigabytes:.0f} GB of memory. The limit is "
                f"{MAX_SOURCES}.",
            )
        if kind == "segmentation":
            _check_labels(settings, key, spec)
        elif kind == "surfaces":
            _check_surfaces(settings, key, spec)


def check_head(settings: Settings, name: str, used_at: Key) -> dict[str, Any]:
    """The definition of a head that a study names at `used_at`, with its files checked."""
    spec = settings.require("heads", name, used_at)
    found = spec
    if "subject" in spec:
        try:
            found = subject_spec(spec["subject"]) | spec
        except InputError as error:
            raise settings.error(("heads", name, "subject"), str(error)) from error
    for path in head_files(spec):
        if not os.path.isfile(path) or not os.access(path, os.R_OK):
            raise settings.error(
                ("heads", name),
                f"'{path}' is not a readable file. A subject's folder goes under 'subject'.",
            )
    surfaces = found.get("surfaces")
    has_cortex = "cortex" in found or (isinstance(surfaces, dict) and "cortex" in surfaces)
    template = spec.get("template", "neonate")
    if spec.get("gyrated_cortex") == "own" and not has_cortex and template == "neonate":
        raise settings.error(
            ("heads", name, "gyrated_cortex"), "this head has no cortex. Add one, or choose auto."
        )
    return spec


def _check_labels(settings: Settings, key: Key, spec: dict[str, Any]) -> None:
    labels = spec.get("labels")
    if labels is None:
        raise settings.error(
            key,
            "'labels' is missing. Give a scheme (charm, freesurfer, drawem9, drawem87), or "
            "numbers such as {scalp: [1], skull: [2], csf: [3], brain: [4, 5]}.",
        )
    lacks_scalp = labels in NEED_HEAD_MASK if isinstance(labels, str) else not labels.get("scalp")
    if lacks_scalp and "head_mask" not in spec:
        raise settings.error(
            (*key, "labels"), "these labels hold no scalp. Add a scalp label, or a 'head_mask'."
        )
    owners: dict[int, str] = {}
    for tissue, numbers in ({} if isinstance(labels, str) else labels).items():
        for number in numbers if isinstance(numbers, list) else [numbers]:
            if owners.setdefault(number, tissue) != tissue:
                raise settings.error(
                    (*key, "labels", tissue),
                    f"label {number} is also under {owners[number]}. Give it to one tissue.",
                )


def _check_surfaces(settings: Settings, key: Key, spec: dict[str, Any]) -> None:
    surfaces = spec["surfaces"]
    if isinstance(surfaces, str):
        if not surfaces.lower().endswith((".fif", ".fif.gz")):
            raise settings.error(
                (*key, "surfaces"),
                "only a -bem.fif holds all the shells. Name each file, as in {scalp: …, cortex: …},"
                " or give a FreeSurfer folder under 'subject'.",
            )
    elif "cortex" in surfaces and "cortex" in spec:
        raise settings.error((*key, "cortex"), "stands under 'surfaces' too. Remove one.")
    elif not {"cortex", "inner_skull"} & {*surfaces, *spec}:
        raise settings.error(
            (*key, "surfaces"), "the brain's place is not known. Add a cortex or an inner_skull."
        )
    axes = spec.get("axes", "RAS").upper()
    if {"RLAPSI".index(letter) // 2 for letter in axes} != {0, 1, 2}:
        raise settings.error(
            (*key, "axes"), f"'{axes}' names an axis twice. Give one each of R/L, A/P and S/I."
        )
