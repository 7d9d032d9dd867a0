"""Runs are drawn from a pool of real iterations, whose own metrics are then the truth."""

import numpy as np
import pytest

from neomontage.electrodes.placement import select_set
from neomontage.montecarlo import thresholds as null_module
from neomontage.montecarlo.cells import Cell
from neomontage.montecarlo.metrics import TALLIED, Tally
from neomontage.montecarlo.simulation import Conditions
from neomontage.montecarlo.thresholds import NullDistribution
from neomontage.settings import load_settings
from neomontage.statistics import intervals
from neomontage.studies.synchrony.aggregation import against_the_best

METRICS = ("M", "MFC", "cFNP", "cDS", "cN99")
POOL, ITERATIONS = 1500, 100
THRESHOLDS = np.array([0.042, 0.056, 0.061, 0.071, 0.085, 0.096])


@pytest.fixture(scope="module")
def pool(toy_leadfield, simulated):
    settings, conditions = load_settings(), Conditions(0, 20)
    placed = select_set("19", settings.electrode_sets["19"], toy_leadfield.electrodes)
    cells = [Cell(toy_leadfield, placed, n, settings.montages[n]) for n in ("average", "cz")]
    return simulated(toy_leadfield, cells, conditions, POOL)


def tally_of(cell, rows):
    tally = Tally([0.61], THRESHOLDS)
    tally.add(*(getattr(cell, name)[rows] for name in TALLIED))
    return tally


def runs(count, *shape):
    return np.random.default_rng(0).integers(POOL, size=(count, *shape, ITERATIONS))


def test_metrics(pool, honest):
    truth, estimates = tally_of(pool[0], slice(None)).metrics(), []
    for rows in runs(400):
        found = tally_of(pool[0], rows).metrics()
        estimates.append([[found[m + end] for m in METRICS] for end in ("", "_low", "_high")])
    # A 99th percentile of 100 iterations is bounded by a fitted tail, and cDS follows it.
    slack = [4 if metric in ("cDS", "cN99") else 2 for metric in METRICS]
    honest(estimates, [truth[m] for m in METRICS], " ".join(METRICS), slack)


def test_thresholds_from_cells_that_share_their_signals(pool, honest, monkeypatch):
    monkeypatch.setattr(null_module, "_RESAMPLES", 100)

    def thresholds(rows):
        null = NullDistribution()
        for cell in pool:
            null.add(cell.null_iplv[rows])
        return null.thresholds(0)

    truth = thresholds(slice(None)).value
    # Too few values pass the last two for any bound, and their intervals say so: 0 to 1.
    honest([thresholds(rows) for rows in runs(80)], truth, slack=[2, 2, 2, 2, np.inf, np.inf])


def test_equal_montages_tie_although_the_best_is_picked_from_the_same_run(pool, rarely):
    errors = []
    for picks in runs(200, 6):
        group = [({"montage": n}, tally_of(pool[0], rows)) for n, rows in enumerate(picks)]
        rows = list(against_the_best(group, ()))
        errors.append([any(r["metric"] == m and not r["ties"] for r in rows) for m in ("M", "MFC")])
    rarely(errors)


@pytest.mark.parametrize("mean", [0.01, 0.05, 0.1, 0.3, 3])
def test_the_mean_of_rare_counts(mean, honest):
    counts = np.random.default_rng(0).poisson(mean, (ITERATIONS, 4000))
    honest(np.transpose(intervals.mean_of_counts(counts, 0, np.inf)), mean)


@pytest.mark.parametrize("share", [0.005, 0.1, 0.5])
def test_a_share(share, honest):
    events = np.random.default_rng(0).random((ITERATIONS, 2000)) < share
    honest(np.transpose(intervals.share_of(events)), share)
