"""The real babies' EEG on the 10-20 set, each as (19 electrodes, samples) with its rate in Hz."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import hilbert

from neomontage.cortex.regions import TEN_TWENTY
from neomontage.electrodes.names import find_name
from neomontage.recordings.reader import open_recording
from validation.measured import background_of, band_pieces, piece_covariances

BANDS_HZ = ((1, 4), (4, 8), (8, 13), (13, 20))
CLIP_SECONDS = 30
_NEWBORNS_HZ = 256


def _ten_twenty(labels, data):
    return data[[find_name(name, labels) for name in TEN_TWENTY]]


def newborns(data: Path):
    """The 12 clips of the Helsinki data set, to which the background is fitted."""
    tables = map(pd.read_csv, sorted(data.glob("newborns/*.csv")))
    return [(_ten_twenty(list(t.columns[:19]), t.to_numpy().T), _NEWBORNS_HZ) for t in tables]


def newborns_ecg(data: Path):
    """Their ECG channels, by the baby's number in the data set, in the same order."""
    paths = sorted(data.glob("newborns/*.csv"))
    return {p.stem[3:]: pd.read_csv(p).filter(like="ECG").to_numpy()[:, 0] for p in paths}


def newborns_without_heart(data: Path, band_hz):
    """What the ECG channel predicts in that band, at any lag of phase, is taken out."""
    cleaned = []
    for (eeg, rate_hz), ecg in zip(newborns(data), newborns_ecg(data).values(), strict=True):
        heart = np.array([ecg, hilbert(ecg - ecg.mean()).imag])
        in_heart, in_eeg = (band_pieces(x, rate_hz, band_hz) for x in (heart, eeg - eeg.mean(0)))
        # Each piece counts alike, as in a background. Else a movement would decide the fit.
        sizes = np.linalg.norm(in_eeg, axis=(1, 2), keepdims=True)
        weights = np.linalg.lstsq(np.hstack(in_heart / sizes).T, np.hstack(in_eeg / sizes).T)[0]
        cleaned.append((eeg - weights.T @ heart, rate_hz))
    return cleaned


def _recorded(path: Path):
    raw = open_recording(path).raw
    return _ten_twenty(raw.ch_names, raw.get_data()), raw.info["sfreq"]


def infants(data: Path):
    return [_recorded(path) for path in sorted(data.glob("infants/**/*_eeg.edf"))]


def another_newborn(data: Path):
    return [_recorded(data / "recordings/eeg_burst_eg.edf")]


def backgrounds(babies, band_hz):
    """(Babies, 19, 19)"""
    return np.array([background_of(piece_covariances(*baby, band_hz)) for baby in babies])
