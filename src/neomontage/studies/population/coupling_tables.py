"""The tables of couplings: what each montage and measure keeps, and how many babies are needed."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from neomontage.connectivity.measures import MEASURES
from neomontage.connectivity.resolution import confused, unseen
from neomontage.population.expected import samples_a_minute
from neomontage.population.sample_size import (
    MOST_BABIES,
    Moments,
    babies_needed,
    heads_alone_percent,
)
from neomontage.population.summary import SIZE_CELL
from neomontage.statistics.spread import Spread, spread_of
from neomontage.studies.population.coupled import CoupledPopulation, HeadCouplings, Reading

MINUTES = (1, 2, 3, 5, 10, 20, 30, 60)
_KEYS = ["group", "sources", "electrode_set", "n_electrodes", "first", "second", "area_cm"]
_KEYS += ["measure", "minutes", "babies", "low", "high"]
_HEADS_ALONE = ["heads_alone_percent", "heads_alone_low", "heads_alone_high"]
_BY_STRENGTH = ["babies_half_strength", "babies_twice_strength"]
_SAME_CM = ["babies_same_cm", "heads_alone_same_cm_percent"]
_REVERSE, _MAKE = (f"the heads alone could {what} the difference" for what in ("reverse", "make"))
_IF_SAME_CM = ", if the areas have the same size in cm in both groups"
_COLUMNS = {
    "couplings": [*SIZE_CELL, "metric", "median", "low", "high", "first", "second", "channels"],
    "babies": [*_KEYS, *_HEADS_ALONE, *_BY_STRENGTH, *_SAME_CM, "reason"],
    "babies_by_minutes": _KEYS,
}


def _stacked(
    heads: Sequence[Mapping[Reading, np.ndarray]],
    readings: Sequence[Reading],
    shape: tuple[int, ...],
) -> np.ndarray:
    """(Heads, readings, *shape); NaN for a reading that a head does not have."""
    unknown = np.full(shape, np.nan)
    return np.array([[head.get(reading, unknown) for reading in readings] for head in heads])


def _labelled(coupled: CoupledPopulation, group: str, readings: Sequence[Reading]) -> pd.DataFrame:
    caps = coupled.anatomies[coupled.population.first_head(group)].caps
    sizes = [len(caps[reading.electrode_set]) for reading in readings]
    return pd.DataFrame(readings).assign(group=group, n_electrodes=sizes)


def _channel_names(coupled: CoupledPopulation, reading: Reading) -> str:
    """Empty for a measure that searches its regions."""
    anatomy, family = coupled.first_family
    cell, pair = (reading.electrode_set, reading.name), (reading.first, reading.second)
    if reading.name == "wpli":
        rows = family.by_cap[cell[0]].nearest[anatomy.places(pair)]
        return " and ".join(anatomy.sites.names[anatomy.caps[cell[0]][row]] for row in rows)
    if cell not in anatomy.montages:
        return ""
    names = anatomy.montages[cell].any_size.channels
    return " and ".join(names[row] for row in coupled.channels[pair][cell, reading.area_cm])


def _minutes_spread(minutes: np.ndarray, relative_errors: np.ndarray, heads: int) -> Spread:
    """They go as one over the square of what is kept, so their range is taken on that scale."""
    with np.errstate(divide="ignore"):
        kept = minutes**-0.5
        median, least, most = spread_of(kept, relative_errors * kept, 0, np.inf, heads)
        return Spread(median**-2, most**-2, least**-2)


def _kept_table(
    coupled: CoupledPopulation, group: str, heads: Sequence[HeadCouplings]
) -> pd.DataFrame:
    readings = [key for key in heads[0].scores if all(key in head.scores for head in heads)]
    by_head = np.array([[head.scores[reading] for reading in readings] for head in heads])
    kept, errors, mistaken, minutes = by_head.transpose(3, 0, 2, 1).reshape(4, -1, len(readings))
    spreads = {
        "kept_percent": spread_of(kept, errors, 0, np.inf, len(heads)),
        "minutes": _minutes_spread(minutes, errors / np.maximum(kept, 1e-9), len(heads)),
        "mistaken_percent": spread_of(mistaken, np.zeros(kept.shape), 0, 100, len(heads)),
    }
    table = _labelled(coupled, group, readings).rename(columns={"name": "montage"})
    table["channels"] = [_channel_names(coupled, reading) for reading in readings]
    parts = [table.assign(metric=name, **spread._asdict()) for name, spread in spreads.items()]
    return pd.concat(parts).sort_index(kind="stable")


def _unresolved(coupled: CoupledPopulation, group: str) -> dict[tuple[str, ...], str]:
    """By cap and pair of regions, why the cap cannot measure that coupling."""
    population, reasons = coupled.population, {}
    for name in dict.fromkeys([population.groups[0], group]):
        anatomy = coupled.anatomies[population.first_head(name)]
        for cap, model in coupled.families[name, population.first_head(name)].by_cap.items():
            blurred, hidden = confused(model), unseen(model)
            for pair in population.settings.couplings:
                first, second = places = anatomy.places(pair)
                if hidden[places].any():
                    reasons[cap, *pair] = f"the cap hardly sees {pair[hidden[places].argmax()]}"
                elif blurred[first, second] or blurred[second, first]:
                    reasons[cap, *pair] = f"the cap cannot tell {pair[0]} from {pair[1]}"
    return reasons


class _Comparison:
    """A group against the first. Arrays are (readings, STRENGTHS)."""

    def __init__(self, firsts: np.ndarray, others: np.ndarray, sign: float) -> None:
        blocks, self._sign = min(len(firsts), len(others)), sign
        self._first = Moments.of(firsts[:, :, 0], blocks)
        equal, self._second = (Moments.of(others[:, :, at], blocks) for at in range(2))
        self.heads_alone = heads_alone_percent(self._first, equal, self._second)
        self.could_make = self.heads_alone.high >= 100
        self.could_reverse = self.heads_alone.low <= -100

    def babies(self, samples: float, is_withheld: np.ndarray) -> np.ndarray:
        """(3, readings, STRENGTHS): the number, and its interval."""
        needed = babies_needed(self._first, self._second, samples, self._sign)
        return np.where(is_withheld | np.isnan(needed.value), np.nan, needed)


def _babies_tables(
    coupled: CoupledPopulation, group: str, groups: Mapping[str, Sequence[HeadCouplings]]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """At the stated minutes, and at others."""
    population, settings = coupled.population, coupled.population.settings
    firsts, others = groups[population.groups[0]], groups[group]
    measured = product(firsts[0].same_cm, MEASURES)
    readings = list(dict.fromkeys(reading._replace(name=name) for reading, name in measured))
    shape = next(iter(firsts[0].same_cm.values())).shape
    first = _stacked([head.same_cm for head in firsts], readings, shape)
    sign = np.sign(settings.first_coherence - settings.controls[group])
    same_share = _Comparison(first, _stacked([h.same_share for h in others], readings, shape), sign)
    same_cm = _Comparison(first, _stacked([h.same_cm for h in others], readings, shape), sign)
    table, unresolved = _labelled(coupled, group, readings), _unresolved(coupled, group)
    table["measure"] = table["name"]
    blind = np.array([unresolved.get((r.electrode_set, r.first, r.second), "") for r in readings])

    # Nobody knows whether an area grows with the brain, so either reading withholds a number.
    is_withheld = (blind != "")[:, None]
    for comparison in (same_share, same_cm):
        is_withheld = is_withheld | comparison.could_make | comparison.could_reverse
    rate = samples_a_minute(settings.band_hz)

    def at(minutes: float) -> pd.DataFrame:
        number, low, high = same_share.babies(minutes * rate, is_withheld)[..., 0]
        return table.assign(minutes=minutes, babies=number, low=low, high=high)

    stated, samples = at(settings.minutes), settings.minutes * rate
    stated[_HEADS_ALONE] = np.array(same_share.heads_alone)[..., 0].T
    stated[_BY_STRENGTH] = same_share.babies(samples, is_withheld)[0, :, 1:]
    stated["babies_same_cm"] = same_cm.babies(samples, is_withheld)[0, :, 0]
    stated["heads_alone_same_cm_percent"] = same_cm.heads_alone.value[:, 0]
    is_absent = np.isnan(first).any(axis=(0, 2, 3, 4))
    reasons: list[tuple[Any, Any]] = [
        (np.full(len(table), sign == 0), "both groups have the same coherence"),
        (blind != "", blind),
        (is_absent & (table["measure"] == "wpli"), "the regions have no electrode each"),
        (stated["heads_alone_percent"].isna(), "the heads cannot hold areas of this size"),
        (same_share.could_reverse[:, 0], _REVERSE),
        (same_share.could_make[:, 0], _MAKE),
        (same_cm.could_reverse[:, 0], _REVERSE + _IF_SAME_CM),
        (same_cm.could_make[:, 0], _MAKE + _IF_SAME_CM),
        (stated["babies"].isna(), f"not even {MOST_BABIES} babies would do"),
    ]
    stated["reason"] = np.select([holds for holds, _ in reasons], [text for _, text in reasons], "")
    lengths = [at(minutes) for minutes in sorted({*MINUTES, settings.minutes})]
    return stated, pd.concat(lengths).sort_index(kind="stable")


def coupling_tables(coupled: CoupledPopulation) -> dict[str, pd.DataFrame]:
    settings = coupled.population.settings
    if not settings.couplings:
        return {name: pd.DataFrame(columns=columns) for name, columns in _COLUMNS.items()}
    groups = coupled.by_group()
    kept = [_kept_table(coupled, group, heads) for group, heads in groups.items()]
    counted = [_babies_tables(coupled, group, groups) for group in settings.controls]
    tables = {}
    for name, parts in zip(_COLUMNS, (kept, *zip(*counted, strict=True)), strict=True):
        smooth_first = [p.sort_values("sources", ascending=False, kind="stable") for p in parts]
        tables[name] = pd.concat(smooth_first, ignore_index=True)[_COLUMNS[name]]
    return tables
