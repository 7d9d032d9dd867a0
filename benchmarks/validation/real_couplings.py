"""The closed form for couplings, against rhythms that are added in time to real newborns' EEG."""

import itertools
from functools import cache

import numpy as np
import pandas as pd
from mne.filter import filter_data
from scipy.optimize import brentq
from scipy.signal import hilbert
from scipy.special import ndtri

from neomontage import paths
from neomontage.anatomy.head import read_head, read_sources
from neomontage.cortex.areas import areas_of, draw_pairs
from neomontage.cortex.regions import TEN_TWENTY
from neomontage.cortex.territories import territories_of
from neomontage.electrodes.montages.derivations import average_matrix
from neomontage.montecarlo.signals import COUPLING_LAG_CYCLES
from neomontage.population import couplings
from neomontage.population.babies import Babies
from neomontage.population.background import median_power
from neomontage.population.visibility import standardised
from validation import newborn_eeg
from validation.measured import PIECE_SECONDS
from validation.real_babies import made_montages
from validation.runs import DATA, preview, table_of

BAND_HZ, AREA_CM, COHERENCE = (4, 8), 3, 0.5
_KEEP_EVERY = 8  # Of the samples: the band needs no more.
_STRONGEST = 30  # In amplitude, over the paper's strength.


def _analytic(data, rate_hz):
    return hilbert(filter_data(data, rate_hz, *BAND_HZ, verbose="error"))[..., ::_KEEP_EVERY]


def scaled_eeg(data, rate_hz):
    """(19, samples), analytic. Its pieces are scaled as for its background."""
    eeg = _analytic(data - data.mean(axis=0), rate_hz)
    pieces = eeg.reshape(len(eeg), -1, round(PIECE_SECONDS * rate_hz / _KEEP_EVERY))
    eeg = (pieces / np.linalg.norm(pieces, axis=(0, 2), keepdims=True)).reshape(len(eeg), -1)
    return eeg / np.sqrt(median_power(np.cov(eeg).real))


def _iplv(first, second):
    return np.sin(np.angle(first) - np.angle(second)).mean(axis=-1)


def _rhythms(rng, count, data, rate_hz):
    """A leader, its follower and a bystander, each (count, samples) of unit power."""
    leader, own = _analytic(rng.standard_normal((2, count, data.shape[1])), rate_hz)
    leader, own = (each / each.std() for each in (leader, own))
    lag = np.exp(-2j * np.pi * COUPLING_LAG_CYCLES)
    return leader, COHERENCE * lag * leader + np.sqrt(1 - COHERENCE**2) * own, own


def _strength_for(correlation, first, second, iplv):
    """The amplitude at which the closed form gives an iPLV; NaN if none does."""

    def short(scale):
        return (
            abs(couplings.channel_iplv(correlation, scale * first, scale * second, COHERENCE))
            - iplv
        )

    return brentq(short, 0, _STRONGEST, xtol=1e-3) if short(_STRONGEST) > 0 else np.nan


def trials(clips, matrix, area_pairs, rng):
    """A row for each clip and pair of areas' gains (2, 19, pairs), read in C3 and C4."""
    minutes = newborn_eeg.CLIP_SECONDS / 60
    least_iplv = np.sqrt(couplings.minutes_to_find(np.array(1.0), BAND_HZ) / minutes)
    parts = []
    for data, rate_hz in clips:
        eeg = scaled_eeg(data, rate_hz)
        scaled = standardised(matrix, background := np.cov(eeg).real)
        signals, pair = scaled @ area_pairs, np.arange(area_pairs.shape[2])
        channels = np.repeat([[TEN_TWENTY.index("C3")], [TEN_TWENTY.index("C4")]], len(pair), 1)
        first, second = signals[:, channels, pair]
        correlation, real = (scaled @ background @ scaled.T)[*channels], (scaled @ eeg)[channels]
        leader, *others = _rhythms(rng, len(pair), data, rate_hz)
        each = zip(correlation, first.T, second.T, strict=True)
        enough = np.array([_strength_for(*own, least_iplv) for own in each])
        part = {"predicted": couplings.channel_iplv(correlation, first, second, COHERENCE)}
        for name, scale in (("usual", 1), ("enough", enough[:, None])):
            for kind, other in zip(("coupled", "uncoupled"), others, strict=True):
                added = first[..., None] * leader + second[..., None] * other
                part[f"{name} {kind}"] = _iplv(*(real + scale * added))
        parts.append(pd.DataFrame(part | {"alone": _iplv(*real)}))
    return pd.concat(parts, ignore_index=True)


def significant(iplvs):
    """The share that pass p < 0.001 in a clip."""
    samples = newborn_eeg.CLIP_SECONDS * (BAND_HZ[1] - BAND_HZ[0])
    scores = np.abs(iplvs[~np.isnan(iplvs)]) * np.sqrt(2 * samples)
    return np.mean(scores > ndtri(1 - couplings.FALSE_ALARMS / 2))


def between_babies(clips):
    """The iPLVs of each channel of a baby with each of another's, who cannot be coupled."""
    eegs = [scaled_eeg(*clip) for clip in clips]
    return np.ravel([_iplv(a[:, None], b) for a, b in itertools.combinations(eegs, 2)])


def central_pairs(solved, ten_twenty, masks):
    """(2, 19, pairs): the gains of areas in two regions (2, sources)."""
    positions = solved.fields["smooth"].sources.positions
    areas = areas_of(positions, AREA_CM, 512, lambda n: solved.stream(f"real {n}"))
    pairs = draw_pairs(areas, masks, 64, solved.stream("real pairs"))
    (gains,) = next(Babies(solved, ten_twenty, [], 1).area_gains("smooth", [areas], 1)).gains
    return np.array([gains[:, drawn] for drawn in pairs[:2]], float)


@cache
def _trials():
    run, clips, rng = preview(), newborn_eeg.newborns(DATA), np.random.default_rng(0)
    head = read_head(run.folder / paths.HEAD.format(head="template"))
    sources = read_sources(run.folder / paths.FEM_SOURCES.format(head="template", sources="smooth"))
    masks = territories_of(head, sources.positions, run.population.regions).masks
    central = [list(run.population.regions).index(f"central_{side}") for side in ("left", "right")]
    heads = itertools.islice(run.solved_heads(), 8)
    pairs = np.concatenate(
        [central_pairs(h, run.ten_twenty, masks[central]) for h in heads], axis=2
    )
    matrices = {"average": average_matrix(19), "matched": made_montages(run)[1](AREA_CM)}
    return {name: trials(clips, matrix, pairs, rng) for name, matrix in matrices.items()}


def kept():
    simulated = table_of(preview().folder, "population_couplings").query(
        "sources == 'smooth' and electrode_set == '19' and area_cm == 3 and metric == "
        "'kept_percent'"
    )
    rows, true = [], couplings.true_iplv(COHERENCE)
    for name, found in _trials().items():
        change, expected = found["usual coupled"] - found["usual uncoupled"], found["predicted"]
        rows.append(
            {"montage": name, "r": f"{np.corrcoef(change, expected)[0, 1]:.2f}"}
            | {"kept, in time": f"{(change * np.sign(expected)).median() / true:.0%}"}
            | {"closed form, real background": f"{expected.abs().median() / true:.0%}"}
            | {"simulated babies": f"{simulated.set_index('montage')['median'][name]:.0f}%"}
        )
    return pd.DataFrame(rows)


def minutes():
    null = significant(between_babies(newborn_eeg.newborns(DATA)))
    return pd.DataFrame(
        {
            "montage": name,
            "coupling found (stated: 80%)": f"{significant(found['enough coupled']):.0%}",
        }
        | {"false alarms between babies (stated: 0.1%)": f"{null:.2%}"}
        | {"with uncoupled rhythms": f"{significant(found['enough uncoupled']):.1%}"}
        | {"in the EEG alone": f"{significant(found['alone']):.1%}"}
        for name, found in _trials().items()
    )
