import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neomontage.population import draws
from neomontage.population.draws import draw_factors
from neomontage.population.factors import FACTORS, Factor
from neomontage.settings import load_settings

BOUNDS = {**load_settings().simulated_population().families[0].bounds, "suture_mm": (2, 6)}


def heads(seed, bounds=BOUNDS, count=16):
    return pd.DataFrame(draw_factors(bounds, seed, "template", n) for n in range(1, count + 1))


@given(st.integers(0, 2**32 - 1))
def test_no_two_factors_correlate_much_at_sixteen_heads(seed):
    drawn = heads(seed)
    for values in (drawn, np.log(drawn)[["skull_conductivity", "sensor_snr", "skull_mm"]]):
        assert np.abs(np.triu(values.corr(), 1)).max() < 0.4


@pytest.mark.parametrize("name", FACTORS)
def test_the_heads_and_each_of_the_planners_halves_fill_a_range_evenly(name):
    values = heads(3, count=32)[name]
    for part in (values[:16], values[16:], values[:8], values[8:16]):
        edges = [
            FACTORS[name].at(place, *BOUNDS[name]) for place in np.linspace(0, 1, len(part) + 1)
        ]
        assert set(np.histogram(part, edges)[0]) == {1}


def test_another_range_or_a_new_factor_moves_no_other_factor(monkeypatch):
    before = heads(0)
    pd.testing.assert_frame_equal(heads(0, BOUNDS | {"csf_mm": (2, 2)}), before.assign(csf_mm=2.0))
    assert not heads(1).equals(before)
    monkeypatch.setitem(FACTORS, "new", Factor("a new one", "recording"))
    monkeypatch.setattr(draws, "_block", draws._block.__wrapped__)
    pd.testing.assert_frame_equal(heads(0, BOUNDS | {"new": (0, 1)}).drop(columns="new"), before)
