"""The verdict on an archive, in words."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from neomontage.archive import verdicts
from neomontage.archive.call import Call
from neomontage.archive.classes import AGE_CLASSES
from neomontage.archive.entries import Archive, Entry
from neomontage.assess.sharing import SharedMontage, median_answer, medians_at
from neomontage.population import wording
from neomontage.population.answer import OWN, Answer
from neomontage.population.scores import CEILING
from neomontage.report.section import PREVIEW_ERROR, Table
from neomontage.text import counted, in_prose, listing

_NOT_CLINICAL = "This is for research: it says nothing of clinical reading or of a baby's health."
_NOT_MEASURED = (
    "The shares are not measured in your EEG. They are those of simulated babies of the same age, "
    "with the same good electrodes."
)
_DENSE = 24  # More electrodes than a clinical cap with its ears and a few others.
_ENDS = ["median", "low", "high"]
_MOST_ROWS = 8  # Of the answer's table.
_NOTHING = 5  # In percent: a montage that shows less is no advice.


@dataclass(frozen=True)
class Verdict:
    opening: list[str]
    problems: list[str]  # Which recordings to leave out or to check.
    advice: str  # Empty, like what follows, if no recording has heads.
    answer: Answer | None  # Each cap and age is an electrode set.
    table: Table | None
    notes: list[str]
    limits: list[str]
    warnings: list[str]

    def text(self) -> str:
        table = self.table.lines() if self.table else []
        ending = [*self.notes, *self.limits, *(f"Warning: {text}" for text in self.warnings)]
        parts = self.opening, self.problems, [self.advice], table, ending
        return "\n".join("".join(f"{line}\n" for line in part) for part in parts if any(part))


def _in_shared_montage(rows: pd.DataFrame, shared: SharedMontage, file: str) -> pd.DataFrame:
    """A recording's rows, where the advised size has only what the archive's montage gives."""
    served, is_size = shared.served.get(file), rows["area_cm"] == shared.area_cm
    is_cell = is_size & (rows["montage"] == shared.name)
    if not served or not is_cell.any():
        return rows
    rows = rows.assign(recordable=rows["recordable"].where(~is_size, is_cell))
    change = np.nan_to_num(served.visible_percent - rows.loc[is_cell, "median"].item())
    rows.loc[is_cell, _ENDS] = (rows.loc[is_cell, _ENDS] + change).clip(0, 100)
    return rows


def _by_cap(
    call: Call,
    archive: Archive,
    entries: Sequence[Entry],
    tables: Mapping[str, pd.DataFrame],
    shared: SharedMontage,
) -> tuple[Answer, list[str]]:
    """The median recording of each of the most usual caps and ages, and which of those the
    archive's montage serves."""
    kinds = defaultdict(list)
    for entry in sorted(entries, key=lambda entry: AGE_CLASSES.get(entry.head_class, 0)):
        worn, is_served = entry.findings.worn.wiring, entry.name in shared.served
        kinds[len(worn.members), worn.is_bipolar, entry.head_class, is_served].append(entry)
    usual = sorted(kinds, key=lambda kind: -len(kinds[kind]))[:_MOST_ROWS]
    has_ages = len({entry.head_class for entry in entries}) > 1
    parts, served = [], []
    for kind in (kind for kind in kinds if kind in usual):
        (count, is_bipolar, head_class, is_served), alike = kind, kinds[kind]
        files = counted(len(alike), "bipolar file" if is_bipolar else "file")
        name = f"{count}, {head_class}" if has_ages else str(count)
        name += f" ({files})" if is_served else f" ({files}, not served)"
        if archive.is_one_file:
            name = str(len(alike[0].findings.cap.members))
        rows = [_in_shared_montage(tables[entry.name], shared, entry.name) for entry in alike]
        answer = median_answer(call, rows, name)
        parts.append(answer.scores.assign(n_electrodes=count))
        served += [name] if is_served else []
    return replace(answer, scores=pd.concat(parts, ignore_index=True)), served


def _larger_size(answer: Answer, size: float, shown: float) -> str:
    cap, aim = answer.sets[0], f"{answer.share:.0%}"
    if shown >= 100 * answer.share or len(answer.sets) > 1:
        return ""
    for other in answer.sizes_of(cap):
        if other > size and answer.shows(answer.best(cap, other)):
            return (
                f" To see {aim}, study areas of {other:g} cm: --area {other:g} gives the montage "
                "for those."
            )
    return f" No size up to {answer.sizes_cm[-1]:g} cm reaches {aim}."


def _advice(
    call: Call, archive: Archive, shared: SharedMontage, answer: Answer, served: Sequence[str]
) -> str:
    """Its shares are those of the table."""
    sets = [name for name in served if shared.area_cm in answer.sizes_of(name)] or answer.sets
    cells = [answer.advised(name, shared.area_cm)["median"] for name in sets]
    shown, ends = max(cells), (wording.percent(answer, end) for end in (min(cells), max(cells)))
    share = " to ".join(dict.fromkeys(ends))
    medians = medians_at(call, shared.outlook, shared.area_cm)
    areas = wording.areas_asked(shared.area_cm, call.region)
    unsimulated = wording.unsimulated(answer, call.area_cm)
    larger = _larger_size(answer, shared.area_cm, shown)
    if shown < _NOTHING:
        return f"{unsimulated}No montage shows {areas}: the best shows {share} of them.{larger}"
    montage = "the montage as recorded" if shared.name == OWN else f"the {shared.name} montage"
    advice = f"{unsimulated}For {areas}, use {montage}"
    if archive.is_one_file:
        if shared.name != OWN and OWN in medians:
            larger = f" As recorded, it is {wording.percent(answer, medians[OWN])}.{larger}"
        return f"{advice}. In simulated babies, it shows {share} of them.{larger}"
    n_usable = sum(entry.use != "no" for entry in archive.entries)
    serves = "every usable recording"
    if len(shared.served) < n_usable:
        serves = f"{len(shared.served)} of the {n_usable} usable recordings"
    return (
        f"{advice} on {len(shared.cap.members)} electrodes. It serves {serves}. In simulated "
        f"babies like yours, it shows {share} of those areas.{larger}"
    )


def _about_one_file(entry: Entry, table: pd.DataFrame) -> Iterator[str]:
    """What the user could do to get more."""
    wiring = entry.findings.cap.wiring
    if entry.findings.has_signal and wiring.reference == "unknown" and not wiring.channels:
        yield (
            "The file does not say what its reference is. Name it with --reference to see how it "
            "compares."
        )
    elif entry.findings.has_signal and not wiring.channels:
        name = wiring.reference
        yield f"The file's reference, {name}, is bad or has no position, so it was not scored."
    if wiring.is_bipolar:
        rows = table[table["montage"] != CEILING]
        best = rows.loc[rows["median"].idxmax()]
        usable = rows.loc[rows["recordable"], "median"].max()
        if best["median"] > usable + 1 and np.isnan(best["behind_db"]):
            yield (
                f"The {best['montage']} montage would show more: {best['median']:.0f}% against "
                f"{usable:.0f}%. It needs a new export, with every electrode against one "
                "reference, because the file's pairs do not link all electrodes."
            )


def _about_sharing(archive: Archive, shared: SharedMontage) -> Iterator[str]:
    """How the one montage serves recordings that lack electrodes."""
    names = verdicts.short_names(archive)
    if shared.given_up:
        yield (
            f"The archive's montage leaves out {listing(shared.given_up)}, which some recordings "
            "lack or cannot use."
        )
    predicted = {names[file]: served.predicted for file, served in shared.served.items()}
    predicting = {name: lost for name, lost in predicted.items() if lost}
    if len(predicting) == 1:
        ((name, lost),) = predicting.items()
        them = "that electrode is" if len(lost) == 1 else "those electrodes are"
        yield f"{name} has no sound {in_prose(lost)}, so {them} predicted from the others."
    elif predicting:
        yield (
            f"{listing([*predicting], 3)} lack electrodes of the montage, which are predicted from "
            "the others. archive.csv names them."
        )
    usable = (entry.name for entry in archive.entries if entry.use != "no")
    if others := [names[file] for file in usable if file not in shared.served]:
        yield (
            "The archive's montage needs too many electrodes or pairs that are missing or faulty "
            f"in {listing(others, 3)}. For each of those, archive.csv names another montage, "
            "under own_weights."
        )


def _limits(call: Call, shared: SharedMontage, entries: Sequence[Entry]) -> list[str]:
    """What must be said beside any advice."""
    assumed = wording.ASSUMED_STRENGTH
    if any(len(entry.findings.cap.members) > _DENSE for entry in entries):
        assumed += f" {wording.NO_DENSE_RECORDING}"
    has_signal = any(entry.findings.has_signal for entry in entries)
    lines = [_NOT_MEASURED, assumed] if has_signal else [assumed]
    if call.heads(shared.head_class).population.preview:
        lines.append(PREVIEW_ERROR)
    return [*lines, _NOT_CLINICAL]


def _all_is_well(entry: Entry) -> str:
    if not entry.findings.has_signal:
        return "This is the answer for simulated babies, because a cap file has no signal."
    return f"It can be used: no fault was found in its {entry.findings.seconds:.0f} s of clean EEG."


def verdict_of(
    call: Call,
    archive: Archive,
    entries: Sequence[Entry],
    tables: Mapping[str, pd.DataFrame],
    shared: SharedMontage | None,
) -> Verdict:
    """`entries` are those that count, and `tables` has their rows of `answer_of`."""
    opening, problems = verdicts.opening(call, archive), verdicts.what_to_do(archive)
    if archive.is_one_file and not problems:
        opening.append(_all_is_well(archive.entries[0]))
    warnings = verdicts.warnings(archive)
    if not shared:
        return Verdict(opening, problems, "", None, None, [], [], warnings)
    answer, served = _by_cap(call, archive, entries, tables, shared)
    question = replace(call.heads(shared.head_class).population.question, area_cm=shared.area_cm)
    table = wording.caps_against_sizes({"": answer}, question, call.region, "simulated babies")
    rows = [[name, *row[1:]] for name, row in zip(answer.sets, table.rows, strict=True)]
    if archive.is_one_file:
        scores = tables[entries[0].name]
        notes = _about_one_file(entries[0], scores[scores["area_cm"] == shared.area_cm])
    else:
        notes = _about_sharing(archive, shared)
    return Verdict(
        opening,
        problems,
        _advice(call, archive, shared, answer, served),
        answer,
        replace(table, rows=rows, asked_means="your size" if call.area_cm else "the size to study"),
        list(notes),
        _limits(call, shared, entries),
        warnings,
    )
