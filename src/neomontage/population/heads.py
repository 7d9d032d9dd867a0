"""The population's heads, and where their fields are. Light to import."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from neomontage import paths
from neomontage.population.factors import OF_RECORDING, Bounds

PARCELS = "results/population/heads/{head}/parcels.h5"
REGIONS = "results/population/heads/{head}/regions.checked"  # Empty: its job only refuses.
FIELD = "results/population/heads/{head}/{group_folder}{number}/{sources}.h5"
ONLY_GROUP = "all"


@dataclass(frozen=True)
class Family:
    """The heads of a group that are made from one entry of `heads`."""

    head: str
    size: int
    bounds: Bounds
    group: str = ONLY_GROUP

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
    group: str = ONLY_GROUP

    @property
    def name(self) -> str:
        twins = f"{self.head}-{self.number}"
        return twins if self.group == ONLY_GROUP else f"{self.group}-{twins}"

    @property
    def individual(self) -> str:
        """A montage is never scored on an individual whom it was made from. Drawn heads of one
        number lie at the same places in their groups' ranges, and so count as one."""
        return f"{self.head}/{self.number}" if self.drawn else self.head

    @property
    def fields(self) -> dict[str, str]:
        folder = "" if self.group == ONLY_GROUP else f"{self.group}/"
        path = FIELD.format(sources="{sources}", group_folder=folder, **vars(self))
        return paths.of_both_sources(path)


def heads_of(families: Sequence[Family]) -> list[SimulatedHead]:
    """By number first, so that more heads join the end."""
    by_family = []
    for family in families:
        recording = {name: family.bounds[name] for name in OF_RECORDING}
        numbers = range(1, family.size + 1)
        by_family.append(
            [SimulatedHead(family.head, n, family.drawn, recording, family.group) for n in numbers]
        )
    return [head for row in zip_longest(*by_family) for head in row if head]


def later_half(heads: Sequence[SimulatedHead]) -> list[str]:
    """The second half of the individuals. Each half fills the factors' ranges evenly."""
    individuals = list(dict.fromkeys(head.individual for head in heads))
    return individuals[len(individuals) // 2 :]
