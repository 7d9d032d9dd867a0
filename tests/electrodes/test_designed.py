import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import fractional_matrix_power

from neomontage.electrodes.montages.derivations import average_matrix, designed_matrix
from neomontage.electrodes.montages.designs import MontageDesign

gains = st.tuples(st.integers(2, 20), st.integers(0, 1000)).map(
    lambda drawn: np.random.default_rng(drawn[1]).standard_normal((drawn[0], 30)).cumsum(axis=0)
)


@given(gains, st.floats(1, 100))
def test_it_is_the_whitening_of_its_definition_at_the_average_references_power(gain, snr):
    average, covariance = average_matrix(len(gain)), gain @ gain.T
    covariance /= np.diag(covariance).mean()
    blurred = average @ covariance @ average + np.eye(len(gain)) / snr**2
    expected = fractional_matrix_power(blurred, -0.5).real @ average
    expected *= np.linalg.norm(average @ gain) / np.linalg.norm(expected @ gain)
    np.testing.assert_allclose(designed_matrix(gain, snr), expected, atol=1e-6)


@given(gains)
def test_it_needs_no_reference_and_no_unit_and_no_order_of_electrodes(gain):
    matrix = designed_matrix(gain, 10)
    assert matrix.sum(axis=1) == pytest.approx(0, abs=1e-9)
    np.testing.assert_allclose(designed_matrix(1e6 * gain[::-1], 10), matrix[::-1, ::-1], atol=1e-9)


def test_all_heads_of_an_owner_are_left_out():
    design = MontageDesign(
        np.eye(3) * np.array([1, 100, 3, 200])[:, None, None], ("a", "b", "c", "b")
    )
    root = design.gain(without="b")
    np.testing.assert_allclose(root @ root.T, 2 * np.eye(3))
