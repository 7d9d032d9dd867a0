"""For any study's methods: its heads, which montages each cap had, and what those are."""

from collections.abc import Collection, Iterable, Mapping

import pandas as pd

from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.montecarlo.signals import COUPLING_LAG_CYCLES
from neomontage.population.factors import FACTORS
from neomontage.population.heads import Family
from neomontage.population.question import Question
from neomontage.population.visibility import visible_snr
from neomontage.population.wording import cap_name
from neomontage.text import in_prose, listed

_MOST_WEIGHTS = 30


def family_words(family: Family, measured: Collection[str] = ()) -> str:
    """Its heads and their ranges, for methods. `measured` factors were settled by its files."""
    ranges = []
    for name, (low, high) in family.bounds.items():
        if name not in measured:
            scale = ", log-uniform" if FACTORS[name].logarithmic else ""
            ends = f"{low:g}" if low == high else f"{low:g} to {high:g}{scale}"
            ranges.append(f"{FACTORS[name].words}: {ends}")
    origin = f"versions of head '{family.head}', which kept what its files measure"
    if family.drawn:
        origin = "heads drawn around a newborn template"
    return f"{family.size} {origin} ({'; '.join(ranges)})"


def rhythm_words(question: Question) -> str:
    """The assumed strength, and when an area is visible."""
    times = "" if question.area_strength == 1 else f"{question.area_strength:g} times "
    return (
        "One area at a time carried a rhythm of its own, the same in all its dipoles. Its power "
        f"was assumed to be {times}that at which the areas of one division, if "
        "all were active and independent, would together equal the background, in the median "
        "channel of the 10-20 set in the average reference. An area's SNR was its power over the "
        "background's in its best channel, in closed form. It counted as visible from an SNR of "
        f"{visible_snr(question.rplv_threshold):.2f}, where the real part of its phase-locking "
        f"value with that channel (rPLV) reaches {question.rplv_threshold:g}, as in the rule of "
        "Tokariev et al. (2016)."
    )


def metrics_words(rplv_threshold: float, iplv_thresholds: Iterable[float]) -> str:
    """The four metrics of Tokariev et al."""
    return (
        "M is the number of discernible parcels, whose real phase-locking value (rPLV) with some "
        f"channel exceeded {rplv_threshold:g}. The montage fidelity coefficient (MFC) says how far "
        "each channel follows one parcel alone. One random pair of parcels was then coupled at a "
        f"lag of {COUPLING_LAG_CYCLES:g} cycles, and a pair of channels showed that if its "
        "imaginary phase-locking value (iPLV) exceeded a threshold. The cumulative false negative "
        "probability (cFNP) is the share of iterations in which no pair did, and the cumulative "
        "degree of smearing (cDS) the 99th percentile of the share of pairs that did. Both were "
        f"summed over the thresholds {listed(iplv_thresholds, '.3g')}."
    )


def montages_by_cap(cells: pd.DataFrame) -> str:
    """From a table with rows for each electrode set and montage that ran."""
    sets_by_montages: dict[str, list[str]] = {}
    for _, rows in cells.groupby("electrode_set", sort=False):
        names = in_prose(rows["montage"].unique())
        sets_by_montages.setdefault(names, []).append(cap_name(rows.iloc[0]))
    return " ".join(
        f"With {in_prose(sets)} electrodes, the montages were {names}."
        for names, sets in sets_by_montages.items()
    )


def _definition(montage: MontageSettings) -> str:
    """A few channels' weights are spelled out, since a paper's reader has no settings."""
    weights = montage.weights
    if not weights or sum(map(len, weights.values())) > _MOST_WEIGHTS:
        return montage.definition
    sums = (" ".join(f"{w:+g} {name}" for name, w in row.items()) for row in weights.values())
    return f"the channels {in_prose(f'({terms})' for terms in sums)}"


def definitions(cells: pd.DataFrame, montages: Mapping[str, MontageSettings]) -> dict[str, str]:
    return {name: _definition(montages[name]) for name in cells["montage"].unique()}
