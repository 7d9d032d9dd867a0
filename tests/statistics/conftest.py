"""Error rates on simulated nulls. `pytest tests/statistics -s` prints each."""

import gc

import numpy as np
import pytest
from scipy import stats


@pytest.fixture(autouse=True)
def _no_collecting(monkeypatch):
    """statsmodels collects garbage in each Holm correction, which takes a tenth of a second."""
    monkeypatch.setattr(gc, "collect", lambda: 0)


@pytest.fixture
def rarely(request):
    """Asserts that `errors` (runs, ...) are no more frequent than 5%, but for sampling error.

    Each column is tested alone, and a true rate of 5% passes 999 times in 1000.
    """

    def check(errors, label=""):
        errors = np.asarray(errors, dtype=bool)
        rates = errors.mean(axis=0)
        print(f"\n{request.node.name} {label}: {np.round(rates, 3)} of {len(errors)}", end=" ")
        assert rates.max() <= stats.binom.isf(0.001, len(errors), 0.05) / len(errors), label

    return check


@pytest.fixture
def honest(request, rarely):
    """Asserts that `estimates` (runs, 3, ...) of value, low and high hold the `truth`, and are
    narrow: at most `slack` times as wide as the errors of the values themselves ask for.

    An interval that is meant to be cautious gets more slack, and its test says why.
    """

    def check(estimates, truth, label="", slack=2):
        value, low, high = np.moveaxis(np.array(estimates, float), 1, 0)
        rarely(~((low <= truth) & (truth <= high)), label)
        needed = 2 * np.quantile(abs(value - truth), 0.95, axis=0)
        excess = np.median(high - low, axis=0) / needed
        print(f"\n{request.node.name} {label}: {np.round(excess, 2)} times as wide", end=" ")
        assert np.all(excess <= slack), label

    return check


@pytest.fixture
def drifting():
    """Makes unit Gaussian noise whose neighbours along the last axis correlate by `lag_one`."""

    def make(shape, lag_one, rng):
        values = rng.standard_normal(shape)
        for at in range(1, shape[-1]):
            values[..., at] *= np.sqrt(1 - lag_one**2)
            values[..., at] += lag_one * values[..., at - 1]
        return values

    return make
