import pytest

from neomontage.errors import InputError
from neomontage.studies.source_connectivity.subjects import SubjectRow, read_subjects


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "a.edf").touch()

    def write(text, encoding="utf-8"):
        (tmp_path / "data" / "subjects.csv").write_text(text, encoding)
        return "data/subjects.csv"

    return write


def test_a_spreadsheets_export_is_read(table):
    text = (
        "Cohort 2\n\nSubject;Recording;Head;Score;Bad channels;Age\n"
        "007;a.edf;adult;12,5;Fp1, T7;3\nNA;data\\a.edf;;n/a;O1 O2;4\n"
    )
    assert read_subjects(table(text, "utf-16"), ["adult"]) == (
        [
            SubjectRow("007", "data/a.edf", "adult", 12.5, ("Fp1", "T7")),
            SubjectRow("NA", "data/a.edf", None, None, ("O1", "O2")),
        ],
        ["age"],
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,b.edf", "line 2: the recording 'b.edf' does not exist"),
        ("a,a.edf\na,a.edf", "line 3: the subject 'a' is empty or repeated"),
        ("a,a.edf,adlt", "Did you mean 'adult'"),
        ("a,a.edf,,high", "column score holds 'high'"),
    ],
)
def test_mistakes_name_their_line(table, rows, message):
    with pytest.raises(InputError, match=message):
        read_subjects(table(f"subject,recording,head,score\n{rows}\n"), ["adult"])


def test_a_path_that_fits_two_files_is_refused(table, tmp_path):
    (tmp_path / "a.edf").touch()
    with pytest.raises(InputError, match="may be"):
        read_subjects(table("subject,recording\na,a.edf\n"), [])


def test_any_names_give_distinct_plain_files():
    stems = [SubjectRow(name, "").file_stem for name in ("Baby 1", "baby 1", "baby/1", "{é}")]
    assert len({stem.lower() for stem in stems}) == 4
    assert all(stem.isascii() and stem.replace("_", "").isalnum() for stem in stems)
