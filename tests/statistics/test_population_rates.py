"""The factors' effects, on heads from the population's own draws."""

import numpy as np
import pandas as pd

from neomontage.population.draws import draw_factors
from neomontage.population.factors import FACTORS, OF_RECORDING
from neomontage.settings import load_settings
from neomontage.studies.population.effects import paper_effects, visible_effects
from neomontage.studies.population.tables import CELL

BOUNDS = load_settings().simulated_population().families[0].bounds
TRUTH = {"scalp_mm": -20, "skull_conductivity": 10, "placement_error_mm": -5}


def outcome(cases):
    """Nearly linear in three factors, by `TRUTH` over their ranges."""
    scalp = (cases["scalp_mm"] - 1.2) / 4.3 - 0.5
    skull = np.log(cases["skull_conductivity"] / 0.03) / np.log(0.2 / 0.03) - 0.5
    return 30 - 20 * scalp + 10 * skull + 10 * scalp * skull - cases["placement_error_mm"]


def misses(parts):
    found = pd.concat(parts).set_index("factor")
    truth = pd.Series(TRUTH, found.index).fillna(0)
    return ~truth.between(found["change_low"], found["change_high"])


def test_intervals_hold_known_effects_although_the_truth_is_not_linear(rarely):
    rng, errors = np.random.default_rng(0), []
    used = {name: BOUNDS[name] for name in list(FACTORS)[:10]}
    for seed in range(60):
        heads = pd.DataFrame(draw_factors(used, seed, "any", n) for n in range(1, 17))
        m = outcome(heads) + rng.normal(0, 0.5, 16)
        table = heads.assign(head=heads.index, anatomy="any", **dict.fromkeys(CELL, 0), M=m)
        table[["MFC", "cFNP", "cDS"]] = np.nan
        errors.append(misses(paper_effects(table, {"any": used})))
    rarely(errors)


def test_intervals_hold_although_babies_share_their_heads_chance(rarely):
    rng, errors = np.random.default_rng(0), []
    anatomy = {name: ends for name, ends in BOUNDS.items() if name not in OF_RECORDING}
    for seed in range(60):
        heads = pd.DataFrame(draw_factors(anatomy, seed, "any", n) for n in range(1, 17))
        babies = heads.loc[heads.index.repeat(8)].reset_index(names="head").assign(anatomy="any")
        for name in OF_RECORDING:
            babies[name] = FACTORS[name].at(rng.random(128), *BOUNDS[name])
        values = outcome(babies) + rng.normal(0, 3, 16).repeat(8) + rng.normal(0, 1, 128)
        parts = visible_effects(
            pd.DataFrame(index=[0]), values.to_numpy()[:, None], babies, {"any": BOUNDS}
        )
        errors.append(misses(parts))
    rarely(errors)
