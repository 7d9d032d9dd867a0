"""One pass over a recording, in short pieces: which are sound, and the spectra of some."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.fft import rfft, rfftfreq

from neomontage.recordings.epochs import clean_spans
from neomontage.recordings.lazy import read_short
from neomontage.recordings.recording import Recording

PIECE_SECONDS = 2
_SHORTEST_SECONDS = 0.5
_SAMPLED = 150  # Pieces, from all over the recording. More would hardly change a check.
OPENING = 16  # The first pieces are always sampled, since copies are known by them.
_HIGHEST_HZ = 40
_BLOCK_VALUES = 2**18
_PARTS = 8  # Of a piece. It is flat if it stands still in one of them.
_FAINT = 0.03  # Of the typical channel's swing. An unplugged channel still has some noise.
_CLIPPED = 0.02  # Of a piece's samples, at its highest or its lowest value.
_LEAST_STEPS = 64  # A piece that spans fewer of the converter's steps repeats its extremes anyway.
# An artefact swings this many times as far as the upper quartile of its channel's pieces. Not the
# median: that may lie between a preterm baby's bursts.
ARTEFACT_RATIO, LEAST_ARTEFACT_V = 5, 300e-6


@dataclass(frozen=True, eq=False)
class Pieces:
    """Those that lie side by side in the spans which no annotation marks as bad."""

    labels: list[str]
    rate_hz: float
    length: int  # In samples.
    starts: np.ndarray  # (Pieces,)
    follows: np.ndarray  # (Pieces,): whether each goes on from the one before, with no break.
    broken: np.ndarray  # (Pieces, labels): flat, clipped, or with samples that are no numbers.
    swings: np.ndarray  # (Pieces, labels): the widest within a part of the piece, in V.
    sampled: np.ndarray  # The pieces that have spectra.
    spectra: np.ndarray  # (Sampled, labels, frequencies), through a Hann window.

    @cached_property
    def frequencies(self) -> np.ndarray:
        return rfftfreq(self.length, 1 / self.rate_hz)[: self.spectra.shape[2]]

    def rows(self, labels: Sequence[str]) -> list[int]:
        return [self.labels.index(label) for label in labels]

    def lifeless(self, labels: Sequence[str]) -> np.ndarray:
        """(Pieces, labels): broken, or far fainter than the other channels just then."""
        swings = self.swings[:, self.rows(labels)]
        is_faint = swings < _FAINT * np.median(swings, axis=1, keepdims=True)
        return self.broken[:, self.rows(labels)] | is_faint

    def clean(self, labels: Sequence[str]) -> np.ndarray:
        """(Pieces,): those in which none of these channels is lifeless or has an artefact."""
        is_clean = ~self.lifeless(labels).any(axis=1)
        if is_clean.any():
            swings = self.swings[:, self.rows(labels)]
            usual = np.quantile(swings[is_clean], 0.75, axis=0)
            is_clean &= (swings <= np.maximum(ARTEFACT_RATIO * usual, LEAST_ARTEFACT_V)).all(axis=1)
        return np.asarray(is_clean)

    def spans(self, chosen: np.ndarray) -> np.ndarray:
        """(Spans, 2): the `start, stop` of each unbroken run of chosen pieces."""
        starts = self.starts[chosen]
        is_first = ~(self.follows & np.roll(chosen, 1))[chosen]
        is_last = np.roll(is_first, -1)
        return np.column_stack([starts[is_first], starts[is_last] + self.length])


def piece_sizes(spectra: np.ndarray) -> np.ndarray:
    """(Pieces, 1, 1): the root of each one's power, which is never zero."""
    rows = spectra.reshape(len(spectra), np.prod(spectra.shape[1:]))
    return np.maximum(np.sqrt(np.vecdot(rows, rows).real), 1e-15)[:, None, None]


def covariance_of(spectra: np.ndarray) -> np.ndarray:
    """(Channels, channels), of (pieces, channels, frequencies)."""
    side_by_side = np.ascontiguousarray(spectra.swapaxes(0, 1), complex)
    parts = side_by_side.view(float).reshape(spectra.shape[1], -1)
    return parts @ parts.T / max(len(spectra), 1)


def _length(spans: Sequence[tuple[int, int]], rate_hz: float) -> int:
    """The usual piece, unless most of the signal lies in shorter epochs."""
    lengths = np.sort([stop - start for start, stop in spans] or [0])
    typical = lengths[np.searchsorted(lengths.cumsum(), lengths.sum() / 2)]
    wanted = np.clip(typical, _SHORTEST_SECONDS * rate_hz, PIECE_SECONDS * rate_hz)
    return max(round(wanted), 2 * _PARTS)


def _blocks(
    recording: Recording, labels: Sequence[str], starts: np.ndarray, length: int
) -> Iterator[np.ndarray]:
    """(Labels, pieces, samples), for some pieces at a time that lie side by side."""
    picks = [recording.raw.ch_names.index(label) for label in labels]
    most = max(1, _BLOCK_VALUES // (length * len(labels)))
    for run in np.split(starts, np.flatnonzero(np.diff(starts) != length) + 1):
        for at in range(0, len(run), most):
            first, last = run[at : at + most][[0, -1]]
            data = read_short(recording.raw, picks, first, last + length, recording.path)
            yield data.reshape(len(labels), -1, length)


def _broken_and_swings(pieces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each is (channels, pieces). A piece with samples that are no numbers has no swing."""
    edges = np.arange(_PARTS) * pieces.shape[2] // _PARTS
    # With the parts first, NumPy's inner loops are long.
    highs = np.moveaxis(np.maximum.reduceat(pieces, edges, axis=2), 2, 0).copy()
    lows = np.moveaxis(np.minimum.reduceat(pieces, edges, axis=2), 2, 0).copy()
    swings = highs - lows
    swings[:, ~np.isfinite(swings).all(axis=0)] = 0
    is_flat = (swings == 0).any(axis=0)
    high, low = highs.max(axis=0), lows.min(axis=0)
    is_end = pieces == high[..., None]
    is_end |= pieces == low[..., None]
    at_ends = np.bitwise_count(np.packbits(is_end, axis=2)).sum(axis=2)
    is_clipped = ~is_flat & (at_ends > max(4, _CLIPPED * pieces.shape[2]))
    for channel in np.flatnonzero(is_clipped.any(axis=1)):
        steps = np.abs(np.diff(pieces[channel]))
        finest = steps.min(where=steps > 0, initial=np.inf)
        is_clipped[channel] &= (high - low)[channel] > _LEAST_STEPS * finest
    return is_flat | is_clipped, swings.max(axis=0)


def _spectra(pieces: np.ndarray, window: np.ndarray) -> np.ndarray:
    """Of pieces (…, samples), without their means. Zero where samples are no numbers."""
    centred = pieces - pieces[..., :1]  # A constant gives exactly zero.
    means = centred @ np.full_like(window, 1 / len(window))
    centred -= means[..., None]
    centred[~np.isfinite(means)] = 0
    centred *= window
    return rfft(centred)


def read_pieces(recording: Recording, labels: Sequence[str]) -> Pieces:
    rate_hz, spans = recording.raw.info["sfreq"], clean_spans(recording.raw)
    length = _length(spans, rate_hz)
    starts = np.array([at for a, b in spans for at in range(a, b - length + 1, length)], int)
    numbers = np.arange(len(starts))
    is_sampled = (numbers < OPENING) | (numbers % (1 + len(starts) // _SAMPLED) == 0)
    n_frequencies = np.count_nonzero(rfftfreq(length, 1 / rate_hz) <= _HIGHEST_HZ)
    window = np.hanning(length).astype(np.float32)
    broken = np.zeros((len(labels), len(starts)), bool)
    swings = np.zeros(broken.shape, np.float32)
    spectra = [np.zeros((len(labels), 0, n_frequencies), np.complex64)]
    done = 0
    with np.errstate(invalid="ignore", over="ignore"):
        for pieces in _blocks(recording, labels, starts, length):
            here = slice(done, done + pieces.shape[1])
            broken[:, here], swings[:, here] = _broken_and_swings(pieces)
            chosen = pieces.compress(is_sampled[here], axis=1)
            spectra.append(_spectra(chosen, window)[..., :n_frequencies].copy())
            done = here.stop
    sampled = numbers[is_sampled]
    follows = ~np.isin(starts, [start for start, _ in spans])
    stacked = np.hstack(spectra).swapaxes(0, 1)
    return Pieces([*labels], rate_hz, length, starts, follows, broken.T, swings.T, sampled, stacked)
