"""`neomontage apply` on a folder."""

import errno
import os
import shutil

import edfio
import mne
import numpy as np
import pandas as pd
import pytest

from neomontage.apply import file, folder
from neomontage.errors import InputError

EEG = [(name, "uV", np.sin(np.arange(400) / at)) for at, name in enumerate(["C3", "C4", "O1"], 1)]


def stamps(out):
    files = [*out.rglob("*.edf"), *out.rglob("*.fif")]
    return {str(path.relative_to(out)): path.stat().st_mtime_ns for path in files}


def test_a_warning_that_recordings_share_is_given_once(write_edf, applied, tmp_path, caplog):
    for name in "abc":
        write_edf(EEG, name=f"in/{name}.edf")
    applied(tmp_path / "in", "C3-C4", "out")
    (said,) = [text for text in caplog.messages if "O1" in text]
    assert said.startswith("In 3 recordings: ")


def test_a_folder_is_stopped_and_resumed(write_edf, make_raw, save, applied, tmp_path, monkeypatch):
    for name in ("a.edf", "ward/b.edf"):
        write_edf(EEG, name=f"in/{name}")
    write_edf(EEG[1:], name="in/lacking.edf")
    (tmp_path / "in/damaged.edf").write_text("no")
    for name in ("c.vhdr", "c_raw.fif"):
        save(make_raw(["C3", "C4"]), f"in/{name}")
    source, out, write = tmp_path / "in", tmp_path / "in/out", file.write_recording

    def stop_at_b(path, *arguments):
        if path.name == "b.edf":
            raise KeyboardInterrupt
        return write(path, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(file, "write_recording", stop_at_b)
        with pytest.raises(KeyboardInterrupt):
            applied(source, "C3-C4", "in/out", overwrite=False)
    before = stamps(out)
    assert set(before) == {"a.edf", "c_vhdr_raw.fif", "c_raw_fif_raw.fif"}
    write_edf(EEG[::-1], range(2), name="in/a.edf")
    applied(source, "C3-C4", "in/out", overwrite=False)
    assert {name for name, at in stamps(out).items() if before.get(name) != at} == {
        "a.edf",
        "ward/b.edf",
    }
    table = pd.read_csv(out / "applied.csv", index_col="file")
    assert list(table.query("status == 'skipped'").index) == ["damaged.edf", "lacking.edf"]
    assert "lacks C3" in table.loc["lacking.edf", "reason"]
    assert (len(table), table.loc["ward/b.edf", "output"]) == (6, "ward/b.edf")

    with pytest.raises(InputError, match="other weights"):
        applied(source, "C4-C3", "in/out", overwrite=False)
    assert mne.io.read_raw(applied(source, "C4-C3", "in/out") / "a.edf").ch_names[0] == "C4-C3"
    with pytest.raises(InputError, match="No recording"):
        applied(source, "P3-P4", "other")
    with pytest.raises(InputError, match="Give a new folder"):
        applied(source, "C3-C4", "in")


def test_a_file_that_is_not_ours_is_not_replaced(write_edf, applied, tmp_path):
    write_edf(EEG, name="in/a.edf")
    content = write_edf(EEG[:2], name="out/a.edf").read_bytes()
    for _ in range(2):
        with pytest.raises(InputError, match="No recording"):
            applied(tmp_path / "in", "C3-C4", "out", overwrite=False)
    assert (tmp_path / "out/a.edf").read_bytes() == content


@pytest.fixture
def ward(write_edf, applied, tmp_path):
    """Two recordings in `in`. It applies pairs, and gives applied.csv."""
    write_edf(EEG, name="in/a.edf")
    write_edf(EEG[::-1], name="in/b.edf")

    def run(pairs="C3-C4", source="in", out="out", overwrite=False):
        table = applied(tmp_path / source, pairs, out, overwrite=overwrite) / "applied.csv"
        return pd.read_csv(table, index_col="file", keep_default_na=False)

    return run


def test_another_folders_namesakes_are_refused_and_a_moved_folder_is_not(ward, write_edf, tmp_path):
    ward()
    before = stamps(tmp_path / "out")
    for name in "ac":
        write_edf(EEG[:2], name=f"other/{name}.edf")
    with pytest.raises(InputError, match="recordings of another folder"):
        ward(source="other")
    (tmp_path / "in").rename(tmp_path / "moved")
    ward(source="moved")
    assert stamps(tmp_path / "out") == before
    write_edf(EEG[:2], name="moved/a.edf")
    assert set(ward(source="moved")["status"]) == {"ok"}


def test_the_output_of_a_damaged_source_stays_and_is_named(ward, tmp_path, caplog):
    ward()
    content = (tmp_path / "out/b.edf").read_bytes()
    (tmp_path / "in/b.edf").write_bytes(b"")
    assert ward().loc["b.edf", ["status", "left_over"]].tolist() == ["skipped", "b.edf"]
    assert (tmp_path / "out/b.edf").read_bytes() == content
    assert "left over from an earlier call, which may be out of date: b.edf" in caplog.text


@pytest.mark.parametrize("how", ["edfio", "mne", "cut", "emptied"])
@pytest.mark.parametrize("out", ["out", "in/out"])
def test_an_altered_output_needs_overwrite(ward, tmp_path, how, out):
    ward(out=out)
    whole = (path := tmp_path / out / "a.edf").read_bytes()
    if how == "edfio":
        (edf := edfio.read_edf(whole)).add_annotations([edfio.EdfAnnotation(1, None, "sz")])
        edf.write(path)
    elif how == "mne":  # It drops our mark.
        raw = mne.io.read_raw(path, preload=True).set_annotations(mne.Annotations(1, 0, "sz"))
        raw.export(path, overwrite=True)
    else:
        path.write_bytes(whole[: len(whole) // 2 if how == "cut" else 0])
    altered = path.read_bytes()
    assert "has changed since it was written" in ward(out=out).at["a.edf", "reason"]
    assert path.read_bytes() == altered
    assert list(ward(out=out, overwrite=True).index) == ["a.edf", "b.edf"]
    assert path.read_bytes() == whole


def test_no_recording_that_we_did_not_write_is_replaced(ward, write_edf, applied, tmp_path):
    ward()
    content = write_edf(EEG[:2], name="out/a.edf").read_bytes()
    assert "did not write" in ward(overwrite=True).at["a.edf", "reason"]
    with pytest.raises(InputError, match="did not write"):
        applied(tmp_path / "in/a.edf", "C3-C4", "out/a.edf")
    assert (tmp_path / "out/a.edf").read_bytes() == content
    write_edf(EEG, name="in/day2/a.edf")
    with pytest.raises(InputError, match="is an input"):
        ward(out="in/day2", overwrite=True)


def test_an_upgrade_writes_again_and_a_new_date_does_not(ward, tmp_path, monkeypatch):
    ward()
    before = stamps(tmp_path / "out")
    os.utime(tmp_path / "in/a.edf", (0, 0))
    ward(overwrite=True)
    assert stamps(tmp_path / "out") == before
    monkeypatch.setattr(folder, "__version__", "99")
    ward()
    assert not stamps(tmp_path / "out").items() & before.items()


def test_one_folder_holds_one_montage(ward, tmp_path):
    ward()
    content = (tmp_path / "out/b.edf").read_bytes()
    (tmp_path / "in/b.edf").rename(tmp_path / "in/c.edf")
    table = ward("C4-O1", overwrite=True)
    assert set(stamps(tmp_path / "out")) == {"a.edf", "c.edf"}
    assert (tmp_path / "out" / table.at["b.edf", "left_over"]).read_bytes() == content
    assert pd.read_csv(tmp_path / "out/code/weights.csv")["channel"].tolist() == ["C4-O1"]


def test_an_output_without_a_receipt_is_named_and_needs_overwrite(ward, tmp_path):
    ward()
    shutil.rmtree(tmp_path / "out/.neomontage")
    (tmp_path / "in/b.edf").unlink()
    with pytest.raises(InputError, match="No recording"):
        ward()
    assert ward(overwrite=True)["left_over"].to_dict() == {"a.edf": "", "b.edf": "b.edf"}


def test_a_full_disk_stops_the_call_and_is_not_remembered(ward, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "")

    with monkeypatch.context() as patch:
        patch.setattr(file, "write_recording", full)
        with pytest.raises(InputError, match=r"a\.edf could not be written: No space"):
            ward()
    assert set(ward()["status"]) == {"ok"}


def test_our_outputs_within_the_source_are_passed_over(ward, tmp_path, capsys):
    ward(out="in/pairs")
    assert list(ward().index) == ["a.edf", "b.edf"]
    assert "Passed over 2 files that neomontage wrote" in capsys.readouterr().out


def test_a_link_to_itself_is_listed_with_its_reason(ward, tmp_path):
    for name in ("loop", "loop.edf"):
        (tmp_path / "in" / name).symlink_to(name)
    assert ward()["status"].to_dict() == {"a.edf": "ok", "b.edf": "ok", "loop.edf": "skipped"}
