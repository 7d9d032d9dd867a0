import subprocess
import sys

import pytest

from neomontage.errors import InputError
from neomontage.settings import load_settings
from neomontage.studies.source_connectivity.jobs import ConnectivityJobs


def jobs_of(section):
    settings = load_settings(overrides={"source_connectivity": section})
    return ConnectivityJobs(settings.source_connectivity, settings, settings.population.ranges)


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"head": "adlt"}, "Did you mean 'adult'"),
        ({"band_hz": [12, 8]}, r"band_hz: \[12.0, 8.0\] runs backwards"),
        ({"band_hz": [18, 25]}, "within passband_hz"),
        ({"band_hz": [10.2, 10.4]}, "multiples of 1 Hz"),
        ({"band_hz": [4, 7]}, "10 Hz lies outside band_hz"),
        ({"simulation": {"subjects": 3}}, "correlations need 4"),
        ({"simulation": {"sampling_rate_hz": 40}}, "simulation.sampling_rate_hz: it must exceed"),
        ({"simulation": {"sources": ["C4", "C3", [1, 2]]}}, r"sources\[2\]: .* at least 3"),
        ({"simulation": {"subjects": 0}}, "nothing to compute"),
        ({"simulation": {"coupling": [0.1, 1]}}, "share at least 0.333"),
        ({"simulation": {"coupling": [0.8, 0.8]}}, "wider range"),
        ({"simulation": {"individual_heads": ["nobody"]}}, "not defined under heads"),
        ({"recordings": {"subjects": "s.csv"}}, "say whose recordings"),
        ({"head": "adult", "recordings": {"subjects": "s.csv"}}, "'s.csv' does not exist"),
    ],
)
def test_settings_that_cannot_work_are_refused(section, message):
    with pytest.raises(InputError, match=message):
        jobs_of(section)


def test_skull_conductivity_follows_the_templates_age():
    newborn = jobs_of({"head": "template"})
    assert jobs_of({}).skull == 0.01
    assert newborn.skull == 0.2


def test_what_a_config_states_of_the_variation_replaces_the_populations_range():
    usual = jobs_of({"head": "template"}).design.spread
    stated = {"head": "template", "simulation": {"variation": {"skull_factor": 3}}}
    own = jobs_of(stated).design.spread
    assert (usual.bounds["skull_conductivity"], usual.skull_factor) == ((0.03, 0.2), 1)
    assert (set(usual.bounds) - set(own.bounds), own.skull_factor) == ({"skull_conductivity"}, 3)


def test_checks_stay_light_without_a_table():
    code = (
        "import sys, neomontage.studies.source_connectivity.jobs;"
        "from neomontage.settings import load_settings; load_settings();"
        "sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
