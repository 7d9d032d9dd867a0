"""The Monte Carlo: what the cortex does in each iteration, and what each cell records of it.

Cells share the draw but no matrix product. BLAS may round a row differently beside other rows,
and a cell's numbers must not depend on which other cells run.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from neomontage.cortex.parcellation import parcel_sums, parcellate
from neomontage.job import progress
from neomontage.montecarlo import imperfections
from neomontage.montecarlo.cells import Cell, pooled_sites
from neomontage.montecarlo.phase_locking import (
    expected_imaginary_plv,
    phasors,
    real_plv,
    sorted_imaginary_plv,
)
from neomontage.montecarlo.signals import (
    SHORT_SAMPLES,
    direct_signals,
    lagged,
    wavelet_signals,
    wide_key,
)
from neomontage.montecarlo.thresholds import BLOCK
from neomontage.statistics.streams import random_stream


@dataclass(frozen=True)
class Conditions:
    seed: int
    n_parcels: int
    signals: str = "direct"
    sensor_snr: float | None = None
    placement_error_mm: float = 0.0
    lost_fraction: float = 0.0

    def stream(self, iteration: int, purpose: str) -> np.random.Generator:
        return random_stream(self.seed, self.n_parcels, iteration, wide_key(purpose))


class Statistics(NamedTuple):
    """What one cell keeps of one iteration, or of many along a first axis. No threshold enters."""

    n_channels: np.ndarray
    best_rplv: np.ndarray  # Each parcel's largest rPLV over channels.
    curve: np.ndarray  # Each channel's rPLVs in descending order, averaged over channels.
    null_iplv: np.ndarray  # All pairs, largest first, in steps; 0 pads for lost channels.
    coupled_iplv: np.ndarray


# Of up to `BLOCK` iterations: the parcels (iterations, sources), and each cell's statistics.
Block = tuple[np.ndarray, list[Statistics]]


class Draw:
    """The parcellation and signals of one iteration, the same for every cell and conductivity."""

    def __init__(self, positions: np.ndarray, conditions: Conditions, iteration: int) -> None:
        self.stream = partial(conditions.stream, iteration)
        count = conditions.n_parcels
        self.labels = parcellate(positions, count, self.stream("parcels"))
        if conditions.signals == "wavelet":
            self.signals = wavelet_signals(count, self.stream("signals"))
        else:
            self.signals = direct_signals(count, self.stream("signals"), SHORT_SAMPLES)
        self.phasors = phasors(self.signals)
        self.leader, self.follower = self.stream("pair").choice(count, 2, replace=False)
        self.change = lagged(self.signals[self.leader]) - self.signals[self.follower]

    def noise(self, electrode: str) -> np.ndarray:
        return direct_signals(1, self.stream(f"noise {electrode}"), self.signals.shape[1] // 2)


class Recorder:
    """Cells that have one forward model."""

    def __init__(self, cells: Sequence[Cell], conditions: Conditions) -> None:
        self._model, self._cells, self._conditions = cells[0].model, cells, conditions
        self._sites, self._rows = pooled_sites([cell.montage.electrodes for cell in cells])
        self._gain = np.ascontiguousarray(self._model.gain_at(self._sites.positions).T)
        self._typical = imperfections.typical_rows(self._model)

    def record(self, draw: Draw) -> Iterator[Statistics]:
        """Each cell's."""
        names, n_parcels = self._sites.names, self._conditions.n_parcels
        parcel_gain = parcel_sums(self._source_gain(draw), draw.labels, n_parcels).T
        if snr := self._conditions.sensor_snr:
            level = imperfections.noise_level(self._typical, draw.labels, n_parcels, snr)
            noise = np.vstack([draw.noise(name) for name in names])
        lost = set()
        if chance := self._conditions.lost_fraction:
            lost = {name for name in names if draw.stream(f"lost {name}").random() < chance}
        for cell, rows in zip(self._cells, self._rows, strict=True):
            matrix = cell.montage.matrix
            if lost:
                montage = cell.surviving(lost)
                matrix = montage.matrix if montage else np.zeros((0, 0))
                row_of = {names[row]: row for row in rows}
                rows = [row_of[name] for name in montage.electrodes.names] if montage else []
            # In float64, for CSD cancels most digits.
            mixing, sources = matrix @ parcel_gain[rows], draw.signals
            if snr:
                mixing = np.hstack([mixing, matrix * level])
                sources = np.vstack([sources, noise[rows]])
            yield _statistics(draw, mixing, sources, len(cell.montage.channels))

    def _source_gain(self, draw: Draw) -> np.ndarray:
        error = self._conditions.placement_error_mm / 1000
        if not error:
            return self._gain
        (moved,) = imperfections.misplaced(
            self._model, self._sites.names, self._sites.positions, error, draw.stream
        )
        return np.ascontiguousarray(self._model.gain_at(moved).T)


def _statistics(draw: Draw, mixing: np.ndarray, sources: np.ndarray, full: int) -> Statistics:
    """`mixing` has a column for each of `sources`: the parcels, then any noises. `full` is the
    count of channels when none is lost."""
    # At unit length, for phases ignore scale.
    mixing *= 1 / np.sqrt(np.vecdot(mixing, mixing) + 1e-300)[:, None]
    mixing = mixing.astype(np.float32)
    signals = mixing @ sources
    unit = phasors(signals)
    rplv = real_plv(unit, draw.phasors, mixing[:, : len(draw.phasors)])
    best = rplv.max(axis=0, initial=0)
    rplv.sort(axis=1)
    curve = rplv.sum(axis=0)[::-1] / np.float32(max(len(rplv), 1))
    iplv = np.zeros((2, max(full * (full - 1) // 2, 1)), np.uint16)
    pairs = len(unit) * (len(unit) - 1) // 2
    iplv[0, :pairs] = sorted_imaginary_plv(unit)
    # Coupling replaces one parcel's signal, which changes the channels by a matrix of rank one.
    coupled = phasors(signals + np.outer(mixing[:, draw.follower], draw.change))
    expected = expected_imaginary_plv(mixing, draw.leader, draw.follower)
    iplv[1, :pairs] = sorted_imaginary_plv(coupled, expected)
    return Statistics(np.array(len(unit), np.uint16), best, curve, iplv[0], iplv[1])


def simulate(
    positions: np.ndarray, cells: Sequence[Cell], conditions: Conditions, iterations: range
) -> Iterator[Block]:
    """`positions` are those of the sources, which the cells' models share."""
    by_model = groupby(cells, lambda cell: cell.model)
    recorders = [Recorder(list(group), conditions) for _, group in by_model]
    for start in progress(iterations[::BLOCK], "blocks of iterations"):
        labels, recorded = [], []
        for iteration in range(start, iterations.stop)[:BLOCK]:
            draw = Draw(positions, conditions, iteration)
            labels.append(draw.labels)
            recorded.append([kept for recorder in recorders for kept in recorder.record(draw)])
        yield np.array(labels), [_stack(of_cell) for of_cell in zip(*recorded, strict=True)]


def _stack(iterations: Sequence[Statistics]) -> Statistics:
    return Statistics(*(np.stack(field) for field in zip(*iterations, strict=True)))
