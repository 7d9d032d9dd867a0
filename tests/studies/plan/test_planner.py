import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist, pdist

from neomontage.electrodes.sets import Electrodes
from neomontage.errors import InputError
from neomontage.montecarlo.settings import Thresholds
from neomontage.montecarlo.simulation import Conditions
from neomontage.settings import load_settings
from neomontage.studies.plan.constraints import mirrored_units
from neomontage.studies.plan.objective import Objective
from neomontage.studies.plan.planning import Planner
from neomontage.studies.plan.settings import Plan
from neomontage.studies.plan.sites import Sites
from neomontage.studies.plan.subjects import PlanSubject
from neomontage.studies.plan.tables import Judgement, plan_table, score_table
from neomontage.studies.plan.trials import run_trials

SETTINGS = load_settings([], {"montages": {"rest": {"type": "rest"}}})
STANDARDS = {size: SETTINGS.electrode_sets[str(size)].labels for size in (11, 19)}
SMALL = {"n_electrodes": [8], "n_parcels": 30, "search_parcellations": 20, "iterations": 40}


def make_planner(leadfield, candidates=None, low=(), snr=None, **plan):
    plan = Plan(**SMALL | plan)
    sites = Sites(candidates or leadfield.electrodes, leadfield.electrodes, None, frozenset(low))
    conditions = Conditions(0, plan.n_parcels, sensor_snr=snr)
    subject = PlanSubject(leadfield, sites, plan.region, conditions, "smooth")
    return Planner(subject, sites, plan, SETTINGS.montages[plan.montage])


def search(planner, standards):
    names, draws = planner.sites.candidates.names, planner.plan.search_parcellations
    return planner.search(Objective([planner.first], names, draws), standards)


def planned(leadfield, **plan):
    planner = make_planner(leadfield, **plan)
    names = search(planner, {})[planner.plan.n_electrodes[0], "planned"]
    return planner.sites.layout(names, planner.montage).members


def tables(planner, layouts, iplv=(0.061,)):
    trials = run_trials(
        planner, layouts, [planner.first], planner.plan.iterations, Thresholds(iplv_thresholds=iplv)
    )
    judgement = Judgement("toy", {"sources": "smooth", "conductor": "imported"}, trials, 1, True)
    scores = score_table(judgement, planner.plan, "")
    return plan_table(judgement, scores).iloc[0], scores


def unmirrored(layout):
    gaps = cdist(layout.positions * [-1, 1, 1], layout.positions).min(axis=1)
    return {name for name, gap in zip(layout.names, gaps, strict=True) if gap > 1e-3}


def test_the_standard_set_is_as_good_as_itself(toy_leadfield):
    layouts = {(11, kind): STANDARDS[11] for kind in ("planned", "standard")}
    plan, _ = tables(make_planner(toy_leadfield), layouts, None)
    assert plan["verdict"] == "the standard set is as good"


def test_a_win_on_one_head_is_for_that_head_only(toy_leadfield):
    planner = make_planner(toy_leadfield, iterations=100)
    crowded = ["Cz", "C1", "C2", "FCz", "CPz", "FC1", "FC2", "CP1"]
    plan, _ = tables(planner, search(planner, {8: crowded}))
    assert plan["verdict"] == "better on this head only"


@pytest.mark.parametrize("snr", [None, 2])
def test_the_search_finds_the_exhaustive_optimum_and_predicts_the_score(toy_leadfield, snr):
    few = toy_leadfield.electrodes.take(range(12))
    plan = {"n_electrodes": [5], "n_parcels": 10, "search_parcellations": 100, "iterations": 100}
    planner = make_planner(toy_leadfield, few, snr=snr, symmetric=False, **plan)
    layouts = search(planner, {})
    objective, average = Objective([planner.first], few.names, 100), np.eye(5) - 1 / 5
    found = objective.coverage([few.names.index(name) for name in layouts[5, "planned"]], average)
    best = max(objective.coverage(rows, average) for rows in itertools.combinations(range(12), 5))
    assert found == pytest.approx(best, rel=0.01)
    assert tables(planner, layouts)[0]["coverage"] == pytest.approx(found, rel=0.03)


def test_a_lopsided_head_gets_a_symmetric_layout_unless_told_otherwise(toy_leadfield):
    right = toy_leadfield.sources.positions[:, 0] > 0
    lopsided = replace(toy_leadfield, gain=toy_leadfield.gain * np.where(right, 1, 0.02))
    assert not unmirrored(planned(lopsided))
    assert unmirrored(planned(lopsided, symmetric=False))


@pytest.mark.parametrize("montage", ["average", "cz", "csd_default", "rest", "linked_mastoids"])
def test_layouts_keep_every_constraint(toy_leadfield, montage):
    layout = planned(
        toy_leadfield,
        required=["C3" if montage == "linked_mastoids" else "t3"],
        forbidden=["Fz"],
        forbidden_radius_mm=30,
        min_spacing_mm=20,
        symmetric=True,
        montage=montage,
    )
    assert len(set(layout.names)) == 8
    assert {"T7", "T8"} <= set(layout.names) or montage == "linked_mastoids"
    assert "Cz" in layout.names or montage != "cz"
    assert "TP9" not in layout.names or montage != "linked_mastoids"
    assert pdist(layout.positions).min() >= 0.020
    electrodes = toy_leadfield.electrodes
    assert (
        cdist(layout.positions, electrodes.positions[[electrodes.names.index("Fz")]]).min() > 0.03
    )
    assert not unmirrored(layout)


@pytest.mark.parametrize(
    ("plan", "alone"),
    [
        ({"required": ["C3"]}, set()),
        ({"required": ["C3"], "forbidden": ["C4"]}, {"C3"}),
        ({"required": ["F3", "C3", "P3"], "n_electrodes": [3]}, {"F3", "C3", "P3"}),
        ({"region": {"under": ["C3", "C4"]}}, set()),
    ],
)
def test_unasked_symmetry_gives_way_only_as_far_as_it_must(toy_leadfield, plan, alone):
    assert unmirrored(planned(toy_leadfield, **plan)) == alone


@pytest.mark.parametrize("where", [{"under": ["C3"]}, {"centres_mm": [[-30, 0, 33]]}])
def test_a_region_on_one_side_draws_the_electrodes_to_it(toy_leadfield, where):
    layout = planned(toy_leadfield, montage="reference_free", region=where | {"radius_mm": 40})
    assert (layout.positions[:, 0] < 1e-3).all()


@settings(max_examples=10)
@given(st.permutations(range(20)), st.integers(0, 4), st.integers(0, 12), st.integers(4, 8))
def test_what_can_be_planned_without_symmetry_is_planned(toy_leadfield, order, a, b, budget):
    cap = toy_leadfield.electrodes.take(order)
    required, forbidden = cap.names[:a], cap.names[a : a + b]
    demands = {"required": required, "forbidden": forbidden, "n_electrodes": [budget]}
    names = set(planned(toy_leadfield, candidates=cap, **demands).names)
    assert len(names) == budget
    assert set(required) <= names <= set(cap.names) - set(forbidden)


def test_low_positions_are_a_last_resort(toy_leadfield):
    names = toy_leadfield.electrodes.names
    assert set(planned(toy_leadfield, low=names[11:]).names) <= set(names[:11])
    assert "TP9" in planned(toy_leadfield, low=names[11:], required=["TP9"]).names
    assert len(planned(toy_leadfield, low=names[4:]).names) == 8


def test_a_partly_forbidden_standard_set_is_also_scored_as_it_can_be_worn(toy_leadfield):
    planner = make_planner(toy_leadfield, n_electrodes=[11], forbidden=["Fz", "T3"])
    plan, scores = tables(planner, search(planner, STANDARDS))
    scores = scores.set_index("layout")
    assert scores.loc["allowed", "electrodes"] == "Fp1 Fp2 C3 Cz C4 T8 Pz O1 O2"
    assert scores.loc["allowed", "coverage"] < scores.loc["planned", "coverage"]
    assert plan["verdict_allowed"] == "better on this head only"


def test_a_nets_numbers_are_not_taken_for_mirror_images(toy_leadfield):
    electrodes = toy_leadfield.electrodes
    net = Electrodes(tuple(f"E{i + 1}" for i in range(66)), electrodes.positions)
    assert mirrored_units(net) == mirrored_units(electrodes)


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        ({"required": ["Czz"]}, "Did you mean 'Cz'"),
        ({"required": ["Cz"], "forbidden": ["Cz"]}, "needs Cz, but it is forbidden"),
        ({"required": ["C3"], "forbidden": ["C4"], "symmetric": True}, "needs C4"),
        ({"required": ["Cz", "C1"], "min_spacing_mm": 30}, "mm apart"),
        ({"required": ["C3", "P3"], "n_electrodes": [3], "symmetric": True}, "4 positions"),
        ({"min_spacing_mm": 100}, "no way was found to fit 8"),
        ({"region": {"centres_mm": [[0, 0, 500]]}}, "less than one parcel"),
    ],
)
def test_impossible_demands_are_explained(toy_leadfield, plan, expected):
    with pytest.raises(InputError, match=expected):
        planned(toy_leadfield, **plan)
