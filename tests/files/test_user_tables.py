import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neomontage.errors import InputError
from neomontage.files.user_tables import numbers, read_user_table


@given(
    values=st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=5),
    separator=st.sampled_from([",", ";", "\t", "|", "  ", ", "]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    title=st.sampled_from(["", "Export, of today\n\n", "# comment\n", "name\n"]),
    decimal=st.sampled_from(".,"),
)
def test_any_way_of_saving_gives_the_same(
    tmp_path_factory, values, separator, encoding, title, decimal
):
    cells = [f"{value:.17e}".replace(".", decimal) for value in values]
    rows = [f'"Zoë {at}"{separator}"{cell}"' for at, cell in enumerate(cells)]
    path = tmp_path_factory.mktemp("table") / "a.csv"
    path.write_text(title + "\r\n\r\n".join([f"NAME{separator}Score", *rows]), encoding)
    table = read_user_table(path, ["name", "score"])
    assert list(table["name"]) == [f"Zoë {at}" for at in range(len(values))]
    assert list(numbers(table, "score", path)) == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,score\na,1", "no header row with the columns name, score"),
        ("name,score,Score\na,1,2", "'score' stands twice"),
        ("name,score\na,1,5", "line 2: 3 cells under a header of 2"),
        ("name;score\na;1,234", "line 2.*decimal comma or a thousands separator"),
        ("name;score\na;1.5\nb;2,5", "line 3.*other numbers have a decimal point"),
        ("name,score\n\na,inf", "line 3: column score holds 'inf'"),
        ("name,score\na,1\nTotal,1", "line 3: 'Total' looks like totals"),
        ('name,score\na,1\n"b,2\nc,3', "a quote before 'b,2' stays open"),
        ("name,score\na,1e999", "holds '1e999'"),
        ("name,score\na,", "holds ''"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(tmp_path, text, message):
    path = tmp_path / "a.csv"
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        numbers(read_user_table(path, ["name", "score"]), "score", path)


def test_names_stay_text_and_gaps_may_be_allowed(tmp_path):
    path = tmp_path / "a.tsv"
    path.write_text("name\tscore\n007\tn/a\nNA\t−1,250\nx\t0,125\n", "utf-8")
    table = read_user_table(path, ["name"])
    assert list(table["name"]) == ["007", "NA", "x"]
    np.testing.assert_array_equal(numbers(table, "score", path, True), [np.nan, -1.25, 0.125])
