"""The planner's picture."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from neomontage.electrodes.sets import Electrodes
from neomontage.report.flat_head import flattened, outline_head
from neomontage.report.style import COLOURS, new_figure, shared_legend
from neomontage.studies.plan.constraints import forbidden_among
from neomontage.studies.plan.planning import Layouts, Planner

# Since a name may lie over a ring of the standard set.
_BACKING = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0}


def _draw_layout(axes: Axes, planner: Planner, names: Sequence[str], labels: Sequence[str]) -> None:
    head, sites = planner.first, planner.sites
    sources = head.model.sources.positions

    def mark(electrodes: Electrodes, label: str, **style: Any) -> np.ndarray:
        points = flattened(electrodes.positions, sources)
        axes.scatter(points[0], points[1], label=label, **style)
        return points

    if not head.in_region.all():
        region = flattened(sources[head.in_region], sources)
        axes.scatter(region[0], region[1], s=14, color="#F5DFA8", linewidth=0, label="region")
    reach = 1.06 * np.hypot(*mark(head.sites.candidates, "candidates", s=2, color="0.7")).max()
    outline_head(axes, reach)
    barred = forbidden_among(sites.candidates.positions, sites.candidates, planner.plan)
    if barred.any():
        forbidden = sites.candidates.take(np.flatnonzero(barred)).names
        crosses = head.sites.layout(forbidden, planner.montage).members
        mark(crosses, "forbidden", s=12, marker="x", color="0.35", linewidth=0.7)
    if standard := head.sites.standard_set(labels, planner.montage, len(names)):
        mark(standard.members, "standard set", s=60, facecolor="none", edgecolor=COLOURS[1])
    layout = head.sites.layout(names, planner.montage).members
    for name, point in zip(names, mark(layout, "planned", s=24, color=COLOURS[0]).T, strict=True):
        axes.text(point[0], point[1] + 0.045 * reach, name, ha="center", size=6.5, bbox=_BACKING)


def layout_figure(planner: Planner, layouts: Layouts, table: pd.DataFrame) -> Figure:
    """A panel for each row of the plan's table."""
    columns = min(len(table), 3)
    rows = -(-len(table) // columns)
    figure = new_figure(1.2 + 3.8 * columns, 0.6 + 4.1 * rows)
    for index, row in enumerate(table.to_dict("records")):
        axes, size = figure.add_subplot(rows, columns, index + 1), row["n_electrodes"]
        _draw_layout(axes, planner, layouts[size, "planned"], layouts.get((size, "standard"), ()))
        scores = f"coverage {row['coverage']:.3f}, M {row['M']:.1f}"
        if not np.isnan(row["M_standard"]):
            scores += f" (standard set: {row['coverage_standard']:.3f}, {row['M_standard']:.1f})"
        barred = "\n(the standard set is partly forbidden)" if row["verdict_allowed"] else ""
        axes.set_title(f"{size} electrodes: {row['verdict']}{barred}\n{scores}")
    shared_legend(figure)
    return figure
