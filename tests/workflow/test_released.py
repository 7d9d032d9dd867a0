"""Folders as the releases left them: format version 1. Never write these archives again.

To keep them small, logs, pictures, pages and the label volume were deleted. So were the BEM's
assembly and transfer from 4807fb2's, and three of the population's four heads from aa822f3's.
Only the first has Snakemake's notes.
"""

import os
import shutil
import tarfile
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest

from neomontage import apply_montage, read_forward
from neomontage.anatomy.head import read_head, read_sources
from neomontage.electrodes.montages.designs import read_designs
from neomontage.electrodes.sets import read_placed_set
from neomontage.forward.leadfield import read_leadfield
from neomontage.forward.reading import read_forward_model
from neomontage.population.parcels import read_pool
from neomontage.population.scores import read_scores

TABLE = "results/tables/synchrony.csv"
LEADFIELD = "results/leadfields/template/smooth_skull-0.2.h5"
FEM_LEADFIELD = "results/leadfields/template/smooth_skull-0.2_fem.h5"


def unpacked(project, name):
    with tarfile.open(Path(__file__).with_name(f"released_{name}.tar.xz")) as archive:
        archive.extractall(project.folder, filter="data")
    return project


@pytest.fixture
def released(new_project):
    """By 4807fb2."""
    return unpacked(new_project({}), "0.1.0")


@pytest.fixture
def with_population(new_project):
    return unpacked(new_project({}), "aa822f3")


def test_its_files_open(released):
    heads = released.results / "heads/template"
    head = read_head(heads / "head.h5")
    field = read_forward_model(released.results / "bem/template/smooth_skull-0.2.h5")
    electrodes = read_placed_set(heads / "electrodes/11.json").members
    np.testing.assert_array_equal(field.scalp.vertices, head.scalp.vertices)
    np.testing.assert_array_equal(
        field.sources.positions, read_sources(heads / "sources_smooth.h5").positions
    )
    np.testing.assert_allclose(
        field.gain_at(electrodes.positions), read_leadfield(released.folder / LEADFIELD).gain
    )


@pytest.mark.workflow
@pytest.mark.slow
def test_it_is_brought_up_to_date_and_its_lead_field_serves_as_a_head(released):
    before = pd.read_csv(released.folder / TABLE)
    shutil.copy(released.folder / LEADFIELD, released.folder / "kept.h5")
    (released.folder / "more.yaml").write_text(
        "heads: {kept: {leadfield: kept.h5}}\nsynchrony: {models: [{head: template}, {head: kept}]}"
    )
    released.run(TABLE, LEADFIELD, "--configfile", "more.yaml")
    after = pd.read_csv(released.folder / TABLE)
    template, kept = (after[after["head"] == head].reset_index() for head in ("template", "kept"))
    compared = ["montage", "n_channels", "M", "MFC", "MFC_low"]
    pd.testing.assert_frame_equal(kept[compared], template[compared], rtol=1e-4)
    pd.testing.assert_frame_equal(template[compared[:2]], before[compared[:2]])
    for metric in ("M", "MFC"):  # The release drew the same parcels, but other signals.
        assert template[metric].between(before[f"{metric}_low"], before[f"{metric}_high"]).all()
    assert set(before.columns) <= set(after.columns)


def test_its_finite_element_fields_open(with_population):
    results = with_population.results
    electrodes = read_placed_set(results / "heads/template/electrodes/19.json").members
    assert read_head(results / "heads/template/head.h5").layered is not None
    field = read_forward_model(results / "fem/template/smooth_skull-0.2.h5")
    forward = read_forward(with_population.folder / FEM_LEADFIELD, electrodes.names)
    gain = field.gain_at(electrodes.positions)
    np.testing.assert_allclose(forward["sol"]["data"], gain, atol=1e-5 * abs(gain).max())

    for sources in ("smooth", "gyrated"):
        baby = read_forward_model(results / f"population/heads/template/1/{sources}.h5")
        assert baby.gain_at(electrodes.positions).shape == (19, 120)
        if sources == "smooth":  # The template's cortex, under another skull.
            assert np.corrcoef(baby.gain_at(electrodes.positions).flat, gain.flat)[0, 1] > 0.9


def test_its_pool_design_and_scores_open(with_population):
    folder = with_population.results / "population"
    assert list(read_pool(folder / "heads/template/parcels.h5")) == [("smooth", 5), ("gyrated", 5)]
    assert read_designs(folder / "design.h5")["19"].gain(without=None).shape[0] == 19
    table = pd.read_csv(with_population.results / "tables/population.csv").groupby("head").first()
    heads = list(read_scores(folder / "scores/1.h5"))
    assert [head.name for head in heads] == list(table.index)
    np.testing.assert_allclose([h.factors["scalp_mm"] for h in heads], table["scalp_mm"], 1e-5)


def test_the_weights_of_its_assessment_and_its_montages_still_apply(with_population):
    (assessed,) = with_population.results.glob("assess/*/weights.csv")
    for path in (assessed, with_population.results / "montages/19/designed.csv"):
        weights = pd.read_csv(path, index_col="channel")
        samples = np.random.default_rng(0).normal(0, 2e-5, (weights.shape[1], 100))
        raw = mne.io.RawArray(samples, mne.create_info(list(weights), 100, "eeg"))
        np.testing.assert_allclose(
            apply_montage(raw, path).get_data(), weights.to_numpy() @ samples, atol=1e-15
        )


@pytest.mark.workflow
def test_without_snakemakes_notes_its_numbers_do_not_pass_for_new_ones(with_population):
    folder = with_population.folder
    for path in with_population.results.rglob("*"):  # No input is newer than its output.
        os.utime(path, (4e9, 4e9))
    (folder / "more.yaml").write_text("heads: {template: {n_sources: 150}}")
    printed = with_population.run(FEM_LEADFIELD, "--dry-run", "--configfile", "more.yaml")
    assert "rule solve_fem:" in printed


@pytest.mark.workflow
@pytest.mark.slow
def test_a_folder_with_a_population_is_brought_up_to_date(with_population):
    def tables():
        names = ("synchrony", "population", "population_summary")
        return [pd.read_csv(with_population.results / f"tables/{name}.csv") for name in names]

    def gain():
        return read_forward(with_population.folder / FEM_LEADFIELD)["sol"]["data"]

    before, old_gain = tables(), gain()
    with_population.run()
    assert (with_population.results / "report.html").is_file()
    np.testing.assert_allclose(gain(), old_gain, atol=1e-3 * abs(old_gain).max())
    for old, new in zip(before, after := tables(), strict=True):
        assert set(old.columns) <= set(new.columns)
        assert set(old["montage"]) <= set(new["montage"])
    old, new = before[0], after[0]
    assert new["MFC"].between(old["MFC_low"], old["MFC_high"]).all()
    assert "Nothing to be done" in with_population.run()
