"""From a head's settings to its anatomy, for each kind of head."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.frames import FIDUCIAL_AXES, axes_to_ras
from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.anatomy import Anatomy
from neomontage.anatomy.inputs.bone import bone_along, open_base, pose_of
from neomontage.anatomy.inputs.fiducial_files import read_fiducials
from neomontage.anatomy.inputs.head_files import infant_folder, subject_files
from neomontage.anatomy.inputs.one_frame import cortex_in_volume, in_scalps_frame
from neomontage.anatomy.inputs.surface_anatomy import ROLES, SurfaceAnatomy, without_stray_pieces
from neomontage.anatomy.inputs.surface_files import fif_shells, read_mesh
from neomontage.anatomy.inputs.tissues import from_labels, from_masks
from neomontage.anatomy.inputs.volume_anatomy import VolumeAnatomy
from neomontage.anatomy.inputs.volume_files import as_volume, read_volume
from neomontage.anatomy.settings import Shape, Surfaces
from neomontage.anatomy.templates import fsaverage
from neomontage.anatomy.templates.newborn import VOXEL, newborn_volume
from neomontage.errors import InputError

# A filled mask of a shell is the tissue just inside that shell, once the deeper ones are laid on.
_MASK_TISSUES = {"scalp": "scalp", "outer_skull": "skull", "skull": "skull"}
_MASK_TISSUES |= {"inner_skull": "csf", "csf": "csf", "brain": "brain"}


def read_input(shape: Shape, log: HeadLog, template_volume: str | Path | None = None) -> Anatomy:
    """`template_volume` is the newborn template's file, where a rule has written it."""
    anatomy: Anatomy
    if shape.template == "neonate":
        return _newborn(shape, template_volume, log)
    if shape.template == "adult":
        surfaces = {role: fsaverage.surface(role) for role in ("scalp", "inner_skull", "cortex")}
        anatomy = SurfaceAnatomy(surfaces, ["fsaverage"], log)
        anatomy.description = "Adult template (fsaverage), with a derived outer skull"
        anatomy.fiducials = fsaverage.fiducials()
        return anatomy
    description = ""
    if shape.template:
        folder = _fetch_infant(shape.template, shape.subjects_dir)
        description = f"MNE's infant template for {shape.template} ({folder.name})"
        shape = shape.with_subject(folder)
    elif shape.subject:
        description = f"FreeSurfer subject {Path(shape.subject).resolve().name}"
        shape = shape.with_subject(shape.subject)
    if shape.surfaces:
        anatomy, kind = _surfaces(shape, shape.surfaces, log), "Surfaces"
    else:
        anatomy, kind = _volumes(shape, log), "Masks" if shape.masks else "Segmentation"
    names = ", ".join(Path(path).name for path in anatomy.files)
    anatomy.description = description or f"{kind} {names}"
    if shape.fiducials:
        anatomy.fiducials = read_fiducials(shape.fiducials, anatomy.frames, log)
    if isinstance(shape.fiducials, str):
        anatomy.fiducials_origin = shape.fiducials
    return anatomy


def _paths(given: str | Sequence[str] | None) -> list[str]:
    return [given] if isinstance(given, str) else list(given or ())


def _newborn(shape: Shape, path: str | Path | None, log: HeadLog) -> VolumeAnatomy:
    volume = read_volume(path) if path else as_volume(newborn_volume(shape), "the template")
    anatomy = VolumeAnatomy([volume], log)
    anatomy.description = (
        f"Newborn template of {shape.head_circumference_cm:g} cm, reshaped from fsaverage (not a "
        "newborn's MRI)"
    )
    # The volume is in the head frame, so the fiducials are where its axes leave the scalp.
    along = np.arange(0, 0.15, VOXEL / 10)
    reach = [along[anatomy.tissue_at(along[:, None] * axis)[0] > 0].max() for axis in FIDUCIAL_AXES]
    anatomy.fiducials = np.array(reach)[:, None] * FIDUCIAL_AXES
    return anatomy


def _fetch_infant(age: str, subjects_dir: str | None) -> Path:
    folder = infant_folder(age, subjects_dir)
    try:
        if {"fiducials", "surfaces"} <= set(subject_files(folder)):
            return folder
    except InputError:
        pass  # Not there yet.
    import mne

    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        return folder.parent / mne.datasets.fetch_infant_template(age, folder.parent, verbose=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"the infant template for {age} is not in {folder.parent}, and could not be downloaded "
            f"({type(error).__name__}). Run mne.datasets.fetch_infant_template('{age}', folder) on "
            "a computer with a network, and set 'subjects_dir' to a copy of that folder."
        ) from error


def _volumes(shape: Shape, log: HeadLog) -> VolumeAnatomy:
    masks = dict(shape.masks) if shape.masks else {"scalp": shape.head_mask}
    volumes = []
    for key, tissue in _MASK_TISSUES.items():
        volumes += from_masks([read_volume(path) for path in _paths(masks.get(key))], tissue)
    if shape.segmentation and shape.labels:
        volumes.append(from_labels(read_volume(shape.segmentation), shape.labels, log))
    anatomy = VolumeAnatomy(volumes, log)
    if shape.segmentation:
        anatomy.frames = volumes[-1].frames
    if shape.cortex:
        halves = [read_mesh(path, "cortex") for path in _paths(shape.cortex)]
        cortex = cortex_in_volume(halves, anatomy, log)
        anatomy.cortex = without_stray_pieces("cortex", cortex, log)
    return anatomy


def _pose_of_bone(anatomy: SurfaceAnatomy, shape: Shape, log: HeadLog) -> np.ndarray | None:
    """A vault alone fits fsaverage backward as well as forward, so its shape must not decide."""
    inner = bone_along(anatomy.surfaces["bone"], anatomy.centre, rays.RAYS, anatomy.origin).inner
    if not open_base(inner).any():
        return None
    pose, stated = pose_of(inner), anatomy.to_ras[1:]
    if pose is not None and (not shape.axes or np.sum(pose * stated, axis=1).min() > 0.5):
        log.notes.append("The bone's open base and its widest gap show the top and the front.")
        return pose
    if not shape.axes:
        raise InputError(
            f"{anatomy.origin}: the skull is cut off, and has no clear anterior fontanelle to show "
            "its front. Set 'axes' or 'fiducials'."
        )
    if pose is not None:
        log.warnings.append(
            "The bone's open base and its widest gap do not lie as 'axes' states, which was "
            "followed. Check the front and the top in the picture."
        )
    return stated


def _surfaces(shape: Shape, files: Surfaces | str, log: HeadLog) -> SurfaceAnatomy:
    if isinstance(files, str):
        given = dict.fromkeys(["scalp", *fif_shells(files)], files)
    else:
        given = dict(files)
        if shape.subject and files.inner_skull and files.inner_skull.endswith(".fif"):
            given |= dict.fromkeys(fif_shells(files.inner_skull), files.inner_skull)
    paths = {role: _paths(given[role]) for role in ROLES if given.get(role)}
    if shape.cortex:
        paths["cortex"] = _paths(shape.cortex)
    meshes = {role: [read_mesh(path, role) for path in paths[role]] for role in paths}
    distinct = list(dict.fromkeys(path for role in reversed(paths) for path in paths[role]))
    surfaces, into_world = in_scalps_frame(meshes, log)
    anatomy = SurfaceAnatomy(surfaces, distinct, log)
    anatomy.frames = into_world
    frames = {mesh.frame.name for parts in meshes.values() for mesh in parts}
    units = sorted({mesh.unit for parts in meshes.values() for mesh in parts})
    axes = shape.axes or ("ALS" if "brainstorm" in frames else "RAS")
    anatomy.to_ras = axes_to_ras(axes)
    anatomy.fiducials_on_axes = "brainstorm" in frames and axes == "ALS"
    if "bone" in meshes and not shape.fiducials:
        anatomy.pose = _pose_of_bone(anatomy, shape, log)
    log.notes.append(f"By their size, the surfaces are in {' and '.join(units)}.")
    if frames == {"unknown"} and not shape.axes and not shape.fiducials:
        log.warnings.append(
            "These formats do not state their axes, which were taken as right-handed. If they "
            "are not, left and right are swapped: set 'axes' or 'fiducials'."
        )
    return anatomy
