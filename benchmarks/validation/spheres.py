"""Both conductors against the series for concentric spheres."""

import numpy as np
import pandas as pd
from trimesh.creation import icosphere

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.meshes import unit
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.head import LayeredHead, SourceSpace
from neomontage.forward.bem import solver as bem
from neomontage.forward.fem import solver as fem
from neomontage.forward.settings import FULL_FEM_VERTICES
from neomontage.forward.spheres.series import ConcentricSpheres, fibonacci_lattice

RADII = np.array([0.051, 0.053, 0.055, 0.057])
BRAIN, CSF, SKULL, SCALP = 0.33, 1.79, 0.2, 0.43
# Off the spheres' centre, or the prisms would have their exact shape.
ORIGIN = np.array([0.003, -0.005, 0.004])


def by_fem(head, brain, vertices, spaces, electrodes):
    fields = fem.solve(head, fem.Conductivities(brain, CSF, SKULL, SCALP, SKULL), vertices, spaces)
    return [field.gain_at(electrodes) for field in fields]


def by_openmeeg(shells, spaces, electrodes):
    transfer = bem.scalp_transfer(bem.assemble(shells), bem.BemConductivities(CSF, SKULL, SCALP))
    terms = (bem.source_terms(shells, space.positions, space.normals) for space in spaces)
    reader = shells[2].interpolation(electrodes)
    return [reader @ bem.scalp_potentials(shells[2], transfer, part) for part in terms]


def agreement(found, expected):
    """The medians of the relative difference measure, and of the ratio of magnitudes."""
    sizes = np.linalg.norm([found, expected], axis=1)
    rdm = np.linalg.norm(found / sizes[0] - expected / sizes[1], axis=0)
    return f"{np.median(rdm):.4f}; {np.median(sizes[0] / sizes[1]):.3f}"


def accuracy():
    random = np.random.default_rng(0).standard_normal((2, 200, 3))
    outward, electrodes = unit(random[0]), fibonacci_lattice(128) * RADII[-1]
    spaces = {
        f"{depth} mm, {kind}": SourceSpace(outward * (RADII[1] - depth / 1000), moments)
        for depth in (3, 7, 30)
        for kind, moments in (("radial", outward), ("tangential", unit(np.cross(*random))))
    }
    along, sources = rays.RAYS @ ORIGIN, list(spaces.values())
    radii = np.sqrt(along**2 - ORIGIN @ ORIGIN + RADII[:, None] ** 2) - along
    head = LayeredHead(ORIGIN, radii, np.zeros(rays.RAY_COUNT))
    solved = {
        f"FEM, {layers} layers": (
            brain,
            by_fem(head, brain, FULL_FEM_VERTICES, sources, electrodes),
        )
        for layers, brain in ((4, BRAIN), (3, CSF))
    }
    for sphere in (icosphere(4), icosphere(3)):
        shells = [Surface(np.array(sphere.vertices) * r, np.array(sphere.faces)) for r in RADII[1:]]
        solved[f"BEM, {len(sphere.vertices)}"] = CSF, by_openmeeg(shells, sources, electrodes)
    columns = {"dipoles": list(spaces)}
    for name, (brain, gains) in solved.items():
        series = ConcentricSpheres(RADII, (brain, CSF, SKULL, SCALP))
        columns[name] = [
            agreement(gain, series.dipole_gain(electrodes, space.positions, space.normals))
            for space, gain in zip(sources, gains, strict=True)
        ]
    return pd.DataFrame(columns)
