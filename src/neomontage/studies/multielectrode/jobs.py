"""What the multielectrode rules ask of the settings."""

from collections.abc import Callable

from neomontage import paths
from neomontage.definitions import Definitions
from neomontage.rules import Wildcards
from neomontage.rules.entries import EntryJobs
from neomontage.studies.multielectrode.settings import Multielectrode


class MultielectrodeJobs:
    def __init__(self, study: Multielectrode, defined: Definitions) -> None:
        parts = {
            part: EntryJobs({entry.label: entry for entry in entries}, defined.electrode_sets)
            for part, entries in study.parts.items()
        }
        self.caps, self.optimised, self.recordings = parts.values()
        self.shown_heads: dict[str, list[str]] = {entry.head: [] for entry in study.optimised}
        # Only the parts that have entries get a table.
        self.names = {part: jobs.names for part, jobs in parts.items() if jobs.names}
        self.tables = {part: paths.table(f"multielectrode_{part}") for part in self.names}

    def head_file(self, pattern: str) -> Callable[[Wildcards], str]:
        """A file of the head, cortex or electrodes that an entry of `optimised` names."""
        return lambda wildcards: self.optimised.entry(wildcards).path(pattern)
