"""The answer's rule, on tables whose result is known."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neomontage.population.answer import OWN, Answer, answer_table, crossing
from neomontage.population.summary import share_best
from neomontage.population.wording import cap_needed, caps_against_sizes, caps_can_do

SIZES = [1.5, 2, 3, 4, 6]
STANDARD = ["average", "csd", "reference_free"]


def scores(curves, spread=10):
    """`curves` has each cap's and montage's medians, by size."""
    return pd.DataFrame(
        {"group": "all", "sources": "smooth", "electrode_set": str(cap), "n_electrodes": cap}
        | {"montage": montage, "area_cm": size, "metric": "visible_percent", "median": median}
        | {"low": median - spread, "high": median + spread}
        | {"recordable": montage != "reference_free"}
        for (cap, montage), medians in curves.items()
        for size, median in zip(SIZES, medians, strict=True)
    )


CAPS = scores(
    {
        (85, "matched"): [45, 55, 70, 75, 70],
        (85, "average"): [5, 10, 30, 50, 80],
        (19, "matched"): [5, 10, 25, 40, 45],
        (19, "average"): [0, 2, 12, 25, 60],
        (32, "matched"): [10, 20, 50, 58, 70],
        (11, "average"): [0, 0, 5, 10, 30],
    }
)


@pytest.mark.parametrize(
    ("medians", "best"),
    [
        ({"matched": 40, "average": 38.9}, "matched"),
        ({"matched": 40, "average": 39.1}, "average"),
        ({"matched": 40, "csd": 39.2, "average": 39.6}, "average"),
        ({"matched": 40, "average": 39.6, OWN: 39.1}, OWN),
        ({"matched": 40, "average": 39.6, OWN: 38.8}, "average"),
        ({"reference_free": 60, "designed": 30, "matched": 30.5}, "matched"),
    ],
)
def test_within_one_point_the_files_own_montage_wins_and_then_a_standard_one(medians, best):
    table = scores({(19, name): [median] * 5 for name, median in medians.items()})
    ranking = Answer(table, STANDARD, 0.5).ranking("19", 3)
    assert ranking["montage"].iloc[0] == best
    assert ranking["median"][1:].is_monotonic_decreasing
    assert set(ranking["montage"]) == set(medians) - {"reference_free"}


def test_of_montages_that_tie_the_one_that_loses_least_at_other_sizes_wins():
    curves = {
        (19, "csd"): [4, 10.5, 21, 28, 14],
        (19, "designed"): [3, 10, 20, 33, 50],
        (19, "average"): [0, 1, 9, 20, 50.5],
    }
    answer = Answer(scores(curves), STANDARD, 0.5)
    assert {answer.best("19", size)["montage"] for size in SIZES} == {"designed"}


def test_without_a_size_each_cap_is_advised_for_the_smallest_that_it_shows():
    answer = Answer(CAPS, STANDARD, 0.5)
    assert [answer.advised_size(name, None) for name in answer.sets] == [6, 6, 3, 2]
    assert caps_can_do(answer) == (
        "In the median baby, 19 electrodes show 60% of the areas of 6 cm, in the average montage. "
        "85 electrodes show 55% of the areas of 2 cm, in the matched montage."
    )
    without = Answer(CAPS.query("n_electrodes != 11 or area_cm < 6"), STANDARD, 0.5)
    assert without.advised_size("11", None) == without.advised_size("11", 6) == 4
    assert without.in_cm(np.inf, "11") == "over 4"


def test_the_smallest_area_follows_the_best_montage_of_each_size_in_log_diameter():
    answer = Answer(CAPS, STANDARD, 0.5)
    # Halfway from matched's 40 at 4 cm to average's 60 at 6 cm.
    assert answer.smallest_area("19") == pytest.approx((np.sqrt(24), 4, 6))
    assert answer.smallest_area("19", "matched").median == np.inf
    assert answer.smallest_area("85") == pytest.approx((np.sqrt(3), 0, 2 * 1.5 ** (1 / 3)))
    assert [answer.in_cm(size) for size in (0, 3.14, np.inf)] == ["under 1.5", "3.1", "over 6"]


def test_the_cap_for_a_size_is_the_smallest_for_the_median_baby_and_for_nine_of_ten():
    answer = Answer(CAPS, STANDARD, 0.5)
    assert answer.sets == ["11", "19", "32", "85"]
    assert [answer.smallest_cap(3, end)["n_electrodes"] for end in ("median", "low")] == [32, 85]
    assert answer.smallest_cap(2, "low") is answer.smallest_cap(1.5) is None
    said = cap_needed(answer, 3, "babies")
    assert said == (
        "To see 50% of the areas of 3 cm in the median baby, use 32 electrodes in the matched "
        "montage. For 9 of 10 babies, use 85 electrodes."
    )
    assert cap_needed(answer, 1.5, "babies").startswith("No simulated cap shows 50%")
    assert "at 49.7%" in cap_needed(
        Answer(scores({(85, "csd"): [49.7] * 5}), STANDARD, 0.5), 2, "babies"
    )
    assert cap_needed(answer, 12, "babies").startswith("Areas of 12 cm cannot be simulated")


def test_the_file_and_the_shown_table_say_the_same():
    table = answer_table(CAPS, STANDARD, 0.5, 4).set_index("electrode_set")
    assert ", ".join(table.columns) == (
        "group, sources, n_electrodes, metric, best_montage, smallest_area_cm, low, high, area_cm"
    )
    assert table.loc["19", "best_montage"] == "matched"
    assert table["smallest_area_cm"].round(1).tolist() == [np.inf, 4.9, 3, 1.7]
    question = SimpleNamespace(area_cm=4, band_hz=(4, 8))
    shown = caps_against_sizes({"all": Answer(CAPS, STANDARD, 0.5)}, question)
    rows = shown.rows
    assert {shown.header[column] for _, column in shown.asked} == {"4 cm"}
    assert [rows[row][column][:3] for row, column in shown.reached[:2]] == ["60%", "50%"]
    assert rows[0][-1] == "over 6 cm"
    assert rows[1][4:] == ["40%\nmatched", "60%\naverage", "4.9 cm (4.0 to 6.0)"]
    lines = shown.lines()
    assert lines[3].split("  ")[-3:] == ["40% b*", "60% a", "4.9 cm (4.0 to 6.0)"]
    assert lines[6] == "a: average; b: matched; *: your size"


def test_a_wide_table_is_cut_into_blocks_that_fit_a_terminal():
    question = SimpleNamespace(area_cm=None, band_hz=(4, 8))
    answers = dict.fromkeys(["term", "very " * 8 + "preterm"], Answer(CAPS, STANDARD, 0.5))
    table = caps_against_sizes(answers, question).lines()[1:19]
    assert max(map(len, table)) <= 100
    assert [line.split()[-1] for line in table if line.startswith("Electrodes")] == ["cm", "area"]


@given(st.lists(st.floats(0, 100), min_size=5, max_size=5), st.floats(1, 99), st.floats(0, 20))
def test_higher_shares_never_give_a_larger_area(percents, wanted, more):
    sizes, percents = np.array(SIZES), np.array(percents)
    assert crossing(sizes, percents + more, wanted) <= crossing(sizes, percents, wanted) + 1e-9


def test_only_what_can_be_recorded_takes_a_first_place_and_ties_divide_it():
    cells = pd.DataFrame({"electrode_set": [*"aaab"], "recordable": [True, True, False, True]})
    merits = np.array([[[2, 1, 9, 0]], [[1, 1, 9, 0]]], float)
    np.testing.assert_array_equal(share_best(merits, cells), [[0.75, 0.25, np.nan, 1]])
