"""The step of `assess`: one recording's montages, ranked on its own EEG, and the best of them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from neomontage.archive.call import Call
from neomontage.archive.entries import Entry
from neomontage.archive.examining import BANDS_HZ
from neomontage.archive.screening import Screened
from neomontage.archive.steps import remember, screened
from neomontage.assess.montages import Outlook, Weights
from neomontage.assess.outlook import outlook
from neomontage.assess.simulated import Simulated, quantile_of, simulated
from neomontage.memory.store import Recent
from neomontage.population.answer import CITED, Answer, answer_table
from neomontage.population.visibility import area_snrs

# A montage is not advised if the recording's own EEG puts it so far behind the best. Clean real
# babies put the population's best up to 2 dB behind, and their advice must not follow an artefact.
FAR_BEHIND_DB = 3
_HEADS = 4  # That a recording's montages are ranked on.
_QUIETEST = 0.2  # Of the usual ratio of its power to the simulated one, in any direction.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Advice:
    montage: str
    area_cm: float
    percents: tuple[float, float, float]  # The median, and the range of 9 in 10 babies.
    smallest_area_cm: float
    weights: Weights
    answer: dict[str, list]  # Its rows of `answer.csv`.


@dataclass(frozen=True, eq=False)
class Scored:
    behind_db: dict[float, dict[str, float]]  # By size and montage; empty with too little signal.
    advice: Advice


def _own_background(findings: Screened, whole: Simulated, band_hz: tuple[float, ...]) -> np.ndarray:
    """Among the whole cap's electrodes, at any scale.

    A bridge silences an area's rhythm too, so no direction is left far quieter than it should be.
    """
    overlaps = [max(0, min(high, band_hz[1]) - max(low, band_hz[0])) for low, high in BANDS_HZ]
    measured = np.average(findings.backgrounds, axis=0, weights=overlaps)
    wiring = findings.cap.wiring
    to_whole = np.equal.outer(whole.electrodes, wiring.electrodes).astype(float)
    usual = to_whole.T @ whole.usual_background @ to_whole
    powers, axes = np.linalg.eigh(wiring.known @ usual @ wiring.known.T)
    is_seen = powers > _ROUNDING * powers[-1]
    whitening = (axes[:, is_seen] / np.sqrt(powers[is_seen])).T @ wiring.known
    ratios, directions = np.linalg.eigh(whitening @ measured @ whitening.T)
    patterns = to_whole @ usual @ whitening.T @ directions
    return (patterns * np.maximum(ratios, _QUIETEST * np.median(ratios))) @ patterns.T


def _behind_db(
    background: np.ndarray, whole: Simulated, seen: Outlook, answer: Answer
) -> dict[float, dict[str, float]]:
    """How much stronger a rhythm must be in each montage than in the best, to be visible as often
    as in simulated babies. That needs no scale for the rhythm."""
    behind = {}
    for areas in (areas for areas in whole.areas if areas.sources == "smooth"):
        ranking = answer.ranking("cap", areas.size_cm)
        share = np.clip(ranking["median"].max() / 100, 0.05, 0.95)
        gains, levels = areas.gains[:_HEADS], {}
        for name in ranking["montage"]:
            matrix = seen.weights(name, areas.size_cm).on(whole.electrodes)
            snrs = area_snrs(matrix, gains, background)
            levels[name] = 10 * np.log10(quantile_of(snrs, 1 - share, areas.weights[:_HEADS]))
        behind[areas.size_cm] = {name: max(levels.values()) - db for name, db in levels.items()}
    return behind


def with_own_ranking(table: pd.DataFrame, behind_db: dict[float, dict[str, float]]) -> pd.DataFrame:
    """With the column `behind_db`. A montage that is far behind is no longer `recordable`."""
    cells = zip(table["area_cm"].tolist(), table["montage"].tolist(), strict=True)
    behind = np.array([behind_db.get(size, {}).get(name, np.nan) for size, name in cells])
    is_far = behind > FAR_BEHIND_DB
    return table.assign(behind_db=behind, recordable=table["recordable"] & ~is_far)


def answer_of(
    call: Call, table: pd.DataFrame, sources: str = "smooth", metric: str = CITED
) -> Answer:
    """For the region that the user asks about."""
    wanted = {"sources": sources, "metric": metric, "region": call.region}
    rows = np.all([table[key].to_numpy() == value for key, value in wanted.items()], axis=0)
    return Answer(table[rows], call.standard, call.settings.report.discernible_share)


def _advice(call: Call, seen: Outlook, table: pd.DataFrame) -> Advice:
    answer = answer_of(call, table)
    size = answer.advised_size("cap", call.area_cm)
    best = answer.best("cap", size)
    asked = table[table["region"] == call.region]
    return Advice(
        best["montage"],
        size,
        (best["median"], best["low"], best["high"]),
        answer.smallest_area("cap").median,
        seen.weights(best["montage"], size),
        answer_table(asked, answer.standard, answer.share, call.area_cm).to_dict("list"),
    )


_ADVICE = Recent[Advice](32)


def outlook_of(call: Call, entry: Entry, cores: int = 1) -> Outlook:
    findings = entry.findings
    return outlook(call.heads(entry.head_class), findings.worn, findings.cap, cores)


def score(call: Call, entry: Entry, cores: int) -> Scored:
    heads, findings, band_hz = call.heads(entry.head_class), entry.findings, call.bands[0]
    settings = [heads.digest, findings.worn.digest, findings.cap.digest, call.settings.report]

    def compute() -> Scored:
        seen, behind = outlook_of(call, entry, cores), {}
        if findings.has_signal and entry.is_scored:
            whole = simulated(heads, findings.worn, cores)
            # An entry of a folder has dropped its backgrounds.
            in_full = (
                findings if entry.is_alone else screened(call, entry).findings.in_band(band_hz)
            )
            background = _own_background(in_full, whole, band_hz)
            behind = _behind_db(background, whole, seen, answer_of(call, seen.table))
        table = with_own_ranking(seen.table, behind)
        key = repr([settings, table["recordable"].tolist()])
        return Scored(behind, _ADVICE.get(key, lambda: _advice(call, seen, table)))

    return remember(call, entry, Scored, __file__, settings, compute)
