"""A job for each named entry of a study, such as a cap or a recording."""

from collections.abc import Callable, Mapping
from typing import Any

from neomontage.config.user_paths import UserPath, megabytes
from neomontage.electrodes.settings import SetSettings
from neomontage.rules import Wildcards


class EntryJobs:
    """The rule's only wildcard is the entry's name."""

    def __init__(self, entries: Mapping[str, Any], sets: Mapping[str, SetSettings]) -> None:
        self.names, self._entries, self._sets = list(entries), entries, sets

    def entry(self, wildcards: Wildcards) -> Any:
        return self._entries[wildcards[0]]

    def electrode_set(self, wildcards: Wildcards) -> SetSettings | None:
        return self._sets.get(getattr(self.entry(wildcards), "electrode_set", ""))

    def made_file(self, wildcards: Wildcards) -> list[str]:
        """Its file, if a rule makes it. A user's is no input, for braces would be wildcards."""
        file = self.entry(wildcards).file
        return [] if isinstance(file, UserPath) else [file]

    def memory_mb(self, least: float, factor: float) -> Callable[[Wildcards], float]:
        """`factor` is for each MB of the entry's files, whose samples of 2 bytes become 8."""
        return lambda job: least + factor * megabytes([self.entry(job), self.electrode_set(job)])
