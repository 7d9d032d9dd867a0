"""Whether a bipolar recording's pairs cancel where they form a loop."""

from collections.abc import Iterator

import numpy as np

from neomontage.recordings.montage import RecordedMontage
from neomontage.recordings.recording import Recording
from neomontage.recordings.samples import some_seconds
from neomontage.text import listing

# What unlike filters and rounding leave of a loop, in the band that they change least:
_GAIN, _PHASE = 0.2, 1.5  # The real and imaginary change in a pair's gain. Inversion is -2.
_REST = 0.3  # Of the weakest pair's amplitude.
_WEAKEST = 0.3  # Of the typical pair's, at least: a bridged pair holds only rounding.
_COEFFICIENTS = 30  # In a band, at least: fewer would let any pairs cancel.
_BANDS = 40


def _loops(pairs: np.ndarray) -> list[np.ndarray]:
    """For pairs (pairs, electrodes): the signs (pairs,) under which each loop's sum is zero."""
    tree: list[int] = []
    loops = []
    for at, pair in enumerate(pairs):
        path = np.round(pair @ np.linalg.pinv(pairs[tree]))
        if (path @ pairs[tree] == pair).all():
            loops.append(np.zeros(len(pairs)))
            loops[-1][[at, *tree]] = 1, *-path
        else:
            tree.append(at)
    return loops


def _cross_spectra(pieces: np.ndarray) -> np.ndarray:
    """(Narrow bands, channels, channels), from the pieces of `some_seconds`."""
    length = pieces.shape[2]
    spectra = np.fft.rfft(pieces * np.hanning(length)).swapaxes(0, 1)
    width = -(-_COEFFICIENTS // len(pieces))
    starts = range(2, min(length // 2 - width, _BANDS * width), width)
    bands = (spectra[..., at : at + width].reshape(len(spectra), -1) for at in starts)
    return np.array([band @ band.conj().T for band in bands if band.any()])


def _closes(signs: np.ndarray, cross: np.ndarray) -> bool:
    """Whether, in any band, slight changes of the pairs' gains and phases cancel the loop."""
    pairs = np.flatnonzero(signs)
    cross = cross[:, pairs][:, :, pairs] * np.outer(signs[pairs], signs[pairs])
    powers = cross.diagonal(axis1=1, axis2=2).real
    weakest = np.maximum(powers.min(axis=1), _WEAKEST**2 * np.median(powers, axis=1))
    rest = _REST**2 * weakest[:, None, None] + np.finfo(float).tiny
    # A ridge regression of the changes, whose real parts are gains and imaginary parts phases.
    products = np.block([[cross.real, -cross.imag], [cross.imag, cross.real]])
    leeway = np.repeat([_GAIN**2, _PHASE**2], len(pairs))
    costs = np.linalg.solve(rest * np.eye(len(leeway)) + products * leeway, products)
    return bool(costs[:, : len(pairs), : len(pairs)].sum(axis=(1, 2)).min() <= 1)


def loop_warnings(recording: Recording, montage: RecordedMontage) -> Iterator[str]:
    """One for each loop that does not cancel."""
    loops = [] if montage.reference else _loops(montage.matrix)
    if not (loops and len(cross := _cross_spectra(some_seconds(recording, montage.labels)))):
        return
    flips = 1 - 2 * np.eye(len(montage.labels))
    for signs in loops:
        if not _closes(signs, cross):
            pairs = np.flatnonzero(signs)
            mending = [montage.labels[at] for at in pairs if _closes(signs * flips[at], cross)]
            cause = "One of them is faulty or mislabelled"
            if len(mending) == 1:
                cause = f"{mending[0]} seems to be inverted"
            yield (
                f"The channels {listing([montage.labels[at] for at in pairs])} form a loop, and "
                f"should cancel, but do not. {cause}: leave it out with --bad."
            )
