"""The paper's three lead fields: our blocked solve beside OpenMEEG's stock path, in one run.

The stock path's work does not depend on the conductivity. With --stock-once it runs for one, and
its assembly and inversion are counted twice.
"""

import argparse
import resource
import time
from collections import defaultdict
from contextlib import contextmanager

import numpy as np
import openmeeg
import trimesh

from neomontage.anatomy.geometry.surface import Surface
from neomontage.forward.bem import solver as bem

SUBDIVISIONS = {162: 2, 642: 3, 2562: 4}
MODELS = {0.2: ("smooth", "gyrated"), 0.033: ("smooth",)}
seconds = defaultdict(lambda: np.zeros(2))


@contextmanager
def timed(*key, repeats=1):
    start = np.array([time.perf_counter(), time.process_time()])
    yield
    seconds[key] += repeats * (np.array([time.perf_counter(), time.process_time()]) - start)


def unit_vectors(rng, count):
    vectors = rng.standard_normal((count, 3))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def ours(shells, sources, electrodes):
    with timed("ours", "assembly"):
        blocks = bem.assemble(shells)
    gains = {}
    for skull, names in MODELS.items():
        with timed("ours", "solve"):
            transfer = bem.scalp_transfer(blocks, bem.BemConductivities(1.79, skull, 0.43))
        for name in names:
            with timed("ours", "sources"):
                terms = bem.source_terms(shells, *sources[name])
                potentials = bem.scalp_potentials(shells[2], transfer, terms)
                gains[skull, name] = shells[2].interpolation(electrodes) @ potentials
    return gains


def stock(shells, sources, electrodes, once):
    gains = {}
    for skull in [0.2] if once else MODELS:
        geometry = bem.openmeeg_geometry(shells, bem.BemConductivities(1.79, skull, 0.43))
        with timed("stock", "assembly", repeats=1 + once):
            matrix = openmeeg.HeadMat(geometry)
        with timed("stock", "solve", repeats=1 + once):
            matrix.invert()
        sensors = openmeeg.Sensors(openmeeg.Matrix(np.asfortranarray(electrodes)), geometry)
        for name in MODELS[skull]:
            with timed("stock", "sources", repeats=1 + (once and name == "smooth")):
                dipoles = openmeeg.Matrix(np.asfortranarray(np.hstack(sources[name])))
                terms = openmeeg.DipSourceMat(geometry, dipoles, "Brain")
                gain = openmeeg.GainEEG(matrix, terms, openmeeg.Head2EEGMat(geometry, sensors))
                gains[skull, name] = gain.array().copy()
    return gains


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vertices", type=int, choices=SUBDIVISIONS, default=642)
    parser.add_argument("--stock-once", action="store_true")
    arguments = parser.parse_args()

    rng = np.random.default_rng(0)
    sphere = trimesh.creation.icosphere(SUBDIVISIONS[arguments.vertices])
    shells = [Surface(np.array(sphere.vertices) * r, sphere.faces) for r in (0.053, 0.055, 0.057)]
    radial = unit_vectors(rng, 4322)
    sources = {
        "smooth": (radial * 0.051, radial),
        "gyrated": (radial * rng.uniform(0.03, 0.051, (4322, 1)), unit_vectors(rng, 4322)),
    }
    electrodes = shells[2].project(unit_vectors(rng, 85) * 0.057)[0]

    found = ours(shells, sources, electrodes)
    print(f"our peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.2f} GB")
    for model, gain in stock(shells, sources, electrodes, arguments.stock_once).items():
        difference = found[model] - gain
        error = np.abs(difference - difference.mean(axis=0)).max() / np.abs(gain).max()
        print(f"{model}: largest difference / largest gain = {error:.1e}")
    for (side, step), (wall, cpu) in seconds.items():
        print(f"{side:6}{step:9}{wall:8.1f} s wall {cpu:8.1f} s CPU")
    totals = {s: sum(v for k, v in seconds.items() if k[0] == s) for s in ("ours", "stock")}
    print("stock / ours: {:.1f} wall, {:.1f} CPU".format(*totals["stock"] / totals["ours"]))


if __name__ == "__main__":
    main()
