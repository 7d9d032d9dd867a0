"""Couplings through each way in, beside a loop over MNE and mne-connectivity for wpli alone.

    python benchmarks/couplings_speed.py [WORDS ...]

Words choose among the cases. The heads and each cap's model are cached before the timing, and no
recording is. It takes about 6 minutes on 2 cores, and 2 GB of the temporary folder.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import edfio
import mne
import numpy as np
import psutil
from scipy.signal import lfilter
from scipy.spatial.distance import cdist

from neomontage.cortex.regions import TEN_TWENTY
from neomontage.locations import PACKAGE

RATE_HZ = 256
BANDS = ["--band=1,4", "--band=4,8", "--band=8,13", "--band=13,20"]
OURS = "from neomontage.cli import main; main()"
ON_RAWS = """
import sys, pathlib, mne, neomontage
for path in pathlib.Path(sys.argv[1]).iterdir():
    neomontage.measure_couplings(mne.io.read_raw(path, preload=True, verbose="error")).table
"""
PEER = """
import sys, pathlib, mne, mne_connectivity
mne.set_log_level("error")
for path in pathlib.Path(sys.argv[1]).iterdir():
    raw = mne.io.read_raw(path, preload=True).set_eeg_reference()
    epochs = mne.make_fixed_length_epochs(raw, 2, overlap=1, preload=True)
    mne_connectivity.spectral_connectivity_epochs(
        epochs, method="wpli2_debiased", mode="fourier", fmin=4, fmax=8, faverage=True
    )
"""


def command(name: str) -> list[str]:
    return [OURS, "couplings", name, "--cores", "2"]


def in_four_bands(name: str) -> list[str]:
    return [*command(name), *BANDS]


def python(name: str) -> list[str]:
    return [ON_RAWS, name]


def workflow(name: str) -> list[str]:
    """It assesses the recordings too."""
    archives = f"archives={{{name}: {{path: {name}}}}}"
    return [OURS, "run", "archives", "--cores", "2", "--config", archives]


class Case(NamedTuple):
    recordings: int
    minutes: int
    channels: int = 19
    way: Callable[[str], list[str]] = command  # From a folder's name to a program and its words.
    has_peer: bool = True


CASES = {
    "30 recordings of 3 minutes": Case(30, 3),
    "300 recordings of 3 minutes": Case(300, 3),
    "an hour": Case(1, 60),
    "an hour, in four bands": Case(1, 60, way=in_four_bands, has_peer=False),
    "128 channels, 10 recordings of 10 minutes": Case(10, 10, 128),
    "24 hours": Case(1, 24 * 60, has_peer=False),
    "measure_couplings, 30 Raws of 3 minutes": Case(30, 3, way=python),
    "measure_couplings, a Raw of an hour": Case(1, 60, way=python),
    "run archives, 30 recordings of 3 minutes": Case(30, 3, way=workflow),
    "run archives, 300 recordings of 3 minutes": Case(300, 3, way=workflow),
}


def write_recording(path: Path, minutes: int, channels: int, rng: np.random.Generator) -> None:
    """Up to ten minutes of channels that correlate by their distance, repeated."""
    layout = "spherical_1005" if channels == 19 else "GSN-HydroCel-128"
    places = mne.channels.make_standard_montage(layout).get_positions()["ch_pos"]
    names = TEN_TWENTY if channels == 19 else list(places)
    root = np.linalg.cholesky(np.exp(-cdist(*[[places[name] for name in names]] * 2) / 0.15))
    noise = rng.standard_normal((channels, 60 * min(minutes, 10) * RATE_HZ))
    data = lfilter([8], [1, -0.9], root @ noise)
    signals = [
        edfio.EdfSignal(
            np.tile(row, max(1, minutes // 10)), RATE_HZ, label=name, physical_dimension="uV"
        )
        for name, row in zip(names, data, strict=True)
    ]
    path.parent.mkdir(exist_ok=True)
    edfio.Edf(signals).write(path)


def timed(folder: Path, program: str, *arguments: str) -> tuple[float, float, float]:
    """Seconds on the clock and of CPU, and the peak memory of all its processes in GB."""
    start, cpu, peak = time.perf_counter(), sum(os.times()[2:4]), 0
    words = [sys.executable, "-c", program, *arguments]
    run = psutil.Popen(words, cwd=folder, stdout=subprocess.DEVNULL)
    while run.poll() is None:
        with suppress(psutil.Error):
            family = [run, *run.children(recursive=True)]
            peak = max(peak, sum(process.memory_full_info().pss for process in family))
        time.sleep(0.1)
    if run.returncode:
        sys.exit(f"{arguments} failed.")
    return time.perf_counter() - start, sum(os.times()[2:4]) - cpu, peak / 1e9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", default=[""])
    words, rng = parser.parse_args().words, np.random.default_rng()  # No recording is in the cache.
    subprocess.run([sys.executable, "-m", "compileall", "-q", PACKAGE], check=True)
    print("| work | the loop, CPU s | ours, CPU s | ratio | on the clock, s | memory, GB |")
    print("|---" * 6 + "|")
    for name, case in CASES.items():
        if not any(name.startswith(word) for word in words):
            continue
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            write_recording(folder / "first" / "0.edf", 1, case.channels, rng)
            timed(folder, *case.way("first"))
            for number in range(case.recordings):
                write_recording(folder / "eeg" / f"{number}.edf", case.minutes, case.channels, rng)
            seconds, cpu, peak = timed(folder, *case.way("eeg"))
            peer = timed(folder, PEER, "eeg")[1] if case.has_peer else 0
        loop, ratio = (f"{peer:.1f}", f"{cpu / peer:.2f}") if peer else ("", "")
        print(f"| {name} | {loop} | {cpu:.1f} | {ratio} | {seconds:.1f} | {peak:.2f} |", flush=True)


if __name__ == "__main__":
    main()
