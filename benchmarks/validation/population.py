"""The default population, against heads that it never saw and against a real skull."""

import numpy as np
import pandas as pd
import yaml

from neomontage.population.answer import CITED, PAPERS
from neomontage.population.question import METRICS
from neomontage.population.scores import read_scores
from neomontage.population.summary import GroupSummary
from neomontage.rules.population import SCORES
from neomontage.statistics.spread import spread_of
from neomontage.studies.population.tables import BETTER, CELL
from validation.runs import DATA, ROOT, fresh, preview, ranged, run, table_of

PREVIEW = 16
_ENDS = ["median", "low", "high"]


def _by_size(folder, metric=CITED):
    return table_of(folder, "population_by_size").query("sources == 'smooth' and metric == @metric")


def shares():
    found, papers = _by_size(preview().folder), _by_size(preview().folder, PAPERS)
    rows = []
    for cap, size in (("19", 2), ("19", 4), ("32", 4), ("85", 2), ("85", 4), ("85", 6)):
        cell = f"electrode_set == '{cap}' and area_cm == {size}"
        own, paper = (table.query(cell).set_index("montage") for table in (found, papers))
        shown = ("cz", "average", "csd_default", "designed", "matched")
        rows.append(
            {"electrodes": cap, "areas": f"{size} cm"}
            | {name: ranged(*own.loc[name, _ENDS]) for name in shown}
            | {"ceiling": f"{own['ceiling'].iloc[0]:.0f}"}
            | {"the paper's measure, matched": ranged(*paper.loc["matched", _ENDS])}
        )
    return pd.DataFrame(rows)


def matched():
    """Its lead over the best other montage that can be recorded, in points."""
    found = _by_size(preview().folder).query("recordable")
    medians = found.pivot(
        index=["n_electrodes", "electrode_set", "area_cm"], columns="montage", values="median"
    )
    leads = (medians.pop("matched") - medians.max(axis=1)).map("{:+z.0f}".format).unstack()
    leads = leads.rename(columns="{:g} cm".format).droplevel("n_electrodes")
    return leads.rename_axis("set").reset_index()


def other_metrics():
    """The matched montage beside the best other one on each of the paper's metrics."""
    found = table_of(preview().folder, "population_summary").query(
        "sources == 'smooth' and n_parcels in [20, 100] and electrode_set in ['19', '85']"
    )
    rows = []
    for (count, size), own in found.groupby(["n_parcels", "n_electrodes"]):
        row = {"parcels": count, "electrodes": size}
        for metric, sign in BETTER.items():
            values = own[own["metric"] == metric].set_index("montage")["median"]
            ours, rival = (
                values["matched"],
                (sign * values.drop(["matched", "reference_free"])).idxmax(),
            )
            other = f"{rival} {values[rival]:.3g}"
            row[metric] = f"{ours:.3g}; " + (
                f"**{other}**" if sign * (values[rival] - ours) > 0 else other
            )
        rows.append(row)
    return pd.DataFrame(rows)


def noise_split():
    found = table_of(preview().folder, "population_noise_split").query(
        "montage == 'matched' and area_cm == 2"
    )
    table = found.pivot(
        index=["n_electrodes", "electrode_set"], columns="noise_share", values="median"
    )
    table = table.map("{:.0f}".format).rename(columns="{:.0%} is noise".format)
    return table.droplevel("n_electrodes").rename_axis("set").reset_index()


def _babies(population_run):
    scores = read_scores(population_run.folder.glob(SCORES.format(batch="*")))
    return [scores[head.name] for head in population_run.population.heads]


def _held_by_size(stated, new, metric, regions):
    """For each cell that is not all but blind, the share of the new babies in the stated range."""
    question, cells = preview().population.question, list(new[0].cells)
    stated, new = (GroupSummary("all", heads, question) for heads in (stated, new))
    table = stated.regions() if regions else stated.by_size().assign(region="")
    rows = table.query("sources == 'smooth' and metric == @metric")
    values, held = new.stacked("values")[:, :, 0, :, METRICS.index(metric)], []
    for row in rows.itertuples():
        if (cell := (row.electrode_set, row.montage)) in cells and abs(row.median) >= 1:
            where = question.sizes_cm.index(row.area_cm), ["", *question.regions].index(row.region)
            own = values[:, cells.index(cell), *where]
            held.append(np.mean((row.low <= own) & (own <= row.high)))
    return held


def _held_m(stated, new):
    news, held = new.groupby(CELL)["M"], []
    for cell, own in stated.groupby(CELL):
        if cell in news.groups and own["M"].median() >= 1:
            _, low, high = spread_of(own["M"].values, own["M_error"].values, 0, cell[-1])
            held.append(news.get_group(cell).between(low, high).mean())
    return held


def ranges():
    """Four sets of 16 heads, from two seeds, each against the other three."""
    babies = _babies(preview()) + _babies(fresh())
    heads = pd.concat(
        [
            table_of(each.folder, "population").assign(seed=each.population.seed)
            for each in (preview(), fresh())
        ]
    )
    heads = heads.query("electrode_set in ['19', '85'] and n_parcels in [20, 100]")
    blocks = heads.groupby(["seed", "head"], sort=False).ngroup() // PREVIEW
    held = {}
    for block in range(len(babies) // PREVIEW):
        own = babies[PREVIEW * block : PREVIEW * (block + 1)]
        # The first run has further caps, which the others lack.
        others = [head for head in babies[PREVIEW:] if head not in own]
        for name, found in {
            "`visible_percent`": _held_by_size(own, others, CITED, False),
            "`visible_percent` in a region": _held_by_size(own, others, CITED, True),
            "`snr_db`": _held_by_size(own, others, "snr_db", False),
            "M": _held_m(heads[blocks == block], heads[blocks != block]),
        }.items():
            held.setdefault(name, []).append(found)
    return pd.DataFrame(
        {"measure": name, "held": f"{np.mean(np.concatenate(runs)):.0%}"}
        | {"by run": f"{min(map(np.mean, runs)):.0%} to {max(map(np.mean, runs)):.0%}"}
        | {
            "in 9 of 10 cells": "{:.0%} to {:.0%}".format(
                *np.percentile(np.concatenate(runs), [5, 95])
            )
        }
        for name, runs in held.items()
    )


def real_skull():
    files = {"scalp": "NNscalp.stl", "bone": "NNskull_lowpoly.STL"}
    surfaces = {role: str(DATA / "ucl_neonate" / name) for role, name in files.items()}
    config = {
        "heads": {"ucl": {"surfaces": surfaces}},
        "synchrony": {"electrode_sets": ["19", "85"]},
    }
    config["population"] = {"heads": ["ucl"], "n_heads": 8, "iterations": 2, "n_parcels": [20]}
    scores = _by_size(run("ucl", config, "population_by_size"))
    rows = []
    for cap, size in (("19", 2), ("19", 4), ("85", 2), ("85", 4)):
        row = {"electrodes": cap, "areas": f"{size} cm"}
        for montage in ("average", "csd_default", "matched"):
            cell = f"electrode_set == '{cap}' and area_cm == {size} and montage == '{montage}'"
            row[montage] = f"{scores.query(cell)['median'].iloc[0]:.0f}"
        rows.append(row)
    return pd.DataFrame(rows)


def groups():
    """The example of a grant, for areas of 3 cm at term."""
    config = yaml.safe_load((ROOT / "config/examples/grant.yaml").read_text("utf-8"))
    rows = table_of(run("grant", config, "population_babies"), "population_babies")
    percent, number = "{:+z.0f}%".format, lambda n: "none" if pd.isna(n) else f"{n:.0f}"
    return pd.DataFrame(
        {"electrodes": row.n_electrodes, "measure": f"`{row.measure}`"}
        | {"heads alone": percent(row.heads_alone_percent), "babies a group": number(row.babies)}
        | {"heads alone, at 3 cm in both": percent(row.heads_alone_same_cm_percent)}
        for row in rows.query("sources == 'smooth' and area_cm == 3").itertuples()
    )
