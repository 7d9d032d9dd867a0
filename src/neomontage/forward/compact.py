"""Potentials at a byte each: a quarter of the space, and off by about 1% for a single source."""

from dataclasses import dataclass

import numpy as np

_LEVELS = 127
_ROWS_AT_ONCE = 32  # They stay in the processor's cache.


@dataclass(frozen=True, eq=False)
class CompactPotentials:
    """Indexing gives the rows in float32, so that only those under a cap are ever unpacked."""

    roots: np.ndarray  # (Nodes, sources): signed square roots, which keep a weak far field.
    units: np.ndarray  # (Sources,)

    @classmethod
    def of(cls, potentials: np.ndarray) -> "CompactPotentials":
        largest = np.maximum(potentials.max(axis=0), -potentials.min(axis=0))
        units, roots = largest.astype(np.float32) / _LEVELS**2, np.empty(potentials.shape, np.int8)
        for start in range(0, len(roots), _ROWS_AT_ONCE):
            rows = potentials[start : start + _ROWS_AT_ONCE]
            signed = np.copysign(np.sqrt(np.abs(rows) / units), rows)
            roots[start : start + _ROWS_AT_ONCE] = np.rint(signed)
        return cls(roots, units)

    def __getitem__(self, nodes: np.ndarray | slice) -> np.ndarray:
        potentials = self.roots[nodes].astype(np.float32)
        for start in range(0, len(potentials), _ROWS_AT_ONCE):
            rows = potentials[start : start + _ROWS_AT_ONCE]
            rows *= np.abs(rows)
            rows *= self.units
        return potentials
