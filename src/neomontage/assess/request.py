"""The electrodes of a user's file, and the montage that it is in."""

from dataclasses import dataclass

from neomontage.files.fingerprint import fingerprint
from neomontage.recordings.positions import ElectrodePositions


@dataclass(frozen=True, eq=False)
class Request:
    file: str  # Its name alone.
    summary: str  # Its electrodes and its reference, in words.
    members: list[str]  # The electrodes that a montage may use.
    positions: ElectrodePositions
    own: dict[str, dict[str, float]]  # The file's own montage, as weights. Empty if unknown.
    own_words: str  # What that is, or why it is unknown.
    is_bipolar: bool
    warnings: list[str]

    @property
    def electrodes(self) -> list[str]:
        """The members, then any references that are no members."""
        return list(dict.fromkeys([*self.members, *(n for row in self.own.values() for n in row)]))

    @property
    def digest(self) -> str:
        """The same for files with the same electrodes, positions and montage."""
        cap, spec, in_cap = self.positions.cap, self.positions.spec, self.positions.in_cap
        places = [cap.electrodes.names, cap.electrodes.positions, cap.fiducials] if cap else []
        as_given = bool(spec and spec.coregistered)
        return fingerprint(self.members, self.own, self.is_bipolar, in_cap, as_given, *places)
