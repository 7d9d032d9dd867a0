"""One iteration of the 33 set-montage pairs on one core: ours beside a literal NumPy version.

Ours includes writing the shards. Give it a lead field with the 85 electrodes, such as the one that
the default run writes. All times are CPU time. `--beside CHECKOUT...` times a sample of the paper's
full grid instead, here and in other checkouts, which take turns job by job.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.signal import fftconvolve
from sklearn.cluster import KMeans
from threadpoolctl import threadpool_limits

from neomontage.electrodes.placement import select_set
from neomontage.forward.imported import import_leadfield
from neomontage.forward.settings import Model
from neomontage.montecarlo.cells import Cell, choose_cells
from neomontage.montecarlo.signals import SAMPLES, morlet_wavelet
from neomontage.montecarlo.simulation import Conditions
from neomontage.settings import load_settings
from neomontage.studies.synchrony.monte_carlo import run_monte_carlo

HERE = Path(__file__).resolve().parents[1]
SAMPLED_PARCELS, SAMPLED_ITERATIONS = (20, 80, 140, 200), 200  # Their mean is the full grid's.


def literal_iteration(leadfield, cells, n_parcels, rng):
    kmeans = KMeans(n_parcels, n_init=1, random_state=rng.integers(2**31))
    labels = kmeans.fit_predict(leadfield.sources.positions)
    noise = rng.standard_normal((n_parcels, 48 * SAMPLES))
    signals = fftconvolve(noise, morlet_wavelet()[None], "same", axes=1)[:, ::48]
    coupled = signals.copy()
    leader, follower = rng.choice(n_parcels, 2, replace=False)
    coupled[follower] = signals[leader] * np.exp(0.6j * np.pi)
    parcels = np.exp(1j * np.angle(signals))
    scalp = [leadfield.gain @ condition[labels] for condition in (signals, coupled)]
    results = []
    for cell in cells:
        rows = [leadfield.electrodes.names.index(name) for name in cell.montage.electrodes.names]
        phases = [np.exp(1j * np.angle(cell.montage.matrix @ eeg[rows])) for eeg in scalp]
        rplv = np.abs((phases[0] @ parcels.conj().T).real) / SAMPLES
        iplv = [np.abs((z @ z.conj().T).imag)[np.triu_indices(len(z), 1)] / SAMPLES for z in phases]
        results.append((rplv.max(axis=0), np.sort(rplv).mean(axis=0), iplv))
    return results


def seconds(action, repeats=1):
    start = time.process_time()
    for _ in range(repeats):
        action()
    return (time.process_time() - start) / repeats


def compare(leadfield, checkouts):
    """The paper's grid has two jobs a parcel count: one with two skulls, and one with one."""
    totals = dict.fromkeys([HERE, *checkouts], 0.0)
    for count in SAMPLED_PARCELS:
        for skulls in (2, 1):
            for checkout in totals:
                job = [leadfield, f"--parcels={count}", f"--job-of-skulls={skulls}"]
                own = os.environ | {"PYTHONPATH": str(checkout.resolve() / "src")}
                script = checkout / "benchmarks" / Path(__file__).name
                printed = subprocess.check_output([sys.executable, script, *job], env=own)
                totals[checkout] += float(printed)
    for checkout, total in totals.items():
        full = total * 10 / len(SAMPLED_PARCELS) * 1000 / SAMPLED_ITERATIONS / 60
        print(
            f"{checkout}: {full:.1f} min for the full grid; ours / that: {totals[HERE] / total:.2f}"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("leadfield")
    parser.add_argument("--parcels", type=int, default=100)
    parser.add_argument("--beside", type=Path, nargs="+", metavar="CHECKOUT")
    parser.add_argument("--job-of-skulls", type=int, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.beside:
        compare(arguments.leadfield, arguments.beside)
        return
    count = arguments.parcels

    settings = load_settings()
    leadfield, montages = import_leadfield(arguments.leadfield)[0], settings.chosen_montages("all")
    sets = {
        name: select_set(name, settings.electrode_sets[name], leadfield.electrodes)
        for name in settings.synchrony.electrode_sets
    }
    pairs = choose_cells(list(sets.values()), montages, "", montages)[0]
    cells = [Cell(leadfield, sets[name], montage, montages[montage]) for name, montage in pairs]

    def ours(iterations, skulls=1):
        models = [Model(head="head", skull_conductivity=skull) for skull in (0.2, 0.033)[:skulls]]
        cells_of = {}
        for model in models:
            field = replace(leadfield)  # Cells with one field would share its parcels' gains.
            cells_of[model] = [replace(cell, model=field) for cell in cells]
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            run_monte_carlo(cells_of, "imported", Conditions(0, count), iterations, "")

    rng = np.random.default_rng(0)
    with threadpool_limits(1):
        ours(2)
        if arguments.job_of_skulls:
            print(seconds(partial(ours, SAMPLED_ITERATIONS, arguments.job_of_skulls)))
            return
        for iterations in (100, 1000):
            fast = seconds(partial(ours, iterations)) / iterations
            peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(f"{iterations} iterations: {fast * 1000:.1f} ms each, peak {peak_mb:.0f} MB")
        literal_iteration(leadfield, cells, count, rng)
        literal = seconds(lambda: literal_iteration(leadfield, cells, count, rng), 10)
    print(
        f"{len(cells)} cells, {count} parcels: literal {literal * 1000:.0f} ms, ours"
        f" {fast * 1000:.1f} ms"
    )
    print(f"literal / ours: {literal / fast:.1f}")


if __name__ == "__main__":
    main()
