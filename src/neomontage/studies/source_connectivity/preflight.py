"""Whatever can be wrong with the grid, the sources, the regions or the heads, before any solve."""

from collections.abc import Iterable

from neomontage.anatomy.head import Head
from neomontage.anatomy.variation.reshaping import check_room
from neomontage.electrodes.sets import PlacedSet
from neomontage.errors import InputError
from neomontage.forward.volume import check_similar_size
from neomontage.population.factors import Bounds
from neomontage.studies.source_connectivity.points import source_grid, source_sites
from neomontage.studies.source_connectivity.regions import build_regions
from neomontage.studies.source_connectivity.settings import MIN_ELECTRODES, SourceConnectivity


def check_model(
    study: SourceConnectivity,
    template: Head,
    heads: Iterable[tuple[str, Head]],
    caps: Iterable[PlacedSet],
    bounds: Bounds,
) -> list[str]:
    """Returns the individual heads' warnings. `bounds` are those of the heads that are drawn."""
    if study.simulation.subjects:
        source_grid(template, study.grid_mm, study.simulation.grid)
        source_sites(template, study.simulation.sources)
    if study.recordings.subjects:
        grid = source_grid(template, study.grid_mm, study.recordings.grid)
        build_regions(template, grid, study.recordings)
    warnings = []
    if bounds:
        check_room(template.layered, {name: high for name, (_, high) in bounds.items()})
    for name, head in heads:
        check_similar_size(template, head, name)
        warnings += [f"Head '{name}': {warning}" for warning in head.warnings]
    for cap in caps:
        if len(cap.members.names) < MIN_ELECTRODES:
            raise InputError(
                f"Electrode set '{cap.name}' has {len(cap.members.names)} electrodes. Give "
                f"source_connectivity sets of at least {MIN_ELECTRODES}."
            )
    return warnings
