"""From the trials to the table of all scores, and to the plan with its verdicts."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from neomontage.statistics.intervals import Estimate
from neomontage.studies.plan.planning import Layout
from neomontage.studies.plan.settings import Plan
from neomontage.studies.plan.trials import Trials
from neomontage.studies.plan.verdict import (
    BETTER,
    PairedGains,
    Values,
    clearly_anywhere,
    compare,
    estimate,
    verdict,
)

_UNKNOWN = Estimate(np.nan, np.nan, np.nan)
_NONE = PairedGains(dict.fromkeys(BETTER, _UNKNOWN), 0)


def values_of(trials: Trials) -> Values:
    significant, pairs = trials.tally.per_iteration("Nsig"), trials.tally.per_iteration("pairs")
    return trials.tally.paired() | {
        "coverage": np.array(trials.coverage),
        "cDS": significant / np.maximum(pairs, 1)[:, None],
        "cN99": significant,
    }


@dataclass(frozen=True, eq=False)
class Judgement:
    """The layouts on one model, or on the population's held-out heads."""

    title: str  # What they were judged on, in words.
    columns: Mapping[str, object]  # What names that in a table. Its `sources` lead the plan.
    trials: Mapping[str, Mapping[Layout, Trials]]  # By source space, budget and kind.
    n_heads: int
    one_head: bool  # Also for versions of one baby.

    @property
    def leading(self) -> Mapping[Layout, Trials]:
        return self.trials[str(self.columns["sources"])]

    @property
    def budgets(self) -> list[int]:
        return [budget for budget, kind in self.leading if kind == "planned"]

    @cached_property
    def _comparisons(self) -> dict[Layout, dict[str, PairedGains]]:
        comparisons: dict[Layout, dict[str, PairedGains]] = {}
        for sources, of_layouts in self.trials.items():
            for (budget, kind), rival in of_layouts.items():
                if kind != "planned":
                    planned = values_of(of_layouts[budget, "planned"])
                    gains = compare(planned, values_of(rival), np.array(rival.groups))
                    comparisons.setdefault((budget, kind), {})[sources] = gains
        return comparisons

    def against(self, budget: int, rival: str = "standard") -> dict[str, PairedGains]:
        """By source space; empty if there is no such rival."""
        return self._comparisons.get((budget, rival), {})

    def verdict(self, budget: int, rival: str = "standard") -> str:
        return verdict([*self.against(budget, rival).values()], self.one_head)

    def metrics(self, trials: Trials) -> dict[str, float]:
        """Across heads, an interval is that of the mean over heads like them."""
        row, values, groups = trials.tally.metrics(), values_of(trials), np.array(trials.groups)
        for metric in ["coverage"] if self.n_heads == 1 else values:
            if not np.isnan(row.get(metric, 0)):  # One channel has no pairs.
                value, low, high = estimate(metric, groups, values)
                row |= Estimate(value, max(low, 0), high).columns(metric)
        return row


def score_table(judgement: Judgement, plan: Plan, preview: str) -> pd.DataFrame:
    """A row for each source space, budget and layout."""
    rows = []
    for sources, of_layouts in judgement.trials.items():
        for (budget, kind), trials in of_layouts.items():
            gains = judgement.against(budget).get(sources, _NONE) if kind == "planned" else _NONE
            row = {
                **judgement.columns,
                "sources": sources,
                "n_electrodes": budget,
                "layout": kind,
                "electrodes": " ".join(trials.names),
                "montage": plan.montage,
                "n_parcels": plan.n_parcels,
                "iterations": len(trials.coverage),
                "n_heads": judgement.n_heads,
                **judgement.metrics(trials),
            }
            for metric, gain in gains.gains.items():
                row |= gain.columns(f"{metric}_gain")
            rows.append(row | {"preview": preview})
    return pd.DataFrame(rows)


def plan_table(judgement: Judgement, scores: pd.DataFrame) -> pd.DataFrame:
    """A row for each budget. `scores` is the judgement's `score_table`."""
    scores = scores[scores["sources"] == judgement.columns["sources"]].set_index("n_electrodes")
    planned, standard = (scores[scores["layout"] == kind] for kind in ("planned", "standard"))
    budgets = judgement.budgets
    table = planned.assign(
        M_standard=standard["M"],
        coverage_standard=standard["coverage"],
        verdict=[judgement.verdict(n) for n in budgets],
        clearly_worse=[
            " ".join(clearly_anywhere(judgement.against(n).values(), -1)) for n in budgets
        ],
        verdict_allowed=[
            judgement.verdict(n, "allowed") if judgement.against(n, "allowed") else ""
            for n in budgets
        ],
        judged_on=judgement.title,
    )
    order = (
        "electrodes montage n_parcels M M_standard M_low M_high M_gain M_gain_low M_gain_high "
        "verdict preview coverage coverage_standard coverage_gain coverage_gain_low "
        "coverage_gain_high clearly_worse verdict_allowed sources judged_on"
    )
    return table[order.split()].reset_index()
