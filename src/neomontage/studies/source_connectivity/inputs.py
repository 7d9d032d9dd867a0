"""From the files that the rules name to a simulation and its subjects' heads."""

from collections.abc import Callable
from functools import partial

from neomontage.anatomy.fontanelles import layered_of
from neomontage.anatomy.head import Head, read_head
from neomontage.electrodes.sets import read_placed_set
from neomontage.forward.volume_grid import spacing_mm
from neomontage.studies.source_connectivity.individuals import Individual, draw_individual
from neomontage.studies.source_connectivity.jobs import FemHead, SimulationDesign
from neomontage.studies.source_connectivity.simulation import SourceSimulation


def _read(design: SimulationDesign, spec: FemHead) -> tuple[Head, Individual]:
    head_file, *cap_files = design.files_of(spec)
    head = read_head(head_file)
    caps = {cap.name: cap.members.positions for cap in map(read_placed_set, cap_files)}
    layered = layered_of(head, spec.fontanelles)
    return head, Individual(spec.name, "user", layered, spec.tissues, caps)


def read_simulation(
    design: SimulationDesign,
) -> tuple[SourceSimulation, Callable[[int], Individual]]:
    """The simulation, and the head of each subject, who count from 1 and take the heads in turn."""
    head, template = _read(design, design.template)
    grid_mm = spacing_mm(head, design.grid_mm)
    simulation = SourceSimulation(
        head, template, grid_mm, design.vertices, design.options, design.seed
    )
    if own := [_read(design, spec)[1] for spec in design.own]:
        return simulation, lambda subject: own[(subject - 1) % len(own)]
    drawn = partial(draw_individual, template, head.fiducials, design.spread, design.seed)
    count = design.options.simulation.variation.heads or design.options.simulation.subjects
    return simulation, lambda subject: drawn((subject - 1) % count + 1)
