"""One job: all shards of a source space and a parcel count, computing only what they lack."""

import logging
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict

import numpy as np

from neomontage import paths
from neomontage.cortex.parcellation import mean_parcel_diameter
from neomontage.forward.settings import Model
from neomontage.memory.digest import fingerprint
from neomontage.montecarlo.cells import Cell
from neomontage.montecarlo.simulation import Conditions, simulate
from neomontage.studies.synchrony.coverage import MAP_POINTS, spread_subset
from neomontage.studies.synchrony.shards import Shard, ShardIndex, append_rows

logger = logging.getLogger(__name__)


def run_monte_carlo(
    cells_of: Mapping[Model, Sequence[Cell]],
    conductor: str,
    conditions: Conditions,
    iterations: int,
    code: str,
) -> ShardIndex:
    """Bring the shards up to date and return their index.

    The models differ only in their skulls, and `conductor` is their label in the tables. `code` is
    a digest of the code and the libraries.
    """
    first, seed, n_parcels = next(iter(cells_of)), conditions.seed, conditions.n_parcels
    positions = cells_of[first][0].model.sources.positions
    digest = fingerprint(code, seed, n_parcels, positions)
    path = first.path(paths.PARCELLATIONS, n_parcels=n_parcels)
    parcellations = Shard(path, "parcellations", digest)

    cells, columns = {}, {}
    for model, of_model in cells_of.items():
        common = fingerprint(digest, asdict(conditions), of_model[0].model.digest)
        for cell in of_model:
            folder = f"{cell.placed.name}/{cell.name}"
            path = model.path(paths.SHARD, cell=folder, n_parcels=n_parcels)
            shard = Shard(path, "shard", _cell_fingerprint(common, cell, conditions))
            cells[shard] = cell
            columns[shard] = model.model_dump(exclude={"conductor"}) | {
                "electrode_set": cell.placed.name,
                "n_electrodes": len(cell.placed.members.names),
                "montage": cell.name,
                "n_channels": len(cell.montage.channels),
                "n_parcels": n_parcels,
                "conductor": conductor,
            }

    stored = {shard: shard.stored_iterations() for shard in [parcellations, *cells]}
    lacking = [iterations - stored[shard] for shard in cells if stored[shard] < iterations]
    message = "%d of %d shards lack iterations: %d to compute in all."
    logger.info(message, len(lacking), len(cells), sum(lacking))
    # Shards that resume from one iteration share its draws.
    for start in {count for count in stored.values() if count < iterations}:
        due = [shard for shard in stored if stored[shard] == start]
        running = {shard: cells[shard] for shard in due if shard in cells}
        with ExitStack() as files:
            stores = {}
            for shard in due:
                settings = asdict(conditions) | columns.get(shard, {})
                stores[shard] = files.enter_context(shard.extend(start > 0, seed, settings))
            blocks = simulate(positions, [*running.values()], conditions, range(start, iterations))
            for labels, recorded in blocks:
                for shard, statistics in zip(running, recorded, strict=True):
                    append_rows(stores[shard], statistics._asdict())
                if parcellations in due:
                    append_rows(stores[parcellations], _parcellation_rows(positions, labels))

    mapped = spread_subset(positions, MAP_POINTS)
    named = [(columns[shard], shard) for shard in cells]
    places = positions[mapped].round(5).tolist()
    return ShardIndex(iterations, parcellations, mapped.tolist(), places, named)


def _cell_fingerprint(common: str, cell: Cell, conditions: Conditions) -> str:
    electrodes = cell.montage.electrodes
    parts: list[object] = [common, electrodes.names, electrodes.positions, cell.montage.matrix]
    if conditions.lost_fraction:  # Then the montage is built anew in each iteration.
        parts += [cell.spec, cell.gain, *(cell.areas or ())]
    return fingerprint(*parts)


def _parcellation_rows(positions: np.ndarray, labels: np.ndarray) -> dict[str, np.ndarray]:
    diameters = [mean_parcel_diameter(positions, of_iteration) for of_iteration in labels]
    return {"labels": labels.astype(np.uint16), "diameter": np.array(diameters)}
