"""A real cap's cosine lead and a bipolar lead, on the sphere fitted to the cap."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from neomontage.anatomy.geometry.meshes import unit
from neomontage.electrodes.sets import Cap, Electrodes
from neomontage.electrodes.ten_five import standard_position
from neomontage.errors import InputError
from neomontage.studies.multielectrode.leads import DIRECTIONS, Lead, cosine_weights
from neomontage.studies.multielectrode.selection import select
from neomontage.studies.multielectrode.settings import CapEntry

_BLIND = 0.01  # The cosine between a lead and a source below which a gain means nothing.


@dataclass(frozen=True, eq=False)
class CapLeads:
    bipolar: Lead
    weighted: Lead
    source: np.ndarray  # Its unit direction.
    gains: np.ndarray  # The expected SNR over the bipolar lead's, for each of `DIRECTIONS`.
    added: tuple[str, ...]  # The bipolar lead's electrodes that the cap lacks.


def cap_leads(cap: Cap, entry: CapEntry) -> CapLeads:
    """The bipolar lead's negative electrode is the reference."""
    where = f"multielectrode.caps, '{entry.label}'"
    by_ten_five = partial(standard_position, cap=cap, where=f"{where}: bipolar")
    selection = select(cap.electrodes, entry, where, by_ten_five)
    good, pair = selection.good, selection.bipolar_names
    ends = unit(selection.positions[selection.bipolar] - selection.centre)
    axis = unit(ends[0] - ends[1])
    bipolar = Lead("-".join(pair), Electrodes(pair, ends), np.array([1.0, -1.0]), axis, pair[1])
    source = unit(np.array(entry.source_direction or axis))
    if abs(axis @ source) < _BLIND:
        raise InputError(
            f"{where}: source_direction: {bipolar.name} lies across the source and sees nothing of "
            "it. Turn the source, or choose another bipolar lead."
        )

    # A central dipole's potential is proportional to the cosine, whatever the shells are.
    signal = good.positions @ source / abs((ends[0] - ends[1]) @ source)
    tried = cosine_weights(good.positions, DIRECTIONS)
    gains = tried @ signal / np.linalg.norm(tried[:, np.array(good.names) != pair[1]], axis=1)
    given = entry.lead_direction
    direction = unit(np.array(given or DIRECTIONS[np.nanargmax(gains)]))
    weights = cosine_weights(good.positions, direction)
    if not abs(weights @ good.positions @ source) >= _BLIND:
        raise InputError(
            f"{where}: lead_direction: along {given and list(given)} the lead has only one "
            "terminal, or sees nothing of the source. Turn it, or give null to search for the best "
            "direction."
        )
    weighted = Lead("multielectrode", good, weights, direction, pair[1])
    added = tuple(name for name in pair if name not in good.names)
    return CapLeads(bipolar, weighted, source, gains, added)
