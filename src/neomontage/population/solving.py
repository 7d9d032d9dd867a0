"""Solving one head of the population. Nothing here knows what enters after the solve."""

from collections.abc import Mapping

from neomontage.anatomy.geometry.meshes import circumference
from neomontage.anatomy.head import Head, SourceSpace
from neomontage.anatomy.variation.reshaping import Factors, measured_factors, vary_head
from neomontage.forward.fem.solver import solve
from neomontage.forward.scalp_field import write_scalp_field
from neomontage.forward.settings import Fem


def solve_head(
    original: Head,
    spaces: Mapping[str, SourceSpace],
    factors: Factors,
    fem: Fem,
    scalp_conductivity: float,
    seed: int,
    outputs: Mapping[str, str],
) -> None:
    """Write a field for each source space. Its settings hold the factors and the stretch."""
    layered = original.layered
    varied = vary_head(layered, original.fiducials, factors)
    tissues = fem.conductivities(factors["skull_conductivity"], scalp_conductivity)
    carried = [varied.sources(space) for space in spaces.values()]
    fields = solve(varied.layered, tissues, fem.vertices, carried)
    settings = {
        "head": original.description,
        "circumference_cm": 100 * circumference(fields[0].scalp),
        "factors": {k: v for k, v in factors.items() if k not in measured_factors(layered)},
        "stretch": varied.stretch.tolist(),
        "vertices": fem.vertices,
        "conductivities": tissues._asdict(),
    }
    for kind, field in zip(spaces, fields, strict=True):
        write_scalp_field(outputs[kind], field, seed, settings | {"sources": kind}, compact=True)
