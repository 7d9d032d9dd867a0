import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.forward.imported import import_leadfield
from neomontage.forward.settings import Model
from neomontage.montecarlo.metrics import Tally
from neomontage.montecarlo.simulation import Conditions
from neomontage.montecarlo.thresholds import QUANTILES, NullDistribution
from neomontage.statistics import intervals
from neomontage.studies.synchrony import aggregation
from neomontage.studies.synchrony.answers import OneHeadFindings
from neomontage.studies.synchrony.coverage import coverage
from neomontage.studies.synchrony.monte_carlo import run_monte_carlo

PAPER_THRESHOLDS = np.array([0.042, 0.056, 0.061, 0.071, 0.085, 0.096])


@pytest.mark.slow
def test_the_reference_lead_field_gives_the_reference_metrics(
    reference, cell_of, tmp_path, monkeypatch
):
    leadfield = import_leadfield(reference / "infant_leadfield.h5")[0]
    expected = pd.read_csv(reference / "infant_metrics.csv")
    pairs = expected[["n_electrodes", "montage"]].drop_duplicates().to_numpy()
    cells = {Model(head="infant"): [cell_of(leadfield, str(size), name) for size, name in pairs]}
    monkeypatch.chdir(tmp_path)
    indexes = [
        run_monte_carlo(cells, "imported", Conditions(0, count), 1000, "")
        for count in (20, 100, 200)
    ]
    found = aggregation.metric_tables(indexes, 0.61, PAPER_THRESHOLDS, ())["synchrony"]
    both = expected.merge(found, on=["n_electrodes", "montage", "n_parcels"], suffixes=("_ref", ""))
    assert len(both) == len(expected) == 45
    for metric in ("M", "MFC", "cFNP", "cDS"):
        own_error = (both[f"{metric}_high"] - both[f"{metric}_low"]) / (2 * 1.96)
        z = (both[metric] - both[f"{metric}_ref"]) / np.hypot(own_error, both[f"{metric}_se"])
        print(metric, f"largest |z| {abs(z).max():.1f}, RMS {np.sqrt((z**2).mean()):.2f}")
        assert abs(z).max() < 4, metric
    thresholds = aggregation.pooled_null(indexes).thresholds(0).value
    np.testing.assert_allclose(thresholds, PAPER_THRESHOLDS, atol=0.003)


def test_metrics_of_a_worked_example():
    tally = Tally([0.61], np.array([0.05, 0.1]))
    best = np.array([[0.9, 0.62, 0.1], [0.7, 0.6, 0.2]])
    curve = np.array([[0.8, 0.4, 0], [0.6, 0.2, 0]])
    tally.add(np.array([3, 3]), best, curve, np.array([[1001, 1000, 500], [500, 20, 1]]))
    metrics = tally.metrics()
    assert metrics["M"] == 1.5
    assert metrics["MFC"] == pytest.approx((0.7 + (0.7 - 0.3)) / 2)
    assert metrics["cFNP"] == 0.5 + 0.5
    assert metrics["cN99"] == pytest.approx(0.99 * 2 + 0.99 * 1)
    assert metrics["cDS"] == pytest.approx(metrics["cN99"] / 3)


@given(st.integers(0, 2**32), st.integers(2, 500))
def test_intervals_hold_their_estimate_and_keep_within_bounds(seed, count):
    values = np.random.default_rng(seed).poisson(seed % 4, (count, 3)).clip(max=6)
    for estimate in (intervals.mean_of_counts(values, 0, 6), intervals.percentile_99(values, 6)):
        assert (
            np.diff(
                [np.zeros(3), estimate.low, estimate.value, estimate.high, np.full(3, 6)], axis=0
            )
            >= -1e-12
        ).all()


@pytest.mark.parametrize("count", [100, 1000])
@pytest.mark.parametrize("law", [stats.expon(), stats.lognorm(1), stats.norm(5)])
def test_the_interval_of_the_99th_percentile_covers_it(count, law):
    _, low, high = intervals.percentile_99(law.rvs((count, 2000), random_state=0), np.inf)
    assert ((low <= law.ppf(0.99)) & (law.ppf(0.99) <= high)).mean() > 0.92


def test_a_share_has_scipys_exact_interval():
    for hits in (0, 7, 20):
        exact = stats.binomtest(hits, 20).proportion_ci()
        np.testing.assert_allclose(intervals.share_of(np.arange(20) < hits)[1:], exact, atol=1e-9)


def test_thresholds_are_the_quantiles_of_the_pooled_values():
    values = abs(np.random.default_rng(0).normal(0, 0.02, (100, 5000)))
    null = NullDistribution()
    null.add(np.pad(np.ceil(values * 1e4).astype(np.uint16), [(0, 0), (0, 900)]))
    expected = np.quantile(values, QUANTILES, method="inverted_cdf")
    np.testing.assert_allclose(null.thresholds(0).value[:5], expected[:5] + 5e-5, atol=5.1e-5)


def test_the_map_counts_each_sources_own_parcel(toy_leadfield, cell_of, tmp_path, monkeypatch):
    cells = {Model(head="toy"): [cell_of(toy_leadfield, "11", "average")]}
    monkeypatch.chdir(tmp_path)
    index = run_monte_carlo(cells, "imported", Conditions(0, 30), 50, "")
    ((labels,),) = index.parcellations.read(50, "labels")
    ((best,),) = index.cells[0][1].read(50, "best_rplv")
    expected = 2 * sum(row[parcels] > 0.61 for row, parcels in zip(best, labels, strict=True))
    np.testing.assert_array_equal(coverage(index, np.arange(labels.shape[1]), 0.61)[0], expected)


@pytest.fixture
def answers():
    shares = {("19", 20): 0.7, ("19", 100): 0.13, ("85", 20): 0.9, ("85", 100): 0.505}
    rows = [
        {"electrode_set": name, "n_electrodes": int(name), "n_parcels": count, "montage": montage}
        | {
            key: (share + offset + end) * count
            for key, end in (("M", 0), ("M_low", -0.01), ("M_high", 0.01))
        }
        | {
            "metric": "M",
            "best_montage": "average",
            "ties": offset == 0 or (name, montage) == ("85", "csd"),
        }
        for (name, count), share in shares.items()
        for montage, offset in (("ideal", 0.05), ("average", 0), ("csd", -0.002))
    ]
    table = pd.DataFrame(rows)
    metrics = table.drop(columns=["metric", "best_montage", "ties"])
    types = {"ideal": "reference_free", "average": "average", "csd": "csd"}
    specs = {name: MontageSettings(type=kind) for name, kind in types.items()}
    return OneHeadFindings(metrics, table, pd.Series({20: 44.0, 100: 20.5}), specs)


def test_answers_follow_the_tables(answers):
    # From 13% at 2.05 cm to 70% at 4.4, in log diameter.
    assert (
        "are 3.4 cm across. For areas 4.4 cm across (20 parcels), use the average"
        in answers.top_down("19", 0.5)
    )
    assert "ties" not in answers.top_down("19", 0.5)
    assert "It ties with csd:" in answers.top_down("85", 0.4)
    assert "are over 4.4 cm across" in answers.top_down("19", 0.75)
    assert "has 85 electrodes" in answers.bottom_up(2, 0.4)
    assert "has 19 electrodes" in answers.bottom_up(5, 0.4)
    assert "none of the simulated sets suffices" in answers.bottom_up(2, 0.51)
    assert "not simulated" in answers.bottom_up(1, 0.4)
