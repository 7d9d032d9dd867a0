from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neomontage.anatomy.settings import Shape
from neomontage.anatomy.shells.build import build_head
from neomontage.electrodes.placement import place_set
from neomontage.errors import InputError
from neomontage.forward.settings import Conductivities
from neomontage.population.draws import draw_factors
from neomontage.settings import load_settings
from neomontage.studies.source_connectivity import signals
from neomontage.studies.source_connectivity.coherence import bins_within
from neomontage.studies.source_connectivity.individuals import (
    HeadMap,
    Individual,
    draw_individual,
    misplace_cap,
)
from neomontage.studies.source_connectivity.points import locate
from neomontage.studies.source_connectivity.settings import Simulated, Variation
from neomontage.studies.source_connectivity.simulation import SourceSimulation, tabulate

SETTINGS = load_settings()
NEWBORNS, ADULTS = (
    Variation().around(SETTINGS.heads[name], SETTINGS.population.ranges)
    for name in ("template", "adult")
)
SETUPS = [("85", "individual"), ("85", "template"), ("19", "template")]


@pytest.fixture(scope="module")
def newborn():
    head = build_head("template", Shape(template="neonate"), 162)
    caps = {
        n: place_set(n, SETTINGS.electrode_sets[n], head).members.positions for n in ("85", "19")
    }
    tissues = Conductivities(0.33, 1.79, 0.2, 0.43, 0.43)
    return head, Individual("template", "user", head.layered, tissues, caps)


@pytest.fixture
def simulate(newborn):
    head, template = newborn

    def run(numbers, varied=True, seed=0, setups=SETUPS, **changes):
        options = {
            "setups": [{"electrode_set": c, "head_model": m} for c, m in setups],
            "snrs": [2],
        }
        options = Simulated(simulation=options | changes)
        simulation = SourceSimulation(head, template, 8, 162, options, seed)
        results = []
        for number in numbers:
            drawn = draw_individual(template, head.fiducials, NEWBORNS, seed, number)
            results += simulation.run_subject(number, drawn if varied else template)
        return tabulate(results)[0]

    return run


def test_the_dense_beamformer_needs_a_background_to_find_a_newborns_sources(simulate):
    def nearest(background):
        table = simulate(range(1, 6), setups=SETUPS[:1], background=background)
        assert table["localization_error_mm"].min() > 0.1  # No source lies on the grid.
        return table.query("inverse == 'beamformer'")["nearest_source_mm"].mean()

    assert nearest(1) < 16 < nearest(0)  # Two steps of the grid.


def test_raw_degree_follows_coupling(simulate):
    table = simulate(range(1, 11), False, setups=SETUPS[2:], subjects=10, coupling=[0.34, 1])
    assert table["coupling"].agg([min, max]).tolist() == pytest.approx([0.34, 1], abs=0.005)
    rows = table.query("inverse == 'sloreta'")
    assert rows["coupling"].corr(rows["mean_coherence"]) > 0.55  # p < 0.05.


def test_head_models_differ_only_when_the_individual_does(simulate):
    def wnd(table, model):
        return table.query("electrode_set == '85' and head_model == @model")["wnd"].to_numpy()

    same, varied = simulate([1], False, epochs=40), simulate([1], epochs=40)
    np.testing.assert_allclose(wnd(same, "individual"), wnd(same, "template"))
    assert np.abs(wnd(varied, "individual") - wnd(varied, "template")).min() > 1e-4
    assert (same["individual_kind"][0], varied["individual_kind"][0]) == ("user", "variation")


def test_a_subject_depends_on_the_seed_but_not_on_other_subjects_or_snrs(simulate):
    alone = simulate([3], epochs=40)
    among = simulate([5, 3], epochs=40, snrs=[1, 2]).query("subject == 3 and snr == 2")
    pd.testing.assert_frame_equal(alone, among.reset_index(drop=True))
    assert not np.allclose(alone["wnd"], simulate([3], epochs=40, seed=1)["wnd"])


def test_a_newborns_head_is_the_populations(newborn):
    head, template = newborn
    bounds = SETTINGS.population.families(SETTINGS, SETTINGS.synchrony)[0].bounds
    expected = draw_factors(bounds, 0, "template", 3)["skull_conductivity"]
    assert draw_individual(template, head.fiducials, NEWBORNS, 0, 3).tissues.skull == expected


@given(st.integers(0, 2**31))
def test_varied_heads_stay_nested_and_keep_each_point_in_its_tissue(newborn, seed):
    head, template = newborn
    varied = draw_individual(template, head.fiducials, replace(ADULTS, shape_percent=10), seed, 1)
    assert np.abs(varied.layered.radii - template.layered.radii).max() > 0.001
    assert (np.diff(varied.layered.radii, axis=0) > 0).all()
    back = HeadMap(varied.layered, template.layered).on_scalp(varied.caps["19"])
    np.testing.assert_allclose(back, template.caps["19"], atol=0.002)


def test_a_misplaced_cap_is_off_by_about_the_error(newborn):
    solved = replace(newborn[1], slip=0.004)
    placed = np.array([misplace_cap(solved, "85", np.random.default_rng(n)) for n in range(200)])
    # The cap's 4 mm in two directions, and the electrode's own 2 mm in three.
    expected = np.sqrt(2 * 0.004**2 + 3 * 0.002**2)
    moves = np.sum((placed - solved.caps["85"]) ** 2, axis=2)
    assert np.sqrt(moves.mean()) == pytest.approx(expected, 0.15)


def test_the_background_has_its_covariance_within_the_band_and_no_lag():
    covariance, rng = np.array([[2, 1], [1, 3.0]]), np.random.default_rng(0)
    data = signals.background(covariance, (4000, 2, 61), 61, (1, 20), (8, 12), rng)
    spectra = np.fft.rfft(data)[..., bins_within((8, 12), 61, 61)] / 61
    cross = 2 * np.einsum("eif,ejf->ij", spectra, spectra.conj()) / len(data)
    np.testing.assert_allclose(cross, covariance, atol=0.06)


def test_points_lie_under_electrodes_or_at_the_heads_own_coordinates(head):
    shift = np.eye(4)
    shift[2, 3] = 0.01
    found = locate(replace(head, input_to_head=shift), {"a": "cz", "b": [10, -20, 30]})
    np.testing.assert_allclose(found, [[0, 0, 0.061], [0.01, -0.02, 0.04]], atol=0.003)
    with pytest.raises(InputError, match="a: 'C44' is no 10-5 electrode"):
        locate(head, {"a": "C44"})
    with pytest.raises(InputError, match="20 mm outside"):
        locate(head, {"a": [100, 0, 0]})
