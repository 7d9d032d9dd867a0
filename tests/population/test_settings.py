import pytest

from neomontage.errors import InputError
from neomontage.settings import load_settings


def families(**config):
    settings = load_settings(overrides=config)
    study = settings.population
    return study.families(settings, settings.synchrony), settings


def first_model(head):
    return {"heads": {"mine": head}, "synchrony": {"models": [{"head": "mine"}]}}


@pytest.fixture
def mri(tmp_path):
    (tmp_path / "labels.nii").touch()
    return {"segmentation": str(tmp_path / "labels.nii"), "labels": {"scalp": [1], "brain": [2]}}


def test_by_default_term_babies_are_drawn():
    (family,), _ = families()
    assert (family.drawn, family.size) == (True, 16)
    assert family.bounds["head_circumference_cm"] == (32, 37)


def test_a_template_of_another_size_gives_heads_around_that_size():
    (family,), _ = families(**first_model({"template": "neonate", "head_circumference_cm": 28}))
    assert family.bounds["head_circumference_cm"] == (25.6, 29.6)
    assert family.bounds["csf_mm"] == (0.8, 3.2)


def test_a_users_head_keeps_its_outline_and_its_montage_is_designed_on_drawn_heads(mri):
    (family,), settings = families(**first_model(mri))
    assert (family.head, family.drawn) == ("mine", False)
    (designing,) = settings.population.design_families(settings, settings.synchrony)
    assert designing.drawn


def test_enough_anatomies_share_the_heads_and_design_for_each_other(mri):
    heads = {f"baby{n}": mri for n in range(8)}
    found, settings = families(heads=heads, population={"heads": list(heads)})
    assert [family.size for family in found] == [2] * 8
    assert settings.population.design_families(settings, settings.synchrony) == found


def test_an_older_template_has_no_population_and_no_designed_montage():
    _, settings = families(synchrony={"models": [{"head": "adult"}]})
    assert "older than a newborn" in settings.population.why_not(settings, settings.synchrony)
    with pytest.raises(InputError, match=r"synchrony.montages.*made from a population"):
        families(synchrony={"models": [{"head": "adult"}], "montages": ["designed"]})


def test_designed_joins_the_population_but_not_all_and_a_users_own_wins():
    _, settings = families()
    assert "designed" not in settings.chosen_montages("all")
    assert "designed" in settings.population.chosen_montages(settings, settings.synchrony)
    _, settings = families(montages={"designed": {"type": "hjorth"}})
    assert settings.chosen_montages("all")["designed"].type == "hjorth"


@pytest.mark.parametrize(
    ("population", "message"),
    [
        ({"ranges": {"csf_mm": [4, 1]}}, r"population.ranges.csf_mm.*reversed"),
        ({"ranges": {"csf_mm": [1, 14]}}, r"population.ranges.*no room for a brain"),
        ({"ranges": {"csf_mm": [0.001, 0.004]}}, r"population.ranges.csf_mm"),
        ({"ranges": {"csf": 2}}, r"Did you mean 'csf_mm'"),
        ({"heads": ["nobody"]}, r"population.heads.*'nobody' is not defined"),
        ({"heads": ["template"], "ranges": {"width_over_length": 0.8}}, "keeps the outline"),
        ({"n_heads": 5000}, r"population.n_heads.*1024"),
    ],
)
def test_mistakes_are_named(population, message):
    with pytest.raises(InputError, match=message):
        families(population=population)
