"""The BEM against the analytic three-shell sphere, for radial dipoles under the inner skull."""

import argparse

import numpy as np
import trimesh

from neomontage.anatomy.surface import Surface
from neomontage.forward import bem
from neomontage.forward.spheres import ConcentricSpheres

RADII = (0.053, 0.055, 0.057)
CONDUCTIVITIES = bem.Conductivities(1.79, 0.2, 0.43)

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--vertices", type=int, choices=(642, 2562), default=2562)
sphere = trimesh.creation.icosphere({642: 3, 2562: 4}[parser.parse_args().vertices])
shells = [Surface(np.array(sphere.vertices) * radius, np.array(sphere.faces)) for radius in RADII]
transfer = bem.scalp_transfer(bem.assemble(shells), CONDUCTIVITIES)

directions = np.random.default_rng(0).standard_normal((85 + 300, 3))
directions /= np.linalg.norm(directions, axis=1, keepdims=True)
directions[:, 2] = np.abs(directions[:, 2])
electrodes, radial = directions[:85] * RADII[2], directions[85:]
for depth_mm in (1, 2, 4, 8):
    positions = radial * (RADII[0] - depth_mm / 1000)
    terms = bem.source_terms(shells, positions, radial)
    found = shells[2].interpolation(electrodes) @ bem.scalp_potentials(shells[2], transfer, terms)
    exact = ConcentricSpheres(RADII, CONDUCTIVITIES).dipole_gain(electrodes, positions, radial)
    gains = np.array([found, exact])
    gains -= gains.mean(axis=1, keepdims=True)
    norms = np.linalg.norm(gains, axis=1, keepdims=True)
    rdm = np.linalg.norm(np.subtract(*(gains / norms)), axis=0)
    magnitude = np.median(norms[0] / norms[1])
    print(f"{depth_mm} mm: median RDM {np.median(rdm):.3f}, magnitude ratio {magnitude:.3f}")
