"""The simulation of Nguyen-Danse et al. (2021), on subjects that no choice was made on."""

from functools import cache

import pandas as pd

from neomontage.studies.source_connectivity import statistics
from neomontage.studies.source_connectivity.report.figures import setup_name
from validation.runs import ranged, run, table_of

COHORTS = {
    "newborn": ("template", 1),
    "adult": ("adult", 1),
    "adult, no background": ("adult", 0),
}
DENSE, TEMPLATE, SPARSE = "biosemi128/individual", "biosemi128/template", "19/template"


@cache
def _table(cohort, name=""):
    head, background = COHORTS[cohort]
    study = {"head": head, "simulation": {"subjects": 38, "background": background}}
    config = {"seed": 2, "source_connectivity": study}
    folder = run(f"connectivity-{head}-{background}", config, "source_connectivity")
    return table_of(folder, f"source_connectivity{name}")


def errors():
    columns = {}
    for cohort in COHORTS:
        table = _table(cohort)
        columns[cohort] = {
            setup_name(*key): ranged(*statistics.mean_error(rows, "subject", statistics.ERROR))
            for key, rows in table.groupby(statistics.METHOD, sort=False)
        }
        chance = table[statistics.CHANCE[statistics.ERROR]].mean()
        columns[cohort]["a random point"] = f"{chance:.0f}"
    return pd.DataFrame(columns).reset_index(names="setup")


def _findings(cohort):
    terms = _table(cohort, "_anova").set_index("term")
    papers = _table(cohort, "_anova_as_in_paper").set_index("term")
    pairs, summary = (
        _table(cohort, "_tukey").set_index(["first", "second"]),
        _table(cohort, "_summary"),
    )

    def effect(term):
        return (
            f"F = {terms.F[term]:.1f}, p = {terms.p[term]:.1g} (paper's way: {papers.F[term]:.1f})"
        )

    def cost(first, second, inverse):
        mean, low, high, _ = -pairs.loc[f"{first}/{inverse}", f"{second}/{inverse}"]
        return ranged(mean, high, low, "+.0f")

    def tracking(measure):
        r = summary[f"{measure}_r"]
        return f"{r.min():.2f} to {r.max():.2f}"

    return {
        "the inverse matters (F = 351)": effect("inverse"),
        "the setup matters (F = 85)": effect("setup"),
        "SNR does not (p = 0.36)": effect("snr"),
        "a template costs the beamformer, mm": cost(DENSE, TEMPLATE, "beamformer"),
        "so do 19 electrodes, mm": cost(TEMPLATE, SPARSE, "beamformer"),
        "19 electrodes cost sLORETA nothing, mm": cost(TEMPLATE, SPARSE, "sloreta"),
        "WND follows coupling, r": tracking("wnd"),
        "… before z-scoring, r": tracking("mean_coherence"),
    }


def findings():
    return pd.DataFrame({c: _findings(c) for c in COHORTS}).reset_index(names="the paper finds")
