"""A request's electrodes on one head."""

import numpy as np

from neomontage.anatomy.head import Head
from neomontage.assess.request import Request
from neomontage.electrodes.names import Names, aliases_of
from neomontage.electrodes.placement import place_set
from neomontage.electrodes.sets import Electrodes, PlacedSet
from neomontage.electrodes.settings import SetSettings
from neomontage.electrodes.sidecars import CapPath
from neomontage.errors import InputError

# Placement speaks to those who write a config.
_OPTIONS = {
    "with the electrode set's `omit`": "with --bad",
    "List under `omit`": "Leave out with --bad",
}


def _reworded(text: str) -> str:
    for key, option in _OPTIONS.items():
        text = text.replace(key, option)
    return text


def place_request(request: Request, head: Head) -> PlacedSet:
    """Under the file's own names. The spare ones are references that are no members."""
    names, found, specs = request.electrodes, request.positions, []
    in_cap = [name for name in names if name in found.in_cap]
    labelled = [name for name in names if name not in found.in_cap]
    if in_cap:
        spec = found.spec or SetSettings.model_construct(file=CapPath(request.file))
        specs.append(spec.model_copy(update={"pick": tuple(map(found.in_cap.get, in_cap))}))
    if labelled:
        specs.append(SetSettings(labels=tuple(labelled)))
    try:
        parts = [place_set(request.file, spec, head, found.cap) for spec in specs]
    except InputError as error:
        raise InputError(_reworded(str(error))) from error
    order = [[*in_cap, *labelled].index(name) for name in names]
    positions = np.concatenate([part.members.positions for part in parts])[order]
    distances = np.concatenate([part.projection_distances for part in parts])[order]
    every = Electrodes(Names(names, aliases_of(parts[0].members.names)), positions)
    members = range(len(request.members))
    return PlacedSet(
        request.file,
        every.take(members),
        every.without(members),
        tuple(note for part in parts for note in part.notes),
        tuple(_reworded(warning) for part in parts for warning in part.warnings),
        tuple(distances[members].tolist()),
    )
