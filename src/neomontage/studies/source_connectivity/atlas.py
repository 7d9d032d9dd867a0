"""A user's atlas: a volume of labels, and their names."""

from collections import Counter
from xml.etree.ElementTree import ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from neomontage.anatomy.geometry.meshes import depth_inside, transform
from neomontage.anatomy.head import Head
from neomontage.anatomy.inputs.volume_files import read_volume
from neomontage.errors import InputError
from neomontage.files.user_tables import read_user_table

_MIN_INSIDE = 0.8
_TESTED_VOXELS = 2000


def read_label_names(path: str) -> dict[int, str]:
    """From a table with `index` and `name`, as in BIDS, or from the XML file that AAL ships."""
    if path.lower().endswith(".xml"):
        try:
            entries = ElementTree.parse(path).iter("label")
        except (ParseError, DefusedXmlException) as error:
            raise InputError(f"{path} is not valid XML ({error}). Give a table.") from error
        pairs = [(e.findtext("index", "").strip(), e.findtext("name", "").strip()) for e in entries]
    else:
        table = read_user_table(path, ("index", "name"))
        pairs = list(zip(table["index"], table["name"], strict=True))
    if not pairs or not all(index.isdecimal() and name for index, name in pairs):
        raise InputError(f"{path}: give each label a whole-number index and a name.")
    for column in zip(*pairs, strict=True):
        entry, count = Counter(column).most_common(1)[0]
        if count > 1:
            raise InputError(f"{path}: '{entry}' stands {count} times. Give each label its own.")
    return {int(index): name for index, name in pairs}


def atlas_members(
    path: str, names_path: str | None, template: Head, grid: np.ndarray
) -> dict[str, np.ndarray]:
    """Which of `grid` (points, 3; m) each region holds. With names, only named labels count."""
    volume = read_volume(path)
    labels = np.rint(volume.values).astype(np.int32)
    if np.abs(volume.values - labels).max() > 0.01 or not (labels > 0).any():
        raise InputError(
            f"{path} does not hold whole-number labels above 0. If it was resampled, do that "
            "again with nearest-neighbour interpolation."
        )
    to_head = template.input_to_head @ volume.affine
    labelled = np.flatnonzero(labels > 0)
    tested = labelled[np.linspace(0, len(labelled) - 1, _TESTED_VOXELS).astype(int)]
    voxels = np.column_stack(np.unravel_index(tested, labels.shape))
    inside = np.mean(depth_inside(template.inner_skull, transform(to_head, voxels)) > 0)
    if inside < _MIN_INSIDE:
        raise InputError(
            f"{path}: only {inside:.0%} of its labelled voxels lie inside the skull of "
            f"{template.description}. Give an atlas of the brain in that head's space, in mm."
        )

    present = np.unique(labels.flat[labelled]).tolist()
    names = read_label_names(names_path) if names_path else {i: str(i) for i in present}
    if not set(names) & set(present):
        raise InputError(f"{names_path} names none of the labels in {path}. Give its own list.")
    voxels = np.rint(transform(np.linalg.inv(to_head), grid)).astype(int)
    within = ((voxels >= 0) & (voxels < labels.shape)).all(axis=1)
    on_grid = np.zeros(len(grid), int)
    on_grid[within] = labels[tuple(voxels[within].T)]
    return {names[label]: on_grid == label for label in present if label in names}
