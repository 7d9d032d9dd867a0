"""`neomontage apply` with the tables of an assessment, which these tests write themselves."""

import shutil
from pathlib import Path

import edfio
import mne
import numpy as np
import pandas as pd
import pytest

from neomontage import apply_montage
from neomontage.archive.finding import recording_digest
from neomontage.commands.apply import apply
from neomontage.errors import InputError
from neomontage.memory.receipt import Receipt, seal

NAMES = ["C3", "C4", "P3", "O1"]
AVERAGE = pd.DataFrame(np.eye(4) - 0.25, pd.Index(NAMES, name="channel"), NAMES)
WITHOUT_O1 = AVERAGE.assign(P3=AVERAGE["P3"] + AVERAGE["O1"], O1=0.0)
HOME = Path("results/assess")


def signals(seed):
    rows = 20 * np.random.default_rng(seed).normal(size=(4, 400))
    return [(name, "uV", row) for name, row in zip(NAMES, rows, strict=True)]


def assess(folder, number, faulty="b.edf", **columns):
    """As if O1 were noisy in one recording."""
    home = HOME / f"eeg-{number}"
    for name, weights in {
        "weights.csv": AVERAGE,
        "montages/average.csv": AVERAGE,
        "montages/cz.csv": (AVERAGE - AVERAGE.loc["C3"]).drop("C3"),
        "recordings/1.csv": WITHOUT_O1,
    }.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        weights.to_csv(home / name)
    paths = sorted(Path(folder).glob("*.edf"))
    fault = ["O1" if path.name == faulty else "" for path in paths]
    table = pd.DataFrame({"file": [path.name for path in paths]}).assign(
        status="ok",
        noisy_electrodes=fault,
        weights=["recordings/1.csv" if name else "weights.csv" for name in fault],
        digest=list(map(recording_digest, paths)),
        predicted_electrodes=fault,
        archive_montage="average",
    )
    table = table.assign(**columns).dropna(axis=1)
    table.to_csv(home / "archive.csv", index=False)
    table.assign(weights=f"{home.name}/" + table["weights"]).to_csv(HOME / "eeg_archive.csv")
    shutil.copy(home / "weights.csv", HOME / "eeg_weights.csv")
    return home


@pytest.fixture(autouse=True)
def sites(write_edf, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate(["one/a.edf", "one/b.edf", "two/a.edf", "two/b.edf"]):
        write_edf(signals(seed), name=name)


def run(weights, source="one", out="out"):
    apply(Path(weights), Path(source), Path(out))
    return pd.read_csv(Path(out, "applied.csv"), index_col="file", keep_default_na=False)


def is_made_with(out, source, weights):
    old, new = (mne.io.read_raw(path).get_data() for path in (source, out))
    return np.allclose(new[:4], weights.to_numpy() @ old, atol=1e-8)


@pytest.mark.parametrize("is_released", [False, True])
@pytest.mark.parametrize(
    "table", ["eeg-1/archive.csv", "eeg_archive.csv", "eeg-1/weights.csv", "eeg_weights.csv"]
)
def test_every_table_predicts_a_faulty_electrode(table, is_released):
    new_columns = ["digest", "predicted_electrodes", "archive_montage"]
    assess("one", 1, **dict.fromkeys(new_columns if is_released else []))
    rows = run(HOME / table)
    assert rows["predicted_electrodes"].tolist() == ["", "O1"]
    for name, weights in (("a.edf", AVERAGE), ("b.edf", WITHOUT_O1)):
        apply(HOME / table, Path("one", name), Path(name))
        assert is_made_with(Path("out", name), Path("one", name), weights)
        assert is_made_with(name, Path("one", name), weights)
        kept = pd.read_csv(Path("out", rows.at[name, "weights"]), index_col="channel")
        np.testing.assert_allclose(kept, weights[kept.columns])


def test_a_predicted_electrode_is_named_in_every_header_and_sidecar():
    Path("one/b.edf").rename(source := Path("one/sub-1_task-x_eeg.edf"))
    Path("one/dataset_description.json").write_text("{}")
    weights = assess("one", 1, faulty=source.name) / "weights.csv"
    run(weights)
    edf = edfio.read_edf("out/sub-1_task-x_desc-montage_eeg.edf")
    assert edf.local_recording_identification.endswith("montage:average Predicted:O1")
    assert [s.label for s in edf.signals if "predicted" in s.transducer_type] == ["O1"]
    channels = pd.read_csv(*Path("out").glob("*channels.tsv"), sep="\t", keep_default_na=False)
    assert channels["status"].tolist() == ["good", "good", "good", "n/a", "bad"]
    assert channels.at[3, "status_description"] == "O1 predicted, not measured."
    apply(weights, source, Path("o_raw.fif"))
    for new in (mne.io.read_raw("o_raw.fif"), apply_montage(mne.io.read_raw(source), weights)):
        assert new.info["description"].endswith("Montage: average. Predicted electrodes: O1.")
        old = mne.io.read_raw(source).get_data()
        np.testing.assert_allclose(new.get_data("eeg"), WITHOUT_O1 @ old, atol=1e-10)


def test_another_montage_of_the_assessment_refuses_a_faulty_electrode_and_the_users_does_not():
    home = assess("one", 1)
    assert "has O1 marked bad" in run(home / "montages/cz.csv").at["b.edf", "reason"]
    AVERAGE.to_csv(home / "mine.csv", sep=";")
    run(home / "mine.csv", out="mine")
    assert is_made_with("mine/b.edf", "one/b.edf", AVERAGE)


def test_a_faulty_electrode_may_have_a_space_in_its_name(write_edf):
    """archive.csv has an underscore there."""
    write_edf([*signals(0), ("Spare 1", *signals(1)[0][1:])], name="three/b.edf")
    home = assess("three", 1, faulty="", noisy_electrodes="Spare_1")
    apply(home / "weights.csv", Path("three/b.edf"), Path("b_raw.fif"))
    assert mne.io.read_raw("b_raw.fif").info["bads"] == ["Spare 1"]
    (home / "montages/pair.csv").write_text("channel,C3,Spare 1\npair,1,-1\n")
    with pytest.raises(InputError, match="has Spare 1 marked bad"):
        apply(home / "montages/pair.csv", Path("three/b.edf"), Path("pair.edf"))


def test_a_table_fits_only_the_recordings_that_it_was_made_from(write_edf):
    assess("one", 1)
    assess("two", 2, faulty="a.edf")
    with pytest.raises(InputError, match="No recording"):
        run(HOME / "eeg_archive.csv")
    assert "is not the recording that" in Path("out/applied.csv").read_text()
    # Both wrote these weights, so each recording's own assessment is found, under any name.
    Path("one/b.edf").rename("one/c.edf")
    assert run(HOME / "eeg_weights.csv")["predicted_electrodes"].tolist() == ["", "O1"]
    write_edf(signals(9), name="two/a.edf")
    assert "has changed since" in run(HOME / "eeg_weights.csv", "two", "x").at["a.edf", "reason"]


def test_a_recording_that_is_not_to_be_used_is_left_out_unless_it_is_named_alone(caplog):
    home = assess("one", 1, use=["no", "check"], problems=["It is flat.", "One channel is odd."])
    for table in ("archive.csv", "weights.csv"):
        rows = run(home / table)
        assert rows["status"].tolist() == ["skipped", "ok"]
        assert "It is flat." in rows.at["a.edf", "reason"]
    caplog.clear()
    apply(home / "weights.csv", Path("one/a.edf"), Path("a.edf"))
    assert "It is flat." in caplog.text


def test_a_deleted_row_leaves_out_a_copy_of_another_recording():
    shutil.copy("one/a.edf", "one/c.edf")
    table = assess("one", 1) / "archive.csv"
    pd.read_csv(table).iloc[:2].to_csv(table)
    assert "has no row" in run(table).at["c.edf", "reason"]


def test_the_weights_leave_out_a_recording_whose_row_was_deleted():
    home = assess("one", 1)
    paths = {name: str(Path("one", name).absolute()) for name in ("a.edf", "b.edf")}
    seal(home, Receipt.of([], None), {"rows": paths, "table": "archive.csv"})
    pd.read_csv(home / "archive.csv").iloc[:1].to_csv(home / "archive.csv")
    assert "You left out" in run(home / "weights.csv").at["b.edf", "reason"]


def test_a_new_recording_with_a_fault_is_added(write_edf):
    assess("one", 1, faulty="")
    run(HOME / "eeg_archive.csv")
    write_edf(signals(9), name="one/c.edf")
    assess("one", 2, faulty="c.edf")
    assert set(run(HOME / "eeg_archive.csv")["status"]) == {"ok"}
