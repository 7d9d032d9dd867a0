"""A head for readers and for other programs."""

import csv
import io
from collections.abc import Sequence
from dataclasses import astuple, fields
from pathlib import Path
from typing import NamedTuple

import numpy as np

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import circumference, depth_inside, transform
from neomontage.anatomy.head import BOUNDARIES, Head, LayeredHead, Repair, SourceSpace
from neomontage.anatomy.inputs.fiducial_files import NAMES
from neomontage.anatomy.shells.gaps import vault_of, widest_gap
from neomontage.anatomy.shells.nesting import face_gaps
from neomontage.files.atomic import atomic_path, write_text


class HeadSummary(NamedTuple):
    """All that is said of a head and its sources."""

    measurements: list[str]
    notes: list[str]
    warnings: list[str]
    repairs: list[Repair]


def _thicknesses(layered: LayeredHead) -> str:
    in_mm = 1e3 * np.diff(layered.radii, axis=0) / rays.slant(layered.mid_skull)
    quantiles = np.quantile(in_mm[:, rays.UPPER], [0.05, 0.5, 0.95], axis=1).T
    csf, bone, scalp = (f"{mid:.1f} mm ({low:.1f} to {high:.1f})" for low, mid, high in quantiles)
    assumed = [name.replace("_", " ") for name in BOUNDARIES if name not in layered.measured]
    ending = f"; not measured: {', '.join(assumed)}." if assumed else "."
    return (
        "Thicknesses over the vault, for finite elements (median, and 5 to 95%): "
        f"CSF {csf}, skull {bone}, scalp {scalp}{ending}"
    )


def _fontanelles(layered: LayeredHead) -> str:
    is_measured = "gaps" in layered.measured
    if not layered.gaps.any():
        return f"Fontanelles and sutures: none {'in the input' if is_measured else 'drawn'}."
    areas = rays.as_surface(layered.mid_skull).vertex_areas
    gaps, vault = layered.gaps @ areas, areas[vault_of(layered.mid_skull, layered.centre)].sum()
    return (
        f"Fontanelles and sutures ({'from the input' if is_measured else 'drawn'}; only finite "
        f"elements model them): {1e4 * gaps:.1f} cm², {gaps / vault:.1%} of the skull above the "
        f"ears; the widest holds a circle of {1e3 * widest_gap(layered)[0]:.0f} mm."
    )


def summarise_head(head: Head, spaces: Sequence[SourceSpace], layered: LayeredHead) -> HeadSummary:
    around, count = 100 * circumference(head.scalp), len(head.scalp.vertices)
    said = [f"Circumference {around:.1f} cm; {count} vertices a shell."]
    for name, inner, outer in (("Skull", *head.shells[:2]), ("Scalp", *head.shells[1:])):
        gaps = 1e3 * face_gaps(inner, outer, slice(None))
        vault = inner.corners[:, 0, 2] > inner.vertices[:, 2].max() / 3
        said.append(
            f"{name}: {np.median(gaps[vault]):.1f} mm over the vault (median), "
            f"{gaps.min():.1f} mm at the least."
        )
    said += [_thicknesses(layered), _fontanelles(layered)]
    warnings, repairs = list(head.warnings), list(head.repairs)
    for space in spaces:
        depth = 1e3 * depth_inside(head.inner_skull, space.positions).min()
        said.append(f"{space.description}; {depth:.1f} mm or more under the inner skull.")
        warnings += space.warnings
        repairs += space.repairs
    return HeadSummary(said, list(head.notes), warnings, repairs)


def write_summary(path: str | Path, name: str, head: Head, summary: HeadSummary) -> None:
    to_input = np.linalg.inv(head.input_to_head)
    fiducials = [
        f"{label}: [{', '.join(f'{1e3 * value:.1f}' for value in point)}]"
        for label, point in zip(NAMES, transform(to_input, head.fiducials), strict=True)
    ]
    estimated = ", estimated" if head.fiducials_estimated else ""
    matrix = head.input_to_head * [[1, 1, 1, 1e3]]
    sections = {
        "Warnings": summary.warnings,
        "Measurements": summary.measurements,
        "Notes": summary.notes,
        "Repairs": [str(repair) for repair in summary.repairs],
        f"Fiducials in the input's coordinates (mm{estimated})": fiducials,
        "From the input's coordinates to the head frame (mm)": [
            " ".join(f"{value:11.6f}" for value in row) for row in matrix[:3]
        ],
    }
    lines = [f"{name}: {head.description}"]
    for title, items in sections.items():
        lines += ["", title, *(f"  {item}" for item in items or ["None."])]
    write_text(path, "\n".join(lines) + "\n")


def write_repairs(path: str | Path, repairs: Sequence[Repair]) -> None:
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(field.name for field in fields(Repair))
    for cells in map(astuple, repairs):
        table.writerow(round(cell, 2) if isinstance(cell, float) else cell for cell in cells)
    write_text(path, text.getvalue())


def write_surface(path: str | Path, head: Head) -> None:
    """The surface that the file is named for, as FreeSurfer's .surf or as .ply: head frame, mm."""
    import trimesh
    from nibabel.freesurfer import write_geometry

    surface = getattr(head, Path(path).stem)
    with atomic_path(path) as partial:
        if partial.suffix == ".surf":
            write_geometry(partial, 1e3 * surface.vertices, surface.faces, "neomontage, head frame")
        else:
            trimesh.Trimesh(1e3 * surface.vertices, surface.faces, process=False).export(partial)
