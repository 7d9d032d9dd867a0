"""The covariances that the designed montage and REST are made from."""

from collections.abc import Mapping, Sequence

import numpy as np

from neomontage.electrodes.montages.designs import MontageDesign
from neomontage.electrodes.sets import PlacedSet
from neomontage.job import progress
from neomontage.montecarlo.cells import pooled_sites
from neomontage.montecarlo.parcellation import parcellate
from neomontage.population.heads import SimulatedHead
from neomontage.population.solved_head import SolvedHead, read_solved_head

_PARCELS = 100
_DRAWS = 6


def covariances(solved: SolvedHead, sets: Sequence[PlacedSet], n_parcels: int) -> list[np.ndarray]:
    """For each set, (members, members): the mean over source spaces, parcellations and slips."""
    pool = {
        (kind, n_parcels): np.array(
            [
                parcellate(field.sources.positions, n_parcels, solved.stream(f"design {kind} {n}"))
                for n in range(_DRAWS)
            ]
        )
        for kind, field in solved.fields.items()
    }
    sites, rows = pooled_sites([placed.members for placed in sets])
    gains = np.concatenate(list(solved.gains(sites, pool).values()))
    return [(gains[:, own] @ gains[:, own].mT).mean(axis=0) for own in rows]


def design(
    members: Sequence[SimulatedHead], sets: Mapping[str, Sequence[PlacedSet]], seed: int
) -> dict[str, MontageDesign]:
    """By electrode set. `sets` holds the same ones on each family's head."""
    found = []
    for member in progress(members, "heads"):
        solved = read_solved_head(member, seed)
        count = min(_PARCELS, len(solved.fields["smooth"].sources.positions) // 2)
        found.append(covariances(solved, sets[member.head], count))
    individuals = tuple(member.individual for member in members)
    return {
        placed.name: MontageDesign(np.array(own), individuals)
        for placed, own in zip(sets[members[0].head], zip(*found, strict=True), strict=True)
    }
