"""`neomontage assess`: what it finds in a file, its arithmetic, and one whole run."""

import subprocess
import sys
from contextlib import chdir
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest

from neomontage import apply_montage
from neomontage.anatomy.head import read_head
from neomontage.assess.finding import find_request
from neomontage.assess.placing import place_request
from neomontage.assess.request import OWN
from neomontage.assess.scoring import CEILING, Assessor, Scores
from neomontage.assess.sizes import Sizes, crossing
from neomontage.assess.verdict import Verdict
from neomontage.assess.workplace import choose_workplace, pending_files
from neomontage.commands.assess import assess
from neomontage.errors import InputError
from neomontage.montecarlo.cells import make_cell
from neomontage.population.design import design
from neomontage.population.parcels import read_pool, share_of_pool
from neomontage.population.scoring import score_montages
from neomontage.population.solved_head import read_solved_head
from neomontage.report.settings import Questions
from neomontage.settings import load_settings

CLINICAL = load_settings().electrode_sets["19"].labels
BANANA = (
    "Fp1-F7 F7-T3 T3-T5 T5-O1 Fp2-F8 F8-T4 T4-T6 T6-O2 Fp1-F3 F3-C3 C3-P3 P3-O1 Fp2-F4 F4-C4 C4-P4 "
    "P4-O2 Fz-Cz Cz-Pz"
)
SMALL = {
    "heads": {"template": {"n_sources": 200}},
    "bem": {"vertices": 162},
    "fem": {"vertices": 162},
    "population": {"n_heads": 4, "parcellations": 16},
}


def record(path, labels, flat=(), bads=(), average=False, montage=None):
    labels = labels.split() if isinstance(labels, str) else list(labels)
    data = 1e-5 * np.random.default_rng(0).normal(size=(len(labels), 500))
    data[[labels.index(name) for name in flat]] *= 0.02
    info = mne.create_info(labels, 100, "eeg")
    info["bads"] = list(bads)
    raw = mne.io.RawArray(data - average * data.mean(axis=0), info, verbose="error")
    path.parent.mkdir(exist_ok=True)
    raw.set_montage(montage).save(path, verbose="error")
    return path


@pytest.fixture
def found(tmp_path):
    def find(labels, reference=None, bad=(), **keys):
        return find_request(record(tmp_path / "a.fif", labels, **keys), reference, bad, {})

    return find


@pytest.mark.parametrize(
    ("labels", "keys", "members", "reference"),
    [
        ("C3 C4 Cz O1 ECG", {"flat": ["Cz"]}, "C3 C4 Cz O1", "Cz (its channel is flat)"),
        ("C3 C4 Cz O1", {"flat": ["Cz"], "reference": "o1"}, "C3 C4 Cz O1", "O1 (as you gave it)"),
        ("C3 C4 Cz O1", {}, "C3 C4 Cz O1", "unknown"),
        ("C3 C4 Cz O1 O2", {"flat": ["Cz", "O1"]}, "C3 C4 Cz O1 O2", "unknown"),
        ("C3 C4 Cz O1 O2", {"flat": ["Cz", "O1"], "bad": ["O1"]}, "C3 C4 Cz O2", "Cz"),
        ("C3 C4 T3 O1", {"flat": ["T3"], "bads": ["T3"]}, "C3 C4 O1", "unknown"),
        ("C3 C4 O1", {"reference": "FCz"}, "C3 C4 O1 FCz", "FCz"),
        ("C3-Cz C4-Cz T3-Cz T1-Cz", {"bad": ["T7"]}, "C3 C4 Cz", "Cz (as the file states)"),
        ("C3-Cz C4-Cz O1-Cz", {"average": True}, "C3 C4 O1", "the average"),
        ("C3-LE C4-LE O1-LE", {}, "C3 C4 O1", "A1 and A2"),
    ],
)
def test_the_electrodes_and_the_reference_of_a_recording(found, labels, keys, members, reference):
    request = found(labels, **keys)
    assert request.members == members.split()
    assert f"reference {reference}" in request.summary
    assert bool(request.own) == (reference != "unknown")
    assert all(sum(row.values()) == pytest.approx(0) for row in request.own.values())


@pytest.mark.parametrize(
    ("labels", "bad", "left"),
    [
        ("C3-P3 C4-P4 P3-P4", [], "C3-P3 C4-P4 P3-P4"),
        ("Fp1-A1 C3-A1 Fp2-A2 C4-A2", [], "Fp1-A1 C3-A1 Fp2-A2 C4-A2"),
        ("Fp1-F7 F7-T3 T3-T5 T5-O1", ["T7"], "Fp1-F7 T5-O1"),
        ("Fp1-F7 F7-T3 T3-T5 T5-O1", ["f7-t7"], "Fp1-F7 T3-T5 T5-O1"),
    ],
)
def test_a_bipolar_file_is_the_montage_that_it_is(found, labels, bad, left):
    request = found(labels, bad=bad)
    assert request.is_bipolar
    assert list(request.own) == left.split()
    assert all(sorted(row.values()) == [-1, 1] for row in request.own.values())


def test_positions_come_from_the_file_or_else_from_a_standard_net(found, tmp_path):
    net = [f"E{n}" for n in range(1, 129)]
    request = found(net, bad=["17"])
    assert request.cap == {"standard": "GSN-HydroCel-129", "omit": []}
    assert set(request.members) == {*net, "Cz"} - {"E17"}
    own = record(tmp_path / "b.fif", net[:60], montage="GSN-HydroCel-128")
    assert find_request(own, None, [], {}).cap["file"] == str(own)
    lettered = record(tmp_path / "c.fif", [f"{x}{n}" for x in "ABCD" for n in range(1, 33)])
    assert find_request(lettered, None, [], {}).cap["standard"] == "biosemi128"
    mne.io.read_raw(own, verbose="error").get_montage().save(tmp_path / "cap-dig.fif")
    assert len(find_request(tmp_path / "cap-dig.fif", None, [], {}).members) == 60


def test_the_real_files(shared):
    newborn = find_request(shared / "data/recordings/eeg_burst_eg.edf", None, [], {})
    assert set(newborn.members) == set(CLINICAL)
    assert (newborn.own["T7"], newborn.warnings) == ({"T7": 1, "Cz": -1}, [])
    net = find_request(shared / "data/electrodes/0_2AverageNet64_v1.sfp", "VREF", ["e5"], {})
    assert (len(net.members), len(net.own)) == (64, 63)


@pytest.mark.parametrize(
    ("labels", "keys", "message"),
    [
        ("C3 C4 Cz", {"bad": [["C5"]]}, "no 'C5' to leave out"),
        ("C3 C4 Cz", {"bad": [["C3", "C4"]]}, "needs 2 to 512"),
        ("C3 C4 Cz", {"reference": "Zc"}, "the reference 'Zc'"),
        ("C3 C4 Cz", {"head_circumference": "350"}, "20 to 52"),
        ("C3 C4 Cz", {"config": "absent.yaml"}, "absent.yaml"),
        ("one two three", {}, "holds no positions"),
    ],
)
def test_a_mistake_is_reported_before_anything_is_computed(tmp_path, labels, keys, message):
    options = dict.fromkeys(["reference", "head_circumference", "config"]) | {"bad": []} | keys
    with chdir(tmp_path), pytest.raises(InputError, match=message):
        assess(record(tmp_path / "a.fif", labels), cores="1", **options)
    assert not (tmp_path / "results").exists()


def test_the_smallest_areas_lie_where_the_share_crosses():
    diameters = np.array([8.0, 4, 2, 1])

    def at(*shares):
        return crossing(diameters, np.tile(shares, (3, 1)).T, 0.5)[0]

    assert at(1, 0.75, 0.25, 0) == pytest.approx(np.sqrt(8))
    assert at(0.9, 0.3, 0.5, 0.1) == pytest.approx(2)
    assert (at(0.4, 0.3, 0.2, 0.1), at(1, 1, 0.9, 0.6)) == (np.inf, 0)
    rng = np.random.default_rng(0)
    draws = np.array([1, 0.7, 0.3, 0])[:, None] + rng.normal(0, 0.05, (400, 4, 8))
    sizes, errors = np.transpose([crossing(diameters, shares, 0.5) for shares in draws])
    assert errors.mean() == pytest.approx(sizes.std(), rel=0.15)


def test_a_best_montage_that_fails_on_large_areas_comes_with_another(found):
    average = np.tile([1, 1, 0.8, 0.2, 0], (20, 1))
    sharp = np.tile([1, 1, 0.9, 0.7, 0.1], (20, 1))
    sharp[:4, :2] = 0.1
    curves = {"sharp": sharp, "average": average}
    scores = Scores(
        np.array([3, 9, 20, 60, 200]),
        {"smooth": np.tile([9.0, 6, 4, 2, 1], (20, 1))},
        {("smooth", name): np.dstack([curve] * 2) for name, curve in curves.items()},
        dict.fromkeys(curves),
        list(curves),
    )
    _, size, best, *_ = Verdict(found("C3 C4"), Sizes(scores, 0.5), Questions(), "babies").lines()
    assert "1.6 cm across" in size  # A third of the way from 2 cm to 1, on a logarithmic scale.
    assert best.startswith("Best montage: sharp")
    assert best.endswith("from 6.0 cm: for those, use average.")


@pytest.fixture(scope="module")
def assessed(new_project):
    """A folder after its first call, and what that printed."""
    project = new_project(SMALL)
    labels = [f"EEG {name}-Ref" for name in CLINICAL]
    file = record(project.folder / "baby {1}" / "eeg.fif", labels, flat=["EEG Cz-Ref"])

    def call(*arguments):
        command = [sys.executable, "-c", "from neomontage.cli import main; main()", "assess"]
        done = subprocess.run(
            [*command, *arguments], cwd=project.folder, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return project, call, call(file, "--bad", "T3,O2")


def printed_path(project, printed, word):
    (line,) = (line for line in printed.splitlines() if line.startswith(f"{word}:"))
    return project.folder / line.split()[1]


@pytest.mark.workflow
def test_a_first_call_and_a_later_one_on_a_namesake(assessed):
    project, call, first = assessed
    for words in ("population of 4 heads", "17 electrodes", "against Cz", "not the signal's"):
        assert words in first
    weights = printed_path(project, first, "Weights")
    raw = mne.io.read_raw(project.folder / "baby {1}" / "eeg.fif", verbose="error")
    assert len(apply_montage(raw, weights).get_data("eeg")) == 17
    areas = pd.read_csv(weights.with_name("areas.csv")).query("sources == 'smooth'")
    sizes = areas.set_index("montage")["median_cm"]
    assert sizes[CEILING] < sizes["average"] < sizes[OWN] == sizes["cz"]
    assert f"apart: {sizes.drop(CEILING).min():.1f} cm across" in first
    assert "17 electrodes" in printed_path(project, first, "Page").read_text("utf-8")

    def stamps():
        files = [*project.results.glob("population/heads/**/*.h5"), weights]
        return {path: path.stat().st_mtime_ns for path in files}

    before = stamps()
    later = call(record(project.folder / "other" / "eeg.fif", BANANA))
    assert "population of" not in later
    assert "18 bipolar channels" in later
    assert "needs a new export" in later
    assert printed_path(project, later, "Weights") != weights
    assert stamps() == before
    assert len(before) == 9


@pytest.mark.workflow
def test_other_settings_get_heads_of_their_own(assessed):
    project, *_ = assessed
    with chdir(project.folder):
        Path("cap.sfp").touch()
        Path("finer.yaml").write_text(
            "fem: {vertices: 300}\nelectrode_sets: {cap: {file: cap.sfp}}\nmontages: {csd: null}"
        )
        settings = load_settings(["config/config.yaml", "finer.yaml"])
        population = settings.simulated_population()
        options = ["--configfile", "finer.yaml"]
        place = choose_workplace(settings, population, options, pending_files(options))
    assert (place.folder.parent, place.is_ready) == (Path("results/assess"), False)
    there = load_settings([project.folder / place.folder / "config/config.yaml"]).model_dump()
    assert there["electrode_sets"]["cap"]["file"] == str(project.folder / "cap.sfp")
    there["electrode_sets"]["cap"]["file"] = "cap.sfp"
    assert there == settings.model_dump()


@pytest.mark.workflow
def test_its_scores_are_the_population_studys_with_each_head_held_out(assessed, found, monkeypatch):
    monkeypatch.chdir(assessed[0].folder)
    settings = load_settings(["config/config.yaml"])
    jobs = settings.simulated_population()
    request, specs = found("C3-P3 C4-P4 P3-P4 O1-P3"), {"designed": settings.montages["designed"]}
    placed = place_request(request, read_head("results/heads/template/head.h5"))
    pool = read_pool("results/assess/_parcels/template.h5")
    assessor = Assessor(request, {"template": placed}, {"template": pool}, specs, 0.61, 0)
    scores = assessor.scores(jobs.heads, jobs.design_heads, 1)

    first, *others = jobs.heads
    (made,) = design(others, {"template": [placed]}, 0).values()
    montage = make_cell(placed, "designed", specs["designed"], None, made.gain()).montage
    solved = read_solved_head(first, 0)
    own = share_of_pool(pool, solved.stream("pool"))
    (theirs,) = score_montages(solved, [montage], own, 2, jobs.thresholds)
    ours = np.concatenate([scores.shares[kind, "designed"][0] for kind in ("smooth", "gyrated")])
    np.testing.assert_allclose(ours * np.tile(scores.counts, 2)[:, None], theirs.M, atol=1e-4)

    assert scores.derivable == [OWN, "designed"]  # These pairs link all electrodes.
    lines = Verdict(request, Sizes(scores, 1), Questions(), "babies").lines()
    assert "apart: over" in lines[1]
    assert "inf" not in " ".join(lines)
