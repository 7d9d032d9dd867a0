"""The montages that a file's electrodes allow."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from neomontage.archive.cap import Cap, Wiring
from neomontage.electrodes.montages.build import Montage
from neomontage.electrodes.montages.designs import MontageDesign, nearest_size
from neomontage.errors import InputError
from neomontage.memory.digest import fingerprint
from neomontage.population.answer import OWN
from neomontage.population.montages import HeldOutMontages, SizedMontage
from neomontage.population.population import Population

_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Weights:
    channels: list[str]
    electrodes: list[str]
    matrix: np.ndarray  # (Channels, electrodes)

    @cached_property
    def digest(self) -> str:
        return fingerprint(self.electrodes, self.matrix)

    def on(self, electrodes: list[str]) -> np.ndarray:
        """(Channels, electrodes), with no weight on those that it does not have."""
        return self.matrix @ np.equal.outer(self.electrodes, electrodes)

    def table(self) -> pd.DataFrame:
        """As `apply` reads it."""
        channels = pd.Index(self.channels, name="channel")
        return pd.DataFrame(self.matrix, channels, self.electrodes).reset_index()

    def can_come_from(self, wiring: Wiring) -> bool:
        """Whether some sum of a file's channels gives each of these."""
        matrix, least = self.on(wiring.electrodes), _ROUNDING * np.abs(self.matrix).max()
        if np.abs(self.matrix[:, ~np.isin(self.electrodes, wiring.electrodes)]).sum() > 0:
            return False
        if not wiring.is_bipolar and len(wiring.electrodes) == len(wiring.members):
            return True
        seen = np.linalg.pinv(wiring.known, _ROUNDING) @ wiring.known
        return bool(np.abs(matrix - matrix @ seen).max() < least)


@dataclass(frozen=True, eq=False)
class Outlook:
    """A cap's montages, and what they show in simulated babies."""

    scores: dict[str, list]  # A table, as `population_by_size.csv`, for the cortex and the region.
    montages: dict[str, dict[float, Weights]]  # By name and size, and made from all heads.

    @cached_property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.scores)

    def weights(self, name: str, size_cm: float) -> Weights:
        return self.montages[name][nearest_size(self.montages[name], size_cm)]


class CapMontages:
    def __init__(self, cap: Cap, population: Population, design: MontageDesign) -> None:
        self._cap, self._makers = cap, dict[str, HeldOutMontages]()
        for anatomy in dict.fromkeys(head.head for head in population.heads):
            placed = cap.placed(anatomy)
            # A montage may not draw on a reference that is no member.
            bare = replace(placed, spare=placed.members.take([]))
            self._makers[anatomy] = HeldOutMontages(bare, population.montages, design)
        # With several anatomies, a spline may be ill-conditioned on only some of them.
        self._names = [
            name
            for name in population.montages
            if all(self._made(anatomy, name, "") for anatomy in self._makers)
        ]
        if not self._names and not cap.wiring.channels:
            raise InputError(
                "None of the montages in your settings suits these electrodes. Add average to "
                "population.montages."
            )

    def _made(self, anatomy: str, name: str, without: str) -> SizedMontage | None:
        """None if it cannot be recorded on these electrodes, whichever sets it was defined for."""
        with suppress(InputError):
            montage = self._makers[anatomy].without(without, name)
            return montage if montage.any_size.recordable else None
        return None

    def held_out(self, anatomy: str, individual: str) -> dict[str, SizedMontage]:
        """With no weight made from that individual."""
        montages = {}
        if channels := self._cap.wiring.channels:
            recorded = Montage((*channels,), self._cap.on(anatomy), np.array([*channels.values()]))
            montages[OWN] = SizedMontage.fixed(recorded)
        for name in self._names:
            if montage := self._made(anatomy, name, individual):
                montages[name] = montage
        return montages

    def from_all_heads(self) -> dict[str, dict[float, Weights]]:
        """By name and size."""
        montages: dict[str, dict[float, Weights]] = {}
        for name, sized in self.held_out(next(iter(self._makers)), "").items():
            montages[name] = {
                size: Weights([*montage.channels], [*montage.electrodes.names], montage.matrix)
                for size, montage in sized.by_size.items()
            }
        return montages
