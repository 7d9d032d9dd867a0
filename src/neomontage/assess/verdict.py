"""The verdict in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from neomontage.assess.request import OWN, Request
from neomontage.assess.scoring import CEILING
from neomontage.assess.sizes import Sizes
from neomontage.report.settings import Questions
from neomontage.statistics.spread import Spread

_FEW_AREAS = 8  # About the lobes of both sides.


def percent(share: Spread, among: str = "") -> str:
    return f"{share.median:.0%} ({100 * share.low:.0f} to {100 * share.high:.0f}{among})"


@dataclass(frozen=True, eq=False)
class Verdict:
    request: Request
    sizes: Sizes
    asked: Questions
    babies: str  # As in "9 of 10 simulated babies".

    @cached_property
    def ranking(self) -> list[str]:
        return self.sizes.ranked(self.sizes.scores.montages)

    @property
    def best(self) -> str:
        """Of those that the file can give."""
        return next(name for name in self.ranking if name in self.sizes.scores.derivable)

    def cm(self, size: float, kind: str = "smooth") -> str:
        finest, coarsest = self.sizes.limits(kind)
        return {0: f"under {finest:.1f}", np.inf: f"over {coarsest:.1f}"}.get(size, f"{size:.1f}")

    def size(self, montage: str, kind: str = "smooth", in_full: bool = False) -> str:
        median, low, high = (self.cm(size, kind) for size in self.sizes.smallest(montage, kind))
        across, among = (" across", f" in 9 of 10 {self.babies}") if in_full else ("", "")
        return f"{median} cm{across}" + f" ({low} to {high}{among})" * (low != high)

    def asked_share(self, montage: str) -> str:
        """Of the areas that the settings ask about; empty if none so small were simulated."""
        finest, coarsest = self.sizes.limits()
        simulated = finest <= self.asked.area_cm <= coarsest
        return percent(self.sizes.share_at(montage, self.asked.area_cm)) * bool(simulated)

    def _smallest(self) -> str:
        name, scores = OWN if self.request.is_bipolar else self.best, self.sizes.scores
        how = "as recorded" if name == OWN else f"in the {name} montage"
        size, cortex = self.sizes.smallest(name).median, f"{self.sizes.share:.0%} of the cortex"
        if size == np.inf:
            among = f" in 9 of 10 {self.babies}"
            coarsest = self.sizes.limits()[1]
            share = percent(self.sizes.share_at(name, coarsest), among)
            text = (
                f"over {coarsest:.1f} cm across, {how}. Even with the cortex in {scores.counts[0]} "
                f"parts of that size, it tells apart {share}, short of {cortex}."
            )
        else:
            text = f"{self.size(name, in_full=True)}, over {cortex}, {how}."
            diameters = np.median(scores.diameters_cm["smooth"], axis=0)
            if size and (count := np.interp(-size, -diameters, scores.counts)) < _FEW_AREAS:
                text += f" That is a rough figure: the whole cortex in about {count:.0f} parts."
        if share := self.asked_share(name):
            text += f" Of areas of {self.asked.area_cm:g} cm, it tells apart {share}."
        return f"Smallest areas told apart: {text}"

    def _best(self) -> Iterator[str]:
        others = [n for n in self.ranking if n in self.sizes.scores.derivable and n != self.best]
        rival = next((name for name in others if name != OWN), None)
        if self.best == OWN:
            yield "Best montage: its own, of those that can be made from this file."
        else:
            next_best = f"; the next, {rival}, reaches {self.size(rival)}" if rival else ""
            own_size = f", which reaches {self.size(self.best)}" * self.request.is_bipolar
            yield f"Best montage: {self.best}{own_size}{next_best}.{self._caveat(others)}"

    def _caveat(self, others: list[str]) -> str:
        """A sharp montage can be the best for small areas, and fail on large ones."""
        sizes = self.sizes
        larger = np.median(sizes.scores.diameters_cm["smooth"], axis=0)
        larger = larger[larger > sizes.smallest(self.best).high]
        failing = [size for size in larger if sizes.share_at(self.best, size).low < sizes.share]
        for name in others if failing else ():
            if all(sizes.share_at(name, size).low >= sizes.share for size in failing):
                return (
                    f" In some babies {self.best} fails on large areas, from {min(failing):.1f} cm:"
                    f" for those, use {name}."
                )
        return ""

    def _loss(self) -> Iterator[str]:
        top, words = self.ranking[0], self.request.own_words
        if not self.request.own:
            yield words
        elif top == OWN:
            yield f"As recorded, {words}, it loses nothing against the other montages."
        else:
            finest, coarsest = self.sizes.limits()
            size = min(max(self.sizes.smallest(top).median, finest), coarsest)
            own, best = (self.sizes.share_at(name, size).median for name in (OWN, top))
            reach = f"reaches {self.size(OWN)}, and " * (not self.request.is_bipolar)
            yield (
                f"As recorded, {words}, it {reach}tells apart {own:.0%} of areas of {size:.1f} cm, "
                f"where the {top} montage tells apart {best:.0%}."
            )
        if top != self.best:
            yield (
                f"Its pairs do not link all electrodes, so the {top} montage needs a new export, "
                "with every electrode against one reference."
            )

    def lines(self) -> list[str]:
        return [
            f"{self.request.file}: {self.request.summary}",
            self._smallest(),
            *self._best(),
            *self._loss(),
            "This verdict is about the electrodes, not the signal's quality. It concerns telling "
            "cortical areas apart, as studies of connectivity must, not clinical reading.",
        ]

    def beyond(self) -> list[str]:
        return [
            f"The ceiling, which no linear montage of these electrodes passes, is "
            f"{self.size(CEILING)}.",
            f"With gyrated sources, which follow a folded cortex, {self.best} reaches "
            f"{self.size(self.best, 'gyrated')}.",
        ]
