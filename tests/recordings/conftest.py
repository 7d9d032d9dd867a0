import mne
import numpy as np
import pandas as pd
import pytest

from neomontage.commands.apply import apply
from neomontage.files.tables import write_table
from neomontage.recordings.marks import marks_of
from neomontage.recordings.montage import recorded_montage
from neomontage.recordings.reader import open_recording


@pytest.fixture(scope="session")
def make_raw():
    """Ten seconds at 100 Hz. Marks are (onset, duration, description) from the first sample."""

    def make(names, marks=(), types="eeg", first_samp=0):
        data = 1e-5 * np.random.default_rng(0).normal(size=(len(names), 1000))
        info = mne.create_info(list(names), 100, types)
        raw = mne.io.RawArray(data, info, first_samp, verbose="error")
        return raw.set_annotations(mne.Annotations(*zip(*marks, strict=True))) if marks else raw

    return make


@pytest.fixture
def save(tmp_path):
    def write(raw, name="a_raw.fif"):
        writer = raw.save if name.endswith(".fif") else raw.export
        writer(tmp_path / name, verbose="error")
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def edf_bytes():
    """An EDF+ or BDF+ of records of 1 s, written from the specification.

    Signals are (label, unit, values in that unit). `stamps` are the records' starts, and events are
    (onset, duration, text), which all go into the last record.
    """

    def make(signals, stamps=range(4), events=(), kind="EDF+C"):
        width = 3 if kind.startswith("BDF") else 2
        top = 2 ** (8 * width - 1) - 1
        lists = [b"" if at is None else f"{at:+}\x14\x14\0".encode() for at in stamps]
        for event in events:
            is_raw = isinstance(event, bytes)
            lists[-1] += event if is_raw else "{:+}\x15{}\x14{}\x14\0".format(*event).encode()
        room, rows, blocks = len(lists[-1]) + 20, [], []
        for label, unit, values in signals:
            limit = float(f"{2 * np.abs(values).max() or 1:.1g}")
            steps = np.round(np.asarray(values) / limit * top).astype("<i4")
            blocks.append(steps.view("u1").reshape(-1, 4)[:, :width].reshape(len(lists), -1))
            ends = f"{-limit:g}", f"{limit:g}", -top, top
            rows.append((label, "", unit, *ends, "", len(values) // len(lists), ""))
        rows.append((f"{kind[:3]} Annotations", "", "", -1, 1, -top, top, "", room, ""))
        blocks.append([np.frombuffer(text.ljust(room * width, b"\0"), "u1") for text in lists])
        fields = [b"\xffBIOSEMI" if width == 3 else 0, "X X X X", "Startdate X X X X", "01.01.20"]
        fields += ["00.00.00", 256 * (len(rows) + 1), kind, len(lists), 1, len(rows)]
        sized = list(zip(fields, (8, 80, 80, 8, 8, 8, 44, 8, 8, 4), strict=True))
        for at, size in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
            sized += [(row[at], size) for row in rows]
        header = [(f if isinstance(f, bytes) else str(f).encode()).ljust(n) for f, n in sized]
        return b"".join(header) + np.hstack(blocks).tobytes()

    return make


@pytest.fixture
def write_edf(edf_bytes, tmp_path):
    def write(*arguments, name="a.edf", **keys):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(edf_bytes(*arguments, **keys))
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def times_of():
    """The onsets of a recording's events of one name, in s."""
    return lambda recording, name: [m.onset for m in marks_of(recording.raw) if m.name == name]


@pytest.fixture
def applied(tmp_path):
    """`neomontage apply`, with weights as a DataFrame or as pairs such as "C3-P3 C4-P4"."""

    def run(source, weights, out="out.edf", **options):
        if isinstance(weights, str):
            rows = {
                pair: dict(zip(pair.split("-"), (1, -1), strict=True)) for pair in weights.split()
            }
            weights = pd.DataFrame(list(rows.values()), list(rows))
        write_table(tmp_path / "weights.csv", weights.rename_axis("channel").reset_index(), 17)
        apply(tmp_path / "weights.csv", source, tmp_path / out, **{"overwrite": True} | options)
        if out.endswith((".edf", "raw.fif")):
            return mne.io.read_raw(tmp_path / out, preload=True, verbose="error")
        return tmp_path / out

    return run


@pytest.fixture(scope="session")
def events_of():
    """A Raw's annotations, as (onset, duration, name, channels), to a millisecond."""
    return lambda raw: sorted((round(a, 3), round(b, 3), c, d) for a, b, c, d in marks_of(raw))


@pytest.fixture
def check_both_outputs(applied, events_of, capsys):
    """That a file's samples, events and start come out of `apply`, and no library's line."""

    def check(path, pair):
        old = open_recording(path, triggers=False)
        recorded_montage(old)
        first, second = old.raw.get_data([old.labels[name] for name in pair.split("-")])
        for out in ("out.edf", "out_raw.fif"):
            capsys.readouterr()
            new = applied(path, pair, out)
            lines = capsys.readouterr().out.splitlines()
            assert all(line.startswith(("Wrote ", "The ")) for line in lines)
            found = new.get_data(pair, stop=len(first))[0]
            np.testing.assert_allclose(found, first - second, atol=np.ptp(found) / 2**16)
            stated = [event for event in events_of(old.raw) if "boundary" not in event[2]]
            stated = [event for event in stated if event[0] < old.raw.duration]
            assert set(stated) <= set(events_of(new))
            if (start := old.raw.info["meas_date"]) and not old.raw.info.get("utc_offset"):
                assert abs(new.info["meas_date"] - start).total_seconds() < 1

    return check
