"""Where on the cortex each cap is blind, across the population."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from scipy.spatial import KDTree

from neomontage.electrodes.sets import PlacedSet
from neomontage.montecarlo.wording import electrodes
from neomontage.report.flat_head import flattened, outline_head
from neomontage.report.style import Margins, panel_grid
from neomontage.studies.population.report.results import PopulationResults

_RIM = 1.45  # In right angles from the vertex. Only the very base of the brain lies beyond.
_PIXELS = 120


def _pixels(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each pixel of the map, the nearest of some points (2, n), and their weights."""
    steps = np.linspace(-_RIM, _RIM, _PIXELS)
    distances, nearest = KDTree(points.T).query(np.dstack(np.meshgrid(steps, steps)), 3)
    weights = 1 / np.maximum(distances, 1e-6)
    return nearest, weights / weights.sum(axis=2, keepdims=True)


def blind_spots(
    results: PopulationResults,
    cortices: Mapping[str, np.ndarray],
    caps: Mapping[str, Sequence[PlacedSet]],
) -> Figure:
    """A map for each group and cap. The sources' positions and the caps are by anatomy."""
    population, sets = results.population, results.answer.sets
    answers = results.by_group
    title = 0.55 if results.has_groups else 0.42
    margins = Margins(left=0.2, right=1, top=title, bottom=0.35, across=0.15, down=title)
    figure, grid = panel_grid(len(answers), len(sets), (1.75, 1.75), margins)
    for panels, (group, answer) in zip(grid, answers.items(), strict=True):
        anatomy = population.first_head(group)
        names = [h.name for h in population.heads if (h.group, h.head) == (group, anatomy)]
        sources, placed = cortices[anatomy], {cap.name: cap for cap in caps[anatomy]}
        nearest, weights = _pixels(flattened(sources, sources))
        for axes, name in zip(panels, sets, strict=True):
            row = answer.advised(name, population.question.area_cm)
            size = population.question.sizes_cm.index(row["area_cm"])
            cells = [results.scores[head].cells[name, row["montage"]] for head in names]
            visible = np.mean([cell.by_source[size] for cell in cells], axis=0)
            image = (visible[nearest] * weights).sum(axis=2)
            extent = -_RIM, _RIM, -_RIM, _RIM
            colours = axes.imshow(image, extent=extent, origin="lower", interpolation="none")
            colours.set_clim(0, 100)
            colours.set_clip_path(Circle((0, 0), _RIM, transform=axes.transData))
            axes.set(xlim=(-1.12 * _RIM, 1.12 * _RIM), ylim=(-1.12 * _RIM, 1.12 * _RIM))
            sites = flattened(placed[name].members.positions, sources)
            axes.scatter(*sites, s=4, facecolor="white", edgecolor="black", linewidth=0.3)
            outline_head(axes, _RIM)
            whose = f"{group}\n" if results.has_groups else ""
            advised = f"{row['montage']}, {row['area_cm']:g} cm"
            axes.set_title(f"{whose}{electrodes(row)}\n{advised}", fontsize=7.5)
    width = figure.get_figwidth()
    bar = figure.add_axes((1 - 0.75 / width, 0.2, 0.12 / width, 0.6))
    figure.colorbar(colours, bar, label="Visible areas, %")
    return figure
