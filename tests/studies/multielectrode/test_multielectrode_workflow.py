import mne
import numpy as np
import pandas as pd
import pytest

from neomontage.electrodes.montages.build import build_montage
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.electrodes.sets import read_placed_set
from neomontage.report.section import read_section
from neomontage.settings import load_settings

pytestmark = pytest.mark.workflow
SMALL = {"sphere": {"grid_mm": 8}, "electrode_counts": [12], "epochs": 50}


def planned_rules(project):
    printed = project.run("multielectrode", "--dry-run")
    return {line[5:-1] for line in printed.splitlines() if line.startswith("rule ")}


@pytest.mark.slow
def test_every_part_from_the_settings_to_the_report(new_project, tmp_path):
    labels = load_settings().electrode_sets["19"].labels
    samples = np.random.default_rng(0).normal(0, 1e-5, (19, 4200))
    samples[labels.index("Cz")] += 2e-5 * np.sin(2 * np.pi * np.arange(4200) / 50)
    raw = mne.io.RawArray(samples, mne.create_info(list(labels), 100, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations(np.arange(1, 41), 0, "square"))
    raw.save(tmp_path / "evoked_raw.fif", verbose="error")
    recording = {
        "file": str(tmp_path / "evoked_raw.fif"),
        "event": "square",
        "window_ms": [250, 500],
        "bipolar": ["Cz", "P7"],
    }
    study = SMALL | {
        "caps": [{"electrode_set": "19", "bad_electrodes": ["T3"]}],
        "optimised": [{"head": "template", "electrode_set": "19", "name": "deep"}],
        "recordings": [recording],
    }
    config = {
        "bem": {"vertices": 162},
        "heads": {"template": {"n_sources": 200}},
        "multielectrode": study,
    }
    project = new_project(config)
    project.run("multielectrode")

    section = read_section(project.results / "sections" / "multielectrode.json")
    assert len(section.figures) == 6
    assert all((project.folder / path).is_file() for path in section.figures)
    assert "162 vertices" in section.preview
    ideal, caps, optimised, recordings = (pd.read_csv(project.folder / t) for t in section.tables)
    first = "lead n_electrodes roisr nonroi_scv_percent snr_gain epochs_for_equal_snr"
    assert list(ideal.columns[:6]) == first.split()
    assert ideal.lead.tolist() == ["BL", "ML12"]
    assert caps.n_electrodes.tolist() == [2, 18]
    assert optimised[optimised.as_fitted].optimised_over_cosine.item() > 1
    assert recordings.name.tolist() == ["evoked_raw"] * 2

    placed = read_placed_set(project.results / "heads" / "template" / "electrodes" / "19.json")
    weights = project.results / "multielectrode" / "optimised" / "deep" / "weights.csv"
    montage = build_montage("deep", MontageSettings(type="weights", file=str(weights)), placed)
    assert montage.channels == ("optimised", "cosine")
    assert abs(montage.matrix).sum(axis=1) == pytest.approx([2, 2])

    study["caps"][0]["bad_electrodes"] = []
    project.configure(config)
    assert planned_rules(project) == {
        "multielectrode",
        "multielectrode_cap",
        "multielectrode_section",
    }


def test_without_optimised_weights_no_head_is_needed(new_project):
    project = new_project({"multielectrode": SMALL | {"optimised": [], "caps": []}})
    expected = {"multielectrode", "multielectrode_ideal", "multielectrode_section"}
    assert planned_rules(project) == expected
