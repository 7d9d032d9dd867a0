import re
import shutil

import pandas as pd
import pytest

from neomontage import paths
from neomontage.report.section import read_section

pytestmark = pytest.mark.workflow


@pytest.fixture(scope="module")
def project(new_project):
    made = new_project({})
    made.run("spatial_spectrum")
    return made


def test_the_default_run_gives_the_simulation_and_labelled_examples(project):
    tables = project.results / "tables"
    spectra = pd.read_csv(tables / "spatial_spectrum.csv")
    assert list(spectra)[:4] == ["skull_conductivity", "depth_mm", "cycles_per_cm", "power"]
    assert len(spectra) == 2 * 3 * 25
    assert pd.read_csv(tables / "spatial_spectrum_simulated_knees.csv").value.isna().all()
    arrays = pd.read_csv(tables / "spatial_spectrum_arrays.csv", index_col="quantity")
    assert arrays.value["upper_knee"] == pytest.approx(0.7, rel=0.05)
    assert arrays.value["spacing"] == pytest.approx(5 / arrays.value["upper_knee"], rel=1e-4)
    for name in ("arrays", "slopes", "band_tests"):
        assert pd.read_csv(tables / f"spatial_spectrum_{name}.csv").synthetic.all()
    section = read_section(project.results / "sections" / "spatial_spectrum.json")
    assert sum("is synthetic" in warning for warning in section.warnings) == 2
    assert len(section.figures) == 3
    assert all((project.folder / path).is_file() for path in [*section.figures, *section.tables])


@pytest.mark.slow
def test_a_users_recordings_replace_the_examples(project, new_project):
    own = new_project({})
    shutil.copytree(project.folder, own.folder, dirs_exist_ok=True)
    shutil.copy(
        own.results / "spatial_spectrum/examples/synthetic_cap.edf", own.folder / "my {1}.edf"
    )
    cap = {"file": "my {1}.edf", "head_circumference_cm": 35, "electrode_set": "85"}
    own.configure({"spatial_spectrum": {"dense_caps": {"007": cap}}})
    printed = own.run("spatial_spectrum")
    assert "rule simulate_spatial_spectrum" not in printed
    slopes = (own.results / "tables" / "spatial_spectrum_slopes.csv").read_text().splitlines()
    # The file's header still says what it is.
    assert [line.split(",")[:2] for line in slopes[1:]] == [["007", "True"]] * 3


def test_a_second_run_does_nothing(project):
    assert "Nothing to be done" in project.run("spatial_spectrum", "--dry-run")


@pytest.mark.slow
def test_a_change_in_any_file_of_an_electrode_set_reruns_its_cap(new_project):
    sets = {"bids": "sub-1_electrodes.tsv", "egi": "net.mff", "same": "sub-2_electrodes.tsv"}
    cap = {"file": "baby.edf", "head_circumference_cm": 35}
    own = new_project(
        {
            "electrode_sets": {name: {"file": file} for name, file in sets.items()},
            "spatial_spectrum": {"dense_caps": {n: cap | {"electrode_set": n} for n in sets}},
        }
    )
    changed = ["sub-1_coordsystem.json", "net.mff/coordinates.xml"]
    targets = [f"results/spatial_spectrum/dense_caps/{name}/slopes.csv" for name in sets]
    beside = ("bouts.csv", "band_tests.csv", "section.json")
    outputs = [target.replace("slopes.csv", other) for target in targets for other in beside]
    outputs += [file for name in sets for file in paths.figure(f"spatial_spectrum_cap_{name}")]
    for file in [*changed, *targets, *outputs, sets["bids"], sets["same"], cap["file"]]:
        (own.folder / file).parent.mkdir(parents=True, exist_ok=True)
        (own.folder / file).write_text("old")
    own.run(*targets, "--touch", "--forceall")  # Records the jobs as done, without the wait.
    for file in changed:
        (own.folder / file).write_text("new")
    planned = re.findall(r"wildcards: recording=(\w+)", own.run(*targets, "--dry-run"))
    assert sorted(planned) == ["bids", "egi"]  # And not the cap whose files are the same.
