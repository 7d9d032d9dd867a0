import pytest

from neomontage.config.settings import load_settings


@pytest.fixture(scope="session")
def study_of():
    """The multielectrode section, with its defaults filled in."""
    return lambda **given: load_settings(overrides={"multielectrode": given})["multielectrode"]
