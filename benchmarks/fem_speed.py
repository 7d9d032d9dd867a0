"""The finite elements beside our OpenMEEG path, on the published infant model, in one run.

    python benchmarks/fem_speed.py DATA_FOLDER [--small]

Both solve the same three layers, on one thread, each in a fresh process whose CPU time includes
its imports. The finite elements' time includes their mesh; OpenMEEG is given its shells.
"""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import centroid, outermost
from neomontage.anatomy.head import LayeredHead
from validation.spheres import CSF, agreement, by_fem, by_openmeeg


def apart(function, *arguments):
    """The result, CPU seconds and peak GB of a call in a fresh process."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(measured, function, *arguments).result()


def measured(function, *arguments):
    threadpool_limits(1)
    result = function(*arguments)
    return result, time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def infant(data, vertices, count):
    """Its shells, the same as layers, its smooth and gyrated sources, and the 10-5 positions."""
    from neomontage.anatomy.settings import Shape, Sources
    from neomontage.anatomy.shells.build import build_head
    from neomontage.anatomy.sources.spaces import build_sources
    from neomontage.electrodes.ten_five import ten_five_positions

    files = {"scalp": data / "infant/scalp.mat", "cortex": data / "infant/cortex_smoothed.mat"}
    head = build_head("infant", Shape(surfaces=files), vertices)
    centre = centroid(head.brain)
    radii = np.array([rays.fill(outermost(shell, centre, rays.RAYS)) for shell in head.shells])
    layers = LayeredHead(centre, np.vstack([radii[0] - 1e-3, radii]), np.zeros(rays.RAY_COUNT))
    spaces = [build_sources(head, kind, Sources(n_sources=count)) for kind in ("smooth", "gyrated")]
    return head.shells, layers, spaces, ten_five_positions(head).positions


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--small", action="store_true", help="a quarter of the vertices, or less")
    arguments = parser.parse_args()
    fem_vertices, subdivisions, count = (162, 3, 300) if arguments.small else (642, 4, 4322)
    bem_vertices = 10 * 4**subdivisions + 2

    # A child's peak memory starts at its parent's, so the parent builds nothing before this.
    shells, layers, spaces, electrodes = apart(infant, arguments.data, bem_vertices, count)[0]
    fem = apart(by_fem, layers, CSF, fem_vertices, spaces, electrodes)
    bem = apart(by_openmeeg, shells, spaces, electrodes)
    for side, vertices, run in (("FEM", fem_vertices, fem), ("OpenMEEG", bem_vertices, bem)):
        print(f"infant, {side} at {vertices} vertices: {run[1]:.1f} s CPU, {run[2]:.2f} GB")
    print(f"infant, OpenMEEG / FEM: {bem[1] / fem[1]:.1f}")
    for kind, found, expected in zip(("smooth", "gyrated"), fem[0], bem[0], strict=True):
        print(
            f"infant, FEM against OpenMEEG, {kind}: {agreement(found, expected)}",
            flush=True,
        )


if __name__ == "__main__":
    main()
