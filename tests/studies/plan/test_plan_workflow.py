import json
import re

import mne
import numpy as np
import pandas as pd
import pytest
import yaml

from neomontage.forward.mne_forward import read_forward
from neomontage.settings import load_settings
from neomontage.studies.plan.jobs import PlanJobs

SMALL = {
    "studies": ["plan"],
    "heads": {"template": {"n_sources": 500}},
    "bem": {"vertices": 162},
    "fem": {"vertices": 162},
    "population": {"n_heads": 4},
    "synchrony": {"electrode_sets": ["19"]},
    "plan": {"n_electrodes": [11], "n_parcels": 20, "search_parcellations": 20, "iterations": 20},
}
RELEASED_COLUMNS = (
    "n_electrodes electrodes montage n_parcels M M_standard M_low M_high M_gain M_gain_low "
    "M_gain_high verdict preview"
)


def heads_of(tmp_path, anatomies=0, **config):
    (tmp_path / "scalp.stl").touch()
    own = {"surfaces": dict.fromkeys(["scalp", "cortex"], str(tmp_path / "scalp.stl"))}
    heads = {f"baby{n}": own for n in range(8)} | {
        "gain": {"leadfield": str(tmp_path / "scalp.stl")}
    }
    listed = {"population": {"heads": list(heads)[:anatomies]}}
    settings = load_settings([], {"heads": heads} | listed | config)
    return PlanJobs(settings, settings.simulated_population()).heads


@pytest.mark.parametrize(
    ("anatomies", "individuals"), [(0, (8, 8)), (1, (8, 1)), (3, (8, 3)), (8, (4, 4))]
)
def test_no_baby_is_both_searched_and_judged_on(tmp_path, anatomies, individuals):
    heads = heads_of(tmp_path, anatomies)
    searched, judged = (
        {member.individual for member in half} for half in (heads.searched, heads.judged)
    )
    assert (len(searched), len(judged)) == individuals
    assert not searched & judged


@pytest.mark.parametrize(
    ("config", "head", "why"),
    [
        ({"plan": {"model": {"head": "template"}}}, "template", "plan.model"),
        ({"synchrony": {"models": [{"head": "baby1"}]}}, "baby1", "is your own"),
        ({"synchrony": {"models": [{"head": "gain"}]}}, "gain", "imported lead field"),
        ({"synchrony": {"models": [{"head": "adult"}]}}, "adult", "older than a newborn"),
    ],
)
def test_a_config_that_names_one_head_plans_for_it(tmp_path, config, head, why):
    heads = heads_of(tmp_path, **config)
    assert (heads.searched, heads.judged, heads.models[0].model.head) == ([], [], head)
    assert why in heads.why_one


def test_noise_that_synchrony_states_holds_for_every_head(tmp_path):
    heads = heads_of(tmp_path, synchrony={"sensor_snr": 3})
    for member in heads.searched + heads.judged:
        assert member.recording["sensor_snr"] == (3, 3)
        assert member.recording["placement_error_mm"] == (0, 5)


@pytest.fixture(scope="module")
def project(new_project):
    return new_project(SMALL)


def run_plan(project, *configs, target=("plan",)):
    project.run(*target, *(["--configfile", *map(str, configs)] if configs else []))
    table = pd.read_csv(project.results / "tables/plan.csv", keep_default_na=False).iloc[0]
    return table, json.loads((project.results / "sections/plan.json").read_text("utf-8"))


def saved(project, name, config):
    (project.folder / name).write_text(yaml.safe_dump(config))
    return name


@pytest.mark.workflow
@pytest.mark.slow
def test_the_default_plan_is_symmetric_and_judged_on_other_heads(project):
    plan, section = run_plan(project)
    assert list(plan.index[:13]) == RELEASED_COLUMNS.split()
    assert plan["judged_on"] == "2 heads that the search never saw"
    assert re.fullmatch(
        r"On 2 heads [^.]* for 11 electrodes, [^.]*10-20[^.]*\.", section["headline"]
    )
    numbers = [int(n) for n in re.findall(r"\d+", plan["electrodes"])]
    assert sorted(n + 1 for n in numbers if n % 2) == sorted(n for n in numbers if n % 2 == 0)
    assert max(numbers) <= 8
    scores = pd.read_csv(project.results / "tables/plan_scores.csv")
    assert list(scores["sources"]) == 2 * ["smooth"] + 2 * ["gyrated"]
    assert scores[["coverage", "M", "MFC", "cFNP", "cDS"]].notna().all(axis=None)


@pytest.mark.workflow
@pytest.mark.slow
def test_the_examples_on_one_head_with_csf_give_a_valid_electrode_set(project, repository):
    examples = [
        repository / f"config/examples/{n}.yaml" for n in ("fontanelle_and_line", "motor_areas")
    ]
    model = {"head": "template", "conductor": "fem"}
    own = saved(project, "own.yaml", {"plan": {"model": model, "required": []}})
    leadfield = "results/leadfields/template/smooth_skull-0.2_fem.h5"
    plan, section = run_plan(project, *examples, own, target=("plan", leadfield))
    assert plan["judged_on"] == "head template, smooth, skull 0.2 S/m, with CSF"
    assert plan["coverage_gain_low"] > 0
    assert {"C3", "C4"} <= set(plan["electrodes"].split())
    assert "for one head, because plan.model names it" in " ".join(section["warnings"])
    assert read_forward(project.folder / leadfield)["sol"]["data"].shape == (19, 500)

    folder = project.results / "plan/4"
    snippet = yaml.safe_load((folder / "electrode_set.yaml").read_text())
    assert load_settings([], snippet).electrode_sets["planned4"].labels == tuple(
        plan["electrodes"].split()
    )
    snippet["electrode_sets"]["measured"] = {"file": str(folder / "electrodes.tsv")}
    targets = [f"results/heads/template/electrodes/{n}.json" for n in ("planned4", "measured")]
    project.run(*targets, "--configfile", saved(project, "planned.yaml", snippet))
    labelled, measured = (json.loads((project.folder / t).read_text())["members"] for t in targets)
    assert list(labelled) == list(measured)
    np.testing.assert_allclose([*labelled.values()], [*measured.values()], atol=1e-3)


@pytest.mark.workflow
@pytest.mark.slow
def test_a_named_region_and_a_cap_from_a_file_to_beat(project):
    sites = mne.channels.make_standard_montage("spherical_1005").get_positions()
    own = {
        f"X{n}": sites["ch_pos"][name]
        for n, name in enumerate(["F4", "F8", "C4", "T8", "P4", "O2"])
    }
    fiducials = {name: sites[name] for name in ("nasion", "lpa", "rpa")}
    rows = [f"{name} {x} {y} {z}" for name, (x, y, z) in (fiducials | own).items()]
    (project.folder / "right.sfp").write_text("\n".join(rows))
    config = {
        "electrode_sets": {"6": {"file": "right.sfp"}},
        "regions": {"hand_left": {"under": ["C3", "CP3"], "radius_mm": 20}},
        "plan": {"n_electrodes": [6], "region": "hand_left"},
    }
    plan, section = run_plan(project, saved(project, "named.yaml", config))
    assert plan["coverage"] > 1.5 * plan["coverage_standard"] > 0
    assert "The standard set for 6 electrodes is your cap '6'." in section["findings"]
