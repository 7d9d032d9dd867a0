"""Errors as the simulation gives them: most peaks near the source, a few anywhere, and much the
same in all of a subject's rows."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from neomontage.studies.source_connectivity import anova, statistics

CHANCE, NEAR, LOST = 75, 12, 0.1
TRUTH = (1 - LOST) * NEAR + LOST * CHANCE


@pytest.fixture
def null():
    """Makes a table with no true effect. A head has its own bias in each setup and inverse."""

    def make(subjects, heads, rng):
        keys = product(range(subjects), "abc", ["beamformer", "sloreta"], [1, 2])
        table = pd.DataFrame(keys, columns=["subject", "electrode_set", "inverse", "snr"])
        head = np.arange(subjects) % heads
        near = rng.gamma(2, NEAR / 6, (3, subjects, 6))
        near = near[0, :, :1] + near[1] + near[2, head]
        errors = np.where(
            rng.random(near.shape) < LOST, rng.uniform(0.7, 1.3, near.shape) * CHANCE, near
        )
        errors = np.repeat(errors, 2) + rng.standard_normal(len(table))
        coupling = np.repeat(rng.permutation(subjects), 12) / subjects
        degrees = np.repeat(rng.standard_normal(heads)[head], 12) + rng.standard_normal(len(table))
        return table.assign(
            head_model="template",
            individual_head=np.repeat(head, 12),
            localization_error_mm=errors,
            chance_error_mm=CHANCE,
            coupling=coupling,
            wnd=degrees,
            mean_coherence=degrees + 2 * coupling,
        )

    return make


@pytest.mark.parametrize(("subjects", "heads"), [(6, 6), (24, 24), (24, 4)])
def test_the_errors_tests_and_intervals(null, rarely, honest, subjects, heads):
    rng, errors, means, papers = np.random.default_rng(0), [], [], []
    for _ in range(100):
        table = null(subjects, heads, rng)
        one = table[(table["electrode_set"] == "a") & (table["inverse"] == "sloreta")]
        errors.append(
            [
                *(anova.repeated_measures(table)["p"] < 0.05),
                statistics.paired_comparisons(table)["p"].min() < 0.05,
            ]
        )
        means.append(statistics.mean_error(one, statistics.unit_of(table)))
        papers.append(anova.as_in_paper(table)["p"][0] < 0.05)
    rarely(errors, "seven terms, any pair")
    # Four heads leave three degrees of freedom.
    honest(means, TRUTH, "a mean", slack=5 if heads == 4 else 2)
    assert np.mean(papers) > 0.12  # So the rows do depend on each other.


def test_correlations_with_coupling(null, rarely):
    rng, errors = np.random.default_rng(0), []
    for _ in range(100):
        table = null(24, 4, rng).query("snr == 1")
        meng = statistics.meng_table(table).groupby(["measure", "df"])["p_holm"].min()
        one = table[::6]
        errors.append(
            [
                *(meng < 0.05),
                statistics.pearson(one["coupling"].values, one["wnd"].values)["p"] < 0.05,
            ]
        )
    rarely(errors, "Meng's pairs and all, for both measures; Pearson")
