from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.montecarlo.settings import PAPER_IPLV_THRESHOLDS, Thresholds
from neomontage.montecarlo.simulation import Conditions
from neomontage.statistics.intervals import Estimate
from neomontage.studies.plan import verdict as verdicts
from neomontage.studies.plan.planning import Planner
from neomontage.studies.plan.settings import Plan
from neomontage.studies.plan.sites import Sites
from neomontage.studies.plan.subjects import PlanSubject
from neomontage.studies.plan.tables import values_of
from neomontage.studies.plan.trials import run_trials
from neomontage.studies.plan.verdict import BETTER, PairedGains, compare, estimate, verdict

HEADS, EACH = 40, 8


def comparison(**centres):
    gains = {m: Estimate(c, c - 1, c + 1) for m, c in (dict.fromkeys(BETTER, 0) | centres).items()}
    return PairedGains(gains, coverage=50)


@pytest.mark.parametrize(
    ("smooth", "gyrated", "expected"),
    [
        ({"coverage": 2}, {"coverage": 2, "cDS": -2}, verdicts.WINS),
        ({"coverage": 1.2}, {"coverage": 1.2}, verdicts.TIES),  # Too small a gain.
        ({"M": 5}, {"M": 5}, verdicts.TIES),
        ({"coverage": 20}, {"coverage": 1.2}, verdicts.UNDECIDED),
        ({"coverage": 2}, {"coverage": 2, "M": -2}, verdicts.UNDECIDED),
        ({"coverage": 2}, {"coverage": 2, "MFC": -2}, verdicts.UNDECIDED),
        ({"coverage": 2, "cFNP": 2}, {"coverage": 2}, verdicts.UNDECIDED),
        ({"coverage": 2, "cDS": 2}, {"coverage": 2}, verdicts.UNDECIDED),
        ({"coverage": 2, "M": 2}, {"coverage": 2, "MFC": -2}, verdicts.TRADES),
        ({"coverage": 2, "M": 2}, {"coverage": 2, "M": -2}, verdicts.TRADES),
        ({"coverage": -2}, {"coverage": -2}, verdicts.LOSES),
    ],
)
def test_better_needs_more_coverage_everywhere_and_nothing_worse(smooth, gyrated, expected):
    assert verdict([comparison(**smooth), comparison(**gyrated)], one_head=False) == expected


def test_the_interval_of_a_mean_is_that_of_the_paired_t_test_over_heads():
    first, second = np.random.default_rng(0).standard_normal((2, 8, 25))
    groups = np.repeat(np.arange(8), 25)
    found = estimate("MFC", groups, {"MFC": first.ravel()}, {"MFC": second.ravel()})
    expected = stats.ttest_rel(first.mean(axis=1), second.mean(axis=1)).confidence_interval()
    np.testing.assert_allclose(found[1:], expected)


@pytest.fixture(scope="module")
def mirrored_layouts(toy_leadfield):
    """Each metric (2 layouts, heads, iterations, …) by source space, on heads that each favour a
    side. The layouts mirror each other, so neither is better across heads."""
    rng, plan = np.random.default_rng(0), Plan(n_parcels=20)
    sites, subjects = Sites(toy_leadfield.electrodes, toy_leadfield.electrodes, None), []
    for head in range(HEADS):
        strength = np.exp(toy_leadfield.sources.normals @ rng.normal(0, 0.7, 3))
        snr = rng.uniform(2, 20)
        for at, sources in enumerate(("smooth", "gyrated")):
            signs = rng.choice([1, -1], len(strength), p=[1 - at / 5, at / 5])
            model = replace(toy_leadfield, gain=toy_leadfield.gain * strength * signs)
            conditions = Conditions(2 * head + at, 20, sensor_snr=snr)
            subjects.append(PlanSubject(model, sites, plan.region, conditions, sources, str(head)))
    layouts = {
        (7, "planned"): ["F3", "C3", "P3", "T7", "O1", "Cz", "F8"],
        (7, "standard"): ["F4", "C4", "P4", "T8", "O2", "Cz", "F7"],
    }
    planner = Planner(subjects[0], sites, plan, MontageSettings(type="average"))
    found = run_trials(
        planner, layouts, subjects, EACH, Thresholds(iplv_thresholds=PAPER_IPLV_THRESHOLDS)
    )
    assert all(t.groups[EACH] == "1" for own in found.values() for t in own.values())
    return [
        {
            m: np.reshape([values_of(t)[m] for t in own.values()], (2, HEADS, EACH, -1))
            for m in BETTER
        }
        for own in found.values()
    ]


def null_studies(spaces, groups, count):
    """Studies of 8 heads. A coin mirrors each head, which makes the null exact."""
    rng = np.random.default_rng(1)
    for _ in range(count):
        heads, side = rng.choice(HEADS, 8, replace=False), rng.integers(2, size=8)
        yield [
            compare(
                *(
                    {m: v[s, heads].reshape(8 * EACH, -1).squeeze() for m, v in space.items()}
                    for s in (side, 1 - side)
                ),
                groups,
            )
            for space in spaces
        ]


def test_equal_layouts_are_seldom_called_better(mirrored_layouts):
    studies = list(null_studies(mirrored_layouts, np.repeat(np.arange(8), EACH), 300))
    assert np.mean([verdict(study, False) == verdicts.WINS for study in studies]) <= 0.025
    for metric in BETTER:
        gains = [each.gains[metric] for study in studies for each in study]
        assert np.mean([gain.low <= 0 <= gain.high for gain in gains]) > 0.91, metric

    # Iterations taken for independent evidence would not pass.
    naive = null_studies(mirrored_layouts, np.arange(8 * EACH) % 16, 50)
    assert np.mean([study[0].gains["coverage"].low > 0 for study in naive]) > 0.08
