"""A dense-cap recording: the decay of each bout's amplitude with distance, band by band."""

from dataclasses import dataclass

import mne
import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from neomontage.electrodes.fitting import fit_sphere
from neomontage.electrodes.settings import SetSettings
from neomontage.errors import InputError
from neomontage.recordings.flat import mark_flat, span_mask
from neomontage.recordings.positions import recording_cap
from neomontage.recordings.recording import Recording
from neomontage.studies.spatial_spectrum import bouts, signals
from neomontage.studies.spatial_spectrum.band_statistics import (
    MIN_BOUTS,
    band_label,
    comparison_table,
    slope_table,
)
from neomontage.studies.spatial_spectrum.settings import Decay, DenseCap

_MIN_CHANNELS = 16
_MARKER_SECONDS = 1.0  # The bout around an annotation that has no duration.
_WEAK = 1.5  # Peak over background.
_BOUT_COLUMNS = [
    "band",
    "start_s",
    "stop_s",
    "peak_s",
    "electrode",
    "peak_uv",
    "peak_over_background",
    "n_fitted",
    "slope_per_cm",
    "intercept",
]


@dataclass(frozen=True)
class CapResult:
    name: str
    spec: DenseCap
    synthetic: bool
    channels: list[str]
    circumference_cm: float
    radius_cm: float  # Of the fit.
    bands: list[str]
    bouts: pd.DataFrame
    distances_cm: np.ndarray  # (bouts, channels), from each bout's strongest electrode.
    relative: np.ndarray  # (bouts, channels)
    warnings: list[str]

    @property
    def slopes(self) -> pd.DataFrame:
        return slope_table(self.bouts, self.bands)

    @property
    def band_tests(self) -> pd.DataFrame:
        return comparison_table(self.bouts, self.bands)


def cap_positions_cm(
    positions: np.ndarray, circumference_cm: float | str
) -> tuple[np.ndarray, float]:
    """From (electrodes, 3) in m to cm about the centre of their sphere, and its circumference.

    That is as asked, or with `digitised` as found.
    """
    centre, radius = fit_sphere(positions)
    digitised = 200 * np.pi * radius
    size = digitised if isinstance(circumference_cm, str) else circumference_cm
    return 100 * (positions - centre) * size / digitised, size


def _locate(
    recording: Recording, spec: DenseCap, set_spec: SetSettings | None, used: np.ndarray
) -> tuple[list[str], np.ndarray, float]:
    """The clean channels with positions, these in cm, and the head's circumference."""
    cap = recording_cap(recording, set_spec)
    if isinstance(spec.head_circumference_cm, str) and not cap.measured:
        raise InputError(
            f"{spec.file}: the electrode positions have no real size, so they are not "
            "digitised. Give `head_circumference_cm` as a number."
        )
    placed = cap.electrodes
    positions, circumference = cap_positions_cm(placed.positions, spec.head_circumference_cm)
    # Against the average, the reference electrode has a signal like any other.
    tested = [n for n in placed.names if n in recording.labels or spec.reference != "average"]
    mark_flat(recording, tested, used)
    good = ~np.isin(placed.names, recording.raw.info["bads"])
    return np.array(placed.names)[good].tolist(), positions[good], circumference


def _marked_bouts(raw: mne.io.BaseRaw, label: str, path: str) -> list[signals.Span]:
    half = round(_MARKER_SECONDS * raw.info["sfreq"] / 2)
    return [
        # Some formats give every marker one sample.
        (start, stop) if stop > start + 1 else (max(start - half, 0), start + half)
        for start, stop in signals.annotated_spans(raw, label, path)
    ]


def _check_cap(path: str, distances: np.ndarray, radius_cm: float) -> None:
    """`distances` is (channels, channels), in cm."""
    if len(distances) < _MIN_CHANNELS:
        raise InputError(
            f"{path} has too few clean channels with positions: {len(distances)}, and the decay "
            f"needs {_MIN_CHANNELS}. Check `bad_channels` and `electrode_set`."
        )
    if np.mean([bouts.can_fit(row, radius_cm) for row in distances]) < 0.5:
        second = np.median(np.sort(distances)[:, bouts.MIN_NEIGHBOURS])
        raise InputError(
            f"{path}: most electrodes lack {bouts.MIN_NEIGHBOURS} neighbours within {radius_cm:g} "
            f"cm (the second nearest is {second:.1f} cm away), so no line can be fitted. Raise "
            "`spatial_spectrum.decay.fit_radius_cm`, or use a denser cap."
        )


def _band_warnings(band: str, kept: pd.DataFrame, unclean: int, sparse: int) -> list[str]:
    texts = []
    if unclean:
        texts.append(f"{unclean} bouts were left out for reaching outside the clean stretches.")
    if sparse:
        texts.append(f"{sparse} bouts were left out for too few electrodes around the strongest.")
    if len(kept) >= MIN_BOUTS:
        counts = kept.electrode.value_counts()
        if counts.iloc[0] > len(kept) / 2:
            texts.append(
                f"{counts.index[0]} is the strongest in {counts.iloc[0]} of {len(kept)} bouts. "
                "If these are blinks or noise, mark them BAD, or list it under `bad_channels`."
            )
        if (ratio := kept.peak_over_background.median()) < _WEAK:
            texts.append(
                f"the bouts peak at only {ratio:.1f} times the background, so the slope is largely "
                "the background's."
            )
    return [f"{band}: {text}" for text in texts]


def analyse_cap(name: str, spec: DenseCap, set_spec: SetSettings | None, decay: Decay) -> CapResult:
    """`set_spec` gives the positions. Without it, the recording does."""
    path, bands, radius = spec.file, decay.bands_hz, decay.fit_radius_cm
    recording = signals.read_continuous(path, spec.bad_channels, max(high for _, high in bands))
    raw, warnings = recording.raw, recording.warnings
    sfreq, spans = raw.info["sfreq"], signals.usable_spans(raw, path)
    marked = [_marked_bouts(raw, label, path) for label in spec.bouts or []]
    used = span_mask(spans, raw.n_times)
    names, positions, circumference = _locate(recording, spec, set_spec, used)
    distances = cdist(positions, positions)
    _check_cap(path, distances, radius)
    data = 1e6 * raw.get_data(names)
    if spec.reference == "average":
        data -= data.mean(axis=0)

    rows, centres, relative = [], [], []
    for number, band in enumerate(bands):
        label = band_label(band)
        amplitude = bouts.amplitudes(data, sfreq, band, spans)
        strongest = amplitude.max(axis=0)
        background = np.nanmedian(strongest)
        if marked:
            runs = marked[number % len(marked)]
        else:
            runs = bouts.detect_bouts(strongest, sfreq, band, decay.threshold)
        clean = [(a, b) for a, b in runs if a < raw.n_times and np.isfinite(strongest[a:b]).all()]
        in_band = []
        for start, stop in clean:
            peak = start + strongest[start:stop].argmax()
            centre = amplitude[:, peak].argmax()
            if bouts.can_fit(distances[centre], radius):
                centres.append(centre)
                relative.append(amplitude[:, peak] / strongest[peak])
                times = np.array([start, stop, peak]) / sfreq
                heights = strongest[peak], strongest[peak] / background
                line = bouts.decay_line(distances[centre], relative[-1], radius)
                n_fitted = np.sum(distances[centre] <= radius)
                in_band.append((label, *times, names[centre], *heights, n_fitted, *line))
        rows += in_band
        kept = pd.DataFrame(in_band, columns=_BOUT_COLUMNS)
        warnings += _band_warnings(label, kept, len(runs) - len(clean), len(clean) - len(kept))
    return CapResult(
        name,
        spec,
        signals.is_synthetic(raw),
        channels=names,
        circumference_cm=circumference,
        radius_cm=radius,
        bands=[band_label(band) for band in bands],
        bouts=pd.DataFrame(rows, columns=_BOUT_COLUMNS),
        distances_cm=distances[centres],
        relative=np.reshape(relative, (-1, len(names))),
        warnings=warnings,
    )
