"""What the command found in the user's file, as it hands it to the workflow."""

from dataclasses import dataclass
from typing import Any

from neomontage.files.text import read_json

OWN = "as recorded"  # No montage of the user's can have this name.


@dataclass(frozen=True)
class Request:
    file: str  # Its name alone.
    summary: str  # Its electrodes and its reference, in words.
    members: list[str]  # The electrodes that a montage may use.
    cap: dict[str, Any] | None  # The settings of the set that has the positions, if any has.
    in_cap: dict[str, str]  # Electrode → its name there. All others lie at their 10-5 names.
    own: dict[str, dict[str, float]]  # The file's own montage, as weights. Empty if unknown.
    own_words: str  # What that is, or why it is unknown.
    is_bipolar: bool
    warnings: list[str]

    @property
    def electrodes(self) -> list[str]:
        """The members, then any references that are no members."""
        return list(dict.fromkeys([*self.members, *(n for row in self.own.values() for n in row)]))


def read_request(path: str) -> Request:
    return Request(**read_json(path))
