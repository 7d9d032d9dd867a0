from types import SimpleNamespace

import pandas as pd

from neomontage.report.settings import Questions
from neomontage.studies.population.report.results import PopulationResults


def test_weights_that_cannot_be_recorded_are_advised_at_no_strength():
    scores = pd.DataFrame({"montage": ["unbalanced", "average"], "median": [90, 60]}).assign(
        group="all", sources="smooth", electrode_set="19", area_cm=3, metric="visible_percent"
    )
    tables = {
        "by_size": scores.assign(recordable=[False, True]),
        "strength": scores.assign(times_strength=2, region=""),
    }
    population = SimpleNamespace(groups=["all"], standard=["average"])
    results = PopulationResults(tables, {}, population, Questions(), None)
    for answers in (results.answers(None), results.answers(None, times_strength=2)):
        assert answers["all"].best("19", 3)["montage"] == "average"
