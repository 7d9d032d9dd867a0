"""The verdict on one recording or cap, in words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from neomontage.assess.ages import NEWBORN_MONTHS, usual_circumference
from neomontage.assess.asked import Asked
from neomontage.assess.scored import Scored, answer_of
from neomontage.electrodes.rows import listing
from neomontage.population import wording
from neomontage.population.answer import OWN, PAPERS, Answer
from neomontage.population.scores import CEILING
from neomontage.report.section import Table

NOT_CLINICAL = (
    "This verdict is about telling cortical areas apart, as studies of connectivity must. It says "
    "nothing of clinical reading, or of the baby's health."
)
_OLDEST_NEWBORN_CM = 42
_DENSE = 24  # More electrodes than a clinical cap with its ears and a few others.


def named(montage: str) -> str:
    return "as recorded" if montage == OWN else f"in the {montage} montage"


def fault_words(faults: Mapping[str, str]) -> str:
    """As "noisy: T7, O2; as flat or clipped: Fz"."""
    kinds = {kind: [n for n in faults if faults[n] == kind] for kind in faults.values()}
    return "; as ".join(f"{kind}: {listing(names)}" for kind, names in kinds.items())


def age_advice(months: Sequence[float], asked: Asked) -> str:
    """For babies who are no newborns."""
    bounds = asked.population.families[0].bounds.get("head_circumference_cm")
    sizes = [usual_circumference(age) for age in (min(months), max(months))]
    ends = list(dict.fromkeys(size for size in sizes if size))
    if not ends:
        return "No simulated head fits that age."
    if bounds and ends[0] - 1 <= bounds[0] <= bounds[1] <= ends[-1] + 1 and bounds[0] == bounds[1]:
        return "The heads have the usual size for that age, but a newborn's skull."
    middle = usual_circumference(sorted(months)[len(months) // 2]) or ends[0]
    usual = " to ".join(map(str, ends))
    return (
        f"The simulated heads are not made for that age, at which {usual} cm is usual. Fit them "
        f"with --head-circumference {middle}, or with the measured size."
    )


def about_heads(asked: Asked, n_electrodes: int, has_signal: bool) -> Iterator[str]:
    population = asked.population
    if n_electrodes > _DENSE:
        check = " Your own recording is the only check of this advice." if has_signal else ""
        yield wording.NO_DENSE_RECORDING + check
    if len(population.groups) > 1:
        yield f"This is for the heads of {population.groups[0]}, the first of your groups."
    if bounds := population.families[0].bounds.get("head_circumference_cm"):
        ends = " to ".join(f"{end:g}" for end in dict.fromkeys(bounds))
        yield f"The heads have a circumference of {ends} cm."
        if bounds[0] > _OLDEST_NEWBORN_CM:
            yield "That is no newborn's size, and the skull still conducts as a newborn's."
    if population.preview:
        yield population.preview


@dataclass(frozen=True, eq=False)
class Verdict:
    scored: Scored
    asked: Asked

    @cached_property
    def answer(self) -> Answer:
        return answer_of(self.scored.scores, self.asked)

    @property
    def size(self) -> float:
        return self.answer.nearest_size(self.asked.area_cm)

    @property
    def ranking(self) -> pd.DataFrame:
        """The montages that the file can give."""
        return self.answer.ranking(self.scored.file, self.size)

    @cached_property
    def best(self) -> pd.Series:
        return self.ranking.iloc[0]

    @property
    def cases(self) -> str:
        """What a range is of."""
        return self.asked.population.babies if self.scored.own is None else "simulated heads"

    @property
    def is_older(self) -> bool:
        return (self.scored.age_months or 0) > NEWBORN_MONTHS

    def _signal(self) -> str:
        reading, band = self.scored.reading, wording.band_words(self.asked.population.question)
        faults = f"Left out as {fault_words(reading.faults)}." if reading.faults else ""
        if not reading.signal:
            return (
                "This is the answer for simulated newborns with these electrodes, because "
                f"{reading.why_no_signal}. {faults}"
            ).strip()
        return (
            f"Its own background, at {band}, was measured in {reading.signal.seconds:.0f} s of "
            f"clean signal. {faults or 'No electrode was found to be noisy or dead.'}"
        )

    def table(self) -> Table:
        rows = self.answer.scores.assign(electrode_set=str(self.best["n_electrodes"]))
        table = wording.caps_against_sizes(
            {"": replace(self.answer, scores=rows)}, self.asked.area_cm, self.asked.region
        )
        if self.scored.own is None:
            return table
        title = table.title.replace("in the median baby", "in this recording")
        return replace(table, title=title, note=table.note.replace("babies", self.cases))

    def _advice(self) -> Iterator[str]:
        best, others = self.best, self.ranking.iloc[1:].set_index("montage", drop=False)
        where = self.asked.region and f" in {self.asked.region}"
        if self.size != self.asked.area_cm:
            yield f"Areas of {self.asked.area_cm:g} cm cannot be simulated on these heads."
        name = "its own" if best["montage"] == OWN else best["montage"]
        shown = wording.ranged(best, among=f" in 9 of 10 {self.cases}")
        yield f"Best montage for areas of {self.size:g} cm{where}: {name}. It shows {shown}."
        standard = others[others["montage"].isin(self.asked.population.standard)]
        if best["montage"] not in (OWN, *self.asked.population.standard) and len(standard):
            rival = standard.iloc[0]
            yield f"The best standard montage, {rival['montage']}, shows {rival['median']:.0f}%."
        words = self.scored.reading.request.own_words
        if OWN in others.index:
            yield f"As recorded, {words}, it shows {others.loc[OWN, 'median']:.0f}%."
        elif not self.scored.reading.request.own:
            yield words

    def _other_size(self) -> Iterator[str]:
        answer, file, wanted = self.answer, self.scored.file, 100 * self.answer.share
        if self.best["median"] >= wanted:
            return
        larger = [answer.best(file, size) for size in answer.sizes_cm if size > self.size]
        if not larger or larger[-1]["median"] < self.best["median"] + 1:
            return
        row = next((row for row in larger if row["median"] >= wanted), larger[-1])
        yield (
            f"At {self.size:g} cm it falls short of {wanted:.0f}%. At {row['area_cm']:g} cm, "
            f"{row['median']:.0f}% are visible {named(row['montage'])}. For those, give --area "
            f"{row['area_cm']:g}."
        )

    def _comparison(self) -> Iterator[str]:
        if self.scored.simulated is None:
            return
        rows = answer_of(self.scored.simulated, self.asked).scores
        rows = rows[(rows["area_cm"] == self.size) & (rows["montage"] != CEILING)].set_index(
            "montage"
        )
        same = rows.loc[self.best["montage"]]
        if self.scored.own is not None:
            yield (
                f"In simulated newborns, that montage shows {wording.ranged(same)}. This recording "
                f"does better than {self.scored.standing:.0%} of them."
            )
        beyond = rows.drop(self.scored.derivable)
        if len(beyond) and beyond["median"].max() > same["median"] + 1:
            yield (
                f"Its pairs do not link all electrodes, so the {beyond['median'].idxmax()} montage "
                "needs a new export, with every electrode against one reference. In simulated "
                f"newborns it shows {beyond['median'].max():.0f}%, against {same['median']:.0f}%."
            )

    @property
    def opening(self) -> list[str]:
        request = self.scored.reading.request
        return [f"{request.file}: {request.summary}", self._signal()]

    @property
    def advice(self) -> list[str]:
        parts = self._advice(), self._comparison(), self._other_size()
        return [text for part in parts if (text := " ".join(part))]

    @property
    def limits(self) -> list[str]:
        count, has_signal = self.best["n_electrodes"], self.scored.own is not None
        return [
            f"{wording.what_is_visible(self.asked.population.question)} {NOT_CLINICAL}",
            " ".join(about_heads(self.asked, count, has_signal)),
        ]

    @property
    def warnings(self) -> list[str]:
        found = self.scored.warnings
        if self.is_older:
            months = self.scored.age_months or 0
            advice = age_advice([months], self.asked)
            found = [f"At {months:.3g} months, this baby is no newborn. {advice}", *found]
        return found

    def papers_model(self) -> str:
        answer = answer_of(self.scored.scores, self.asked, metric=PAPERS)
        size = wording.ranged_size(answer, answer.smallest_area(self.scored.file))
        return (
            "In the paper's model, where all areas are equally active and independent, "
            f"{answer.share:.0%} of them are discernible from {size}."
        )
