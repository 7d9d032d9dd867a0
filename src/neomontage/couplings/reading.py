"""A screened recording's pieces in a state, and their Fourier coefficients without the heart."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from neomontage.archive.call import Band
from neomontage.archive.examining import BANDS_HZ
from neomontage.archive.screening import Screened
from neomontage.archive.steps import Signal
from neomontage.connectivity.fourier import fourier_kernel, span_coefficients
from neomontage.errors import InputError, did_you_mean
from neomontage.recordings.lazy import block_length, read_short
from neomontage.recordings.marks import event_key, is_break, is_unusable, marks_of, next_samples
from neomontage.recordings.recording import Recording

# Of a band's power. With less, the regression's own error outweighs what the heart adds.
MUCH_HEART = 0.05
_HEART_PIECES = 240  # From all over a recording. More would hardly change the regression.
_MICROVOLTS = 1e6  # In volts, a product's square would be too small for a short float.


def _state_key(name: str) -> str:
    return re.sub(r"[_-]", "", event_key(name))


def state_spans(recording: Recording, state: str) -> list[tuple[int, int]]:
    """Each `start, stop` in samples. Annotations that touch, as a hypnogram's do, are one span. If
    they only mark onsets, each lasts until the next other annotation."""
    raw, rate_hz = recording.raw, recording.raw.info["sfreq"]
    marks = sorted(m for m in marks_of(raw) if not (is_unusable(m.name) or is_break(m.name)))
    names = sorted({mark.name for mark in marks})
    meant = [state] if state in names else [n for n in names if _state_key(n) == _state_key(state)]
    if not meant:
        hint = did_you_mean(state, names) if names else "It has no annotations of a state at all."
        raise InputError(f"it has no annotation '{state}'. {hint}")
    onsets, durations = np.array([mark[:2] for mark in marks if mark.name in meant]).T
    ends = onsets + durations
    if (durations * rate_hz < 1.5).all():  # Some formats give every marker a sample.
        # A trigger's code is no state beside named ones, and BIDS gives each event one.
        rivals = {name for name in names if name.isdigit() == state.isdigit()} - set(meant)
        others = np.array([*(m.onset for m in marks if m.name in rivals), raw.duration + 1])
        ends = others[others[:-1].searchsorted(onsets, side="right")]
    spans: list[tuple[int, int]] = []
    for start, stop in next_samples(np.column_stack([onsets, ends]), rate_hz).tolist():
        if spans and start <= spans[-1][1] + 1:
            start, stop = spans[-1][0], max(stop, spans.pop()[1])
        spans.append((start, stop))
    return spans


def piece_starts(findings: Screened, within: list[tuple[int, int]] | None) -> np.ndarray:
    """In samples: of clean pieces that overlap by half, and lie `within` some spans."""
    spans, length = findings.spans, findings.piece_samples
    starts: list[int] = []
    for first, last in [(0, spans.max())] if within is None else within:
        cut = np.clip(spans, first, last)
        for start, stop in cut[cut[:, 1] - cut[:, 0] >= length].tolist():
            starts += range(start, stop - length + 1, length // 2)
    return np.array(starts, int)


def samples_in(starts: np.ndarray, length: int) -> int:
    """How many some pieces cover."""
    return int(np.minimum(np.diff(starts, prepend=-length), length).sum())


def heart_share(findings: Screened, band_hz: Band) -> float:
    """The greatest among the screening's bands that overlap this one."""
    shares = zip(BANDS_HZ, findings.heart_shares, strict=True)
    return max(share for (low, high), share in shares if low < band_hz[1] and band_hz[0] < high)


def removes_heart(findings: Screened, band_hz: Band) -> bool:
    return bool(findings.ecg_label) and heart_share(findings, band_hz) > MUCH_HEART


def _channel_coefficients(
    recording: Recording, labels: list[str], starts: np.ndarray, kernel: np.ndarray
) -> Iterator[np.ndarray]:
    """(Pieces, frequencies, labels), for some pieces at a time."""
    raw, length = recording.raw, len(kernel)
    picks = [raw.ch_names.index(label) for label in labels]
    reach = max(block_length(len(picks)), 8 * length)
    for block in np.split(starts, np.flatnonzero(np.diff(starts // reach)) + 1):
        data = read_short(raw, picks, block[0], block[-1] + length, recording.path)
        runs = np.split(block - block[0], np.flatnonzero(np.diff(block) != length // 2) + 1)
        spans = (data[:, run[0] : run[-1] + length] for run in runs)
        yield np.concatenate([span_coefficients(span, kernel) for span in spans])


def _heart_gains(eeg: np.ndarray, ecg: np.ndarray) -> np.ndarray:
    """(Frequencies, n): the regression of pieces (pieces, frequencies, n) on the ECG's (pieces,
    frequencies, 1). A burst counts for less, since it hides the heart."""
    eeg, ecg = eeg.astype(complex), ecg.astype(complex)
    weighted = ecg.conj() / np.square(np.abs(eeg)).sum(axis=(1, 2), keepdims=True)
    return (weighted * eeg).sum(axis=0) / np.maximum((weighted * ecg).real.sum(axis=0), 1e-300)


def band_coefficients(
    signal: Signal, findings: Screened, starts: np.ndarray, frequencies: Mapping[Band, np.ndarray]
) -> Iterator[dict[Band, np.ndarray]]:
    """By band, (pieces, frequencies, the cap's members), for some pieces at a time."""
    recording, counts = signal.recording, [len(each) for each in frequencies.values()]
    every = np.concatenate([*frequencies.values()])
    kernel = _MICROVOLTS * fourier_kernel(
        every, findings.piece_samples, recording.raw.info["sfreq"]
    )
    kernel, to_potentials = kernel.astype(np.complex64), signal.to_potentials.astype(np.float32)
    has_heart = np.repeat([removes_heart(findings, band) for band in frequencies], counts)
    labels = [*signal.labels, findings.ecg_label] if has_heart.any() else signal.labels

    def read(chosen: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for block in _channel_coefficients(recording, labels, chosen, kernel):
            eeg, ecg = np.split(block, [len(signal.labels)], axis=2)
            yield np.tensordot(eeg, to_potentials.T, 1), np.nan_to_num(ecg)

    if has_heart.any():
        sample = zip(*read(starts[:: 1 + len(starts) // _HEART_PIECES]), strict=True)
        gains = _heart_gains(*map(np.concatenate, sample)) * has_heart[:, None]
    for eeg, ecg in read(starts):
        cleaned = (eeg - gains * ecg if has_heart.any() else eeg).astype(np.complex64)
        yield dict(zip(frequencies, np.split(cleaned, np.cumsum(counts)[:-1], 1), strict=True))
