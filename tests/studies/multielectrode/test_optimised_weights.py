import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.head import Head, SourceSpace
from neomontage.electrodes.sets import Electrodes, PlacedSet
from neomontage.errors import InputError
from neomontage.forward.bem import solver as bem
from neomontage.forward.spheres.series import ConcentricSpheres, fibonacci_lattice
from neomontage.studies.multielectrode import optimised
from neomontage.studies.multielectrode.optimised import cortical_covariance, mixed_covariance
from neomontage.studies.multielectrode.report.text import optimised_section
from neomontage.studies.multielectrode.settings import OptimisedEntry
from neomontage.studies.multielectrode.target import locate_target

RADII, CONDUCTIVITIES = (0.050, 0.053, 0.057), (1.79, 0.2, 0.43)
CENTRE = np.array([0, 0.004, 0.02])
SPHERES = ConcentricSpheres(RADII, CONDUCTIVITIES)
CORTEX = SourceSpace(CENTRE + 0.044 * fibonacci_lattice(300), fibonacci_lattice(300))


@pytest.fixture(scope="module")
def head():
    mesh = trimesh.creation.icosphere(2)
    shells = [
        Surface(CENTRE + radius * np.array(mesh.vertices), np.array(mesh.faces))
        for radius in (*RADII, 0.046)
    ]
    fiducials = np.array([[0, 0.0574, 0], [-0.0532, 0, 0], [0.0532, 0, 0]])
    return Head(*shells, fiducials, np.eye(4), "spheres", None)


@pytest.fixture(scope="module")
def target_of(head):
    cap = CENTRE + RADII[-1] * fibonacci_lattice(60)[:42]
    members = Electrodes(("Cz", *(f"E{n}" for n in range(2, 43))), cap)
    spare = Electrodes(("TP9",), CENTRE + RADII[-1] * np.array([[-0.8, 0, -0.6]]))

    def target(**given):
        entry = OptimisedEntry(head="x", **given)
        return locate_target(head, PlacedSet("cap", members, spare), entry), entry

    return target


def analytic_gains(target):
    electrodes = target.electrodes.positions - CENTRE
    signal = SPHERES.dipole_gain(electrodes, target.place[None] - CENTRE, target.direction[None])
    return signal[:, 0], SPHERES.dipole_gain(electrodes, CORTEX.positions - CENTRE, CORTEX.normals)


def snr(weights, signal, covariance):
    return weights @ signal / np.sqrt(weights @ covariance @ weights)


@given(st.integers(0, 2**32 - 1))
def test_a_general_optimiser_finds_no_better_zero_sum_weights(seed):
    rng = np.random.default_rng(seed)
    signal, covariance = rng.normal(size=5), np.cov(rng.normal(size=(5, 20)))
    weights = optimised.best_weights(signal, covariance)
    found = minimize(lambda w: -snr(w - w.mean(), signal, covariance), signal)
    assert snr(weights, signal, covariance) == pytest.approx(-found.fun, rel=1e-6)
    assert (weights.sum(), abs(weights).sum()) == pytest.approx((0, 2))


def test_sources_correlate_as_stated():
    positions = np.outer(np.arange(600), [0.001, 0, 0])
    seen = np.eye(600)[[495, 505, 595]]
    expected = [1, np.exp(-0.5), 0]
    assert cortical_covariance(seen, positions, 0.01)[0] == pytest.approx(expected, abs=1e-12)
    assert cortical_covariance(seen, positions, 0) == pytest.approx(np.eye(3))


def test_the_cortical_share_is_that_of_average_referenced_power():
    gain = np.random.default_rng(0).normal(size=(9, 30)) + 50
    average = (np.eye(9) - np.r_[np.ones(8), 0] / 8)[:8]
    total = np.trace(average @ mixed_covariance(gain @ gain.T, 0.8, 8) @ average.T)
    assert 0.2 * np.trace(average @ average.T) / total == pytest.approx(0.2)


def test_the_bem_gains_match_the_sphere(head, target_of):
    target, _ = target_of(target_mm=[5, 0, 10], source_direction=[0, 1, 1])
    transfer = bem.scalp_transfer(bem.assemble(head.shells), bem.BemConductivities(*CONDUCTIVITIES))
    terms = bem.source_terms(head.shells, target.place[None], -target.direction[None])
    signal, opposite = optimised.target_gains(target, head, transfer, terms)
    expected = analytic_gains(target)[0]
    expected -= expected.mean()
    assert np.linalg.norm(signal - expected) < 0.06 * np.linalg.norm(expected)
    assert opposite[:, 0] == pytest.approx(-signal)


def test_gains_on_new_noise_match_the_exact_covariance(target_of):
    target, entry = target_of(bad_electrodes=["E7"], cortical_share=0.7)
    signal, gain = analytic_gains(target)
    result = optimised.optimise(target, signal, gain, CORTEX, entry, seed=0)
    best, cosine = (np.r_[result.weights[kind], 0] for kind in ("optimised", "cosine"))
    bipolar = np.r_[1, np.zeros(40), -1]
    assert (target.bipolar_name, len(best)) == ("Cz-TP9", 42)
    for row in result.table.itertuples():
        cortical = cortical_covariance(gain, CORTEX.positions, row.correlation_mm / 1e3)
        noise = mixed_covariance(cortical, row.cortical_share, 41)
        exact = [snr(weights, signal, noise) for weights in (best, cosine, bipolar)]
        assert row.optimised_over_cosine == pytest.approx(exact[0] / exact[1], rel=0.02)
        assert row.cosine_over_bipolar == pytest.approx(exact[1] / exact[2], rel=0.02)
    (fitted,) = result.table[result.table.as_fitted].itertuples()
    assert fitted.optimised_over_cosine > 1


def test_overfitted_weights_are_not_flattered(target_of, monkeypatch):
    """Scored on the 50 samples that they were fitted to, they would beat the cosine weights."""
    monkeypatch.setattr(optimised, "NOISE_SAMPLES", 50)
    target, entry = target_of(cortical_share=0)
    table = optimised.optimise(target, *analytic_gains(target), CORTEX, entry, seed=0).table
    assert table[table.as_fitted].optimised_over_cosine.item() < 0.8


def test_a_mastoid_that_the_cap_lacks_is_measured_on_the_head(target_of):
    target, _ = target_of(bipolar=["Cz", "M2"])
    right, front, up = target.electrodes.positions[target.electrodes.bipolar[1]]
    assert right > 0.045
    assert front < -0.005
    assert abs(up) < 0.005


def test_a_bipolar_lead_across_the_source_is_flagged(target_of):
    def warnings(**given):
        target, entry = target_of(**given)
        result = optimised.optimise(target, *analytic_gains(target), CORTEX, entry, seed=0)
        return optimised_section(entry, target, result, 2562, "spheres", "x.png", "x.csv").warnings

    assert warnings() == []
    assert "inflates the gains" in warnings(source_direction=[0.1, 1, 0])[0]


def test_the_default_target_is_the_centre_of_the_brain(target_of):
    target, _ = target_of()
    assert target.place == pytest.approx(CENTRE, abs=1e-9)
    assert target.depth == pytest.approx(RADII[-1], rel=0.03)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"target_mm": [0, 4, 67]}, r"outside the brain.*centroid is \[0, 4, 20\]"),
        ({"target_mm": [0, 0, 300]}, "outside the brain"),
        ({"bipolar": ["Cz", "TP99"]}, "nor a 10-5 name. Did you mean 'TP9'"),
        ({"bipolar": ["TP9", "M1"]}, "one place"),
    ],
)
def test_mistakes_are_named(target_of, given, message):
    with pytest.raises(InputError, match=message):
        target_of(**given)
