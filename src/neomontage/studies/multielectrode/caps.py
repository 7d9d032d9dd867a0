"""A real cap's cosine lead and a bipolar lead, on the sphere fitted to the cap."""

from dataclasses import dataclass

import numpy as np

from neomontage.anatomy.geometry.meshes import unit
from neomontage.electrodes.names import find_name
from neomontage.electrodes.sets import Cap, Electrodes
from neomontage.electrodes.ten_five import standard_position
from neomontage.errors import InputError
from neomontage.studies.multielectrode.leads import (
    Lead,
    Search,
    cosine_weights,
    search_direction,
)
from neomontage.studies.multielectrode.selection import (
    bipolar_axis,
    good_indices,
    sphere_centre,
)
from neomontage.studies.multielectrode.settings import CapEntry

_BLIND = 0.01  # The cosine between a lead and a source below which a gain means nothing.


@dataclass(frozen=True, eq=False)
class CapLeads:
    bipolar: Lead
    weighted: Lead
    source: np.ndarray  # Its unit direction.
    search: Search  # Scored by the expected SNR gain over the bipolar lead.
    added: tuple[str, ...]  # The bipolar lead's electrodes that the cap lacks.


def cap_leads(cap: Cap, entry: CapEntry) -> CapLeads:
    """The bipolar lead's negative electrode is the reference."""
    where = f"multielectrode.caps, '{entry.label}'"
    names, pair = cap.electrodes.names, entry.bipolar
    good = cap.electrodes.take(good_indices(names, entry.bad_electrodes, pair, where))
    centre = sphere_centre(good.positions, where)
    on_sphere = unit(good.positions - centre)
    found = [find_name(name, good.names) for name in pair]
    pair_names = tuple(n if i is None else good.names[i] for n, i in zip(pair, found, strict=True))
    ends = np.array(
        [
            unit(standard_position(name, cap, f"{where}: bipolar") - centre)
            if index is None
            else on_sphere[index]
            for name, index in zip(pair, found, strict=True)
        ]
    )
    axis = bipolar_axis(ends, where)
    source = axis if entry.source_direction is None else unit(np.array(entry.source_direction))
    if abs(axis @ source) < _BLIND:
        raise InputError(
            f"{where}: source_direction: {'-'.join(pair_names)} lies across the source and sees "
            "nothing of it. Turn the source, or choose another bipolar lead."
        )

    # A central dipole's potential is proportional to the cosine, whatever the shells are.
    signal = on_sphere @ source / abs((ends[0] - ends[1]) @ source)
    noisy = np.arange(len(on_sphere)) != found[1]
    search = search_direction(
        on_sphere, lambda rows: rows @ signal / np.linalg.norm(rows[:, noisy], axis=1)
    )
    chosen = entry.lead_direction
    direction = search.best if chosen is None else unit(np.array(chosen))
    weights = cosine_weights(on_sphere, direction)
    if not abs(weights @ on_sphere @ source) >= _BLIND:
        raise InputError(
            f"{where}: lead_direction: along {chosen and list(chosen)} the lead has only one "
            "terminal, or sees nothing of the source. Turn it, or give null to search for the best "
            "direction."
        )
    return CapLeads(
        Lead("-".join(pair_names), Electrodes(pair_names, ends), np.array([1.0, -1.0]), axis, 1),
        Lead("multielectrode", Electrodes(good.names, on_sphere), weights, direction, found[1]),
        source,
        search,
        tuple(name for name, index in zip(pair, found, strict=True) if index is None),
    )
