"""What a file's good electrodes show in simulated babies of its age.

That is the population's answer for the cap as it was worn, less what the faulty electrodes cost.
Nothing else of the signal enters, so no artefact can raise it.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from neomontage.archive.cap import Cap
from neomontage.assess.montages import CapMontages, Outlook, Weights
from neomontage.assess.simulated import AreaGains, Simulated, simulated
from neomontage.electrodes.montages.designs import nearest_size
from neomontage.memory.receipt import Receipt
from neomontage.memory.results import remembered
from neomontage.memory.store import Recent
from neomontage.population.answer import CITED
from neomontage.population.stored import StoredHeads

_ENDS = ["median", "low", "high"]
_DENSE, _NEARLY_ALL, _FEW_HEADS = 48, 0.9, 4


def _baseline(whole: Simulated, name: str) -> str:
    """The whole cap's montage that another is set beside. Only the file's own can be unknown."""
    return name if name in whole.montages else next(iter(whole.montages))


class Loss(NamedTuple):
    """Against the whole cap."""

    kept_share: float  # Of `visible_percent`.
    lost_db: float  # Of `snr_db`.


def loss_of(whole: Simulated, n_kept: int, name: str, weights: Weights, areas: AreaGains) -> Loss:
    """Of weights on `n_kept` electrodes, against the whole cap's montage of that name.

    Both are scored on the same babies and areas, so that a few suffice. No loss is a gain.
    """
    # What a few of a dense cap's electrodes cost is so little that a few heads tell it.
    n_all, baseline = len(whole.electrodes), _baseline(whole, name)
    heads = _FEW_HEADS if n_all > _DENSE and n_kept > _NEARLY_ALL * n_all else None
    key = areas.sources, areas.size_cm, baseline, heads
    if key not in whole.baselines:
        montage = whole.weights(baseline, areas.size_cm)
        whole.baselines[key] = whole.first_babies(montage, areas, heads)
    whole_percent, whole_db = whole.baselines[key]
    percent, db = whole.first_babies(weights, areas, heads)
    kept_share = percent / whole_percent if whole_percent else 1
    if baseline != name:
        return Loss(kept_share, whole_db - db)
    return Loss(min(kept_share, 1), max(whole_db - db, 0))


def _lowered(
    whole: Simulated, region: str, n_kept: int, montages: dict[str, dict[float, Weights]]
) -> pd.DataFrame:
    """The rows of the region that is asked about."""
    changes: list[tuple[object, ...]] = []
    for areas in whole.areas:
        for name, by_size in montages.items():
            weights = by_size[nearest_size(by_size, areas.size_cm)]
            loss = loss_of(whole, n_kept, name, weights, areas)
            cell = areas.sources, areas.size_cm, _baseline(whole, name)
            changes.append((*cell, CITED, name, loss.kept_share, 0))
            changes.append((*cell, "snr_db", name, 1, loss.lost_db))
    keys = ["sources", "area_cm", "montage", "metric"]
    table = whole.table[whole.table["region"] == region]
    table = table.merge(pd.DataFrame(changes, columns=[*keys, "name", "times", "less"]), on=keys)
    ends = table[_ENDS].mul(table["times"], axis=0).sub(table["less"], axis=0)
    table[_ENDS] = ends.clip(upper=100)
    table = table.assign(montage=table["name"], share_best=np.nan, ceiling=np.nan)
    return table.drop(columns=["name", "times", "less"])


def _outlook(heads: StoredHeads, worn: Cap, cap: Cap, cores: int) -> Outlook:
    whole, population = simulated(heads, worn, cores), heads.population
    table, montages = whole.table, whole.montages
    if cap.digest != worn.digest:
        design = whole.design(cap.members, population)
        montages = CapMontages(cap, population, design).from_all_heads()
        table = _lowered(whole, "".join(population.question.regions), len(cap.members), montages)
    derivable = [
        name
        for name, by_size in montages.items()
        if all(weights.can_come_from(cap.wiring) for weights in by_size.values())
    ]
    table = table.assign(n_electrodes=len(cap.members), recordable=table["montage"].isin(derivable))
    return Outlook(table.to_dict("list"), montages)


_RECENT = Recent[Outlook](32)


def outlook(heads: StoredHeads, worn: Cap, cap: Cap, cores: int) -> Outlook:
    """`cap` is `worn`, or a part of it. A montage is `recordable` if its channels give it."""
    receipt = Receipt.of([__file__], [heads.digest, worn.digest, cap.digest])
    return _RECENT.get(
        f"{heads.store.root} {receipt.key}",
        lambda: remembered(
            heads.store, Outlook, receipt, lambda: _outlook(heads, worn, cap, cores)
        ),
    )
