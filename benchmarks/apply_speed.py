"""`apply` beside MNE's own read, re-reference and export: time and peak memory.

    python benchmarks/apply_speed.py [--hours 12] [--channels 19] [--rate 256] [--without-mne]

It times one long recording, a folder of 32 of five minutes, and two in memory. MNE holds
the whole recording, so leave it out for days of data. The files are written under TMPDIR, which
needs 8 bytes for each sample.
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from timeit import timeit

import edfio
import mne
import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from neomontage import apply_montage

OURS = "from neomontage.cli import main; main()"
THEIRS = """
import pathlib, sys, mne
mne.set_log_level("error")
source, out = map(pathlib.Path, sys.argv[1:])
pairs = [(path, out.with_name(path.name)) for path in source.glob("*.edf")] or [(source, out)]
for old, new in pairs:
    raw = mne.io.read_raw_edf(old, preload=True).set_eeg_reference("average")
    (raw.export if new.suffix == ".edf" else raw.save)(new)
"""


def write_input(path, names, rate, minutes):
    """One minute of noise, repeated."""
    rows = 30 * np.random.default_rng(0).normal(size=(len(names), 60 * rate))
    signals = [
        edfio.EdfSignal(row, rate, label=name, physical_dimension="uV")
        for name, row in zip(names, rows, strict=True)
    ]
    minute, start = edfio.Edf(signals).to_bytes(), 256 * (len(names) + 1)
    with path.open("wb") as file:
        file.write(minute[:236] + str(60 * minutes).encode().ljust(8) + minute[244:start])
        for _ in range(minutes):
            file.write(minute[start:])


def measure(code, *arguments):
    """Wall and processor seconds, and peak GB."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-c", code, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6


def in_memory(path, weights):
    """The median processor ms of one call on a loaded Raw, with those weights and dense ones."""
    mne.set_log_level("error")
    raw = mne.io.read_raw_edf(path, preload=True)
    average = pd.read_csv(weights, index_col="channel")
    dense = np.random.default_rng(0).normal(size=average.shape) @ average.to_numpy()
    table = pd.DataFrame(dense, average.index, average.columns)
    table.to_csv(dense_weights := weights.with_name("dense.csv"))
    calls = [
        lambda: apply_montage(raw, weights),
        lambda: mne.set_eeg_reference(raw, "average"),
        lambda: apply_montage(raw, dense_weights),
        lambda: raw.copy().apply_function(dense.dot, channel_wise=False),
    ]
    with threadpool_limits(1):  # Idle threads would spin, at the next call's cost.
        times = [
            [timeit(call, timer=time.process_time, number=1) for call in calls] for _ in range(20)
        ]
    medians = 1e3 * np.median(times, axis=0).reshape(2, 2)
    table = pd.DataFrame(medians, ["average", "dense"], ["neomontage ms", "MNE ms"])
    return table.assign(ratio=medians[:, 0] / medians[:, 1])


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--hours", type=float, default=12)
    parser.add_argument("--channels", type=int, default=19)
    parser.add_argument("--rate", type=int, default=256)
    parser.add_argument("--without-mne", action="store_true")
    options = parser.parse_args()
    names, rows = [f"Ch{number + 1}" for number in range(options.channels)], {}
    with TemporaryDirectory() as folder:
        source, weights = Path(folder, "in.edf"), Path(folder, "average.csv")
        write_input(source, names, options.rate, round(60 * options.hours))
        average = pd.DataFrame(np.eye(len(names)) - 1 / len(names), names, names)
        average.to_csv(weights, index_label="channel")
        (short := Path(folder, "short")).mkdir()
        for number in range(32):
            write_input(short / f"{number}.edf", names, options.rate, 5)
        programs = {"neomontage": [OURS, "apply", weights], "MNE": [THEIRS]}
        if options.without_mne:
            del programs["MNE"]
        for name, given in (("out.edf", source), ("out_raw.fif", source), ("folder", short)):
            for program, command in programs.items():
                with TemporaryDirectory() as place:
                    rows[name, program] = measure(*command, given, Path(place, name))
            if not options.without_mne:
                rows[name, "ratio"] = np.divide(rows[name, "neomontage"], rows[name, "MNE"])
        loaded = {}
        for minutes in (5, 30):
            write_input(source, names, options.rate, minutes)
            loaded[f"{minutes} minutes in memory"] = in_memory(source, weights)
    print(pd.DataFrame(rows, ["wall s", "CPU s", "peak GB"]).T.round(2))
    print(pd.concat(loaded).round(2))


if __name__ == "__main__":
    main()
