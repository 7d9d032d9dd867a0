import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lfpykit.eegmegcalc import FourSphereVolumeConductor
from scipy.spatial.transform import Rotation
from scipy.special import eval_legendre

from neomontage.anatomy.geometry.meshes import unit
from neomontage.errors import InputError
from neomontage.forward.spheres.leads import lead_field
from neomontage.forward.spheres.series import ConcentricSpheres

ADULT = ([0.080, 0.085, 0.092], [0.33, 0.022, 0.33])
NEWBORN = ([0.049, 0.053, 0.055, 0.057], [0.33, 1.79, 0.022, 0.43])
seeds = st.integers(0, 2**32 - 1)


def directions(count, seed=0):
    return unit(np.random.default_rng(seed).normal(size=(count, 3)))


def relative_error(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


@pytest.mark.parametrize("eccentricity", [0, 0.5, 0.98])
def test_one_sphere_matches_the_closed_form(eccentricity):
    radius, conductivity = 0.09, 0.33
    electrodes, place = radius * directions(40), eccentricity * radius * directions(1, 1)
    gap = electrodes - place
    length = np.linalg.norm(gap, axis=1, keepdims=True)
    boundary = (electrodes * length + gap * radius) / (
        radius * length * (radius * length + np.sum(electrodes * gap, axis=1, keepdims=True))
    )
    expected = (2 * gap / length**3 + boundary) / (4 * np.pi * conductivity)
    found = ConcentricSpheres([radius], [conductivity]).lead_vectors(electrodes, place)[:, 0]
    assert relative_error(found, expected) < 1e-8


@pytest.mark.parametrize("distance", [0.005, 0.030, 0.0485])
def test_four_spheres_match_lfpykit(distance):
    radii, conductivities = NEWBORN
    electrodes, place = radii[-1] * directions(12), distance * directions(1, 2)
    other = FourSphereVolumeConductor(
        1e6 * electrodes * (1 - 1e-12), 1e6 * np.array(radii), conductivities
    )
    expected = 1e12 * other.get_transformation_matrix(1e6 * place[0])  # From mV per nA·µm.
    found = ConcentricSpheres(*NEWBORN).lead_vectors(electrodes, place)[:, 0]
    assert relative_error(found, expected) < 1e-5


def scalp_potential_of_point_current(radii, conductivities, place, electrodes, terms=120):
    """The direct problem: the current is in the brain, and each degree's boundaries are solved."""
    radii, distance = np.array(radii), np.linalg.norm(place)
    potentials, shells = np.zeros(len(electrodes)), len(radii)
    for n in range(1, terms):
        # Shell k holds a (r / its outer radius)ⁿ + b (its inner radius / r)ⁿ⁺¹.
        inner = np.r_[radii[0], radii[:-1]]

        def value_and_current(k, r, n=n, inner=inner):
            rows = np.zeros((2, 2 * shells))
            parts = np.array([(r / radii[k]) ** n, (inner[k] / r) ** (n + 1)])
            rows[:, 2 * k : 2 * k + 2] = parts, conductivities[k] * parts * [n, -n - 1]
            return rows

        joins = [
            value_and_current(k, radii[k]) - value_and_current(k + 1, radii[k])
            for k in range(shells - 1)
        ]
        scalp, leaving = value_and_current(shells - 1, radii[-1])
        drive = np.zeros(2 * shells)
        drive[0] = (distance / radii[0]) ** n / (4 * np.pi * conductivities[0] * radii[0])
        solution = np.linalg.solve(np.vstack([np.eye(2 * shells)[1], *joins, leaving]), drive)
        potentials += scalp @ solution * eval_legendre(n, electrodes @ place / distance)
    return potentials


@pytest.mark.parametrize("head", [ADULT, NEWBORN])
def test_reciprocity(head):
    """What a dipole gives a lead is what the lead's current would give along the dipole."""
    electrodes, weights = directions(3), np.array([1, -0.3, -0.7])
    place, moment, step = 0.8 * head[0][0] * directions(1, 5)[0], directions(1, 6)[0], 1e-6
    source, sink = (
        scalp_potential_of_point_current(*head, place + side * step * moment, electrodes)
        for side in (0.5, -0.5)
    )
    vectors = ConcentricSpheres(*head).lead_vectors(electrodes, place[None])[:, 0]
    assert weights @ vectors @ moment == pytest.approx(weights @ (source - sink) / step, rel=1e-6)


@given(seeds)
def test_turning_everything_or_splitting_a_shell_changes_nothing(seed):
    rng = np.random.default_rng(seed)
    radii = np.cumsum(np.r_[0.04, rng.uniform(0.002, 0.01, rng.integers(1, 5))])
    conductivities = 10 ** rng.uniform(-3, 0.5, len(radii))
    vectors = directions(6, seed), rng.uniform(-0.02, 0.02, (3, 3)), rng.normal(size=(3, 3))
    gain = ConcentricSpheres(radii, conductivities).dipole_gain(*vectors)
    split = ConcentricSpheres(
        np.insert(radii, 1, radii[:2].mean()), np.insert(conductivities, 1, conductivities[1])
    )
    turned = split.dipole_gain(*map(Rotation.random(rng=rng).apply, vectors))
    assert relative_error(turned, gain) < 1e-7


def test_potentials_have_zero_mean_over_the_scalp():
    heights, areas = np.polynomial.legendre.leggauss(200)
    ring = np.column_stack([np.sqrt(1 - heights**2), 0 * heights, heights])
    up = np.array([[0, 0, 1.0]])
    gain = ConcentricSpheres(*NEWBORN).dipole_gain(ring, 0.045 * up, up)[:, 0]
    assert abs(areas @ gain) < 1e-10 * gain.max()


def test_the_tolerance_sets_the_number_of_terms():
    exact, rough = ConcentricSpheres(*NEWBORN, 1e-13), ConcentricSpheres(*NEWBORN, 1e-4)
    assert len(exact.series(0)) == 1
    assert len(rough.series(0.0485)) < 200 < len(exact.series(0.0485))
    place = np.array([[0, 0, 0.0485]])
    error = abs(rough.lead_vectors(place, place) - exact.lead_vectors(place, place)).max()
    assert 1e-6 < error / exact.coefficients(1)[0] < 1e-4


@given(seeds, st.sampled_from([ADULT, NEWBORN, ([0.053, 0.055, 0.057], [1.79, 0.2, 0.43])]))
def test_the_tabulated_lead_field_matches_the_series(seed, head):
    rng, spheres = np.random.default_rng(seed), ConcentricSpheres(*head)
    electrodes, weights = directions(5, seed), rng.normal(size=5)
    distances = rng.choice([0, 0.3, 0.999], (40, 1)) * head[0][0]
    places = distances * np.vstack([electrodes, -electrodes, directions(30, seed + 1)])
    vectors = spheres.lead_vectors(electrodes, places)
    error = lead_field(spheres, electrodes, weights, places) - np.tensordot(weights, vectors, 1)
    scale = abs(weights) @ np.linalg.norm(vectors, axis=2)
    assert np.all(np.linalg.norm(error, axis=1) < 2e-4 * scale)


def test_impossible_sources_are_refused():
    up = np.array([[0, 0, 1.0]])
    with pytest.raises(InputError, match="80 mm from the centre is outside the brain"):
        ConcentricSpheres(*ADULT).dipole_gain(up, 0.08 * up, up)
    with pytest.raises(InputError, match="too shallow"):
        ConcentricSpheres([0.08], [1]).dipole_gain(up, 0.07999 * up, up)
