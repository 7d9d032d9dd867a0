"""What the multielectrode rules ask of the settings."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from neomontage import paths
from neomontage.config.user_paths import megabytes
from neomontage.definitions import Definitions
from neomontage.electrodes.settings import SetSettings
from neomontage.rules.tracking import Wildcards
from neomontage.studies.multielectrode.settings import Entry, Multielectrode

EntryT = TypeVar("EntryT", bound=Entry)


class EntryJobs(Generic[EntryT]):
    """The jobs of one list of entries, which the wildcard `name` tells apart."""

    def __init__(self, entries: Sequence[EntryT], defined: Definitions) -> None:
        self._entries = {entry.label: entry for entry in entries}
        self._sets = defined.electrode_sets
        self.names = list(self._entries)

    def entry(self, wildcards: Wildcards) -> EntryT:
        return self._entries[wildcards.name]

    def electrode_set(self, wildcards: Wildcards) -> SetSettings | None:
        name = self.entry(wildcards).electrode_set
        return None if name is None else self._sets[name]


class MultielectrodeJobs:
    def __init__(self, study: Multielectrode, defined: Definitions) -> None:
        self.caps = EntryJobs(study.caps, defined)
        self.optimised = EntryJobs(study.optimised, defined)
        self.recordings = EntryJobs(study.recordings, defined)
        self.shown_heads: dict[str, list[str]] = {entry.head: [] for entry in study.optimised}
        # Only the parts that have entries get a table.
        self.names = {part: [e.label for e in of] for part, of in study.parts.items() if of}
        self.tables = {part: paths.table(f"multielectrode_{part}") for part in self.names}

    def head_file(self, pattern: str) -> Callable[[Wildcards], str]:
        """A file of the head, cortex or electrodes that an entry of `optimised` names."""
        return lambda wildcards: self.optimised.entry(wildcards).path(pattern)

    def recording_memory_mb(self, wildcards: Wildcards) -> float:
        """Samples of 2 bytes become 8, and the epochs copy them."""
        part = self.recordings
        return 1000 + 12 * megabytes([part.entry(wildcards), part.electrode_set(wildcards)])
