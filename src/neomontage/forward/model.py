"""What every conductor gives: the gain of a head's sources at its electrodes."""

from abc import ABC, abstractmethod

import numpy as np

from neomontage.anatomy.head import SourceSpace


def evenly(rows: np.ndarray, most: int) -> np.ndarray:
    """At most so many of the rows, from the first to the last."""
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), most)).astype(int)]


class ForwardModel(ABC):
    """Positions are (n, 3), in metres in the head frame. Gains are in V per A·m."""

    sources: SourceSpace

    @abstractmethod
    def gain_at(self, positions: np.ndarray) -> np.ndarray:
        """(Positions, sources), at the closest points that can hold an electrode."""

    @abstractmethod
    def typical_gain(self, most: int) -> np.ndarray:
        """(Any, sources): rows that show how strong the EEG is, whichever electrodes are worn."""

    @property
    @abstractmethod
    def digest(self) -> str:
        """Changes whenever a gain does."""

    def normals_at(self, positions: np.ndarray) -> np.ndarray:
        """The scalp's unit normals (n, 3), across which electrodes slip."""
        raise ValueError("This model has no scalp.")
