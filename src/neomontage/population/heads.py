"""The population's heads, and where their fields are. Light to import."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from neomontage import paths
from neomontage.population.factors import OF_RECORDING, Bounds

PARCELS = "results/population/heads/{head}/parcels.h5"
FIELD = "results/population/heads/{head}/{number}/{sources}.h5"


@dataclass(frozen=True)
class Family:
    """The heads that are made from one entry of `heads`."""

    head: str
    size: int
    bounds: Bounds

    @property
    def drawn(self) -> bool:
        """Whether they are different babies, or else versions of one."""
        return "head_circumference_cm" in self.bounds


@dataclass(frozen=True)
class SimulatedHead:
    head: str  # The entry of `heads` that it is made from.
    number: int
    drawn: bool
    recording: Bounds  # The factors that enter after the solve.

    @property
    def name(self) -> str:
        return f"{self.head}-{self.number}"

    @property
    def individual(self) -> str:
        """A montage is never scored on an individual whom it was made from."""
        return f"{self.head}/{self.number}" if self.drawn else self.head

    @property
    def fields(self) -> dict[str, str]:
        return paths.of_both_sources(FIELD.format(sources="{sources}", **vars(self)))


def heads_of(families: Sequence[Family]) -> list[SimulatedHead]:
    """By number first, so that more heads join the end."""
    each = []
    for family in families:
        recording = {name: family.bounds[name] for name in OF_RECORDING}
        numbers = range(1, family.size + 1)
        each.append([SimulatedHead(family.head, n, family.drawn, recording) for n in numbers])
    return [head for row in zip_longest(*each) for head in row if head]
