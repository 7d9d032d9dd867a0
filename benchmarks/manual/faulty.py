"""The good and the faulty inputs of docs/quality.md, made from what ships with the package."""

from pathlib import Path

import mne
import nibabel
import numpy as np
import pandas as pd
import yaml

from neomontage.anatomy.inputs.tissues import CODES

CONFIG = "quality.yaml"
_LEAK_CENTRE_MM, _LEAK_RADIUS_MM = (36, 8, 50), 22
_NASION_ON_THE_FOREHEAD = {"nasion": [0, 66, 35], "lpa": [-46, 0, 0], "rpa": [46, 0, 0]}


def _write_leaking_labels(template: Path, path: Path) -> None:
    """A ball of scalp, skull and CSF is labelled as brain."""
    image = nibabel.Nifti1Image.from_filename(template)
    labels = np.array(image.dataobj)
    in_head = np.argwhere(labels)
    away = nibabel.affines.apply_affine(image.affine, in_head) - _LEAK_CENTRE_MM
    labels[tuple(in_head[np.linalg.norm(away, axis=1) < _LEAK_RADIUS_MM].T)] = CODES["brain"]
    nibabel.save(nibabel.Nifti1Image(labels, image.affine, image.header), path)


def _write_net(path: Path, signs: tuple[int, int, int]) -> None:
    """Without fiducials or 10-5 names, so that only the axes tell which way it faces."""
    places = mne.channels.make_standard_montage("GSN-HydroCel-64_1.0").get_positions()["ch_pos"]
    table = pd.DataFrame.from_dict(places, "index", columns=[*"xyz"]) * signs
    table.to_csv(path, index_label="name")


def write_inputs(folder: Path) -> None:
    """Into a folder that has the newborn template's results."""
    template = folder / "results/heads/template/template_labels.nii.gz"
    _write_leaking_labels(template, folder / "faulty.nii.gz")
    _write_net(folder / "net.csv", (1, 1, 1))
    _write_net(folder / "turned.csv", (-1, -1, 1))
    head = {
        "segmentation": "faulty.nii.gz",
        "labels": CODES,
        "fiducials": _NASION_ON_THE_FOREHEAD,
    }
    caps = {"net": {"file": "net.csv", "axes": "RAS"}, "turned": {"file": "turned.csv"}}
    config = {"heads": {"faulty": head}, "electrode_sets": caps}
    (folder / CONFIG).write_text(yaml.safe_dump(config), "utf-8")
