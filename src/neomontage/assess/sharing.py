"""One montage for the recordings of an archive."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from neomontage.archive.call import Call
from neomontage.archive.cap import Cap, Wiring
from neomontage.archive.entries import Entry
from neomontage.archive.faults import precision_of
from neomontage.archive.screening import MOST_LOST
from neomontage.assess.montages import Outlook, Weights
from neomontage.assess.outlook import loss_of, outlook
from neomontage.assess.scoring import answer_of
from neomontage.assess.simulated import simulated
from neomontage.electrodes.montages.derivations import average_matrix
from neomontage.electrodes.names import is_lettered, net_size
from neomontage.population.answer import OWN, Answer

# Of the recordings, for all to do without an electrode. In fewer, it is predicted.
_SHARE_LACKING, _SHARE_FAULTY = 1 / 20, 1 / 5


class Served(NamedTuple):
    """One recording in the archive's montage."""

    weights: Weights
    predicted: list[str]  # The electrodes that these predict from the others.
    visible_percent: float  # NaN if its numbers do not count.


class SharedMontage(NamedTuple):
    name: str
    area_cm: float
    best_by_size: dict[float, str]
    cap: Cap
    head_class: str  # Whose heads its weights are made from.
    outlook: Outlook
    given_up: list[str]  # Of the usual electrodes or pairs, since some recordings lack them.
    served: dict[str, Served]  # By file.

    @property
    def weights(self) -> Weights:
        return self.outlook.weights(self.name, self.area_cm)


def _same_cap(first: Wiring, second: Wiring) -> bool:
    """Caps share names, such as C3 or E12, that stand for different places."""
    kinds = ((net_size(cap.members), is_lettered(cap.members)) for cap in (first, second))
    return len(set(kinds)) == 1


def _is_alike(wiring: Wiring, usual: Wiring) -> bool:
    """Whether it is of the same kind, and lacks few of the usual electrodes."""
    gap = set(usual.members) - set(wiring.members)
    is_kind = _same_cap(usual, wiring) and wiring.is_bipolar == usual.is_bipolar
    return is_kind and len(gap) <= MOST_LOST * len(usual.members)


def _usual_cap(caps: Sequence[Cap]) -> Cap:
    """One with the most common electrodes; of equals, those that most other recordings have too."""
    layouts = Counter(frozenset(cap.members) for cap in caps)
    digests = Counter(cap.digest for cap in caps)

    def merit(layout: frozenset[str]) -> tuple[int, int]:
        return sum(count for other, count in layouts.items() if layout <= other), len(layout)

    most = max(layouts.values())
    usual = max((layout for layout, count in layouts.items() if count == most), key=merit)
    return max((cap for cap in caps if set(cap.members) == usual), key=lambda c: digests[c.digest])


def _to_give_up(usual: Wiring, alike: Sequence[Entry]) -> set[str]:
    """The parts that enough recordings lack or cannot use, as far as the rest can spare them."""
    gaps = [frozenset(usual.parts - entry.findings.cap.wiring.parts) for entry in alike]
    given_up = set(frozenset.intersection(*gaps))
    if usual.is_bipolar:  # A pair can often be derived from the rest of its loop.
        return given_up if usual.parts - given_up else set()
    counts = Counter(
        (name, name in entry.findings.faults)
        for entry, gap in zip(alike, gaps, strict=True)
        for name in gap
    )

    def is_common(name: str) -> bool:
        lacking, faulty = counts[name, False] / len(gaps), counts[name, True] / len(gaps)
        return lacking >= _SHARE_LACKING or lacking + faulty >= _SHARE_FAULTY

    for gap, _ in sorted(Counter(gaps).items(), key=lambda item: (-item[1], len(item[0]))):
        if all(map(is_common, gap)) and len(given_up | gap) <= MOST_LOST * len(usual.members):
            given_up |= gap
    return given_up


def median_answer(call: Call, tables: Sequence[pd.DataFrame], name: str) -> Answer:
    """That of the median recording, as the electrode set `name`. Montages can be compared only on
    the same recordings, and one that most of them rule out is ruled out."""
    rows = pd.concat(tables)
    ends = dict.fromkeys(["median", "low", "high", "n_electrodes"], "median")
    cells = rows.groupby(["montage", "area_cm"], sort=False)
    table = cells.agg(ends | {"recordable": "mean"}).assign(files=cells.size()).reset_index()
    is_comparable = table["files"] >= table["files"].max() / 2
    table = table[is_comparable].assign(electrode_set=name)
    votes = table["recordable"]
    table["recordable"] = votes >= np.minimum(0.5, votes.groupby(table["area_cm"]).transform("max"))
    return Answer(table, call.standard, call.settings.report.discernible_share)


def medians_at(call: Call, seen: Outlook, size_cm: float) -> pd.Series:
    """By montage."""
    rows = answer_of(call, seen.table).scores
    return rows[rows["area_cm"] == size_cm].set_index("montage")["median"]


def _predicting(weights: Weights, lost: Sequence[str], usual: np.ndarray) -> Weights:
    """With each lost electrode as the others predict it, by the simulated background `usual`."""
    is_lost = np.isin(weights.electrodes, lost)
    kept = np.flatnonzero(~is_lost)
    precision = precision_of(usual[np.ix_(kept, kept)], average_matrix(len(kept)))
    # Each is the kept ones' mean, plus what their differences say of its own from that.
    covariances = usual[np.ix_(is_lost, kept)] - usual[np.ix_(kept, kept)].mean(axis=0)
    prediction = 1 / len(kept) + covariances @ precision
    matrix = np.where(is_lost, 0, weights.matrix)
    matrix[:, kept] += weights.matrix[:, is_lost] @ prediction
    return replace(weights, matrix=matrix)


def _share(call: Call, usual: Cap, shared: SharedMontage, entry: Entry, weights: Weights) -> float:
    """In percent, with the weights that serve a recording. NaN if its heads lack that size."""
    whole = simulated(call.heads(entry.head_class), usual, call.cores)
    by_size = {areas.size_cm: areas for areas in whole.areas if areas.sources == "smooth"}
    if shared.area_cm not in by_size:
        return np.nan
    medians = medians_at(call, whole, shared.area_cm)
    n_kept = len({*shared.cap.members} & {*entry.findings.cap.members})
    loss = loss_of(whole, n_kept, shared.name, weights, by_size[shared.area_cm])
    return loss.kept_share * medians.get(shared.name, medians.iloc[0])


def _served(call: Call, usual: Cap, shared: SharedMontage, entry: Entry) -> Served | None:
    wiring, weights = entry.findings.cap.wiring, shared.weights
    if not _same_cap(wiring, shared.cap.wiring):
        return None
    used = np.array(weights.electrodes)[weights.matrix.any(axis=0)].tolist()
    lost = [name for name in weights.electrodes if name not in wiring.electrodes]
    predicted = [name for name in lost if name in used]
    if predicted and len(lost) <= MOST_LOST * len(weights.electrodes):
        whole = simulated(call.heads(shared.head_class), usual, call.cores)
        rows = [whole.electrodes.index(name) for name in weights.electrodes]
        weights = _predicting(weights, lost, whole.usual_background[np.ix_(rows, rows)])
    if not weights.can_come_from(wiring):
        return None
    percent = _share(call, usual, shared, entry, weights) if entry.is_scored else np.nan
    return Served(weights, predicted, percent)


def shared_montage(
    call: Call, entries: Sequence[Entry], tables: Mapping[str, pd.DataFrame]
) -> SharedMontage:
    """On the usual electrodes, less a few that some recordings lack.

    `entries` may all be used. `tables` has the rows of `answer_of` for those with heads.
    """
    counted = [entry for entry in entries if entry.is_scored]
    counted = counted or [entry for entry in entries if entry.name in tables]
    usual = _usual_cap([entry.findings.worn for entry in counted])
    alike = [entry for entry in counted if _is_alike(entry.findings.cap.wiring, usual.wiring)]
    given_up = _to_give_up(usual.wiring, alike)
    cap = alike[0].findings.cap if len(counted) == 1 else usual.without(given_up)
    ((head_class, _),) = Counter(entry.head_class for entry in alike).most_common(1)
    seen = outlook(call.heads(head_class), usual, cap, call.cores)
    names = set(seen.table.loc[seen.table["recordable"], "montage"])
    # "As recorded" must mean the same in all of them.
    if len({entry.findings.cap.wiring.reference for entry in alike}) > 1 and names != {OWN}:
        names.discard(OWN)
    votes = [tables[e.name][tables[e.name]["montage"].isin(names)] for e in alike]
    votes = [table for table in votes if len(table)] or [answer_of(call, seen.table).scores]
    answer = median_answer(call, votes, "cap")
    best = {size: answer.best("cap", size)["montage"] for size in answer.sizes_of("cap")}
    size = answer.advised_size("cap", call.area_cm)
    if not call.area_cm:  # Older babies' heads are also scored at a larger size.
        size = min(size, *(table["area_cm"].max() for table in tables.values()))
    shared = SharedMontage(best[size], size, best, cap, head_class, seen, sorted(given_up), {})
    by_kind: dict[tuple[object, ...], Served | None] = {}
    for entry in sorted(entries, key=lambda entry: entry.head_class):
        kind = entry.findings.cap.digest, entry.head_class, entry.is_scored
        if kind not in by_kind:
            by_kind[kind] = _served(call, usual, shared, entry)
        if served := by_kind[kind]:
            shared.served[entry.name] = served
    return shared
