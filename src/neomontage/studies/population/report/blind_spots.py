"""Where on the cortex each cap is blind, across the population."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from neomontage.electrodes.sets import PlacedSet
from neomontage.montecarlo.wording import electrodes
from neomontage.report.flat_head import flattened, outline_head
from neomontage.report.style import new_figure
from neomontage.studies.population.report.results import PopulationResults

_RIM = 1.45  # In right angles from the vertex. Only the very base of the brain lies beyond.


def blind_spots(
    results: PopulationResults,
    cortices: Mapping[str, np.ndarray],
    caps: Mapping[str, Sequence[PlacedSet]],
) -> Figure:
    """A map for each group and cap. The sources' positions and the caps are by anatomy."""
    population, answers, sets = results.population, results.answers(), results.answer.sets
    if results.area_cm != population.question.area_cm:
        figure = new_figure(6, 0.8)
        figure.text(
            0.5, 0.6, "No map: these heads cannot hold areas of the asked size.", ha="center"
        )
        return figure
    figure = new_figure(1.6 + 1.8 * len(sets), 0.5 + 2.1 * len(answers))
    grid = figure.subplots(len(answers), len(sets), squeeze=False)
    for panels, (group, answer) in zip(grid, answers.items(), strict=True):
        anatomy = population.first_head(group)
        heads = [
            results.scores[h.name]
            for h in population.heads
            if (h.group, h.head) == (group, anatomy)
        ]
        sources, placed = cortices[anatomy], {each.name: each for each in caps[anatomy]}
        points = flattened(sources, sources)
        shown = np.hypot(*points) < _RIM
        for axes, name in zip(panels, sets, strict=True):
            row = answer.best(name, results.area_cm)
            visible = np.mean(
                [head.cells[name, row["montage"]].by_source for head in heads], axis=0
            )
            colours = axes.tripcolor(
                *points[:, shown],
                visible[shown],
                shading="gouraud",
                vmin=0,
                vmax=100,
                rasterized=True,
            )
            sites = flattened(placed[name].members.positions, sources)
            axes.scatter(*sites, s=4, facecolor="white", edgecolor="black", linewidth=0.3)
            outline_head(axes, _RIM)
            whose = f"{group}\n" if len(answers) > 1 else ""
            axes.set_title(f"{whose}{electrodes(row)}\n{row['montage']}", fontsize=7.5)
    label = f"Visible areas of {results.area_cm:g} cm, %"
    figure.colorbar(colours, ax=grid, label=label, shrink=0.8, aspect=15)
    return figure
