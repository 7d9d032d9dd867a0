"""Which files a head is made from. Snakemake imports this at every start, so it stays light."""

import os
from pathlib import Path

from neomontage.config.user_paths import UserPath, walk
from neomontage.errors import InputError

_SHELL_FILES = {"inner_skull": "inner_skull", "outer_skull": "outer_skull", "scalp": "outer_skin"}


def _first(folder: Path, *patterns: str) -> str | None:
    """The file of the first pattern that has any; of several, the largest, which is the finest."""
    for pattern in patterns:
        if files := sorted(path for path in folder.glob(pattern) if path.is_file()):
            return str(max(files, key=os.path.getsize))
    return None


def subject_files(subject: str | os.PathLike[str]) -> dict[str, object]:
    """A FreeSurfer or MNE subject's folder, or its bem folder, as a head's settings."""
    folder = bem = Path(subject)
    if folder.resolve().name == "bem":
        folder = folder.resolve().parent
    elif (folder / "bem").is_dir():
        bem = folder / "bem"
    spec: dict[str, object] = {}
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


class HeadPath(UserPath):
    """A volume, a mesh or fiducials, with the header or the scan that goes with it."""

    def files(self) -> list[str]:
        path = Path(self)
        other = {".img": ".hdr", ".hdr": ".img"}.get(path.suffix)
        scan = scan_beside(path) if path.suffix.lower() == ".json" else None
        return [str(file) for file in (self, other and path.with_suffix(other), scan) if file]


class SubjectPath(UserPath):
    """A subject's folder."""

    def files(self) -> list[str]:
        try:
            spec = subject_files(self)
        except InputError:
            return []
        return [path for key, path in walk(spec) if isinstance(path, str) and key != ("labels",)]
