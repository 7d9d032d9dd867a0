"""`archives` in the config: the commands' steps, as jobs."""

import re
from contextlib import chdir
from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from neomontage.commands.assess import assess
from neomontage.commands.couplings import couplings
from neomontage.rules.archives import MOST_IN_BATCH, batches_of


@given(st.integers(0, 400), st.text(min_size=1))
def test_a_new_recording_changes_only_its_own_batch(count, new):
    names = [f"{number}.edf" for number in range(count)]
    before, after = batches_of(names), batches_of([*names, new])
    assert sorted(name for batch in after.values() for name in batch) == sorted({*names, new})
    assert all(len(batch) <= MOST_IN_BATCH for batch in after.values())
    assert sum(after.get(key) != batch for key, batch in before.items()) <= 1


@pytest.mark.workflow
@pytest.mark.parametrize(
    ("archives", "message"),
    [
        ({"ward": {"path": "absent"}}, "archives.ward.path: 'absent' does not exist"),
        ({"ward": {"path": "config", "age": "a.csv"}}, "Did you mean 'ages'"),
        ({"ward": {"path": "config"}}, "config holds no recording"),
        ({}, "There are none under `archives`"),
    ],
)
def test_a_mistake_stops_the_run_before_any_job(new_project, archives, message):
    project = new_project({"archives": archives})
    assert message in project.run("archives", fails=True)
    assert not project.results.exists()


@pytest.mark.workflow
@pytest.mark.slow
def test_the_jobs_give_the_commands_tables(new_project, small_heads, eeg):
    options = {"path": "ward", "ages": "ages.csv", "area": 4, "band": [8, 13], "bad": ["O2"]}
    project = new_project(yaml.safe_load(small_heads.read_text()) | {"archives": {"ward": options}})
    (ward := project.folder / "ward").mkdir()
    for seed in range(MOST_IN_BATCH + 1):
        eeg(22, seed, C3=8 * (seed == 1)).save(ward / f"{seed}_raw.fif", verbose="error")
    (ward / "torn.edf").touch(0o600)
    (project.folder / "ages.csv").write_text("file,months\n0_raw.fif,5\n")

    def jobs(printed):
        return sorted(re.findall(r"(?m)^(?:local)?rule (archive_\w+):", printed))

    assert jobs(project.run("archives", cores=2)).count("archive_batch") == 2
    told = [p for p in project.results.rglob("*") if p.is_file() and b"torn.edf" in p.read_bytes()]
    assert len(told) > 3
    assert not [path for path in told if path.stat().st_mode & 0o077]
    with chdir(project.folder):
        assess(
            [Path("ward")], bad=[["O2"]], ages=Path("ages.csv"), area="4", band="8,13", cores="1"
        )
        couplings([Path("ward")], bad=[["O2"]], ages=Path("ages.csv"), band=["8,13"], cores="1")
    (table,) = project.results.glob("couplings/ward-*/couplings.csv")
    assert (project.results / "archives/ward/couplings.csv").read_text() == table.read_text()
    (folder,) = project.results.glob("assess/ward-*")
    for name in ("archive.csv", "answer.csv", "weights.csv", "verdict.txt"):
        assert (project.results / "archives/ward" / name).read_text() == (folder / name).read_text()

    assert not jobs(project.run("archives"))
    eeg(22, 100).save(ward / "new_raw.fif", verbose="error")
    assert jobs(project.run("archives")) == ["archive_batch", "archive_tables"]
    assert "new_raw.fif" in (project.results / "archives/ward/archive.csv").read_text()
