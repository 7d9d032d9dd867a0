"""Which montage runs on which electrode set."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from neomontage.electrodes.montages.build import Montage, MontageNotApplicable, build_montage
from neomontage.electrodes.montages.designs import AreaPatterns
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.electrodes.names import find_name
from neomontage.electrodes.sets import Electrodes, PlacedSet
from neomontage.errors import InputError
from neomontage.forward.model import ForwardModel


@dataclass(frozen=True, eq=False)
class Cell:
    """One montage on one electrode set of one model."""

    model: ForwardModel
    placed: PlacedSet
    name: str
    spec: MontageSettings
    gain: np.ndarray | None = None  # (Members, any), for designed weights or another head's REST.
    areas: AreaPatterns | None = None  # For matched weights.

    @cached_property
    def montage(self) -> Montage:
        return self._built(lost=[])

    def surviving(self, lost: Collection[str]) -> Montage | None:
        """The montage without the lost electrodes, or None where nothing is left of it.

        A reference electrode is never lost: it would be applied again before recording went on.
        """
        names = self.placed.members.names
        references = {find_name(name, names) for name in self.spec.electrodes}
        gone = [name for row, name in enumerate(names) if name in lost and row not in references]
        try:
            return self._built(gone) if gone else self.montage
        except InputError:
            return None

    def _built(self, lost: Collection[str]) -> Montage:
        gain = self.gain
        if gain is None and self.spec.type == "rest":
            gain = self.model.gain_at(self.placed.members.positions)
        return build_montage(self.name, self.spec, self.placed, gain, lost, self.areas)


def pooled_sites(groups: Sequence[Electrodes]) -> tuple[Electrodes, list[list[int]]]:
    """Each electrode of the groups once, and each group's rows among them."""
    sites: dict[tuple[str, bytes], int] = {}
    rows = [
        [
            sites.setdefault((name, position.tobytes()), len(sites))
            for name, position in zip(group.names, group.positions, strict=True)
        ]
        for group in groups
    ]
    positions = np.array([np.frombuffer(position) for _, position in sites])
    return Electrodes(tuple(name for name, _ in sites), positions), rows


def choose_cells(
    sets: Sequence[PlacedSet],
    montages: Mapping[str, MontageSettings],
    asked_at: str,
    built_in: Collection[str],
) -> tuple[list[tuple[str, str]], list[str]]:
    """The (set, montage) pairs that can run, and a note for each that is skipped.

    `asked_at` is the key that lists the montages by name, if one does.
    """
    pairs, skipped = [], []
    for placed in sets:
        for name, spec in montages.items():
            if not spec.suits(placed.name):
                continue
            try:
                # Any gain and any patterns serve to check a definition.
                eye = np.eye(len(placed.members.names))
                build_montage(name, spec, placed, eye, areas=AreaPatterns(eye, eye))
                pairs.append((placed.name, name))
            except MontageNotApplicable as error:
                if asked_at:
                    raise InputError(
                        f"{error} It is asked for in {asked_at}: take it out there, or "
                        f"list the sets that it suits in montages.{name}.electrode_sets."
                    ) from error
                if spec.electrode_sets and name not in built_in:
                    raise
                skipped.append((name, placed.name, error))
    running = {name for _, name in pairs}
    for name, _, reason in skipped:
        # A montage of the user's that suits no set at all is a mistake, most often in a name.
        if not pairs or (name not in running and name not in built_in):
            raise reason
    return pairs, [f"Skipped {name} on {set_name}: {why}" for name, set_name, why in skipped]
