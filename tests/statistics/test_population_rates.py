"""The factors' effects, on heads from the study's own Sobol sequence."""

import numpy as np
import pandas as pd

from neomontage.population.draws import draw_factors
from neomontage.population.factors import TERM_BOUNDS
from neomontage.studies.population.effects import effects_table
from neomontage.studies.population.tables import CELL


def test_intervals_hold_known_effects_although_the_truth_is_not_linear(honest):
    truth = pd.Series(0.0, list(TERM_BOUNDS))
    truth["scalp_mm"], truth["skull_conductivity"] = -20, 10
    rng, effects = np.random.default_rng(0), []
    for seed in range(60):
        heads = pd.DataFrame(draw_factors(TERM_BOUNDS, seed, "any", n) for n in range(1, 17))
        scalp = (heads["scalp_mm"] - 1.2) / 4.3 - 0.5
        skull = np.log(heads["skull_conductivity"] / 0.03) / np.log(0.2 / 0.03) - 0.5
        m = 30 - 20 * scalp + 10 * skull + 10 * scalp * skull + rng.normal(0, 0.5, 16)
        table = heads.assign(head=heads.index, anatomy="any", **dict.fromkeys(CELL, 0), M=m)
        table[["MFC", "cFNP", "cDS"]] = np.nan
        found = effects_table(table, {"any": TERM_BOUNDS}).set_index("factor")
        effects.append(found[["change", "change_low", "change_high"]].T)
    # The fit takes the interaction for noise.
    honest(effects, truth[found.index].to_numpy(), slack=3)
