"""A linear-array recording: its median spectrum, its knees, and the head that would give it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from neomontage.errors import InputError
from neomontage.recordings.flat import mark_flat, span_mask
from neomontage.studies.spatial_spectrum import array_channels, signals
from neomontage.studies.spatial_spectrum.head_fit import HeadFit, fit_head
from neomontage.studies.spatial_spectrum.knees import Knees, falls, find_knees
from neomontage.studies.spatial_spectrum.settings import (
    MIN_CHANNELS,
    LinearArray,
    SphericalHead,
    Taper,
)
from neomontage.studies.spatial_spectrum.spectrum import Spectrum, median_spectrum

_MIN_BLOCKS = 8
_MAX_BLOCKS = 100
_CYCLES_IN_A_BLOCK = 1.5  # Of the band's lowest frequency.
_SAMPLES_FOR_ROUGHNESS = 5000


@dataclass(frozen=True)
class ArrayResult:
    name: str
    spec: LinearArray
    synthetic: bool
    channels: list[str]
    interpolated: list[str]
    seconds: float
    spectrum: Spectrum  # In µV² per cycle/cm.
    knees: Knees
    fit: HeadFit | None
    why_no_fit: str
    warnings: list[str]


def _clean_run(names: list[str], good: np.ndarray, path: str | Path) -> range:
    run = array_channels.longest_run(good)
    if good[run].sum() < MIN_CHANNELS:
        bad = ", ".join(np.array(names)[~good][:20]) or "none"
        raise InputError(
            f"{path} has too few clean channels: {good[run].sum()} in a row, and it takes "
            f"{MIN_CHANNELS} (bad or flat: {bad}). Two bad neighbours end a row. "
            "Check `channels` and `bad_channels`, or choose a cleaner stretch with `annotations`."
        )
    return run


def analyse_array(
    name: str, spec: LinearArray, head: SphericalHead, taper: Taper, seed: int
) -> ArrayResult:
    path, band = spec.file, spec.band_hz
    recording = signals.read_continuous(path, spec.bad_channels, band[1])
    raw, warnings = recording.raw, recording.warnings
    sfreq = raw.info["sfreq"]
    named = {label: name for name, label in recording.labels.items()}
    listed = spec.channels and [named.get(text, text) for text in spec.channels]
    order = array_channels.array_order(list(recording.labels), listed, path)
    names = [raw.ch_names[index] for index in order]
    spans = signals.usable_spans(raw, path)
    used = span_mask(spans, raw.n_times)
    if spec.annotations:
        chosen = [s for text in spec.annotations for s in signals.annotated_spans(raw, text, path)]
        used &= span_mask(chosen, raw.n_times)
    seconds, block_seconds = used.sum() / sfreq, _CYCLES_IN_A_BLOCK / band[0]
    if seconds < _MIN_BLOCKS * block_seconds:
        raise InputError(
            f"{path} has {seconds:.1f} s of clean data to analyse, and a band from {band[0]:g} Hz "
            f"needs {_MIN_BLOCKS * block_seconds:g} s. Mark more, with annotations that have a "
            "duration, or raise `band_hz`."
        )

    mark_flat(recording, names, used)
    data, good = raw.get_data(order), ~np.isin(names, raw.info["bads"])
    run = _clean_run(names, good, path)
    mixing = array_channels.mixing_matrix(good, run)
    samples = np.hstack(
        [
            signals.band_pass(1e6 * mixing[:, good] @ data[good, a:b], sfreq, band)[:, used[a:b]]
            for a, b in spans
            if used[a:b].any()
        ]
    )

    rough = array_channels.rough_channels(samples[:, :: 1 + used.sum() // _SAMPLES_FOR_ROUGHNESS])
    if len(rough):
        warnings.append(
            f"The signal jumps at or beside {', '.join(names[run[index]] for index in rough)}. A "
            "noisy or misplaced channel raises the floor and lowers the upper knee: check "
            "`bad_channels` and `channels`."
        )

    rng = np.random.default_rng(seed)
    blocks = min(int(seconds / block_seconds), _MAX_BLOCKS)
    spectrum = median_spectrum(samples, spec.spacing_mm / 10, taper, blocks, rng)
    fit = None
    if not falls(spectrum):
        why_no_fit = "the spectrum does not fall"
    elif len(names) * spec.spacing_mm > 10 * head.circumference_cm:
        why_no_fit = "the array is too long for the spheres under `spatial_spectrum.head`"
    else:
        fit = fit_head(spectrum, head, mixing)
        why_no_fit = fit.why_none
    return ArrayResult(
        name,
        spec,
        signals.is_synthetic(raw),
        channels=[names[index] for index in run],
        interpolated=[names[index] for index in run if not good[index]],
        seconds=seconds,
        spectrum=spectrum,
        knees=find_knees(spectrum, rng),
        fit=None if why_no_fit else fit,
        why_no_fit=why_no_fit,
        warnings=warnings,
    )
