"""The shipped configs, cut down to seconds."""

import re

import pandas as pd
import pytest
import yaml

pytestmark = pytest.mark.workflow
TABLE = "results/tables/synchrony.csv"


@pytest.fixture(scope="module")
def project(new_project):
    return new_project({})


@pytest.fixture
def run_example(project, repository):
    def run(name, head="template"):
        small = {
            "heads": {head: {"n_sources": 500}},
            "bem": {"vertices": 162},
            "synchrony": {"iterations": 4, "n_parcels": [20]},
        }
        (project.folder / "small.yaml").write_text(yaml.safe_dump(small))
        example = repository / "config/examples" / name
        printed = project.run(TABLE, "--configfile", str(example), "small.yaml")
        return pd.read_csv(project.folder / TABLE, dtype={"electrode_set": str}), printed

    return run


@pytest.mark.slow
def test_aeeg_and_then_dense_nets_on_the_same_bem(run_example):
    table = run_example("aeeg.yaml")[0].set_index(["electrode_set", "montage"])
    assert table.loc[("aeeg", "aeeg"), "n_channels"] == 2
    assert table.loc[("aeeg", "aeeg"), "M"] <= 2 < table.loc[("19", "average"), "M"]

    table, printed = run_example("dense_nets.yaml")
    assert not re.search(r"rule (assemble_bem|solve_bem|scalp_field):", printed)
    found = table.pivot(index="n_electrodes", columns="montage", values="M")
    assert found.shape == (3, 4)
    assert found.loc[256, "average"] > found.loc[19, "average"]
    assert table[["M", "MFC", "cFNP", "cDS"]].notna().all(axis=None)


@pytest.mark.slow
def test_preterm(run_example, project):
    assert set(run_example("preterm.yaml", "preterm")[0]["head"]) == {"preterm"}
    distances = pd.read_csv(
        project.results / "tables/electrode_distances.csv", index_col="n_electrodes"
    )
    # 10-20 neighbours stand about a tenth of the circumference apart.
    assert distances.loc[19, "distance_mm"] == pytest.approx(27.5, rel=0.15)


def test_every_output_is_asked_for_so_that_a_deleted_one_is_made_again(new_project):
    printed = new_project({}).run("--dry-run")
    inputs, outputs = (
        set(", ".join(re.findall(rf"^    {side}: (.*)", printed, re.MULTILINE)).split(", "))
        for side in ("input", "output")
    )
    assert len(outputs) > 100
    assert outputs <= inputs


def test_the_full_study_is_few_enough_jobs_for_a_shared_cluster(new_project, repository):
    printed = new_project({}).run(
        "--dry-run", "--configfile", str(repository / "config/paper.yaml")
    )
    assert re.search(r"^simulate +20$", printed, re.MULTILINE)
    assert int(re.search(r"^total +(\d+)$", printed, re.MULTILINE)[1]) < 300
