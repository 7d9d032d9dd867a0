"""What the report says of the simulation: no more than its intervals support."""

from collections.abc import Iterator, Mapping

import pandas as pd

from neomontage.population.factors import FACTORS
from neomontage.report.section import Table
from neomontage.statistics.intervals import Estimate
from neomontage.studies.source_connectivity.jobs import SimulationDesign
from neomontage.studies.source_connectivity.report.figures import setup_name
from neomontage.studies.source_connectivity.report.text import grid_words
from neomontage.studies.source_connectivity.statistics import (
    CHANCE,
    ERROR,
    METHOD,
    NEAREST,
    mean_error,
    unit_of,
)
from neomontage.text import counted, in_prose, listed

_NOT_BABIES = " For newborns' heads, set source_connectivity.head to template."
_TERM_NAMES = {"setup": "setup", "inverse": "inverse", "snr": "SNR"}
_MEASURES = {"wnd": "WND", "mean_coherence": "Node degree before z-scoring"}


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def _mm(error: Estimate) -> str:
    return f"{error.value:.0f} mm ({error.low:.0f} to {error.high:.0f})"


def _errors(table: pd.DataFrame, column: str) -> dict[tuple[str, ...], Estimate]:
    return {
        tuple(map(str, key)): mean_error(rows, unit_of(table), column)
        for key, rows in table.groupby(METHOD, sort=False)
    }


def headline(table: pd.DataFrame, people: str) -> str:
    """The beamformer, with the first and the last setup."""
    errors = [(key, mm) for key, mm in _errors(table, NEAREST).items() if key[2] == "beamformer"]
    ends = [f"{_mm(mm)} with {setup_name(*key[:2])}" for key, mm in (errors[0], errors[-1])]
    return (
        f"In {table['subject'].nunique()} simulated {people}, the beamformer's peak of "
        f"connectivity misses the nearest of three coupled sources by "
        f"{', and by '.join(dict.fromkeys(ends))}; a random point misses by "
        f"{table[CHANCE[NEAREST]].mean():.0f} mm.{_NOT_BABIES if people == 'adults' else ''}"
    )


def _differences(pairs: pd.DataFrame) -> Iterator[str]:
    """The pairs that differ in the setup alone, or in the inverse alone."""
    clear = []
    for row in pairs[pairs["p"] < 0.05].to_dict("records"):
        first, second = (row[side].rsplit("/", 2) for side in ("first", "second"))
        if first[:2] == second[:2] or first[2] == second[2]:
            better, worse = (first, second) if row["difference_mm"] < 0 else (second, first)
            ends = sorted(abs(row[f"difference_{end}"]) for end in ("low", "high"))
            gain = _mm(Estimate(abs(row["difference_mm"]), *ends))
            clear.append(f"[{setup_name(*better)}] errs {gain} less than [{setup_name(*worse)}].")
    yield from clear
    yield (
        f"{'No other' if clear else 'No'} change of the setup alone, or of the inverse alone, "
        "makes a clear difference (paired t tests, corrected for their number). That is no proof "
        "of equality: source_connectivity_tukey.csv has the intervals."
    )


def errors_table(table: pd.DataFrame) -> Table:
    first, nearest = _errors(table, ERROR), _errors(table, NEAREST)
    rows = [[setup_name(*key), _mm(first[key]), _mm(nearest[key])] for key in first]
    rows.append(
        ["a random point", *(f"{table[CHANCE[e]].mean():.0f} mm" for e in (ERROR, NEAREST))]
    )
    note = (
        "The error, as in the paper, is the distance to the first source, even where the peak has "
        "found one of the other two. Brackets hold the mean's 95% interval."
    )
    header = ["Setup and inverse", "To the first source", "To the nearest"]
    return Table("How far the peak of connectivity lies from the sources", header, rows, note)


def findings(tables: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    summary, meng = tables["summary"], tables["meng"]
    yield from _differences(tables["tukey"])
    effects = [
        f"{_TERM_NAMES[row['term']]} F({row['df'] * row['epsilon']:.3g}, "
        f"{row['df_residual'] * row['epsilon']:.3g}) = {row['F']:.1f}, {_p(row['p'])}"
        for row in tables["anova"].to_dict("records")
        if row["term"] in _TERM_NAMES
    ]
    yield f"Repeated-measures ANOVA of the error (Greenhouse–Geisser): {'; '.join(effects)}."
    for measure, name in _MEASURES.items():
        r, overall = summary[f"{measure}_r"], meng[meng["first"] == "all"]
        differing = overall.loc[overall["measure"] == measure, "p_holm"] < 0.05
        rising = (r > 0) & (summary[f"{measure}_p"] * len(r) < 0.05)
        yield (
            f"{name} at the source clearly rises with coupling strength in {rising.sum()} of "
            f"{len(r)} combinations of setup, inverse and SNR; r is {r.min():.2f} to {r.max():.2f}."
            f" The correlations differ at {differing.sum()} of {len(differing)} SNRs (Meng's test)."
            " Both counts are corrected for the number of tests."
        )


def warnings(table: pd.DataFrame) -> Iterator[str]:
    n_heads, chance = table["individual_head"].nunique(), table[CHANCE[NEAREST]].mean()
    if unit_of(table) == "subject":
        yield (
            f"The simulated subjects share {counted(n_heads, 'head')}, so intervals and "
            "tests hold for no other. Give at least 4, or leave variation.heads unset."
        )
    errors = _errors(table, NEAREST)
    if lost := [f"[{setup_name(*key)}]" for key, mm in errors.items() if mm.high > chance]:
        yield (
            f"Not shown to be better than chance: {in_prose(lost)}. Before you blame the cap, "
            "check that simulation.background is above 0, and simulate more subjects."
        )


def _heads(design: SimulationDesign, count: int) -> str:
    if design.own:
        return counted(count, "individual head")
    spread = design.spread
    varied = [f"{FACTORS[name].words}: {a:g} to {b:g}" for name, (a, b) in spread.bounds.items()]
    if spread.shape_percent:
        varied.append(f"stretch: SD {spread.shape_percent:g}%")
    if not spread.bounds:
        varied.append(f"layers: within a factor {spread.layer_factor:g}")
    if spread.skull_factor > 1:
        varied.append(f"skull: conductivity within a factor {spread.skull_factor:g}")
    if spread.electrode_mm:
        varied.append(f"cap slip: SD {spread.electrode_mm:g} mm")
    return f"{counted(count, 'variation')} of the template ({'; '.join(varied)})"


def methods(design: SimulationDesign, table: pd.DataFrame, grid_points: int, people: str) -> str:
    simulation = design.options.simulation
    sites = [
        f"under {at}" if isinstance(at, str) else f"at {list(at)} mm" for at in simulation.sources
    ]
    conductivities = listed(design.template.tissues[:4], "g")
    background = (
        "Independent 1/f activity was added throughout the cortex. On the scalp and within the "
        f"band of the coherence, its RMS was {simulation.background:.0%} of the three dipoles'. "
    )
    setups = table[["electrode_set", "n_electrodes", "head_model"]].drop_duplicates().to_numpy()
    caps = [f"{size} electrodes and the {model} head" for _, size, model in setups]
    return (
        f"{simulation.subjects} {people} were simulated, on "
        f"{_heads(design, table['individual_head'].nunique())}, by quadratic finite elements "
        f"({design.vertices} vertices a layer; the template's brain, CSF, skull and scalp at "
        f"{conductivities} S/m), and reconstructed at {grid_words(simulation.grid, grid_points)}, "
        f"with {in_prose(f'({number}) {cap}' for number, cap in enumerate(caps, 1))}. "
        f"Each subject had three {simulation.frequency_hz:g} Hz dipoles of random orientation, "
        f"off the grid, {sites[0]}, {sites[1]} (+90°) and {sites[2]} (−90°), active in "
        f"{simulation.active_share:.0%} of {simulation.epochs} epochs. The latter two shared "
        f"{table['coupling'].min():.0%} to {table['coupling'].max():.0%} of the first's active "
        f"epochs. {background if simulation.background else ''}White sensor noise at "
        f"{simulation.sampling_rate_hz:g} Hz was added at amplitude SNRs of "
        f"{listed(simulation.snrs, 'g')}. The error was the distance from the "
        "peak of WND to the first dipole. Errors were compared by repeated-measures ANOVA with "
        "Greenhouse and Geisser's correction, and by paired t tests "
        f"with Bonferroni's, with the {unit_of(table).removeprefix('individual_')} as the unit. "
        "The setups' correlations of WND with coupling were compared by Meng's test, with Holm's "
        "correction."
    )
