"""Couplings added in time to real infants' EEG, through a head that the product does not know."""

from functools import cache
from itertools import islice

import numpy as np
from mne.filter import filter_data
from scipy.signal import hilbert

from neomontage import paths
from neomontage.anatomy.head import read_head, read_sources
from neomontage.connectivity.fourier import (
    PIECE_SECONDS,
    fourier_kernel,
    frequencies_in,
    span_coefficients,
)
from neomontage.cortex.regions import TEN_TWENTY, ten_twenty_on
from neomontage.cortex.territories import territories_of
from neomontage.electrodes.names import find_name
from neomontage.montecarlo.signals import COUPLING_LAG_CYCLES
from neomontage.population.babies import Babies
from neomontage.population.cap_model import cap_model, head_views
from neomontage.recordings.epochs import clean_spans
from neomontage.recordings.reader import open_recording

BAND_HZ, AREA_CM, PIECES = (4, 8), 3, 179  # 3 minutes.
_RHYTHM_HZ = 32  # The band needs no higher rate.


def _anatomy(folder, name, population):
    head = read_head(folder / paths.HEAD.format(head=name))
    sources = read_sources(folder / paths.FEM_SOURCES.format(head=name, sources="smooth")).positions
    return ten_twenty_on(head), sources, territories_of(head, sources, population.regions)


def model_of(run):
    """Of the 10-20 set, on a run's heads."""
    cap, sources, territories = _anatomy(run.folder, "template", run.population)
    views = [head_views(h, Babies(h, cap, [cap]), territories)[0] for h in run.solved_heads()]
    return cap_model(views, cap, sources, territories)


def area_gains(run, name, heads=None):
    """Through a run's first `heads`."""
    cap, _, territories = _anatomy(run.folder, name, run.population)
    return gains_by_region(islice(run.solved_heads(), heads), cap, territories)


def gains_by_region(solved_heads, cap, territories):
    """For each region, the gains (areas, 19) of its areas at the paper's strength, through each
    baby's misplaced electrodes."""
    gains, inside = [], []
    for solved in solved_heads:
        areas = solved.areas("smooth", AREA_CM, 512)
        gains += [*next(Babies(solved, cap, []).area_gains("smooth", [areas], 1)).gains]
        inside += [areas.shares_in(territories.masks) > 0.5] * (len(gains) - len(inside))
    return [np.hstack(gains).T[mask] for mask in np.hstack(inside)]


def piece_coefficients(signals, rate_hz, band_hz=BAND_HZ):
    """(…, pieces, frequencies, channels), of unbroken signals (…, channels, samples)."""
    length = round(PIECE_SECONDS * rate_hz)
    kernel = fourier_kernel(frequencies_in(band_hz, length, rate_hz), length, rate_hz)
    return span_coefficients(signals, kernel)


def at_unit_power(coefficients):
    """In the average reference, where the median channel has unit power."""
    average = coefficients - coefficients.mean(axis=-1, keepdims=True)
    power = np.median(np.mean(np.abs(average) ** 2, axis=(-3, -2)), axis=-1)
    return (average / np.sqrt(power)[..., None, None, None]).astype(np.complex64)


@cache
def infants(data, band_hz=BAND_HZ):
    """(Infants, pieces, frequencies, 19): 3 minutes of each sound recording that has as many."""
    recordings = []
    for path in sorted(data.glob("infants/**/*_eeg.edf")):
        raw = open_recording(path).raw
        eeg = raw.get_data([find_name(name, raw.ch_names) for name in TEN_TWENTY])
        rate_hz = raw.info["sfreq"]
        spans = [eeg[:, a:b] for a, b in clean_spans(raw) if b - a >= PIECE_SECONDS * rate_hz]
        pieces = np.vstack([piece_coefficients(span, rate_hz, band_hz) for span in spans])
        if len(pieces) >= PIECES and eeg.std() < 1e-3:
            recordings.append(pieces[:PIECES])
    return at_unit_power(np.array(recordings))


def with_coupling(eeg, first, second, coherence, strength, rng):
    """`eeg` (babies, pieces, frequencies, n), with the rhythms of two areas for each baby, drawn
    among the gains (areas, n) of two regions. The rhythms are drawn in time."""
    noise = rng.standard_normal((2, len(eeg), (eeg.shape[1] + 1) * _RHYTHM_HZ))
    leader, unrelated = hilbert(filter_data(noise, _RHYTHM_HZ, *BAND_HZ, verbose="error"))
    lagged = leader * np.exp(-2j * np.pi * COUPLING_LAG_CYCLES)
    follower = coherence * lagged + np.sqrt(1 - coherence**2) * unrelated
    rhythms = piece_coefficients(np.stack([leader, follower], axis=1).real, _RHYTHM_HZ)
    rhythms *= np.sqrt(strength / np.mean(np.abs(rhythms) ** 2))
    gains = np.stack([rng.choice(first, len(eeg)), rng.choice(second, len(eeg))], axis=1)
    return (eeg + rhythms @ gains[:, None]).astype(np.complex64)


def babies_needed(first, second):
    """In each group, for 80% power at p < 0.05, from two groups' values along the last axis."""
    pooled = (first.var(axis=-1, ddof=1) + second.var(axis=-1, ddof=1)) / 2
    return 15.7 * pooled / (first.mean(axis=-1) - second.mean(axis=-1)) ** 2 + 1
