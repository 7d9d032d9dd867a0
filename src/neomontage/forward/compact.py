"""Potentials at a byte each: a quarter of the space, and off by about 1% for a single source."""

from dataclasses import dataclass

import numpy as np

_LEVELS = 127


@dataclass(frozen=True, eq=False)
class CompactPotentials:
    """Indexing gives the rows in float32, so that only those under a cap are ever unpacked."""

    roots: np.ndarray  # (Nodes, sources): signed square roots, which keep a weak far field.
    units: np.ndarray  # (Sources,)

    @classmethod
    def of(cls, potentials: np.ndarray) -> "CompactPotentials":
        largest = np.maximum(potentials.max(axis=0), -potentials.min(axis=0))
        units = largest.astype(np.float32) / _LEVELS**2
        roots = np.copysign(np.sqrt(np.abs(potentials) / units), potentials)
        return cls(np.rint(roots).astype(np.int8), units)

    def __getitem__(self, nodes: np.ndarray | slice) -> np.ndarray:
        roots = self.roots[nodes].astype(np.float32)
        return roots * np.abs(roots) * self.units
