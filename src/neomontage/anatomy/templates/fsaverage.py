"""FreeSurfer's average adult, from the files inside MNE and nilearn: MNI305, in metres."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from neomontage.anatomy.geometry.frames import head_frame
from neomontage.anatomy.geometry.meshes import joined, moved
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.inputs.fiducial_files import read_fif_fiducials
from neomontage.anatomy.inputs.surface_files import read_mesh


def _inside_package(package: str, folder: str) -> Path:
    # Importing nilearn only to find a file would take seconds.
    spec = find_spec(package)
    assert spec is not None
    return Path(str(spec.origin)).parent / folder


@cache
def surface(role: str) -> Surface:
    """The "scalp", the "inner_skull", or the pial "cortex" of both hemispheres (fsaverage5)."""
    if role == "cortex":
        folder = _inside_package("nilearn", "datasets/data/fsaverage5")
        files = [folder / f"pial_{side}.gii.gz" for side in ("left", "right")]
    else:
        name = {"scalp": "head", "inner_skull": "inner_skull-bem"}[role]
        files = [_inside_package("mne", f"data/fsaverage/fsaverage-{name}.fif")]
    return joined([read_mesh(file, role).surface for file in files])


@cache
def fiducials() -> np.ndarray:
    return read_fif_fiducials(_inside_package("mne", "data/fsaverage/fsaverage-fiducials.fif"))


def in_head_frame(role: str) -> Surface:
    return moved(head_frame(fiducials()), surface(role))
