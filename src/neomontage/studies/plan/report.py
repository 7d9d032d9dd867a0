"""The planner's words."""

from collections.abc import Iterator, Mapping, Sequence

from neomontage.cortex.regions import TEN_TWENTY
from neomontage.electrodes.names import ten_five_label
from neomontage.montecarlo.settings import TOKARIEV
from neomontage.report.section import ReportSection, Table
from neomontage.studies.plan import verdict as verdicts
from neomontage.studies.plan.constraints import index_of, is_symmetric, mirrored_units
from neomontage.studies.plan.planning import Layouts, Planner
from neomontage.studies.plan.settings import Heads, Plan
from neomontage.studies.plan.tables import Judgement
from neomontage.studies.plan.verdict import PairedGains, clearly_anywhere
from neomontage.text import in_prose

_DIGITS = {"coverage": 3, "M": 1, "MFC": 3, "cFNP": 2, "cDS": 2}
_RIVALS = {"standard": "the standard set", "allowed": "its allowed positions"}
_COVERAGE = (
    "Coverage says how closely each parcel's best channel follows it (rPLV), averaged over {}. "
    "Higher is better for coverage, discernible parcels (M) and montage fidelity (MFC). Lower is "
    "better for missed couplings (cFNP) and smearing (cDS). Brackets hold 95% intervals."
)
_CAPTION = (
    "The planned layouts on the head from above, flattened, nose up. Filled dots are the planned "
    "electrodes; rings are the standard set of the same size."
)
_ONE_HEAD = (
    "This plan is for one head, because {}. On another head its layouts can be worse than the "
    "standard set{}."
)


def plan_footnote(plan: Plan, heads: Heads, judgement: Judgement, preview: str) -> str:
    sources = f", {heads.sources} sources" if heads.judged else ""
    caveat = " (from a template, not an individual's MRI)" if heads.on_template else ""
    return (
        f"Scored on {judgement.title}{caveat}{sources}; {plan.montage} montage, {plan.n_parcels} "
        f"parcels. {preview}"
    ).strip()


def _clear(comparisons: Mapping[str, PairedGains], direction: int) -> str:
    """The metrics that are clearly better (1) or worse (-1), with the sources if not for both."""
    names = []
    for metric in clearly_anywhere(comparisons.values(), direction):
        where = [name for name, gain in comparisons.items() if metric in gain.clearly(direction)]
        names.append(metric if len(where) == len(comparisons) else f"{metric} ({where[0]} sources)")
    return in_prose(names) if names else ""


def _outcome(judgement: Judgement, layouts: Layouts, budget: int, rival: str) -> str:
    names = layouts.get((budget, rival), ())
    known = {ten_five_label(name) for name in names} <= set(TEN_TWENTY)
    other = "the standard 10-20 set" if known else "the standard set"
    if rival == "allowed":
        other += " without its forbidden positions"
    gained, lost = (_clear(judgement.against(budget, rival), way) for way in (1, -1))
    return {
        verdicts.WINS: f"the planned layout is better than {other}",
        verdicts.WINS_HERE: f"against {other}, the planned layout is {verdicts.WINS_HERE}",
        verdicts.TRADES: f"the planned layout beats {other} in {gained}, but loses in {lost}",
        verdicts.TIES: f"{other} is as good as the planned layout",
        verdicts.UNDECIDED: f"the planned layout has no clear gain over {other}",
        verdicts.LOSES: f"{other} is better than the planned layout",
        verdicts.UNRIVALLED: "a layout is planned, with no standard set to compare it with",
    }[judgement.verdict(budget, rival)]


def _headline(judgement: Judgement, layouts: Layouts) -> str:
    """One sentence. Where the standard set cannot be worn, its rest is the rival that matters."""
    budgets: dict[str, list[int]] = {}
    for budget in judgement.budgets:
        rival = "allowed" if judgement.against(budget, "allowed") else "standard"
        budgets.setdefault(_outcome(judgement, layouts, budget, rival), []).append(budget)
    parts = [f"for {in_prose(sizes)} electrodes, {said}" for said, sizes in budgets.items()]
    return f"On {judgement.title}: {'; '.join(parts)}."


def _details(judgement: Judgement, layouts: Layouts, budget: int) -> Iterator[str]:
    for rival in _RIVALS:
        if not (comparisons := judgement.against(budget, rival)):
            continue
        text = f"For {budget} electrodes, {_outcome(judgement, layouts, budget, rival)}."
        if rival == "allowed":
            lost = [n for n in layouts[budget, "standard"] if n not in layouts[budget, rival]]
            text += f" That set loses {in_prose(lost)}."
        for direction, word in ((1, "better"), (-1, "worse")):
            metrics = _clear(comparisons, direction)
            if metrics and judgement.verdict(budget, rival) != verdicts.TRADES:
                text += f" The plan is clearly {word} in {metrics}."
        yield text


def _cells(estimates: Mapping[str, Sequence[float]], sign: str) -> Iterator[str]:
    for metric, digits in _DIGITS.items():
        value, low, high = (f"{number:{sign}z.{digits}f}" for number in estimates[metric])
        yield f"{value} ({low} to {high})"


def _scores_table(judgement: Judgement, budget: int, where: str) -> Table:
    """The plan's scores in each source space, and their paired differences from each rival's."""
    rows = []
    for sources, trials in judgement.trials.items():
        scores = judgement.metrics(trials[budget, "planned"])
        planned = {m: [scores[m + end] for end in ("", "_low", "_high")] for m in _DIGITS}
        rows.append([f"planned, {sources} sources", *_cells(planned, "")])
        for rival, words in _RIVALS.items():
            if comparison := judgement.against(budget, rival).get(sources):
                rows.append([f"minus {words}", *_cells(comparison.gains, "+")])
    return Table(f"{budget} electrodes", ["Layout", *_DIGITS], rows, _COVERAGE.format(where))


def _methods(plan: Plan, heads: Heads, judgement: Judgement, symmetric: bool, where: str) -> str:
    searched, scored = f"on {judgement.title}", "other parcellations"
    if heads.judged:
        searched = (
            f"on {len(heads.searched)} simulated heads with CSF, with smooth and gyrated sources"
        )
        scored = (
            f"iterations for each source space, on {len(heads.judged)} other heads, with noise and"
            " misplacement"
        )
    mirrored = " symmetric and" if symmetric else ""
    return (
        f"Layouts of {in_prose(plan.n_electrodes)} electrodes,{mirrored} at"
        f" least {plan.min_spacing_mm:g} mm apart, were chosen from"
        f" {plan.candidates or 'the standard positions'} by swapping electrodes, to maximise"
        f" coverage: each parcel's best rPLV (Tokariev et al., 2016) in the {plan.montage} montage,"
        f" averaged over {where}. The search used a closed form over about"
        f" {plan.search_parcellations} parcellations into {plan.n_parcels} parcels, {searched}."
        f" Layouts were then scored by simulation, in"
        f" {len(next(iter(judgement.leading.values())).coverage)} {scored}. One was called better"
        f" if the paired 95% interval of its gain in coverage lay above {verdicts.LEAST_GAIN:.0%},"
        " and that of none of M, MFC, cFNP and cDS wholly on the worse side."
    )


def plan_section(
    planner: Planner,
    heads: Heads,
    layouts: Layouts,
    judgements: Sequence[Judgement],
    figure: str,
    tables: list[str],
    preview: str,
) -> ReportSection:
    """The first judgement is the plan's own; the others are on `also_score_on`."""
    plan, candidates = planner.plan, planner.sites.candidates
    judgement, *others = judgements
    where = "the region" if plan.spheres.given else "the cortex"
    findings, mirrored, symmetric = list[str](), mirrored_units(candidates), True
    for budget in judgement.budgets:
        names = layouts[budget, "planned"]
        findings.append(f"Planned {budget}: {' '.join(names)}.")
        if not is_symmetric({index_of(name, candidates, "plan") for name in names}, mirrored):
            symmetric = False
            if plan.symmetric is None:
                findings[-1] += " It is not symmetric, because your constraints rule that out."
        findings += _details(judgement, layouts, budget)
        if cap := planner.sites.own_cap(budget):
            findings.append(f"The standard set for {budget} electrodes is your cap '{cap.name}'.")
    findings += [_headline(other, layouts) for other in others]
    advice = "" if others else ": list others in plan.also_score_on before you make a cap for many"
    return ReportSection(
        title="Planned layouts",
        contents="The layouts, and their scores beside the standard sets",
        findings=findings,
        comparisons=[_scores_table(judgement, budget, where) for budget in judgement.budgets],
        figures={figure: _CAPTION},
        tables=tables,
        methods=_methods(plan, heads, judgement, symmetric, where),
        citations=[TOKARIEV],
        warnings=[_ONE_HEAD.format(heads.why_one, advice)] if heads.why_one else [],
        headline=_headline(judgement, layouts),
        preview=preview,
    )
