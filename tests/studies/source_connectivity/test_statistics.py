from itertools import product

import numpy as np
import pandas as pd
import pytest
from mne.stats import f_mway_rm
from scipy import stats

from neomontage.studies.source_connectivity import anova, statistics


@pytest.fixture
def table():
    """sLORETA errs 10 mm more, and only the beamformer tracks coupling."""
    rng = np.random.default_rng(0)
    columns = ["subject", "electrode_set", "inverse", "snr"]
    table = pd.DataFrame(
        product(range(20), ["128", "19"], ["beamformer", "sloreta"], [1.0, 2.0]), columns=columns
    )
    is_sloreta = table["inverse"] == "sloreta"
    return table.assign(
        head_model="template",
        individual_head=table["subject"],
        chance_error_mm=50,
        n_electrodes=table["electrode_set"].astype(int),
        coupling=table["subject"] / 20,
        localization_error_mm=20 + 10 * is_sloreta + 3 * rng.standard_normal(len(table)),
        wnd=table["subject"] * ~is_sloreta + rng.standard_normal(len(table)),
        mean_coherence=rng.random(len(table)),
    )


def test_the_papers_anova_equals_the_sums_of_squares_of_a_balanced_design(table):
    found = anova.as_in_paper(table).set_index("term")
    errors = table["localization_error_mm"]
    cells = errors.groupby([table["electrode_set"], table["inverse"], table["snr"]])
    residual = np.sum((errors - cells.transform("mean")) ** 2) / (160 - 8)
    between = np.sum((errors.groupby(table["inverse"]).transform("mean") - errors.mean()) ** 2)
    assert found.loc["inverse", "F"] == pytest.approx(between / residual)
    assert found.loc["inverse", "p"] < 1e-9
    assert found.loc["snr", "p"] > 0.05
    assert len(found) == 7


def test_anova_drops_a_factor_with_one_level(table):
    found = anova.repeated_measures(table[(table["snr"] == 1) & (table["electrode_set"] == "19")])
    assert found["term"].tolist() == ["inverse"]


def test_repeated_measures_equal_mnes(table):
    wide = table.assign(snr=table["snr"] + 2 * (table["electrode_set"] == "19"), electrode_set="19")
    errors = wide.groupby(["subject", "inverse", "snr"])["localization_error_mm"].mean()
    ratios, p = f_mway_rm(errors.to_numpy().reshape(20, -1), [2, 4], "A*B")
    found = anova.repeated_measures(wide)
    np.testing.assert_allclose(found["F"], ratios)
    # MNE's epsilon is taken about zero, and Greenhouse and Geisser's about the mean.
    covariance = errors.groupby(["subject", "snr"]).mean().unstack().cov().to_numpy()
    centred = covariance - covariance.mean(axis=0) - covariance.mean(axis=1)[:, None]
    values = np.linalg.eigvalsh(centred + covariance.mean())
    assert found["epsilon"][1] == pytest.approx(values.sum() ** 2 / (3 * np.sum(values**2)))
    assert found["p"][0] == pytest.approx(p[0])


def test_pairs_are_paired_t_tests_with_bonferronis_correction(table):
    means = table.groupby(["electrode_set", "inverse", "subject"])["localization_error_mm"].mean()
    theirs = stats.ttest_rel(means["128", "beamformer"], means["128", "sloreta"])
    ours = statistics.paired_comparisons(table)
    assert list(ours) == [
        "first",
        "second",
        "difference_mm",
        "difference_low",
        "difference_high",
        "p",
    ]
    assert ours["p"][0] == pytest.approx(6 * theirs.pvalue)
    assert ours["difference_low"][0] == pytest.approx(theirs.confidence_interval(1 - 0.05 / 6).low)


@pytest.mark.parametrize("count", [2, 6])
def test_mengs_test_rejects_a_true_null_once_in_twenty(count):
    rng = np.random.default_rng(0)
    correlations = np.full((count + 1, count + 1), 0.7)
    correlations[0] = correlations[:, 0] = 0.6
    np.fill_diagonal(correlations, 1)
    draws = rng.multivariate_normal(np.zeros(count + 1), correlations, (2000, 38))
    p = np.array([statistics.meng_test(draw[:, 0], draw[:, 1:].T)[1] for draw in draws])
    assert np.mean(p < 0.05) == pytest.approx(0.05, abs=0.015)


def test_tables_show_which_inverse_tracks_coupling(table):
    meng = statistics.meng_table(table).set_index(["measure", "snr", "first", "second"])
    assert meng.loc["wnd", 1, "all", "all"]["p"] < 1e-6
    assert meng.loc["wnd", 1, "19/template/beamformer", "19/template/sloreta"]["z"] > 4
    assert meng.loc["mean_coherence", 1, "all", "all"]["p"] > 0.05
    summary = statistics.summarise(table)
    assert ((summary["wnd_r_low"] > 0.8) == (summary["inverse"] == "beamformer")).all()


def test_pearson_uses_complete_pairs_and_fishers_interval():
    first, second = np.random.default_rng(0).standard_normal((2, 12))
    first[0] = np.nan
    found = statistics.pearson(first, second)
    r = np.corrcoef(first[1:], second[1:])[0, 1]
    assert (found["n"], found["r"]) == (11, pytest.approx(r))
    assert found["r_high"] == pytest.approx(np.tanh(np.arctanh(r) + 1.96 / np.sqrt(8)), abs=1e-4)
    assert np.isnan(statistics.pearson(first[:4], second[:4])["r"])
    assert np.isnan(statistics.pearson(np.ones(12), second)["r"])
