"""A montage on a cap, with its weights for each size of area."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from neomontage.electrodes.montages.build import Montage, build_montage
from neomontage.electrodes.montages.designs import MontageDesign, nearest_size
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.electrodes.sets import Electrodes, PlacedSet
from neomontage.memory.digest import fingerprint


@dataclass(frozen=True, eq=False)
class SizedMontage:
    by_size: Mapping[float, Montage]  # By diameter, in cm. Most montages have one for all sizes.

    @classmethod
    def fixed(cls, montage: Montage) -> "SizedMontage":
        return cls({1: montage})

    def at(self, area_cm: float) -> Montage:
        return self.by_size[nearest_size(self.by_size, area_cm)]

    @property
    def any_size(self) -> Montage:
        """For its channels and electrodes, which all sizes share."""
        return next(iter(self.by_size.values()))

    @property
    def electrodes(self) -> Electrodes:
        return self.any_size.electrodes

    @cached_property
    def digest(self) -> str:
        matrices = [montage.matrix for montage in self.by_size.values()]
        sites = self.electrodes
        return fingerprint(type(self), sites.names, sites.positions, [*self.by_size], *matrices)


class Ceiling(SizedMontage):
    """Bare electrodes, which are scored for what no montage of theirs can pass."""

    @classmethod
    def of(cls, cap: Electrodes) -> SizedMontage:
        return cls.fixed(Montage(cap.names, cap, np.eye(len(cap.names))))


def sized_montage(
    placed: PlacedSet, name: str, spec: MontageSettings, design: MontageDesign, without: str = ""
) -> SizedMontage:
    """No weight is made from the individual `without`."""
    if spec.type != "matched":
        return SizedMontage.fixed(build_montage(name, spec, placed, design.gain(without)))
    return SizedMontage(
        {
            size: build_montage(name, spec, placed, areas=areas)
            for size, areas in design.patterns(without).items()
            if spec.area_cm in (None, size)
        }
    )


class HeldOutMontages:
    """A cap's montages on one anatomy. Heads that may share weights do."""

    def __init__(
        self, placed: PlacedSet, specs: Mapping[str, MontageSettings], design: MontageDesign
    ) -> None:
        self._placed, self._specs, self._design = placed, specs, design
        self._made: dict[tuple[str, str], SizedMontage] = {}

    def without(self, individual: str, name: str) -> SizedMontage:
        """With no weight made from that individual."""
        spec = self._specs[name]
        if spec.type == "matched":
            halves = (matching.left_out for matching in self._design.matchings)
            individual = next((half[0] for half in halves if individual in half), "")
        elif not spec.from_population and spec.type != "rest":
            individual = ""
        key = name, individual
        if key not in self._made:
            self._made[key] = sized_montage(self._placed, name, spec, self._design, individual)
        return self._made[key]


def weights_table(montage: Montage) -> pd.DataFrame:
    """As a `weights` montage and `neomontage apply` read it."""
    channels = pd.Index(montage.channels, name="channel")
    return pd.DataFrame(montage.matrix, channels, list(montage.electrodes.names)).reset_index()
