import pytest

from neomontage.errors import InputError
from neomontage.settings import load_settings
from neomontage.studies.spatial_spectrum.jobs import SpectrumJobs

ARRAY = {"file": __file__, "spacing_mm": 2.5}
CAP = {"file": __file__, "head_circumference_cm": 35}


def checked(own):
    return load_settings(overrides={"spatial_spectrum": own})


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ({"head": {"radii_mm": [49, 55, 53, 57]}}, "head.radii_mm: .* out of order"),
        ({"simulation": {"depths_mm": [10, 8]}}, r"depths_mm\[1\]: .* outside the brain"),
        ({"simulation": {"n_electrodes": 200}}, "wrap around"),
        ({"simulation": {"dipole_spacing_mm": 100}}, "too few dipoles"),
        ({"decay": {"bands_hz": [[5, 1]]}}, r"bands_hz\[0\]: .* out of order"),
        ({"linear_arrays": {"a": {"file": __file__}}}, "Add spacing_mm"),
        ({"linear_arrays": {"a": ARRAY | {"file": "absent.edf"}}}, "does not exist"),
        ({"linear_arrays": {"a": ARRAY | {"band_hz": [30, 3]}}}, "out of order"),
        ({"linear_arrays": {"a": ARRAY, "A": ARRAY}}, "differs from 'a' only in case"),
        ({"dense_caps": {"synthetic_cap": CAP}}, "example's name"),
        ({"dense_caps": {"a": CAP | {"bouts": ["x", "y"]}}}, "2 annotations for 3 bands"),
        ({"dense_caps": {"a": CAP | {"electrode_set": "net"}}}, "'net' is not defined"),
        ({"dense_caps": {"a": CAP | {"head_circumference_cm": "35,5"}}}, "plain number"),
        (
            {
                "dense_caps": {
                    "a": CAP | {"electrode_set": 66, "head_circumference_cm": "digitised"}
                }
            },
            "not digitised",
        ),
    ],
)
def test_mistakes_are_named(own, message):
    with pytest.raises(InputError, match=message):
        checked(own)


@pytest.mark.parametrize(
    ("own", "names"),
    [
        ({}, ["synthetic_array"]),
        ({"examples": False}, []),
        ({"dense_caps": {"a": CAP}}, []),
        ({"linear_arrays": {"a": ARRAY}, "examples": True}, ["a", "synthetic_array"]),
    ],
)
def test_examples_give_way_to_a_users_recordings(own, names):
    settings = checked(own)
    assert SpectrumJobs(settings.spatial_spectrum, settings).arrays.names == names
