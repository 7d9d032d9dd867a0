import numpy as np
import pytest
from lfpykit.eegmegcalc import FourSphereVolumeConductor

from neomontage.errors import InputError
from neomontage.studies.spatial_spectrum.settings import DipoleRow
from neomontage.studies.spatial_spectrum.simulation import row_gains, simulate


@pytest.mark.parametrize(
    ("skull", "depth", "expected"),
    [
        (0.2, 8.5, [2.19, 0.85, -0.59]),
        (0.2, 12, [2.26, 0.18, -2.01]),
        (0.022, 8.5, [2.28, 0.26, -1.44]),
    ],
)
def test_spectra_match_an_independent_implementation(head, skull, depth, expected):
    own = {"skull_conductivities": [skull], "depths_mm": [depth], "patterns": 10_000}
    spectrum = simulate(head, DipoleRow(**own), "hann", 0)[0].spectrum
    np.testing.assert_allclose(spectrum.cycles_per_cm[[0, 5, 9]], [0.08, 0.48, 0.8])
    np.testing.assert_allclose(np.log10(spectrum.power[[0, 5, 9]]), expected, atol=0.04)


def test_a_row_of_its_own_spacing_matches_lfpykit(head):
    gain = row_gains(head, 0.022, [12], 21, 2.5, 10)[0]
    assert gain.shape == (21, 6)

    def on_arc(millimetres):
        return np.array([np.sin(millimetres / 57), 0 * millimetres, np.cos(millimetres / 57)]).T

    model = FourSphereVolumeConductor(
        56_999.99 * on_arc(np.linspace(-25, 25, 21)),
        radii=[49e3, 53e3, 55e3, 57e3],
        sigmas=[0.33, 1.79, 0.022, 0.43],
    )
    outward = on_arc(np.array(-15.0))
    millivolts = model.get_dipole_potential(outward[:, None], 45e3 * outward)[:, 0]
    np.testing.assert_allclose(gain[:, 1], millivolts * 1e12, atol=1e-3 * gain.max())  # Per nA·µm.


@pytest.mark.parametrize("taper", ["hann", "none"])
def test_a_noiseless_simulation_has_no_knee(head, taper):
    for condition in simulate(head, DipoleRow(), taper, 0):
        assert condition.knees.upper is condition.knees.lower is None
        assert "no noise" in condition.knees.why_no_upper


def test_more_noise_and_deeper_sources_lower_the_knee(head):
    def knee(noise, depth):
        own = {"skull_conductivities": [0.2], "depths_mm": [depth], "noise": noise}
        return simulate(head, DipoleRow(**own), "hann", 0)[0].knees.upper

    first = knee(0.05, 8.5)
    assert knee(0.3, 8.5).high < first.low
    assert knee(0.05, 14).high < first.low


def test_a_condition_does_not_depend_on_the_others(head):
    alone = {"skull_conductivities": [0.022], "depths_mm": [12]}
    np.testing.assert_allclose(
        simulate(head, DipoleRow(**alone), "hann", 3)[0].spectrum.power[:12],
        simulate(head, DipoleRow(), "hann", 3)[-1].spectrum.power[:12],
        rtol=1e-4,
    )


def test_a_source_outside_the_brain_is_refused(head):
    with pytest.raises(InputError, match="outside the brain"):
        row_gains(head, 0.2, [7], 50, 2.5)
