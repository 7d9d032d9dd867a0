"""Scoring a head, with montages that were made without it."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from neomontage.electrodes.montages.build import Montage
from neomontage.electrodes.montages.designs import MontageDesign
from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.electrodes.sets import PlacedSet
from neomontage.files.array_cache import ArrayCache
from neomontage.files.fingerprint import code_fingerprint, files_fingerprint, fingerprint
from neomontage.files.store import stored_settings
from neomontage.montecarlo.cells import make_cell
from neomontage.montecarlo.settings import Thresholds
from neomontage.population.heads import SimulatedHead
from neomontage.population.parcels import Pool, share_of_pool
from neomontage.population.scores import HeadScores
from neomontage.population.scoring import Score, score_ceilings, score_montages
from neomontage.population.solved_head import read_solved_head

_logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Scorer:
    pairs: Sequence[tuple[str, str]]  # Electrode set and montage.
    montages: Mapping[str, MontageSettings]
    designs: Mapping[str, MontageDesign]
    iterations: int
    thresholds: Thresholds
    seed: int
    memory: ArrayCache

    def held_out(self, member: SimulatedHead, sets: Mapping[str, PlacedSet]) -> list[Montage]:
        """Each pair's montage, with no weight made from this head or its anatomy."""
        gains = {name: self.designs[name].gain(without=member.individual) for name in sets}
        return [
            make_cell(sets[name], montage, self.montages[montage], None, gains[name]).montage
            for name, montage in self.pairs
        ]

    def score(self, member: SimulatedHead, sets: Mapping[str, PlacedSet], pool: Pool) -> HeadScores:
        """Computes only what the memory lacks."""
        solved, memory = read_solved_head(member, self.seed), self.memory
        pool = share_of_pool(pool, solved.stream("pool"))
        common = fingerprint(
            code_fingerprint(__file__),
            files_fingerprint(member.fields.values()),
            [self.seed, member, self.iterations, self.thresholds, list(pool)],
            *pool.values(),
        )
        montages = self.held_out(member, sets)
        keys = [
            fingerprint(common, m.electrodes.names, m.electrodes.positions, m.matrix)
            for m in montages
        ]
        lacking = {key: m for key, m in zip(keys, montages, strict=True) if key not in memory}
        _logger.info("%s: %d of %d montages to score.", member.name, len(lacking), len(keys))
        if lacking:
            found = score_montages(
                solved, [*lacking.values()], pool, self.iterations, self.thresholds
            )
            for key, score in zip(lacking, found, strict=True):
                memory[key] = score

        caps = {
            n: fingerprint(common, p.members.names, p.members.positions) for n, p in sets.items()
        }
        if new := {key: sets[name].members for name, key in caps.items() if key not in memory}:
            limits = score_ceilings(solved, [*new.values()], pool, self.thresholds.rplv_threshold)
            for key, limit in zip(new, limits, strict=True):
                memory[key] = [limit]
        if common not in memory:
            memory[common] = [solved.diameters_mm(pool)]

        solved = stored_settings(member.fields["smooth"])
        return HeadScores(
            member.name,
            member.head,
            solved["circumference_cm"],
            solved["factors"] | dict(solved.recording),
            list(pool),
            memory[common][0],
            {pair: Score(*memory[key]) for pair, key in zip(self.pairs, keys, strict=True)},
            {pair: len(m.channels) for pair, m in zip(self.pairs, montages, strict=True)},
            {name: memory[key][0] for name, key in caps.items()},
        )
