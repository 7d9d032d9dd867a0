"""10-5 positions, measured along a scalp as Oostenveld and Praamstra (2001) describe."""

from collections.abc import Callable
from functools import cache

import numpy as np

from neomontage.anatomy.geometry.meshes import unit
from neomontage.anatomy.head import Head
from neomontage.electrodes.fitting import fit_similarity, spanned_dimensions
from neomontage.electrodes.labels import END_ROWS, HAT_COLUMN, ROWS, TEN_FIVE
from neomontage.electrodes.names import known_labels, ten_five_label
from neomontage.electrodes.scalp import Scalp
from neomontage.electrodes.sets import Cap, Electrodes
from neomontage.errors import InputError, did_you_mean

NOMINAL_RADIUS = 0.095  # MNE's size for caps that have none.
_FIDUCIAL_POLAR_ANGLE = np.radians(115)  # As on BioSemi's and EasyCap's spheres.
_ARC_POINTS = 61
_REACH = 0.3  # Beyond any head, in metres.
_LAST_ROW = len(ROWS) - 1

Height = Callable[[np.ndarray], np.ndarray]  # Of points above a surface; negative inside.


def _exits(height: Height, origin: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """Where rays from an inner point cross the surface, by bisection."""
    lengths = np.zeros((len(directions), 1))
    for step in _REACH / 2.0 ** np.arange(1, 19):
        lengths[height(origin + (lengths + step) * directions) < 0] += step
    return origin + lengths * directions


def _arc(height: Height, start: np.ndarray, via: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The surface's cut with the plane of three points. Its middle sample is `via`."""
    origin = (start + end) / 2
    along = unit(start - origin)
    across = unit(via - origin - (via - origin) @ along * along)
    turn = np.arctan2((via - origin) @ across, (via - origin) @ along)
    angles = np.interp(np.linspace(0, 2, _ARC_POINTS), [0, 1, 2], [0, turn, np.pi])[:, None]
    return _exits(height, origin, np.cos(angles) * along + np.sin(angles) * across)


def _divide(arc: np.ndarray, parts: int) -> np.ndarray:
    """The `parts` + 1 points that cut an arc into equal lengths."""
    lengths = np.r_[0, np.cumsum(np.linalg.norm(np.diff(arc, axis=0), axis=1))]
    marks = np.linspace(0, lengths[-1], parts + 1)
    return np.column_stack([np.interp(marks, lengths, axis) for axis in arc.T])


def _measure(height: Height, fiducials: np.ndarray) -> np.ndarray:
    """Every position of `TEN_FIVE` on a smooth surface, in the head frame."""
    nasion, left, right = fiducials
    middle = (left + right) / 2
    up = unit(np.cross(right - left, nasion - middle))
    back = np.cross(unit(right - left), up)
    # No surface shows the inion reliably. It lies near the plane of the other three landmarks.
    inion, vertex = _exits(height, nasion + (middle - nasion) @ back * back, np.array([back, up]))
    for _ in range(3):  # Cz halves both arcs.
        vertex = _divide(_arc(height, nasion, vertex, inion), 2)[1]
        coronal = _divide(_arc(height, left, vertex, right), _LAST_ROW)
        vertex = coronal[_LAST_ROW // 2]
    midline = _divide(_arc(height, nasion, vertex, inion), _LAST_ROW)
    grid = {(row, 0): point for row, point in enumerate(midline)}
    inner_rows = [row for row in range(len(ROWS)) if row not in END_ROWS]
    for level in range(3):  # The rings through T9, T9h and T7, and their twins on the right.
        for side, through in ((-1, coronal[level]), (1, coronal[-1 - level])):
            ring = _divide(_arc(height, midline[level], through, midline[-1 - level]), _LAST_ROW)
            for step in (1, 2):
                grid[level, side * step] = ring[step]
                grid[_LAST_ROW - level, side * step] = ring[-1 - step]
            grid |= {(row, side * (HAT_COLUMN + 2 - level)): ring[row] for row in inner_rows}
    for row in inner_rows:
        arc = _arc(height, grid[row, -HAT_COLUMN], midline[row], grid[row, HAT_COLUMN])
        for side, half in ((-1, arc[_ARC_POINTS // 2 :: -1]), (1, arc[_ARC_POINTS // 2 :])):
            points = _divide(half, HAT_COLUMN)
            grid |= {(row, side * column): points[column] for column in range(1, HAT_COLUMN)}
    return np.array([grid[place] for place in TEN_FIVE.values()])


def ten_five_on(scalp: Scalp, fiducials: np.ndarray) -> Electrodes:
    return Electrodes(tuple(TEN_FIVE), scalp.onto_mesh(_measure(scalp.height, fiducials)))


def ten_five_positions(head: Head) -> Electrodes:
    """All 345 positions on the head's scalp mesh."""
    return ten_five_on(Scalp(head.scalp), head.fiducials)


@cache
def ideal_cap() -> Cap:
    """The 10-5 system on a sphere of nominal size."""
    centre = np.array([0, 0, -NOMINAL_RADIUS * np.cos(_FIDUCIAL_POLAR_ANGLE)])
    reach = NOMINAL_RADIUS * np.sin(_FIDUCIAL_POLAR_ANGLE)
    fiducials = reach * np.array([[0.0, 1, 0], [-1, 0, 0], [1, 0, 0]])
    positions = _measure(lambda at: np.linalg.norm(at - centre, axis=1) - NOMINAL_RADIUS, fiducials)
    on_sphere = centre + NOMINAL_RADIUS * unit(positions - centre)
    return Cap(Electrodes(tuple(TEN_FIVE), on_sphere), fiducials, measured=False)


def labelled_positions(electrodes: Electrodes) -> tuple[np.ndarray, np.ndarray]:
    """Of the electrodes that bear 10-5 labels: where they lie, and where the ideal cap has them."""
    rows, places = known_labels(electrodes.names)
    return electrodes.positions[rows], ideal_cap().electrodes.positions[places]


def standard_position(name: str, cap: Cap, where: str) -> np.ndarray:
    """Where a 10-5 electrode that the cap lacks would lie: (3,), in the cap's frame and unit."""
    ideal, names = ideal_cap(), cap.electrodes.names
    if (label := ten_five_label(name)) is None:
        raise InputError(
            f"{where}: '{name}' is neither in the cap nor a 10-5 name. {did_you_mean(name, names)}"
        )
    position = ideal.electrodes.positions[ideal.electrodes.names.index(label)]
    on_cap, on_ideal = labelled_positions(cap.electrodes)
    if spanned_dimensions(on_cap) == 3:
        return fit_similarity(on_ideal, on_cap).apply(position)
    if cap.fiducials is None or ideal.fiducials is None:
        raise InputError(
            f"{where}: the cap lacks '{name}', and has neither fiducials nor 10-5 names to place "
            f"it by. Name one of its own electrodes. {did_you_mean(name, names)}"
        )
    return fit_similarity(ideal.fiducials, cap.fiducials).apply(position)
