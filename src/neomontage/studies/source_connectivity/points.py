"""Points in the brain, as the settings name them."""

from collections.abc import Mapping, Sequence

import numpy as np

from neomontage.anatomy.geometry.meshes import centroid, depth_inside, transform, unit
from neomontage.anatomy.head import Head
from neomontage.electrodes.names import find_name
from neomontage.electrodes.ten_five import ten_five_positions
from neomontage.errors import InputError, did_you_mean
from neomontage.forward.volume_grid import cortex_of, radius_of, spacing_mm, volume_grid
from neomontage.studies.source_connectivity.settings import GridKind, Site

DEPTH_SHARE = 0.15  # Of the brain's radius: 10 mm in an adult.


def from_input_mm(head: Head) -> np.ndarray:
    """From millimetres in the space of the head's own files (MNI for `adult`) to the head frame."""
    return head.input_to_head / [1e3, 1e3, 1e3, 1]


def source_grid(template: Head, grid_mm: float | None, kind: GridKind) -> np.ndarray:
    """(Points, 3) in the head frame, in m."""
    cortex = cortex_of(template) if kind == "grey_matter" else None
    return volume_grid(template, spacing_mm(template, grid_mm) / 1e3, cortex)


def locate(head: Head, points: Mapping[str, Site]) -> np.ndarray:
    """Positions (n, 3) in the head frame, in m. The keys say where each point was set."""
    electrodes = ten_five_positions(head)
    places = []
    for key, point in points.items():
        if isinstance(point, str):
            index = find_name(point, electrodes.names)
            if index is None:
                hint = did_you_mean(point, electrodes.names)
                raise InputError(f"{key}: '{point}' is no 10-5 electrode. {hint}")
            surface = head.brain.project(electrodes.positions[[index]])[0][0]
            inward = unit(centroid(head.brain) - surface)
            places.append(surface + DEPTH_SHARE * radius_of(head.brain) * inward)
            continue
        places.append(transform(from_input_mm(head), np.array(point, dtype=float)))
        depth = depth_inside(head.inner_skull, places[-1][None])[0]
        if depth <= 0:
            raise InputError(
                f"{key}: {list(point)} lies {-depth * 1e3:.0f} mm outside the inner skull of "
                f"{head.description}. Give mm in that head's space, or an electrode's name."
            )
    return np.array(places)


def source_sites(template: Head, sources: Sequence[Site]) -> np.ndarray:
    """The sources' positions (3, 3) in the head frame, in m."""
    key = "source_connectivity.simulation.sources"
    return locate(template, {f"{key}[{index}]": point for index, point in enumerate(sources)})
