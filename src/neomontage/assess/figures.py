"""The share of visible areas against their size."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from neomontage.assess.archive import ArchiveVerdict
from neomontage.assess.scored import answer_of
from neomontage.assess.verdict import Verdict
from neomontage.population.answer import OWN, Answer
from neomontage.population.question import SOURCES
from neomontage.population.scores import CEILING
from neomontage.report.style import COLOURS, Margins, legend_inches, panel_grid, shared_legend


def _finish(axes: Axes, answer: Answer, title: str) -> None:
    axes.axhline(100 * answer.share, color="0.75", linewidth=0.8, zorder=0)
    axes.set(xscale="log", ylim=(0, 102), title=title, xlabel="Diameter of the areas, cm")
    axes.set_xticks(answer.sizes_cm, [f"{size:g}" for size in answer.sizes_cm])
    axes.minorticks_off()


def shares_figure(verdict: Verdict) -> Figure:
    """For the montages that a reader weighs."""
    scored, best = verdict.scored, verdict.best["montage"]
    largest = verdict.answer.best(scored.file, verdict.answer.sizes_cm[-1])["montage"]
    margins = Margins(right=legend_inches([best, largest, "simulated babies"]), bottom=0.5)
    figure, (panels,) = panel_grid(1, 2, (3.2, 2.4), margins, sharey=True)
    for axes, sources in zip(panels, SOURCES, strict=True):
        answer = answer_of(scored.scores, verdict.asked, sources)
        curves = dict(list(answer.scores.groupby("montage")))
        shown = [name for name in dict.fromkeys([best, OWN, "average", largest]) if name in curves]
        for name, colour in zip(shown, COLOURS, strict=False):
            x, own = curves[name]["area_cm"], curves[name]
            axes.fill_between(x, own["low"], own["high"], color=colour, alpha=0.15, linewidth=0)
            axes.plot(x, own["median"], ".-", color=colour, label=name)
        if scored.own is not None and scored.simulated is not None:
            rows = answer_of(scored.simulated, verdict.asked, sources).scores
            rows = rows[rows["montage"] == best]
            axes.plot(
                rows["area_cm"],
                rows["median"],
                ":",
                color=COLOURS[0],
                label=f"{best}, in\nsimulated babies",
            )
        if CEILING in curves:
            own = curves[CEILING]
            axes.plot(own["area_cm"], own["median"], "--", color="0.4", lw=1, label="ceiling")
        _finish(axes, answer, f"{sources.capitalize()} sources")
    figure.axes[0].set_ylabel("Visible areas, %")
    shared_legend(figure)
    return figure


def archive_figure(archive: ArchiveVerdict) -> Figure:
    """A line for each recording, in the best montage of each size."""
    figure, ((axes,),) = panel_grid(1, 1, (4, 2.4), Margins(right=2, bottom=0.5))
    alpha = max(0.1, min(0.8, 3 / len(archive.verdicts) ** 0.5))
    for verdict in archive.verdicts:
        answer, has_own = verdict.answer, verdict.scored.own is not None
        shares = [answer.best(verdict.scored.file, size)["median"] for size in answer.sizes_cm]
        style, label = (
            ("-", "on its own background")
            if has_own
            else ("--", "too little signal:\nsimulated babies")
        )
        colour = COLOURS[0 if has_own else 1]
        axes.plot(answer.sizes_cm, shares, style, color=colour, alpha=alpha, lw=1, label=label)
    _finish(axes, archive.verdicts[0].answer, "Each recording, in its best montage for each size")
    axes.set_ylabel("Visible areas, %")
    shared_legend(figure)
    return figure
