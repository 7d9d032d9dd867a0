"""A step is a function from one recording to a stored result. These map one over an archive."""

from collections.abc import Callable, Iterable, Sequence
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
from neomontage.memory.digest import fingerprint
from neomontage.memory.receipt import Receipt
from neomontage.memory.results import is_remembered, remembered
from neomontage.memory.store import StoreError
from neomontage.recordings.montage import recorded_montage
from neomontage.recordings.recording import Recording, without_warnings
from neomontage.text import counted, in_prose
from neomontage.workers import parallel_map

T = TypeVar("T")
Step = Callable[[Entry, int], T]  # It is also given the number of cores that it may use.


class Skipped(NamedTuple):
    reason: str


def _tried(call: Call, step: Step[T], cores: int, entry: Entry) -> T | Skipped:
    """In an archive, no file stops the others. No failure is stored, since it may pass."""
    try:
        with without_warnings():
            return call.store.despite_deletion(lambda: step(entry, cores))
    except Exception as error:
        if entry.is_alone or isinstance(error, StoreError):
            raise
        fault = f"{error!r}. This is a fault in neomontage. Please report it."
        return Skipped(printable(str(error) if isinstance(error, InputError) else fault))


def _mapped(
    call: Call, step: Step[T], groups: Iterable[Sequence[Entry]], what: str
) -> dict[str, T | Skipped]:
    """The first of each group that succeeds has all cores, and makes what the others share."""
    results: dict[str, T | Skipped] = {}
    rest: list[Entry] = []
    for group in groups:
        waiting = list(group)
        while waiting:
            entry = waiting.pop(0)
            with threadpool_limits(1):  # As in `parallel_map`.
                results[entry.name] = _tried(call, step, call.cores, entry)
            if not isinstance(results[entry.name], Skipped):
                break
        rest += waiting
    done = parallel_map(partial(_tried, call, step, 1), rest, call.cores)
    shown = tqdm(done, what, len(rest), leave=False, disable=None, delay=2)
    return results | dict(zip([entry.name for entry in rest], list(shown), strict=True))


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


def screened(call: Call, entry: Entry) -> Screened:
    """The first step. Unlike an entry of a folder, this has the backgrounds."""
    options, heads = call.options.part(ChannelOptions), call.heads(entry.head_class)

    def anatomies() -> dict:
        return {name: anatomy.head for name, anatomy in heads.anatomies.items()}

    if is_cap_file(entry.given):
        return screen_cap(entry.given, options, call.settings.electrode_sets, anatomies)

    def compute() -> Screened:
        return screen_recording(
            opened(entry.given, options, not entry.is_alone), options, anatomies
        )

    return (
        remembered(call.store, Screened, _receipt(call, entry), compute)
        if entry.digest
        else compute()
    )


def screen_archive(call: Call, archive: Archive) -> Archive:
    """With each entry screened or skipped, and with the copies named."""

    def step(entry: Entry, _: int) -> Screened:
        whole = screened(call, entry)
        # Those of many dense caps would fill the memory.
        return whole if entry.is_alone else replace(whole, backgrounds=np.empty(0))

    known = [e for e in archive.entries if is_remembered(call.store, Screened, _receipt(call, e))]
    if known and not archive.is_one_file:
        call.say(f"Unchanged, and not read again: {counted(len(known), 'recording')}.")
    results = _mapped(call, step, [archive.entries], "Reading")
    entries = [
        replace(entry, skipped=result.reason)
        if isinstance(result := results[entry.name], Skipped)
        else replace(entry, screened=result)
        for entry in archive.entries
    ]
    return replace(archive, entries=with_copies_named(entries))


def announce_heads(call: Call, classes: Iterable[str]) -> None:
    unsolved = {name: count for name in classes if (count := len(call.heads(name).unsolved()))}
    if unsolved:
        call.say(
            f"Computing {counted(len(unsolved), 'population')} first, with "
            f"{counted(sum(unsolved.values()), 'head')} in all: for {in_prose(unsolved)}. Each can "
            "take a minute. Later calls reuse them, in any folder."
        )


def map_step(
    call: Call, archive: Archive, step: Step[T], what: str
) -> tuple[Archive, dict[str, T]]:
    """Over the screened entries that have heads. Those for which it fails become skipped.

    A step calls `prepare` on its heads before it needs them.
    """
    groups: dict[str, list[Entry]] = {}
    for entry in archive.entries:
        if entry.has_heads:
            groups.setdefault(fingerprint(entry.head_class, entry.findings.worn.digest), []).append(
                entry
            )
    by_class: dict[str, list[Entry]] = {}
    for group in sorted(groups.values(), key=len, reverse=True):
        by_class.setdefault(group[0].head_class, []).extend(group)
    announce_heads(call, sorted(by_class, key=lambda name: AGE_CLASSES.get(name, 0)))
    results = _mapped(call, step, by_class.values(), what)
    failed = [
        replace(entry, skipped=result.reason)
        for entry in archive.entries
        if isinstance(result := results.get(entry.name), Skipped)
    ]
    done = {name: result for name, result in results.items() if not isinstance(result, Skipped)}
    return archive.with_entries(failed), done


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
    recording = opened(entry.given, call.options, not entry.is_alone)
    bad = [*call.options.bad, *findings.faults]
    montage = recorded_montage(recording, call.options.reference, bad, False, findings.reference)
    wiring = findings.cap.wiring
    mixing = wiring.from_channels(montage)[: len(wiring.members)]
    is_used = mixing.any(axis=0)
    return Signal(recording, np.array(montage.labels)[is_used].tolist(), mixing[:, is_used])
