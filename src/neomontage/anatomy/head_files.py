"""Which files a head is made from. Snakemake imports this at every start, so it stays light."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from neomontage.errors import InputError

INFANT_AGES = (
    *("2wk", "1mo", "2mo", "3mo", "4.5mo", "6mo", "7.5mo"),
    *("9mo", "10.5mo", "12mo", "15mo", "18mo", "2yr"),
)
_SHELL_FILES = {"inner_skull": "inner_skull", "outer_skull": "outer_skull", "scalp": "outer_skin"}
_FILE_KEYS = ("segmentation", "head_mask", "masks", "surfaces", "cortex", "fiducials")


def _first(folder: Path, *patterns: str) -> str | None:
    """The file of the first pattern that has any; of several, the largest, which is the finest."""
    for pattern in patterns:
        if found := sorted(path for path in folder.glob(pattern) if path.is_file()):
            return str(max(found, key=os.path.getsize))
    return None


def subject_spec(subject: str | Path) -> dict[str, Any]:
    """A FreeSurfer or MNE subject's folder, or its bem folder, as a head's settings."""
    folder = bem = Path(subject)
    if folder.resolve().name == "bem":
        folder = folder.resolve().parent
    elif (folder / "bem").is_dir():
        bem = folder / "bem"
    spec: dict[str, Any] = {}
    if fiducials := _first(bem, "*-fiducials.fif"):
        spec["fiducials"] = fiducials
    for name in ("pial", "pial.T1", "white"):
        halves = [_first(folder, f"surf/{side}.{name}") for side in ("lh", "rh")]
        if all(halves):
            spec.setdefault("cortex", halves)

    shells = {
        role: path
        for role, name in _SHELL_FILES.items()
        if (path := _first(bem, f"{name}.surf", f"flash/{name}.surf", f"watershed/*{name}_surface"))
    }
    if len(shells) < 3 and (model := _first(bem, "*-*[0-9]-*[0-9]-*[0-9]-bem.fif")):
        return spec | {"surfaces": model}
    scalp = _first(bem, "*-head.fif", "*-head-*.fif") or _first(folder, "surf/lh.seghead")
    model = _first(bem, "*-bem.fif")
    shells = {k: v for k, v in {"scalp": scalp, "inner_skull": model}.items() if v} | shells
    if "scalp" in shells and ("inner_skull" in shells or "cortex" in spec):
        return spec | {"surfaces": shells}
    aseg, mask = _first(folder, "mri/aseg.mgz"), _first(folder, "mri/seghead.mgz")
    if aseg and mask:
        return spec | {"segmentation": aseg, "labels": "freesurfer", "head_mask": mask}
    if model:
        return spec | {"surfaces": model}
    raise InputError(
        f"{subject} holds no head. Give one subject's folder, with a scalp (bem/outer_skin.surf, "
        "a -bem.fif or a -head.fif) and bem/inner_skull.surf or surf/lh.pial and rh.pial; or "
        "with mri/aseg.mgz and mri/seghead.mgz. 'mne watershed_bem' makes the surfaces."
    )


def infant_folder(age: str, subjects_dir: str | None) -> Path:
    """Where MNE's infant template of an age is kept."""
    whole, _, half = age[:-2].partition(".")
    unit = {"wk": "Weeks", "mo": "Months", "yr": "Years"}[age[-2:]]
    parent = subjects_dir or os.environ.get("SUBJECTS_DIR") or Path.home() / "mne_data" / "subjects"
    return Path(parent) / f"ANTS{whole}-{half or 0}{unit}3T"


def scan_beside(sidecar: Path) -> Path | None:
    """The NIfTI file that a BIDS sidecar describes."""
    scans = (sidecar.with_suffix(ending) for ending in (".nii.gz", ".nii"))
    return next((scan for scan in scans if scan.is_file()), None)


def _texts(node: Any) -> Iterator[str]:
    if isinstance(node, str):
        yield node
    elif isinstance(node, Mapping | list):
        for item in node.values() if isinstance(node, Mapping) else node:
            yield from _texts(item)


def head_files(spec: Mapping[str, Any]) -> list[str]:
    """Every file of the user's that building this head reads. It never raises."""
    if "subject" in spec:
        try:
            spec = subject_spec(spec["subject"]) | dict(spec)
        except InputError:
            return []
    named = [Path(text) for key in _FILE_KEYS for text in _texts(spec.get(key))]
    pairs = {".img": ".hdr", ".hdr": ".img"}
    beside = [path.with_suffix(pairs[path.suffix]) for path in named if path.suffix in pairs]
    scans = [scan_beside(path) for path in named if path.suffix.lower() == ".json"]
    return list(dict.fromkeys(str(path) for path in [*named, *beside, *scans] if path))
