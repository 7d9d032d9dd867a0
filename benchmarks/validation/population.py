"""The population at full size, against heads that it never saw and against a real newborn."""

from contextlib import chdir
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from neomontage.electrodes.montages.derivations import designed_matrix
from neomontage.electrodes.montages.designs import MontageDesign
from neomontage.electrodes.sets import read_placed_set
from neomontage.files.tables import write_table
from neomontage.population.design import covariances
from neomontage.population.heads import heads_of
from neomontage.population.solved_head import read_solved_head
from neomontage.settings import load_settings
from neomontage.statistics.spread import spread_of
from neomontage.studies.population.tables import CELL
from validation import newborn_eeg
from validation.runs import DATA, ranged, run, table_of

HEADS, PREVIEW = 64, 16
FULL = {"population": {"n_heads": HEADS}}
SETS = ("19", "32", "66", "85")
KNOWN = "montage not in ['designed', 'reference_free']"


@cache
def _full():
    return run("population", FULL, "population")


def _subjects():
    with chdir(_full()):
        settings = load_settings(["config/config.yaml"])
    for member in heads_of(settings.population.families(settings, settings.synchrony)):
        with chdir(_full()):
            solved = read_solved_head(member, settings.seed)
        yield solved


def _placed(name):
    return read_placed_set(_full() / f"results/heads/template/electrodes/{name}.json")


def _plain_whitening():
    """Montages that are designed for an SNR of 10, on electrodes that never slip."""
    folder, sets = _full() / "plain", list(map(_placed, SETS))
    if not folder.exists():
        still = (replace(w, recording={"placement_error_mm": 0}) for w in _subjects())
        found = zip(*(covariances(solved, sets, 100) for solved in still), strict=True)
        for placed, own in zip(sets, found, strict=True):
            matrix = designed_matrix(MontageDesign(np.array(own), ("any",) * len(own)).gain(), 10)
            names = list(placed.members.names)
            table = pd.DataFrame(matrix, pd.Index(names, name="channel"), names).reset_index()
            write_table(folder / f"{placed.name}.csv", table, digits=15)
    return {
        f"plain{n}": {"type": "weights", "file": str(folder / f"{n}.csv"), "electrode_sets": [n]}
        for n in SETS
    }


@cache
def _fresh():
    """The heads of another seed, on which no choice was made."""
    config = {"seed": 1, "montages": _plain_whitening()}
    config["population"] = {"n_heads": HEADS, "iterations": 2}
    return table_of(run("fresh", config, "population"), "population")


def shares():
    found = table_of(_full(), "population_summary").query(
        "metric == 'M' and n_parcels in [20, 100] and electrode_set in @SETS"
    )
    ceiling = table_of(_full(), "population_ceiling").assign(montage="ceiling")
    rows = []
    for (sources, count, size), own in found.groupby(["sources", "n_parcels", "n_electrodes"]):
        limit = ceiling.query("sources == @sources and n_parcels == @count")
        cells = pd.concat([own, limit[limit["n_electrodes"] == size]]).set_index("montage")
        percent = cells[["median", "low", "high"]] * 100 / count
        areas = f"{own['parcel_diameter_mm'].iloc[0] / 10:.1f} cm"
        shown = ("cz", "average", "csd", "designed", "ceiling")
        if count == 100 or (sources, size) == ("smooth", 19):
            rows.append(
                {"sources": sources, "areas": areas, "electrodes": size}
                | {name: ranged(*percent.loc[name]) for name in shown}
            )
    return pd.DataFrame(rows).sort_values("sources", ascending=False, kind="stable")


def _held(stated, new, metric):
    """For each cell, the share of `new` heads that lie in the range of the `stated` ones."""
    news, found = new.groupby(CELL)[metric], {}
    for cell, own in stated.groupby(CELL):
        if cell in news.groups and (metric != "M" or own["M"].median() >= 1):
            most = cell[-1] if metric == "M" else 1
            _, low, high = spread_of(own[metric].values, own[f"{metric}_error"].values, 0, most)
            found[cell] = news.get_group(cell).between(low, high).mean()
    return pd.Series(found)


def ranges():
    """Each run's heads, whole and in four previews, against the other run's."""
    runs = table_of(_full(), "population"), _fresh()
    rows = []
    for size in (PREVIEW, HEADS):
        for metric in ("M", "MFC"):
            held = pd.concat(
                [
                    _held(part, new, metric)
                    for stated, new in (runs, runs[::-1])
                    for _, part in stated.groupby(pd.factorize(stated["head"])[0] // size)
                ],
                axis=1,
            )
            rows.append(
                {"heads": size, "metric": metric, "held": f"{held.mean(axis=None):.0%}"}
                | {
                    f"by {name}": "{:.0%} to {:.0%}".format(*shares.agg(["min", "max"]))
                    for name, shares in (
                        ("run", held.mean()),
                        ("cell, 60 parcels and more", held.drop(20, level=-1).mean(axis=1)),
                        ("cell, 20 parcels", held.xs(20, level=-1).mean(axis=1)),
                    )
                }
            )
    return pd.DataFrame(rows)


def designed():
    """Paired within heads, at 100 parcels."""
    rows = []
    heads = _fresh().query("n_parcels == 100 and electrode_set in @SETS")
    for (sources, size), own in heads.groupby(["sources", "n_electrodes"]):
        m = own.pivot(index="head", columns="montage", values="M")
        ours, plain = m.pop("designed"), m.pop(f"plain{size}")
        known = m.drop(columns="reference_free")
        rival = known.median().idxmax()
        rows.append(
            {"sources": sources, "electrodes": size, "M": ours.median(), "best other": rival}
            | {"its M": known[rival].median(), "ratio": ours.median() / known[rival].median()}
            | {"best in": f"{(ours > known.max(axis=1)).mean():.0%}"}
            | {"over plain whitening": f"{ours.mean() / plain.mean() - 1:+.1%}"}
        )
    return pd.DataFrame(rows).sort_values("sources", ascending=False, kind="stable")


def other_metrics():
    """The designed montage beside the best other one on each metric, for smooth sources."""
    found = table_of(_full(), "population_summary").query(
        "sources == 'smooth' and n_parcels in [20, 100] and electrode_set in @SETS"
    )
    rows = []
    for (count, size), own in found.groupby(["n_parcels", "n_electrodes"]):
        row = {"parcels": count, "electrodes": size}
        for metric, sign in (("M", 1), ("MFC", 1), ("cFNP", -1), ("cDS", -1)):
            cells = own[own["metric"] == metric]
            values = cells.query(KNOWN).set_index("montage")["median"]
            ours, rival = (
                cells.query("montage == 'designed'")["median"].item(),
                (sign * values).idxmax(),
            )
            mark = "**" * bool(sign * (values[rival] - ours) > 0)
            row[metric] = f"{ours:.3g}; {mark}{rival} {values[rival]:.3g}{mark}"
        rows.append(row)
    return pd.DataFrame(rows)


def real_skull():
    files = {"scalp": "NNscalp.stl", "bone": "NNskull_lowpoly.STL"}
    surfaces = {role: str(DATA / "ucl_neonate" / name) for role, name in files.items()}
    config = {"heads": {"ucl": {"surfaces": surfaces}}}
    config["population"] = {"heads": ["ucl"], "n_heads": 8, "iterations": 2, "n_parcels": [20, 100]}
    real = table_of(run("ucl", config, "population"), "population")
    drawn, rows = table_of(_full(), "population"), []
    for count, size in ((20, 19), (100, 19), (100, 66), (100, 85)):
        row = {"parcels": count, "electrodes": size}
        for montage in ("average", "csd", "designed"):
            cell = f"n_parcels == {count} and n_electrodes == {size} and montage == '{montage}'"
            own, others = (t.query(f"sources == 'smooth' and {cell}")["M"] for t in (real, drawn))
            row[montage] = f"{own.median():.1f}; above {(others < own.median()).mean():.0%}"
        rows.append(row)
    return pd.DataFrame(rows)


def real_eeg():
    found = newborn_eeg.compare(DATA / "recordings/eeg_burst_eg.edf", _subjects(), _placed("19"))
    ends = found.groupby("model", sort=False).agg(
        lambda v: " to ".join(dict.fromkeys(f"{end:.2f}" for end in (v.min(), v.max())))
    )
    return ends.reset_index()
