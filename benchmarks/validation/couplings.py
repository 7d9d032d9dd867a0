"""The measures of `neomontage couplings`, in real infants and beside other pipelines."""

from functools import cache
from unittest.mock import patch

import numpy as np
import pandas as pd
from mne_connectivity import spectral_connectivity_epochs
from scipy.stats import t as student

from neomontage.connectivity import measures, regional
from neomontage.connectivity.measures import BLOCKS, HALVES, MEASURES, every_pair, sums_of
from validation import added_couplings as added
from validation import newborn_eeg
from validation.coupling_peers import beamformer_mim, published_wpli
from validation.runs import DATA, PopulationRun, make, preview

PUBLISHED, MIM, BAND_MIM = "the published operator", "beamformer and MIM", "the same, band pooled"
# Of the built-in regions: four between the hemispheres, and two from front to back.
COUPLED = np.array([(2, 3), (0, 1), (4, 5), (8, 9), (0, 6), (3, 9)])
PAIRS = every_pair(10)
BANDS_HZ = newborn_eeg.BANDS_HZ
_DRAWS = 12  # Of areas and rhythms, for each infant.
_MINUTE = 59  # Pieces.


@cache
def _model():
    return added.model_of(preview())


@cache
def real_head_gains():
    """Through two versions of a real newborn's head."""
    files = {"scalp": "NNscalp.stl", "bone": "NNskull_lowpoly.STL"}
    surfaces = {role: str(DATA / "ucl_neonate" / name) for role, name in files.items()}
    config = {"heads": {"ucl": {"surfaces": surfaces}}, "population": {"heads": ["ucl"]}}
    config["population"]["n_heads"] = 8
    fields = [f"results/population/heads/ucl/{number}/smooth.h5" for number in (1, 2)]
    return added.area_gains(PopulationRun(make("real_skull", config, *fields)), "ucl", len(fields))


def every_pipeline(eeg, model, pairs, data):
    """By name, (…, pairs)."""
    return sums_of(eeg, model, pairs).values() | {
        PUBLISHED: published_wpli(eeg, data, pairs),
        MIM: beamformer_mim(eeg, model, pairs, by_frequency=True),
        BAND_MIM: beamformer_mim(eeg, model, pairs),
    }


def difference_from_mne(eeg, rate_hz, model):
    """The greatest, of `wpli` in unbroken EEG (19, samples)."""
    length = round(2 * rate_hz)
    starts = range(0, eeg.shape[1] - length + 1, length // 2)
    pieces = np.array([eeg[:, start : start + length] for start in starts])
    ours = sums_of(added.piece_coefficients(eeg, rate_hz), model, PAIRS).values()["wpli"]
    theirs = spectral_connectivity_epochs(
        pieces - pieces.mean(axis=1, keepdims=True),
        method="wpli2_debiased",
        indices=tuple(model.nearest[PAIRS.T]),
        sfreq=rate_hz,
        mode="fourier",
        fmin=added.BAND_HZ[0],
        fmax=added.BAND_HZ[1],
        faverage=True,
        verbose="error",
    )
    return np.abs(ours - theirs.get_data()[:, 0]).max()


def r_with_published(eeg, model, data):
    """Of `source_wpli`, over all infants and pairs."""
    ours = sums_of(eeg, model, PAIRS).values()["source_wpli"]
    return np.corrcoef(ours.ravel(), published_wpli(eeg, data, PAIRS).ravel())[0, 1]


def agreement():
    greatest = max(difference_from_mne(*baby, _model()) for baby in newborn_eeg.newborns(DATA))
    rows = [["`wpli` against mne-connectivity: the greatest difference", f"{greatest:.0e}"]]
    for band in BANDS_HZ:
        r = r_with_published(added.infants(DATA, band), _model(), DATA)
        what = "`source_wpli` against the published operator: r at {} to {} Hz".format(*band)
        rows.append([what, f"{r:.2f}"])
    return pd.DataFrame(rows, columns=["", "found"])


def contest(eeg, model, gains, data, coupled=COUPLED):
    """A row for each pipeline, as means over the `coupled` pairs. Two groups differ only in their
    coherence, so that chance moves the difference between them little."""
    scores = []
    for pair in coupled:
        (at,) = np.flatnonzero((pair == PAIRS).all(axis=1))

        def measured(coherence, strength, pairs, pieces=None, pair=pair):
            rng = np.random.default_rng(pair)
            both = added.with_coupling(eeg, *(gains[r] for r in pair), coherence, strength, rng)
            parts = [both] if pieces is None else np.split(both[:, : 3 * pieces], 3, axis=1)
            return every_pipeline(np.vstack(parts), model, pairs, data)

        low, high = (measured(coherence, 1, PAIRS) for coherence in (0.3, 0.5))
        absent, weak = (measured(coherence, 0.3, pair[None]) for coherence in (0, 0.5))
        minute = measured(0.5, 1, pair[None], _MINUTE)
        for name in high:
            effects, whole = high[name] - low[name], high[name][:, at]
            scores.append(
                {
                    "pipeline": name,
                    "babies": added.babies_needed(low[name][:, at], whole),
                    "weak": added.babies_needed(absent[name][:, 0], weak[name][:, 0]),
                    "wrong": np.mean(np.sum(effects > effects[:, [at]] / 2, axis=1) - 1),
                    "length": (minute[name].mean() - whole.mean()) / whole.std(),
                }
            )
    return pd.DataFrame(scores).groupby("pipeline", sort=False).mean()


def _named(table):
    names = {measure: f"`{measure}`" for measure in MEASURES}
    return table.rename(columns=names).reset_index(names="")


def babies():
    eeg = np.tile(added.infants(DATA), (_DRAWS, 1, 1, 1))
    scores = contest(eeg, _model(), real_head_gains(), DATA)
    rows = {
        "babies a group, for a coherence of 0.3 against 0.5": scores["babies"].map("{:.1f}".format),
        "for 0 against 0.5, at 0.3 of the strength": scores["weak"].map("{:.1f}".format),
        "other pairs that show half the effect": scores["wrong"].map("{:.1f}".format),
        "1 minute less 3, in SD between babies": scores["length"].map("{:+z.2f}".format),
    }
    return _named(pd.DataFrame(rows).T)


def _by_piece(coefficients, model):
    """As `cross_sum`, but each piece has unit power in the band as a whole."""
    pieces = coefficients @ (model.basis @ model.basis.T)
    pieces /= np.linalg.norm(pieces, axis=(-2, -1), keepdims=True)
    rows = pieces.reshape(*pieces.shape[:-3], -1, pieces.shape[-1])
    return rows.mT @ rows.conj()


def _babies_of(pipeline, eeg):
    needed = []
    for pair in COUPLED:
        gains = [real_head_gains()[region] for region in pair]
        groups = (
            added.with_coupling(eeg, *gains, coherence, 1, np.random.default_rng(pair))
            for coherence in (0.3, 0.5)
        )
        needed.append(added.babies_needed(*(pipeline(g, pair[None])[:, 0] for g in groups)))
    return f"{np.mean(needed):.1f}"


def choice():
    """Whether the newborns alone would have had each frequency count alike."""

    def ours(eeg, pairs):
        return sums_of(eeg, _model(), pairs).values()["regional"]

    def mim(eeg, pairs):
        return beamformer_mim(eeg, _model(), pairs, by_frequency=True)

    clips = np.array([added.piece_coefficients(*baby) for baby in newborn_eeg.newborns(DATA)])
    longer = added.piece_coefficients(*newborn_eeg.another_newborn(DATA)[0])[None, : added.PIECES]
    rows = {}
    for name, babies in (("12 newborns, 30 s", clips), ("another, 3 minutes", longer)):
        eeg = np.tile(added.at_unit_power(babies), (144 // len(babies), 1, 1, 1))
        with patch.object(measures, "cross_sum", _by_piece):
            by_piece = _babies_of(ours, eeg)
        rows[name] = {
            "regional": _babies_of(ours, eeg),
            "scaled over the band": by_piece,
            MIM: _babies_of(mim, eeg),
        }
    return _named(pd.DataFrame(rows).T)


def _split_half(first, second):
    """Of (infants, pairs): the mean pair's r, and that of the mean of all pairs."""
    each = [np.corrcoef(a, b)[0, 1] for a, b in zip(first.T, second.T, strict=True)]
    return np.mean(each), np.corrcoef(first.mean(axis=1), second.mean(axis=1))[0, 1]


def _regional_halves(eeg, model):
    return [sums_of(eeg, model, PAIRS).values(half)["regional"] for half in HALVES]


def repeatability():
    """In the infants' own EEG."""
    rows = {}
    for band in BANDS_HZ:
        eeg, model = added.infants(DATA, band), _model()
        first, second = (every_pipeline(h, model, PAIRS, DATA) for h in np.array_split(eeg, 2, 1))
        halves = {name: (first[name], second[name]) for name in first if name != BAND_MIM}
        halves["regional"] = _regional_halves(eeg, model)
        with patch.multiple(regional, _SHRINKAGE_A_CHANNEL=1, _MOST_SHRINKAGE=0.9):
            halves["`regional`, hardly adapted"] = _regional_halves(eeg, model)
        rows["{} to {} Hz".format(*band)] = {
            name: "{:z.2f}; {:z.2f}".format(*_split_half(*both)) for name, both in halves.items()
        }
    return _named(pd.DataFrame(rows).T)


def without_lags(eeg, model, count, rng):
    """(Count, pieces, frequencies, 19): mixtures of real channels, with their bursts. Each
    channel starts at a time of its own, so that no two are coupled."""
    infants, pieces, _, channels = eeg.shape
    mixtures = []
    for _ in range(count):
        shifts = rng.choice(np.arange(0, pieces, 6), channels, replace=False)
        sources = [np.roll(eeg[k % infants, ..., k], shift, 0) for k, shift in enumerate(shifts)]
        mixtures.append(np.stack(sources, axis=-1) @ np.linalg.cholesky(model.background).T)
    return added.at_unit_power(np.array(mixtures))


def stated_rates(eeg, model, gains, count, seed=0):
    """By measure. The truth is the mean over many recordings of one baby."""
    rng, reach = np.random.default_rng(seed), student.ppf(0.975, BLOCKS - 1)
    quiet, rates = without_lags(eeg, model, count, rng), {}
    for name, pieces in (("3 minutes", None), ("30 s", 29)):
        estimates = sums_of(quiet[:, :pieces], model, PAIRS).estimates()
        rates[f"p < 0.05 with no coupling, {name}"] = {
            measure: np.mean(p < 0.05) for measure, (_, _, p) in estimates.items()
        }
    for name, strength in (("no", 0), ("a weak", 0.3), ("a usual", 1)):
        held = {measure: [] for measure in MEASURES}
        for pair in COUPLED:
            areas = (rng.choice(gains[region], 1) for region in pair)
            both = added.with_coupling(quiet, *areas, 0.5, strength, rng)
            for measure, (value, se, _) in sums_of(both, model, pair[None]).estimates().items():
                held[measure].append(np.abs(value - value.mean()) < reach * se)
        rates[f"the truth within {reach:.1f} SE, with {name} coupling"] = {
            measure: np.mean(within) for measure, within in held.items()
        }
    return pd.DataFrame(rates).T


def rates():
    given = added.infants(DATA), _model(), real_head_gains()
    draws = [stated_rates(*given, 100, seed) for seed in range(10)]  # At once they take gigabytes.
    return _named((sum(draws) / len(draws)).map("{:.1%}".format))
