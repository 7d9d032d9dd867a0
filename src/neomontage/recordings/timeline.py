"""From the time on a recorder's clock to the time in its samples, which skip every pause."""

from dataclasses import dataclass

import numpy as np

from neomontage.recordings.marks import Annotation


@dataclass(frozen=True, eq=False)
class Timeline:
    """Pieces of equal length, stored end to end. All times are in s from the first sample."""

    starts: np.ndarray  # (pieces,), rising, on the clock.
    length: float
    jitter: float = 0  # A start that is off by no more than this follows on.

    @property
    def breaks(self) -> np.ndarray:
        """The stored times at which the clock jumps."""
        jumps = np.abs(np.diff(self.starts) - self.length) > self.jitter
        return (np.flatnonzero(jumps) + 1) * self.length

    def _stored(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The stored times, and whether each has data. One without goes to where data stop."""
        piece = np.maximum(np.searchsorted(self.starts, times, "right") - 1, 0)
        into = times - self.starts[piece]
        has_data = (into >= 0) & (into <= self.length + self.jitter)
        return piece * self.length + np.clip(into, 0, self.length), has_data

    def place(self, marks: list[Annotation]) -> list[Annotation]:
        """The marks that meet any data, cut to those."""
        starts, has_data = self._stored(np.array([mark.onset for mark in marks]))
        stops, _ = self._stored(np.array([mark.onset + mark.duration for mark in marks]))
        return [
            mark._replace(onset=start, duration=stop - start)
            for mark, start, stop, inside in zip(marks, starts, stops, has_data, strict=True)
            if inside or stop > start
        ]
