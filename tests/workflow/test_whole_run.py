"""Small runs from the newborn template to the report in a browser."""

import os
import re
import shutil

import h5py
import numpy as np
import pandas as pd
import pytest
import yaml
from playwright.sync_api import sync_playwright
from scipy import stats

from neomontage.electrodes.montages.designs import read_designs
from neomontage.electrodes.sets import read_placed_set
from neomontage.population.heads import heads_of
from neomontage.population.scorer import Scorer
from neomontage.settings import load_settings

pytestmark = pytest.mark.workflow
MARKUP = "<img src=x onerror=alert(1)>"
POPULATION, SYNCHRONY = (f"results/tables/{name}.csv" for name in ("population", "synchrony"))


@pytest.fixture(scope="module")
def project(new_project, toy_config, tmp_path_factory):
    marked = tmp_path_factory.mktemp("marked") / f"{MARKUP}.h5"
    shutil.copy(toy_config()["heads"]["toy"]["leadfield"], marked)
    project = new_project(
        {
            "studies": ["population", "synchrony"],
            "heads": {"template": {"n_sources": 1000}, "toy": {"leadfield": str(marked)}},
            "bem": {"vertices": 162},
            "fem": {"vertices": 162},
            "montages": {"twin": {"type": "average"}},
            "synchrony": {
                "models": [{"head": "template"}, {"head": "toy"}],
                "electrode_sets": ["19", "66"],
                "n_parcels": [20, 100],
                "iterations": 150,
            },
            "population": {"n_heads": 4, "parcellations": 8, "iterations": 4},
        }
    )
    project.run()
    return project


@pytest.fixture
def run_changed(project, new_project):
    """Runs a target on a copy, with more settings. Gives the table, and what was printed."""

    def run(table, more):
        copy = new_project({})
        shutil.copytree(project.folder, copy.folder, dirs_exist_ok=True)
        (copy.folder / "more.yaml").write_text(yaml.safe_dump(more))
        printed = copy.run(table, "--configfile", "more.yaml")
        return read(copy, table), printed

    return run


def read(project, path):
    return pd.read_csv(project.folder / path, dtype={"electrode_set": str})


def test_tables_have_the_documented_columns_and_say_that_they_are_a_preview(project):
    table = pd.read_csv(project.results / "tables/synchrony.csv")
    assert ", ".join(table.columns[:14]) == (
        "head, sources, skull_conductivity, electrode_set, n_electrodes, montage, n_channels, "
        "n_parcels, iterations, M, MFC, cFNP, cDS, cN99"
    )
    assert len(table) == 2 * 2 * (10 + 7)
    for metric in table.columns[9:14]:
        assert table[metric].between(table[f"{metric}_low"], table[f"{metric}_high"]).all()
    assert table["preview"].str.contains("162 vertices a shell .* 150 iterations").all()
    with h5py.File(project.results / "leadfields/template/smooth_skull-0.2.h5") as store:
        assert store["gain"].shape == (66, 1000)


def test_null_thresholds_are_the_papers(project):
    thresholds = pd.read_csv(project.results / "tables/thresholds.csv")["iplv"]
    # Each part of a null PLV is normal, with a variance of 1 / 2000. Narrow montages' channels
    # share their signals, which thins the tails a little. The last quantile rests on 50 values.
    exact = stats.halfnorm.ppf([0.95, 0.99, 0.995, 0.999, 0.9999, 0.99999]) / np.sqrt(2000)
    np.testing.assert_allclose(thresholds, exact, rtol=0.03)
    np.testing.assert_allclose(thresholds, [0.042, 0.056, 0.061, 0.071, 0.085, 0.096], atol=0.003)


def test_a_second_run_does_nothing(project):
    assert "Nothing to be done" in project.run()


def test_the_summary_is_of_the_heads_and_no_montage_passes_the_ceiling(project):
    heads, summary, ceiling = (
        read(project, f"results/tables/population{part}.csv")
        for part in ("", "_summary", "_ceiling")
    )
    assert ", ".join(summary.columns[:11]) == (
        "sources, electrode_set, n_electrodes, montage, n_parcels, parcel_diameter_mm, metric, "
        "median, low, high, share_best"
    )
    assert len(heads) == 4 * 2 * 2 * (11 + 8)
    keys = ["sources", "electrode_set", "n_parcels"]
    m = summary[summary["metric"] == "M"].set_index([*keys, "montage"]).sort_index()
    np.testing.assert_allclose(m["median"], heads.groupby([*keys, "montage"])["M"].median(), 1e-4)
    np.testing.assert_allclose(m.groupby(keys)["share_best"].sum(), 1, 1e-4)
    best = m.drop("reference_free", level="montage").groupby(keys)["median"].max()
    assert (best < ceiling.set_index(keys)["median"].sort_index()).all()
    pooled = summary[summary["metric"].isin(["cFNP", "cDS"])]
    assert pooled["median"].between(pooled["pooled_low"], pooled["pooled_high"]).all()
    assert pooled["low"].isna().all()


def test_designed_beats_every_known_montage_on_a_dense_cap(project):
    heads = read(project, POPULATION).query("n_electrodes == 66 and n_parcels == 100")
    found = heads.pivot(index=["head", "sources"], columns="montage", values="M")
    others = found.drop(columns=["designed", "reference_free"]).max(axis=1)
    assert (found["designed"] > others).all()


def test_no_head_is_scored_with_weights_that_were_made_from_it(project):
    settings = load_settings([project.folder / "config/config.yaml"])
    members = heads_of(settings.population.families(settings, settings.synchrony))
    designs = read_designs(project.results / "population/design.h5")
    sets = {"19": read_placed_set(project.results / "heads/template/electrodes/19.json")}
    scorer = Scorer([("19", "designed")], settings.montages, designs, 2, None, 0, None)
    before = [scorer.held_out(member, sets)[0].matrix for member in members]
    designs["19"].covariances[1] = np.eye(19)
    after = [scorer.held_out(member, sets)[0].matrix for member in members]
    assert list(map(np.array_equal, before, after)) == [False, True, False, False]


def test_a_new_montage_and_cap_need_no_solve_and_move_no_other_row(project, run_changed):
    weights = {"type": "weights", "file": "results/montages/19/csd.csv", "electrode_sets": ["19"]}
    more = {"montages": {"exported": weights}, "population": {"electrode_sets": ["11", "19", "66"]}}
    table, printed = run_changed(POPULATION, more)
    assert "population_solve" not in printed
    assert "template-1: 8 of 28 montages to score" in printed
    earlier = table.query("montage != 'exported' and electrode_set != '11'")
    pd.testing.assert_frame_equal(earlier.reset_index(drop=True), read(project, POPULATION))
    metrics = table.query("electrode_set == '19'").set_index("montage")[["M", "MFC"]]
    np.testing.assert_allclose(metrics.loc["exported"], metrics.loc["csd"], rtol=1e-4)


@pytest.mark.slow
def test_more_heads_keep_the_earlier_ones(project, run_changed):
    table, printed = run_changed(POPULATION, {"population": {"n_heads": 5}})
    assert re.findall(r"wildcards: head=template, number=(\d+)", printed) == ["5"]
    kept = "montage != 'designed' and head != 'template-5'"
    earlier, later = (
        rows.query(kept).drop(columns="preview").reset_index(drop=True)
        for rows in (read(project, POPULATION), table)
    )
    pd.testing.assert_frame_equal(earlier, later)


@pytest.mark.slow
def test_finite_elements_serve_all_that_follows_a_lead_field(run_changed):
    model = {"head": "template", "skull_conductivity": 0.05}
    more = {
        "heads": {"template": {"fontanelles": {"anterior_mm": 25}}},
        "montages": {"rest": {"type": "rest"}},
        "synchrony": {
            "models": [model | {"conductor": "fem"}],
            "montages": ["average", "rest", "reference_free", "designed", "cz"],
            "n_parcels": [20],
            "iterations": 30,
            "placement_error_mm": 3,
            "lost_fraction": 0.05,
            "sensor_snr": 10,
        },
        "population": {"ranges": {"anterior_fontanelle_mm": [15, 35]}},
    }
    table = run_changed(SYNCHRONY, more)[0]
    assert set(table["conductor"]) == {"fem"}
    m = table.pivot(index="n_electrodes", columns="montage", values="M")
    assert (m.loc[66] > m.loc[19]).all()
    assert (m["average"] > 2 * m["cz"]).all()
    assert (m["designed"] > m["average"]).all()
    # REST, given the true head, nearly restores the reference-free potentials.
    np.testing.assert_allclose(m["rest"], m["reference_free"], atol=0.6)


@pytest.fixture
def page(project):
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    if not chromium:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("no chromium on PATH")
    address = (project.results / "report.html").as_uri()
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        faults = []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, faults.append)
        page.on("request", lambda r: r.url.startswith((address, "data:")) or faults.append(r.url))
        page.goto(address)
        yield page
        assert faults == []


def test_the_page_opens_with_the_populations_answer_and_folds_the_rest(page, project):
    summary = read(project, "results/tables/population_summary.csv").query(
        "metric == 'M' and sources == 'smooth' and n_electrodes == 19 and n_parcels == 20"
    )
    best = summary[summary["montage"] != "reference_free"].sort_values("median").iloc[-1]
    median, low, high = (f"{5 * best[column]:.0f}" for column in ("median", "low", "high"))
    page.select_option("#population-share", "25%")
    answer = page.inner_text("#population-top-down")
    assert f"{best['montage']} montage discerns {median}%" in answer
    assert f"({low} to {high} in 9 of 10 simulated babies)" in answer
    page.select_option("#population-share", "50%")
    said = (project.results / "answer.txt").read_text("utf-8").splitlines()
    assert said[:2] == [page.inner_text(f"#population-{way}") for way in ("top-down", "bottom-up")]
    assert page.inner_text("body").lower().count("preview") == 1
    page.set_viewport_size({"width": 1366, "height": 768})
    answer = page.locator("#answer img").bounding_box()
    assert answer["y"] + answer["height"] < 768
    assert page.evaluate("document.documentElement.scrollHeight") < 3 * 768


def test_the_page_answers_from_the_tables_and_its_controls_work(page, project):
    table = pd.read_csv(project.results / "tables/synchrony.csv").query("head == 'template'")
    cell = table.query("n_electrodes == 19 and n_parcels == 20 and montage == 'average'").iloc[0]
    page.click("#synchrony > details > summary")
    page.wait_for_selector("#chart .series")
    answer = page.inner_text("#top-down")
    assert f"use the average montage, which discerns {cell['M'] / 20:.0%}" in answer
    assert "ties with twin" in answer
    assert "162 vertices" in page.text_content("#preview")
    assert f"{cell['M']:.3g} (" in page.text_content("#values")

    def shown():
        picture = page.eval_on_selector("canvas", "canvas => canvas.toDataURL()")
        return page.inner_text("#synchrony .cards"), page.inner_html("#chart"), picture

    for control, changes in {
        "set": [True, True, True],
        "share": [True, False, False],
        "area": [True, False, False],
        "metric": [False, True, False],
        "map-montage": [False, False, True],
        "map-parcels": [False, False, True],
        "model": [True, True, True],
    }.items():
        before = shown()
        other = page.eval_on_selector(f"#{control}", "s => (s.selectedIndex + 1) % s.length")
        page.select_option(f"#{control}", index=other)
        assert [old != new for old, new in zip(before, shown(), strict=True)] == changes, control
    assert page.locator("#chart .series").count() == 7
    page.uncheck("#montages input[value=cz]")
    assert page.locator("#chart .series").count() == 6


def test_markup_stays_text_and_the_page_fits_a_phone(page):
    page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    assert MARKUP in page.inner_text("#heads")
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 100)")
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
