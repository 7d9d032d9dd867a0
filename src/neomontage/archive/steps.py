"""A step is a function from one recording to a stored result. These map one over an archive."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from neomontage.archive.call import Call
from neomontage.archive.classes import AGE_CLASSES
from neomontage.archive.copies import with_copies_named
from neomontage.archive.entries import Archive, Entry
from neomontage.archive.screening import (
    Screened,
    is_cap_file,
    opened,
    screen_cap,
    screen_recording,
)
from neomontage.archive.settings import ChannelOptions
from neomontage.errors import InputError
from neomontage.files.atomic import printable
from neomontage.memory.receipt import Receipt
from neomontage.memory.results import is_remembered, remembered
from neomontage.memory.store import StoreError
from neomontage.recordings.montage import recorded_montage
from neomontage.recordings.recording import Recording, without_warnings
from neomontage.text import counted, in_prose
from neomontage.workers import parallel_map

T = TypeVar("T")
Step = Callable[[Entry, int], T]  # It is also given the number of cores that it may use.


def _receipt(call: Call, entry: Entry) -> Receipt:
    anatomies = [each.key for each in call.heads(entry.head_class).anatomy_receipts.values()]
    options = call.options.part(ChannelOptions)
    name = entry.given.name if isinstance(entry.given, Path) else ""
    return Receipt.of([__file__], [entry.digest, name, entry.is_alone, options, anatomies])


def remember(
    call: Call, entry: Entry, kind: type[T], code: str, settings: object, compute: Callable[[], T]
) -> T:
    """The result of a step that follows the screening. `code` is the file of its module."""
    if not entry.digest:
        return compute()
    receipt = Receipt.of([code], [_receipt(call, entry).key, settings])
    return remembered(call.store, kind, receipt, compute)


def _opened(call: Call, entry: Entry) -> Recording:
    return entry.recording or opened(entry.given, call.options, not entry.is_alone)


def screened(call: Call, entry: Entry) -> Entry:
    """The first step. If it had to open the recording, the entry keeps that open."""
    options, heads = call.options.part(ChannelOptions), call.heads(entry.head_class)
    recording = None

    def anatomies() -> dict:
        return {name: anatomy.head for name, anatomy in heads.anatomies.items()}

    def compute() -> Screened:
        nonlocal recording
        recording = _opened(call, entry)
        return screen_recording(recording, options, anatomies)

    if is_cap_file(entry.given):
        findings = screen_cap(entry.given, options, call.settings.electrode_sets, anatomies)
    elif entry.digest:
        findings = remembered(call.store, Screened, _receipt(call, entry), compute)
    else:
        findings = compute()
    return replace(entry, screened=findings, recording=recording)


def _why_skipped(error: Exception) -> str:
    fault = f"{error!r}. This is a fault in neomontage. Please report it."
    return printable(str(error) if isinstance(error, InputError) else fault)


def _visited(call: Call, step: Step[T] | None, cores: int, entry: Entry) -> tuple[Entry, T | None]:
    """The entry once it is screened, and the step's result if it has heads.

    In an archive, no file stops the others. No failure is stored, since it may pass.
    """
    result = None
    try:
        with without_warnings():
            if not (entry.screened or entry.skipped):
                entry = call.store.despite_deletion(partial(screened, call, entry))
            if step and entry.has_heads:
                result = call.store.despite_deletion(partial(step, entry, cores))
    except Exception as error:
        if entry.is_alone or isinstance(error, StoreError):
            raise
        entry = replace(entry, skipped=_why_skipped(error))
    if entry.screened and not entry.is_alone:  # Those of many would fill the memory.
        findings = replace(entry.screened, backgrounds=np.empty(0))
        entry = replace(entry, screened=findings, recording=None)
    return entry, result


def _announce_heads(call: Call, classes: Iterable[str]) -> None:
    unsolved = {name: count for name in classes if (count := len(call.heads(name).unsolved()))}
    if unsolved:
        call.say(
            f"Computing {counted(len(unsolved), 'population')} first, with "
            f"{counted(sum(unsolved.values()), 'head')} in all: for {in_prose(unsolved)}. Each can "
            "take a minute. Later calls reuse them, in any folder."
        )


def _say_unchanged(call: Call, archive: Archive) -> None:
    waiting = [e for e in archive.entries if not (e.screened or e.skipped or e.is_alone)]
    if count := sum(is_remembered(call.store, Screened, _receipt(call, e)) for e in waiting):
        call.say(f"Unchanged, and not read again: {counted(count, 'recording')}.")


def _by_class(archive: Archive) -> dict[str, list[Entry]]:
    """The youngest first. Entries with one cap follow each other, to share what is in memory."""
    classes = defaultdict(list)
    for entry in archive.entries:
        classes[entry.head_class].append(entry)
    for entries in classes.values():
        entries.sort(key=lambda entry: entry.screened.worn.digest if entry.screened else "")
    return {name: classes[name] for name in sorted(classes, key=lambda n: AGE_CLASSES.get(n, 0))}


def map_step(
    call: Call, archive: Archive, step: Step[T] | None, what: str
) -> tuple[Archive, dict[str, T]]:
    """Screens the entries that are not yet, and gives those that have heads to the step. Copies are
    named, and have no result. A step calls `prepare` on its heads before it needs them."""
    _say_unchanged(call, archive)
    waiting, visits = _by_class(archive), list[tuple[Entry, T | None]]()
    with threadpool_limits(1):  # As in `parallel_map`.
        for entries in waiting.values():
            while entries:  # Until one needs the heads of its class.
                entries[0], _ = _visited(call, None, 1, entries[0])
                if entries[0].has_heads:
                    break
                visits.append((entries.pop(0), None))
        needed = {name: entries for name, entries in waiting.items() if step and entries}
        _announce_heads(call, needed)
        for name, entries in needed.items():
            while entries:  # With all cores, until what the others share is there.
                visits.append(_visited(call, step, call.cores, entries.pop(0)))
                if not call.heads(name).unsolved():
                    break
    others = [entry for entries in waiting.values() for entry in entries]
    rest = parallel_map(partial(_visited, call, step, 1), others, call.cores)
    visits += tqdm(rest, what, len(others), leave=False, disable=None, delay=2)
    closed = [replace(entry, recording=None) for entry, _ in visits]
    entries = with_copies_named(archive.with_entries(closed).entries)
    counting = {entry.name for entry in entries if entry.has_heads}
    results = {entry.name: result for entry, result in visits if result and entry.name in counting}
    return replace(archive, entries=entries), results


def screen_archive(call: Call, archive: Archive) -> Archive:
    """With each entry screened or skipped."""
    return map_step(call, archive, None, "Reading")[0]


def require_readable(archive: Archive) -> None:
    if all(entry.skipped for entry in archive.entries):
        reasons = "".join(f"\n{entry.name}: {entry.skipped}" for entry in archive.entries[:10])
        raise InputError(f"No recording of {archive.name} could be assessed.{reasons}")


class Signal(NamedTuple):
    recording: Recording
    labels: list[str]  # Of the channels to read.
    to_potentials: np.ndarray  # (The cap's members, labels), as far as the file holds them.


def open_signal(call: Call, entry: Entry, findings: Screened) -> Signal:
    """A screened recording again, without what `findings` leave out."""
    recording = _opened(call, entry)
    bad = [*call.options.bad, *findings.faults]
    montage = recorded_montage(recording, call.options.reference, bad, False, findings.reference)
    wiring = findings.cap.wiring
    mixing = wiring.from_channels(montage)[: len(wiring.members)]
    is_used = mixing.any(axis=0)
    return Signal(recording, np.array(montage.labels)[is_used].tolist(), mixing[:, is_used])
