"""The population's predictions for 19 electrodes, against real babies whom the fit never saw."""

from functools import cache

import numpy as np
import pandas as pd

from neomontage.cortex.regions import TEN_TWENTY
from neomontage.electrodes.montages.designs import read_designs
from neomontage.electrodes.sets import read_placed_set
from neomontage.population.montages import sized_montage
from neomontage.report.style import COLOURS, new_figure, save_figure, shared_legend
from validation import newborn_eeg
from validation.background import KNOWN, BackgroundFit, TenTwentyHead, as_clips, known_montages
from validation.runs import DATA, ROOT, preview, ranged

MONTAGES = (*KNOWN, "designed", "matched")


def made_montages(run):
    """The two that are made from the population, each as a function from a size to its matrix."""
    placed = read_placed_set(run.folder / "results/heads/template/electrodes/19.json")
    design = read_designs(run.folder / "results/population/design.h5")["19"]
    order = [placed.members.names.index(name) for name in TEN_TWENTY]
    made = [sized_montage(placed, n, run.population.montages[n], design) for n in MONTAGES[-2:]]
    return [lambda size, own=own: own.at(size).matrix[np.ix_(order, order)] for own in made]


def measured(heads, montages, backgrounds):
    """(Gain in dB and visible_percent, babies, montages), as the median over the heads."""
    return np.median([head.scores(montages, backgrounds) for head in heads], axis=0)


def predicted(heads, montages, ranges, clip_band=None):
    """(Gain in dB and visible_percent, mean and median and the two ends of the range, montages)

    With a band, that of 30 s clips of the simulated babies, which have sampling noise too.
    """
    rng, scores = np.random.default_rng(0), []
    for head in heads:
        babies, _, backgrounds = head.draw(ranges, rng)
        if clip_band:
            backgrounds = as_clips(backgrounds, clip_band, rng)
        scores.append(head.scores(montages, backgrounds, babies))
    scores = np.concatenate(scores, axis=1)
    return np.stack([scores.mean(axis=1), *np.percentile(scores, [50, 5, 95], axis=1)], axis=1)


@cache
def _heads():
    run = preview()
    heads = [TenTwentyHead.of(solved, run.ten_twenty) for solved in run.solved_heads()]
    return heads, known_montages(run.ten_twenty) + made_montages(run)


@cache
def _compared(band):
    """For each kind of babies: what was measured, and what was predicted for each baby and clip."""
    heads, montages = _heads()
    clips = newborn_eeg.backgrounds(newborn_eeg.newborns_without_heart(DATA, band), band)
    fit = BackgroundFit(heads, preview().ten_twenty, clips, band)
    fits = [fit.ranges([baby]) for baby in range(len(clips))]
    stated, noisy = (
        np.array([predicted(heads, montages, ranges, clip_band) for ranges in fits])
        for clip_band in (None, band)
    )
    found = {"12 newborns": (measured(heads, montages, clips), stated, noisy)}
    shipped = predicted(heads, montages, fit.ranges())[None]
    for name, babies in (
        ("another newborn", newborn_eeg.another_newborn(DATA)),
        ("9 infants", newborn_eeg.infants(DATA)),
    ):
        real = measured(heads, montages, newborn_eeg.backgrounds(babies, band))
        found[name] = real, shipped, None
    return found


def misses(real, prediction):
    """For each montage: the error of the mean gain, the share held, and the range's width."""
    (gains, visible), (mean, _, low, high) = real, prediction.transpose(2, 1, 0, 3)
    held = ((low[1] <= visible) & (visible <= high[1])).mean(axis=0)
    return mean[0].mean(axis=0) - gains.mean(axis=0), held, (high[1] - low[1]).mean(axis=0)


def _draw(real, prediction):
    figure, places = new_figure(9, 2.9), np.arange(len(MONTAGES))
    titles = "SNR against the average reference, dB (2.3 cm)", "Visible areas, % (4 cm)"
    jitter = np.linspace(0.08, 0.34, real.shape[1])[:, None]
    for axes, values, (_, median, low, high), title in zip(
        figure.subplots(1, 2), real, prediction.mean(axis=0), titles, strict=True
    ):
        axes.vlines(places - 0.1, low, high, COLOURS[0], lw=4, label="9 of 10 simulated")
        axes.plot(places - 0.1, median, "_", color="white", markersize=5)
        axes.scatter(places + jitter, values, s=6, color=COLOURS[1], label="real newborns")
        axes.set_xticks(places, MONTAGES, rotation=35, ha="right")
        axes.set_title(title)
    shared_legend(figure)
    save_figure(figure, ROOT / "docs" / "real_newborns.png")


def by_montage():
    """At 4 to 8 Hz. Draws the page's picture too."""
    real, prediction, of_clips = next(iter(_compared((4, 8)).values()))
    _draw(real, prediction)
    (errors, held, _), mean = misses(real, prediction), prediction.mean(axis=0)
    rows = []
    for at, name in enumerate(MONTAGES):
        gains, visible = real[..., at]
        rows.append(
            {"montage": name, "real gain, dB": f"{gains.mean():+z.1f}"}
            | {"predicted": f"{gains.mean() + errors[at]:+z.1f}"}
            | {"real visible, %": ranged(np.median(visible), visible.min(), visible.max())}
            | {"predicted range": ranged(*mean[1, 1:, at]), "held": f"{held[at]:.0%}"}
            | {"allowing for a clip's noise": f"{misses(real, of_clips)[1][at]:.0%}"}
        )
    return pd.DataFrame(rows)


def by_band():
    rows = []
    for band in newborn_eeg.BANDS_HZ:
        for name, (real, stated, of_clips) in _compared(band).items():
            errors, held, widths = misses(real, stated)
            allowing = "" if of_clips is None else f" ({misses(real, of_clips)[1].mean():.0%})"
            rows.append(
                {"babies": name, "band, Hz": "{} to {}".format(*band)}
                | {"error of the gains, dB": f"{np.abs(errors[1:]).mean():.2f}"}
                | {"largest": f"{np.abs(errors).max():.1f} ({MONTAGES[np.abs(errors).argmax()]})"}
                | {"held": f"{held.mean():.0%}{allowing}", "width, points": f"{widths.mean():.0f}"}
            )
    return pd.DataFrame(rows).sort_values("babies", kind="stable")
