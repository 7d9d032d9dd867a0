"""Each head's factors, from a scrambled Sobol sequence: more heads keep the earlier ones."""

from neomontage.population.factors import FACTORS, Bounds

_DIMENSIONS = 16  # The scrambling depends on this count, so it has room for more factors.


def draw_factors(bounds: Bounds, seed: int, family: str, number: int) -> dict[str, float]:
    """The factors of a family's head `number`, from 1. None depends on the others' bounds."""
    # A second to import, which the rules would pay at every start.
    from scipy.stats import qmc

    from neomontage.statistics.streams import random_stream

    sequence = qmc.Sobol(_DIMENSIONS, rng=random_stream(seed, "factors", family))
    point = sequence.random_base2((number - 1).bit_length())[number - 1]
    shares = dict(zip(FACTORS, point.tolist(), strict=False))
    return {
        name: low * (high / low) ** shares[name]
        if FACTORS[name].logarithmic
        else low + (high - low) * shares[name]
        for name, (low, high) in bounds.items()
    }
