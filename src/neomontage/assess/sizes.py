"""From each head's discernible shares to the smallest areas, and the best montage."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from neomontage.assess.request import OWN
from neomontage.assess.scoring import Scores
from neomontage.statistics.spread import HELD, Spread, spread_of

_AS_GOOD = 1.02  # The file's own montage is not to be changed for less.


def crossing(diameters: np.ndarray, shares: np.ndarray, share: float) -> tuple[float, float]:
    """One head's smallest diameter at which `share` is discernible, and its standard error.

    `diameters` (counts,) fall, and `shares` are (counts, draws). The diameter is 0 if the finest
    parcels reach the share, and infinite if none do.
    """
    means, reached = shares.mean(axis=1), np.flatnonzero(shares.mean(axis=1) >= share)
    if not len(reached) or reached[-1] == len(means) - 1:
        return (0 if len(reached) else np.inf), 0
    at = reached[-1]
    fall, step = means[at] - means[at + 1], np.log(diameters[at + 1] / diameters[at])
    part = (means[at] - share) / fall
    errors = shares[at : at + 2].std(axis=1, ddof=1) / np.sqrt(shares.shape[1]) * [1 - part, part]
    size = diameters[at] * np.exp(part * step)
    return size, size * abs(step) * min(np.hypot(*errors) / fall, 0.5)


@dataclass(frozen=True, eq=False)
class Sizes:
    """All diameters are in cm. Smooth sources decide, as in the population study."""

    scores: Scores
    share: float

    def limits(self, kind: str = "smooth") -> tuple[float, float]:
        """The finest and the coarsest areas that were simulated."""
        coarsest, *_, finest = np.median(self.scores.diameters_cm[kind], axis=0)
        return finest, coarsest

    def each(self, montage: str, kind: str = "smooth") -> np.ndarray:
        """(2, heads): the smallest areas, and their standard errors."""
        heads = zip(self.scores.diameters_cm[kind], self.scores.shares[kind, montage], strict=True)
        return np.transpose([crossing(*head, self.share) for head in heads])

    def smallest(self, montage: str, kind: str = "smooth") -> Spread:
        """Across heads. A value beyond what was simulated is 0 or infinite."""
        (sizes, errors), diameters = self.each(montage, kind), self.scores.diameters_cm[kind]
        found = spread_of(sizes.clip(diameters[:, -1], diameters[:, 0]), errors, 0, np.inf)
        tail = (1 - HELD) / 2
        ranked = np.quantile(sizes, [0.5, tail, 1 - tail], method="inverted_cdf")
        return Spread(*np.where(np.isin(ranked, [0, np.inf]), ranked, found).tolist())

    def share_at(self, montage: str, diameter: float, kind: str = "smooth") -> Spread:
        """The discernible share of areas of one diameter, across heads."""
        heads = zip(self.scores.diameters_cm[kind], self.scores.shares[kind, montage], strict=True)
        means, errors = [], []
        for diameters, shares in heads:
            at = -np.log(diameter), -np.log(diameters)
            means.append(np.interp(*at, shares.mean(axis=1)))
            errors.append(np.interp(*at, shares.std(axis=1, ddof=1)) / np.sqrt(shares.shape[1]))
        return spread_of(np.array(means), np.array(errors), 0, 1)

    def ranked(self, montages: Iterable[str]) -> list[str]:
        """The best first. Beyond the simulated sizes, the mean share decides."""

        def merit(name: str) -> tuple[float, float]:
            lead = _AS_GOOD if name == OWN else 1
            return self.smallest(name).median / lead, -lead * self.scores.shares[
                "smooth", name
            ].mean()

        return sorted(montages, key=merit)

    def areas_table(self) -> pd.DataFrame:
        rows = [
            {"sources": kind, "montage": name, "from_this_file": name in self.scores.derivable}
            | {f"{end}_cm": size for end, size in self.smallest(name, kind)._asdict().items()}
            for kind, name in self.scores.shares
        ]
        return pd.DataFrame(rows)

    def shares_table(self) -> pd.DataFrame:
        rows = []
        for (kind, name), shares in self.scores.shares.items():
            sizes = np.median(self.scores.diameters_cm[kind], axis=0)
            for count, size, draws in zip(
                self.scores.counts, sizes, shares.swapaxes(0, 1), strict=True
            ):
                errors = draws.std(axis=1, ddof=1) / np.sqrt(draws.shape[1])
                cell = {"sources": kind, "montage": name, "n_parcels": count, "diameter_cm": size}
                rows.append(cell | spread_of(draws.mean(axis=1), errors, 0, 1)._asdict())
        return pd.DataFrame(rows)
