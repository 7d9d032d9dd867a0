"""The user's recordings, each with its age and its heads. One file is an archive of one."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

import mne

from neomontage.archive import problems
from neomontage.archive.ages import Age, ages_of
from neomontage.archive.classes import HeadChoice, heads_for
from neomontage.archive.finding import Found, find_recordings, recording_digest
from neomontage.archive.problems import Problem, Use
from neomontage.archive.screening import Given, Screened
from neomontage.archive.settings import Options
from neomontage.electrodes.sidecars import CapPath
from neomontage.errors import InputError
from neomontage.memory.digest import files_fingerprint
from neomontage.recordings.files import is_folder, is_recording, recording_files
from neomontage.recordings.recording import Recording
from neomontage.settings import Settings

AnyPath: TypeAlias = str | os.PathLike[str]
AnySource: TypeAlias = AnyPath | Sequence[AnyPath] | mne.io.BaseRaw | mne.BaseEpochs


@dataclass(frozen=True, eq=False)
class Entry:
    name: str  # As the tables give it.
    given: Given
    digest: str  # Of its files; empty for one of MNE's objects.
    is_alone: bool  # If so, its mistakes are errors, and the options must fit it.
    age: Age
    head_class: str  # Of the heads that stand for it, or else of those that it is only placed on.
    is_assumed: bool  # Whether that class was taken for want of an age.
    known_problems: Sequence[Problem] = ()  # Those that its signal does not tell alone.
    screened: Screened | None = None
    recording: Recording | None = None  # From its screening until the next step is done.
    skipped: str = ""  # Why it could not be read or worked on.

    @property
    def files(self) -> list[str]:
        if not isinstance(self.given, Path):
            return []
        is_signal = is_recording(self.given)
        return recording_files(self.given) if is_signal else CapPath(self.given).files()

    @property
    def findings(self) -> Screened:
        """Of one that has been screened."""
        assert self.screened
        return self.screened

    @property
    def problems(self) -> list[Problem]:
        """The gravest first."""
        found = [*self.known_problems, *(self.screened.problems if self.screened else ())]
        return sorted(found, key=lambda problem: problem.use != "no")

    @property
    def use(self) -> Use:
        return "no" if self.skipped else problems.use_of(self.problems)

    @property
    def has_heads(self) -> bool:
        """Whether it may be worked on: it is not `no`, and its age is not in doubt."""
        return self.use != "no" and not self.known_problems

    @property
    def is_scored(self) -> bool:
        """Whether its numbers count."""
        return self.has_heads and all(problem.is_scored for problem in self.problems)


@dataclass(frozen=True, eq=False)
class Archive:
    name: str
    entries: list[Entry]
    notes: list[str] = field(default_factory=list)  # Of the files that are not among them.

    @property
    def is_one_file(self) -> bool:
        return self.entries[0].is_alone

    def with_entries(self, changed: Sequence[Entry]) -> "Archive":
        by_name = {entry.name: entry for entry in (*self.entries, *changed)}
        return replace(self, entries=list(by_name.values()))


def _entry(name: str, given: Given, age: Age, choice: HeadChoice, is_alone: bool) -> Entry:
    digest = ""
    if isinstance(given, Path):
        is_signal = is_recording(given)
        digest = recording_digest(given) if is_signal else files_fingerprint(CapPath(given).files())
    known = [choice.problem] if choice.problem else []
    return Entry(name, given, digest, is_alone, age, choice.head_class, choice.is_assumed, known)


def _paths_in(source: Any) -> list[Path]:
    listed = source if isinstance(source, list | tuple) else [source]
    if not listed or not all(isinstance(path, str | os.PathLike) for path in listed):
        raise InputError(f"Give a path, some paths, a Raw or Epochs, not {type(source).__name__}.")
    return [Path(path).expanduser() for path in listed]


def archive_of(
    found: Found,
    ages: Mapping[str, Age],
    settings: Settings,
    options: Options,
    is_one_file: bool = False,
) -> Archive:
    """No recording is opened yet."""
    choices = {age: heads_for(age, settings, options) for age in set(ages.values())}
    entries = [
        _entry(name, path, ages[name], choices[ages[name]], is_one_file)
        for name, path in found.recordings.items()
    ]
    return Archive(found.name, entries, [found.note] if found.note else [])


def open_archive(
    source: AnySource, settings: Settings, options: Options, left_out: Collection[str] = ()
) -> Archive:
    """`left_out` are full paths. A file that is given alone is never left out."""
    if isinstance(source, mne.io.BaseRaw | mne.BaseEpochs):
        if options.ages:
            raise InputError("`ages` is for files. For a Raw or Epochs, give `head_circumference`.")
        choice = heads_for(Age(), settings, options)
        return Archive("recording", [_entry("recording", source, Age(), choice, True)])
    paths = _paths_in(source)
    is_one_file = len(paths) == 1 and not is_folder(paths[0])
    found = find_recordings(paths)
    ages = ages_of(found.recordings, Path(options.ages) if options.ages else None)
    found = found if is_one_file else found.without(left_out)
    return archive_of(found, ages, settings, options, is_one_file)
