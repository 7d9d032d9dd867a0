"""Small runs from the newborn template to the report in a browser."""

import re
import shutil

import h5py
import mne
import numpy as np
import pages
import pandas as pd
import pytest
import yaml
from scipy import stats

from neomontage import apply_montage
from neomontage.electrodes.sets import read_placed_set
from neomontage.files.tables import load_table
from neomontage.population.design import montage_design, sample_head
from neomontage.population.montages import HeldOutMontages
from neomontage.population.solved_head import read_solved_head
from neomontage.settings import load_settings
from neomontage.studies.population.report.results import TEXT_COLUMNS

pytestmark = pytest.mark.workflow
MARKUP = "<img src=x onerror=alert(1)>"
POPULATION, SYNCHRONY = (f"results/tables/{name}.csv" for name in ("population", "synchrony"))
BY_SIZE, REGIONS, COUPLINGS, ANSWER, BABIES = (
    f"results/tables/population_{name}.csv"
    for name in ("by_size", "regions", "couplings", "answer", "babies")
)
SHARED_COLUMNS = (
    "group, sources, electrode_set, n_electrodes, montage, area_cm, metric, median, low, high"
)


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
    """Runs a target on a copy, with more settings. Gives the table, the output and the copy."""

    def run(table, more, fails=False):
        copy = new_project({})
        shutil.copytree(project.folder, copy.folder, dirs_exist_ok=True)
        (copy.folder / "more.yaml").write_text(yaml.safe_dump(more))
        printed = copy.run(table, "--configfile", "more.yaml", fails=fails)
        return read(copy, table), printed, copy

    return run


def read(project, path):
    return pd.read_csv(project.folder / path, dtype={"electrode_set": str})


def test_tables_have_the_documented_columns_and_say_that_they_are_a_preview(project):
    table = pd.read_csv(project.results / "tables/synchrony.csv")
    assert ", ".join(table.columns[:15]) == (
        "head, sources, skull_conductivity, electrode_set, n_electrodes, montage, n_channels, "
        "n_parcels, conductor, iterations, M, MFC, cFNP, cDS, cN99"
    )
    assert len(table) == 2 * 2 * (10 + 7)
    for metric in table.columns[10:15]:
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
    assert len(heads) == 4 * 2 * 2 * (12 + 9)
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
    others = found.drop(columns=["designed", "matched", "reference_free"]).max(axis=1)
    assert (found["designed"] > others).all()


def test_the_scores_by_size_are_ordered_as_they_must_be(project):
    table, regions, couplings = (read(project, path) for path in (BY_SIZE, REGIONS, COUPLINGS))
    for found in (table, regions, couplings):
        assert ", ".join(found.columns[:10]) == SHARED_COLUMNS
        assert set(found["area_cm"]) == {1.5, 2, 3, 4, 5, 6}
        assert found["median"].between(found["low"], found["high"]).all()
    assert regions["region"].nunique() == 10
    recordable = table.query("montage != 'reference_free' and metric != 'discernible_percent'")
    assert (recordable["median"] <= recordable["ceiling"]).all()
    firsts = table.groupby(["sources", "electrode_set", "area_cm", "metric"])["share_best"].sum()
    np.testing.assert_allclose(firsts, 1, 1e-4)
    visible = table.query("metric == 'visible_percent' and sources == 'smooth'")
    medians = visible.pivot(index=["n_electrodes", "area_cm"], columns="montage", values="median")
    assert (medians.loc[66, "matched"] > medians.loc[19, "matched"]).all()
    assert medians.loc[(66, 6), "matched"] > medians.loc[(66, 6), "designed"]
    kept = couplings.query("metric == 'kept_percent' and sources == 'smooth' and area_cm == 3")
    kept = kept.set_index(["n_electrodes", "montage"])["median"]
    assert 5 < kept[19, "cz"] < kept[19, "average"] < kept[19, "regional"] < kept[66, "regional"]
    assert kept[66, "matched"] < kept[66, "regional"] / 2  # One channel cannot search a region.
    named = couplings.query("montage in ['average', 'wpli'] and sources == 'smooth'")["channels"]
    assert set(named) == {"C3 and C4"}


def test_more_minutes_strength_or_electrodes_need_fewer_babies(project):
    babies, by_minutes = (
        read(project, path).query("sources == 'smooth' and area_cm == 2")
        for path in (BABIES, BABIES.replace(".csv", "_by_minutes.csv"))
    )
    assert ", ".join(babies.columns[:13]) == (
        "group, sources, electrode_set, n_electrodes, first, second, area_cm, measure, minutes, "
        "babies, low, high, heads_alone_percent"
    )
    assert (babies["low"] <= babies["babies"]).all()
    assert (babies["babies_twice_strength"] < babies["babies_half_strength"]).all()
    assert (babies["heads_alone_percent"] == 0).all()
    needed = babies.set_index(["n_electrodes", "measure"])["babies"]
    assert needed[66, "regional"] < needed[19, "regional"] < needed[19, "wpli"]
    curves = by_minutes.pivot(index=["n_electrodes", "measure"], columns="minutes", values="babies")
    assert curves[5].equals(needed.sort_index())
    assert (curves[60] < curves[1]).all()


def test_a_new_question_about_couplings_scores_nothing_again(run_changed):
    pairs = [["frontal_left", "parietal_left"]]
    table, printed, _ = run_changed(BABIES, {"population": {"coherence": 0.3, "couplings": pairs}})
    assert not re.search("rule population_(solve|design|score|regions)", printed)
    assert table["babies"].isna().all()
    assert set(table["reason"]) == {"both groups have the same coherence"}


def test_the_papers_measure_by_size_agrees_with_m(project):
    m = read(project, "results/tables/population_summary.csv").query(
        "metric == 'M' and n_parcels == 20"
    )
    by_size = read(project, BY_SIZE).query("metric == 'discernible_percent' and area_cm == 4")
    both = m.merge(by_size, on=["sources", "electrode_set", "montage"]).query("sources == 'smooth'")
    assert both["parcel_diameter_mm"].between(37, 44).all()
    assert (5 * both["median_x"] - both["median_y"]).abs().median() < 5


def test_no_head_is_scored_with_weights_that_were_made_from_it(project):
    population = load_settings([project.folder / "config/config.yaml"]).simulated_population()
    sets = {"19": read_placed_set(project.results / "heads/template/electrodes/19.json")}
    heads, cap = population.heads, sets["19"].members
    samples = [
        sample_head(read_solved_head(h, 0, project.folder), cap, [cap], [3])[0] for h in heads
    ]

    def matrices(name):
        design = montage_design(heads, samples, [3])
        montages = HeldOutMontages(sets["19"], population.montages, design)
        return [montages.without(head.individual, name).at(3).matrix for head in heads]

    before = matrices("designed"), matrices("matched")
    samples[1] = samples[1]._replace(covariance=np.eye(19), background=np.eye(19))
    assert list(map(np.array_equal, before[0], matrices("designed"))) == [False, True, False, False]
    assert list(map(np.array_equal, before[1], matrices("matched"))) == [True, True, False, False]


def test_the_matched_weights_are_those_of_the_asked_size_and_apply_takes_them(project):
    folder = project.results / "montages/19"
    advised_cm = read(project, ANSWER).query("n_electrodes == 19")["area_cm"].iloc[0]
    asked, advised, small = (
        pd.read_csv(folder / f"matched{size}.csv", index_col="channel")
        for size in ("", f"_{advised_cm:g}cm", "_1.5cm")
    )
    assert asked.equals(advised)
    assert not np.allclose(small, advised, atol=0.01)
    samples = np.random.default_rng(0).normal(0, 2e-5, (19, 100))
    raw = mne.io.RawArray(samples, mne.create_info(list(asked), 100, "eeg"))
    derived = apply_montage(raw, folder / "matched.csv").get_data()
    np.testing.assert_allclose(derived, asked.to_numpy() @ samples, atol=1e-15)


@pytest.mark.slow
def test_a_new_montage_and_cap_need_no_solve_and_move_no_other_row(project, run_changed):
    weights = {"type": "weights", "file": "results/montages/19/csd.csv", "electrode_sets": ["19"]}
    more = {"montages": {"exported": weights}, "population": {"electrode_sets": ["11", "19", "66"]}}
    table, printed, copy = run_changed(POPULATION, more)
    assert "population_solve" not in printed
    assert "template-1: 9 of 31 montages to score" in printed
    earlier = table.query("montage != 'exported' and electrode_set != '11'")
    pd.testing.assert_frame_equal(earlier.reset_index(drop=True), read(project, POPULATION))
    metrics = table.query("electrode_set == '19'").set_index("montage")[["M", "MFC"]]
    np.testing.assert_allclose(metrics.loc["exported"], metrics.loc["csd"], rtol=1e-4)
    for path in (BY_SIZE, REGIONS, COUPLINGS):
        # A twin of a montage takes half of its first places.
        before, after = (
            read(each, path).drop(columns="share_best", errors="ignore") for each in (project, copy)
        )
        after = after.query("montage != 'exported' and electrode_set != '11'")
        pd.testing.assert_frame_equal(after.reset_index(drop=True), before)


@pytest.mark.slow
def test_a_new_region_is_only_scored_and_a_wrong_one_stops_the_run(project, run_changed):
    more = {"regions": {"all_of_it": {"under": ["Cz"], "radius_mm": 500}}}
    table, printed, copy = run_changed(REGIONS, more)
    assert "population_solve" not in printed
    whole = table.query("region == 'all_of_it'").drop(columns="region").reset_index(drop=True)
    pd.testing.assert_frame_equal(whole, read(project, BY_SIZE), rtol=1e-3, atol=1e-3)
    wrong = {"regions": {"air": {"centres_mm": [[0, 0, 300]]}}, "seed": 1}
    (copy.folder / "more.yaml").write_text(yaml.safe_dump(wrong))
    printed = copy.run(REGIONS, "--configfile", "more.yaml", fails=True)
    assert "regions.air holds no cortex" in printed
    assert "rule population_solve:" not in printed


@pytest.mark.slow
@pytest.mark.parametrize("change", [{"seed": 1}, {"report": {"area_cm": 2.5}}])
def test_a_coupled_region_within_another_stops_the_run_before_long_work(run_changed, change):
    regions = {"broad": {"under": ["C3"]}, "narrow": {"under": ["C3"], "radius_mm": 15}}
    more = {"regions": regions, "population": {"couplings": [["broad", "narrow"]]}}
    _, printed, _ = run_changed(BY_SIZE, more | change, fails=True)
    assert "narrow has hardly any cortex of its own" in printed
    assert not re.search("rule population_(solve|design|score):", printed)


@pytest.mark.slow
def test_a_heads_damaged_scores_are_made_again(project, new_project):
    copy = new_project({})
    shutil.copytree(project.folder, copy.folder, dirs_exist_ok=True)
    (copy.results / "population/scores/1/template-2.h5").write_bytes(b"damaged")
    assert set(re.findall(r"(template-\d): \d+ of", copy.run(BY_SIZE))) == {"template-2"}
    pd.testing.assert_frame_equal(read(copy, BY_SIZE), read(project, BY_SIZE))


@pytest.mark.slow
def test_the_grant_example_and_then_one_more_group(project, new_project, repository):
    grant = new_project({})
    shutil.copytree(project.folder, grant.folder, dirs_exist_ok=True)
    options = ["--configfile", str(repository / "config/examples/grant.yaml")]
    grant.run(*options, cores=2)
    for path in (POPULATION, BY_SIZE, REGIONS, COUPLINGS, ANSWER):
        assert list(read(grant, path)["group"].unique()) == ["term", "preterm"]
    sizes = read(grant, POPULATION).groupby("group")["head_circumference_cm"]
    assert sizes.max()["preterm"] < sizes.min()["term"]
    laplacian = "montage == 'laplacian_c3_c4' and metric == 'visible_percent' and area_cm == 3"
    own = read(grant, REGIONS).query(f"{laplacian} and region == 'sensorimotor'")["median"]
    assert own.mean() > 3 * read(grant, BY_SIZE).query(laplacian)["median"].mean()
    said = (grant.results / "answer.txt").read_text("utf-8")
    babies = read(grant, BABIES).query("sources == 'smooth' and area_cm == 3")
    assert set(babies["group"]) == {"preterm"}
    assert babies["babies"][babies["heads_alone_same_cm_percent"].abs() >= 100].isna().all()
    # 3 cm are more of a preterm cortex, and so show better under few electrodes.
    few = babies.query("n_electrodes == 19")
    assert (few["heads_alone_same_cm_percent"] < few["heads_alone_percent"]).all()
    assert "areas of 3 cm in sensorimotor" in said
    assert "the heads of term and preterm alone change the difference" in said
    page = (grant.results / "report.html").read_text("utf-8")
    assert "30 weeks for preterm" in page
    assert "banana" not in re.search(r"With 65 \(net64\) electrodes, the montages[^.]*", page)[0]
    assert "(+1 C3 -0.25 F3 -0.25 P3 -0.25 T7 -0.25 Cz)" in page

    (grant.folder / "more.yaml").write_text("population: {groups: {late: {weeks: 35}}}")
    printed = grant.run("--dry-run", *options, "more.yaml")
    assert set(re.findall(r"group_folder=(\w*)", printed)) == {"late"}


@pytest.mark.slow
def test_more_heads_keep_the_earlier_ones(project, run_changed):
    table, printed, _ = run_changed(POPULATION, {"population": {"n_heads": 5}})
    assert re.findall(r"wildcards: head=template, group_folder=, number=(\d+)", printed) == ["5"]
    kept = "montage not in ['designed', 'matched'] and head != 'template-5'"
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
            "montages": ["average", "rest", "reference_free", "designed", "matched", "cz"],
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
    assert (m["matched"] > 2 * m["cz"]).all()
    # REST, given the true head, nearly restores the reference-free potentials.
    np.testing.assert_allclose(m["rest"], m["reference_free"], atol=0.6)


@pytest.fixture
def page(project):
    with pages.opened(project.results / "report.html") as page:
        yield page


@pytest.mark.slow
def test_without_a_population_one_head_gives_the_advice(run_changed):
    table, _, copy = run_changed(SYNCHRONY, {"studies": ["synchrony"]})
    copy.run("--configfile", "more.yaml")
    cell = table.query("head == 'template' and n_electrodes == 19 and n_parcels == 20")
    average = cell.set_index("montage").loc["average", "M"] / 20
    with pages.opened(copy.results / "report.html") as page:
        answer = page.inner_text("#top-down")
        assert f"use the average montage, which discerns {average:.0%}" in answer
        assert "ties with twin" in answer
        for control in ("own-set", "share", "area", "model"):
            before = page.inner_text("#answer .cards")
            other = page.eval_on_selector(f"#{control}", "s => (s.selectedIndex + 1) % s.length")
            page.select_option(f"#{control}", index=other)
            assert page.inner_text("#answer .cards") != before, control


def cited(project, name, metric="visible_percent", **equal):
    """Medians and ranges of smooth sources, by cap, montage and size."""
    rows = load_table(project.results / f"tables/population_{name}.csv", TEXT_COLUMNS)
    wanted = {"sources": "smooth", "metric": metric} | equal
    rows = rows[(rows[[*wanted]] == [*wanted.values()]).all(axis=1)]
    return rows.set_index(["electrode_set", "montage", "area_cm"])[["median", "low", "high"]]


def test_each_size_on_the_page_has_the_tables_numbers_and_its_own_weights(page, project):
    shares, snrs = cited(project, "by_size"), cited(project, "by_size", "snr_db")
    halved, doubled = (cited(project, "strength", times_strength=k, region="") for k in (0.5, 2))
    answer = read(project, ANSWER).query("sources == 'smooth' and metric == 'visible_percent'")
    advised_cm = answer.set_index("electrode_set")["area_cm"].to_dict()
    babies = read(project, BABIES).query("sources == 'smooth'")
    babies = babies.set_index(["electrode_set", "measure", "area_cm"])["babies"]
    pages.unfold(page)
    for at, chosen_cm in enumerate([None, 1.5, 2, 3, 4, 5, 6]):
        page.select_option("#size", index=at)
        tables = pages.tables_on(page)
        first = next(iter(tables.values()))
        for (cap, size), cell in first.filter(regex=r"^[\d.]+ cm").stack().items():
            share, montage = cell.split("\n")
            pages.assert_says(share, shares.at[(cap, montage, float(size[:-3])), "median"])
        for cap, cell in first[f"Babies, {chosen_cm or 3:g} cm"].items():
            needed = babies.xs((cap, chosen_cm or 3), level=(0, 2)).dropna()
            count, _, measure = cell.partition("\n")
            assert (
                count == "none" if needed.empty else int(count) == needed[measure] == needed.min()
            )
        framed = page.locator("#answer td.asked:visible").all_inner_texts()
        cells = {}
        for (cap, row), frame in zip(tables["Each cap's montage"].iterrows(), framed, strict=True):
            size, montage = chosen_cm or advised_cm[cap], row["Montage"]
            cells[cap] = cap, montage, size
            pages.assert_says(row["Visible"], *shares.loc[cells[cap]])
            assert frame == f"{row['Visible'].split()[0]}\n{montage}"
            name = f"matched_{size:g}cm" if montage == "matched" else montage
            assert row["Weights"] == f"results/montages/{cap}/{name}.csv"
            assert (project.folder / row["Weights"]).exists()
            ranked = tables[f"Montages ranked on {cap} electrodes, for areas of {size:g} cm"]
            assert ranked["Visible"].iloc[0] == row["Visible"]
            for montage, other in ranked.iterrows():
                pages.assert_says(other["Visible"], *shares.loc[cap, montage, size])
                pages.assert_says(other["SNR, dB"], *snrs.loc[cap, montage, size])
        usual, half, twice = (t.at[cells["19"], "median"] for t in (shares, halved, doubled))
        said = re.search(r"its power, (.*?%)\. ", page.inner_text("#answer"))[1]
        pages.assert_says(said, usual, 19, cells["19"][2], half, twice)
        weights = tables["Each cap's montage"].at["19", "Weights"]
        assert f"neomontage apply {weights} RECORDING OUT.fif" in pages.commands_on(page)


def test_the_printed_commands_work_from_the_users_folder(page, project, eeg, small_heads, tmp_path):
    eeg().save(recording := tmp_path / "baby_raw.fif", verbose="error")
    page.select_option("#size", "4 cm")
    printed = pages.commands_in((project.results / "answer.txt").read_text("utf-8"))
    run, apply, assess, couplings = pages.commands_on(page)
    assert printed == [run]
    assert "number=64" in pages.run_in_shell(f"{run} --dry-run", project.folder)
    files = {"RECORDING": str(recording), "OUT": str(tmp_path / "out_raw"), "PATH": str(recording)}
    pages.run_in_shell(apply, project.folder, **files)
    assert len(mne.io.read_raw(tmp_path / "out_raw.fif").ch_names) == 19
    said = pages.run_in_shell(f"{assess} --config {small_heads}", project.folder, **files)
    assert "For areas of 4 cm" in said
    said = pages.run_in_shell(f"{couplings} --config {small_heads}", project.folder, **files)
    assert (project.folder / re.search(r"Table: +(.*)", said)[1]).exists()


def test_methods_are_true_of_the_run_and_cite_every_reference(page, project):
    pages.unfold(page)
    headings = page.locator("#methods h3").all_inner_texts()
    assert headings[:2] == page.locator("#population h2, #synchrony h2").all_inner_texts()
    methods = page.inner_text("#methods").partition("\nReferences")[0]
    pages.assert_cited(methods, page.locator("#methods ul:last-child li").all_inner_texts())
    said = re.findall(r"With (\d+) electrodes, the montages were ([^.]*)", methods)
    ran = [read(project, path).groupby("electrode_set")["montage"] for path in (BY_SIZE, SYNCHRONY)]
    assert [(cap, set(re.split(", | and ", names))) for cap, names in said] == [
        (cap, set(names)) for study in ran for cap, names in study
    ]
    # A newborn's cortex holds about 21 areas of 4 cm, whose power makes up the background.
    assert 15 < int(re.search(r"(\d+) of 4 cm", methods)[1]) < 27


def test_after_back_the_page_shows_what_its_controls_say(page):
    page.select_option("#size", "4 cm")
    page.click("#synchrony > details > summary")
    for box in page.locator("#montages input").all()[2:]:
        box.uncheck()
    page.goto("about:blank")
    page.go_back()
    pages.unfold(page)
    assert page.locator("#chart .series").count() == page.locator("#montages :checked").count() == 2
    assert page.input_value("#size") == "4 cm"
    assert "areas of 4 cm" in page.inner_text(".advice:visible")


def test_the_page_opens_with_the_populations_answer_and_folds_the_rest(page, project):
    said = (project.results / "answer.txt").read_text("utf-8").splitlines()
    assert said[0].startswith("In the median baby, 19 electrodes show")
    shown = page.inner_text("main")
    first_screen = [line.strip() for line in said[:2] + said[-6:]]
    assert all(line in shown for line in first_screen)
    (table,) = (rows for title, rows in pages.tables_on(page).items() if title.startswith("Share"))
    shares = [cell.split("\n")[0] for cell in table.loc["66"] if "%" in cell]
    assert re.findall(r"[\d.]+%", next(line for line in said if line.startswith("66 "))) == shares
    assert "no dense newborn recording" in " ".join(said)
    assert page.locator("#top-down").count() == 0  # One head gives no advice beside a population.
    assert page.inner_text("body").lower().count("preview") == 1
    page.set_viewport_size({"width": 1366, "height": 768})
    preview = page.locator("#preview").bounding_box()
    assert preview["y"] + preview["height"] < 768
    assert page.evaluate("document.documentElement.scrollHeight") < 3 * 768


def test_the_page_answers_from_the_tables_and_its_controls_work(page, project):
    table = pd.read_csv(project.results / "tables/synchrony.csv").query("head == 'template'")
    cell = table.query("n_electrodes == 19 and n_parcels == 20 and montage == 'average'").iloc[0]
    page.click("#synchrony > details > summary")
    page.wait_for_selector("#chart .series")
    assert f"average montage discern {cell['M'] / 20:.0%}" in page.inner_text("#synchrony > p")
    assert "162 vertices" in page.text_content("#preview")
    assert f"{cell['M']:.3g} (" in page.text_content("#values")

    def shown():
        picture = page.eval_on_selector("canvas", "canvas => canvas.toDataURL()")
        return page.inner_html("#chart"), picture

    for control, changes in {
        "set": [True, True],
        "metric": [True, False],
        "map-montage": [False, True],
        "map-parcels": [False, True],
        "curve-model": [True, True],
    }.items():
        before = shown()
        other = page.eval_on_selector(f"#{control}", "s => (s.selectedIndex + 1) % s.length")
        page.select_option(f"#{control}", index=other)
        assert [old != new for old, new in zip(before, shown(), strict=True)] == changes, control
    assert page.locator("#chart .series").count() == 7
    page.uncheck("#montages input[value=cz]")
    assert page.locator("#chart .series").count() == 6


def test_markup_stays_text_and_the_page_fits_a_phone(page):
    pages.assert_readable(page)
    assert MARKUP in page.inner_text("#heads")
