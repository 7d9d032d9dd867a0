"""Swap electrodes, one or a mirrored pair at a time, until no swap helps."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from neomontage.studies.plan.constraints import Constraints, Unit

_SHORTLIST = 8  # Of the most promising positions, and as many of the nearest.
_SINGLES = 5  # The most promising, of which any two may take the place of a pair.
_MAX_PASSES = 8
_LEAST_GAIN = 2e-5

Merit = Callable[[Sequence[int]], np.ndarray]  # Of each candidate, beside those that are chosen.


def _flat(units: Sequence[Unit]) -> list[int]:
    return sorted(index for unit in units for index in unit)


def _singles(units: Sequence[Unit]) -> list[Unit]:
    return [unit for unit in units if len(unit) == 1]


@dataclass(frozen=True)
class Search:
    """Its lists of units leave out the required ones."""

    constraints: Constraints
    score: Callable[[tuple[int, ...]], float]  # Of a layout's candidates.
    promise: Merit

    def layout(self, budget: int, standard: Sequence[int]) -> tuple[int, ...] | None:
        """The best of the local optima from a greedy start and from what is allowed of `standard`.

        None if no way was found to fit the budget.
        """
        starts = [self._greedy(budget, self.promise) or self._greedy(budget, self._packing)]
        kept: list[Unit] = []
        for unit in self.constraints.free:
            if set(unit) <= set(standard) and unit in self.constraints.fitting(self._rows(kept)):
                kept.append(unit)
        if kept:
            starts.append(self._greedy(budget, self.promise, kept))
        optima = [self._improved(start) for start in starts if start is not None]
        return max(optima, key=self.score, default=None)

    def _rows(self, units: list[Unit]) -> tuple[int, ...]:
        return tuple(_flat(self.constraints.required + units))

    def _packing(self, rows: Sequence[int]) -> np.ndarray:
        """Favours candidates that block few others, for budgets that barely fit."""
        blocked = self.constraints.too_close[_flat(self.constraints.fitting(rows))].sum(axis=0)
        return -blocked - self.constraints.candidates.positions[:, 2]

    def _greedy(self, budget: int, merit: Merit, start: Sequence[Unit] = ()) -> list[Unit] | None:
        units = list(start)
        while (left := budget - len(self._rows(units))) > 0:
            rows = self._rows(units)
            fitting = [unit for unit in self.constraints.fitting(rows) if len(unit) <= left]
            if not fitting:
                return None
            # An odd remainder takes a single first, while the midline still has room.
            singles = _singles(fitting) if left % 2 else []
            merits = merit(rows)
            units.append(max(singles or fitting, key=lambda unit: merits[list(unit)].mean()))
        return None if left else units

    def _improved(self, units: list[Unit]) -> tuple[int, ...]:
        best = self.score(self._rows(units))
        symmetric = any(len(unit) == 2 for unit in self.constraints.free)
        for _ in range(_MAX_PASSES):
            before = best
            removals: list[Sequence[Unit]] = [[unit] for unit in units]
            if symmetric:
                removals += combinations(_singles(units), 2)
            for removed in removals:
                if not set(removed) <= set(units):
                    continue
                kept = [unit for unit in units if unit not in removed]
                for added in self._replacements(removed, self._rows(kept)):
                    value = self.score(self._rows(kept + added))
                    if value > best + _LEAST_GAIN:
                        best, units = value, kept + added
            if best == before:
                break
        return self._rows(units)

    def _replacements(self, removed: Sequence[Unit], kept: Sequence[int]) -> Iterator[list[Unit]]:
        positions, gone = self.constraints.candidates.positions, _flat(removed)
        distances = np.linalg.norm(positions[:, None] - positions[gone], axis=2).min(axis=1)
        fitting = [unit for unit in self.constraints.fitting(kept) if unit not in removed]
        promises = self.promise(kept)
        promising = sorted(fitting, key=lambda unit: -sum(promises[index] for index in unit))
        alike = [unit for unit in promising if len(unit) == len(gone)]
        nearest = sorted(alike, key=lambda unit: distances[unit[0]])
        for unit in dict.fromkeys(alike[:_SHORTLIST] + nearest[:_SHORTLIST]):
            yield [unit]
        if len(gone) == 2:
            for first, second in combinations(_singles(promising)[:_SINGLES], 2):
                if not self.constraints.too_close[first[0], second[0]]:
                    yield [first, second]
