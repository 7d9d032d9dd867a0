"""How far each setup agrees with the dense-cap beamformer, and with behaviour."""

from collections.abc import Mapping

import pandas as pd
from scipy import stats

from neomontage.studies.source_connectivity.cohort import FULL_CAP, SETUP
from neomontage.studies.source_connectivity.statistics import pearson

_CORRELATION = ["n", "r", "r_low", "r_high", "p"]


def _correlations(table: pd.DataFrame, keys: list[str], column: str) -> pd.DataFrame:
    """Of WND with `column`, for each value of the `keys`."""
    rows = [
        (*key, *pearson(group["wnd"].to_numpy(), group[column].to_numpy()).values())
        for key, group in table.groupby(keys, sort=False)
    ]
    return pd.DataFrame(rows, columns=[*keys, *_CORRELATION])


def _beside_reference(nodes: pd.DataFrame) -> pd.DataFrame:
    """Regional rows with their subject's reference: its own head's full-cap beamformer, or else
    the template's. The reference's own rows are left out, for they agree by definition.
    """
    regional = nodes[nodes["level"] == "region"]
    dense = regional[(regional["cap"] == FULL_CAP) & (regional["method"] == "beamformer")]
    has_head = dense["subject"].isin(dense.loc[dense["head_model"] == "individual", "subject"])
    reference = dense[(dense["head_model"] == "individual") == has_head]
    wanted = reference[["subject", "node", "wnd"]].rename(columns={"wnd": "reference"})
    return regional.drop(reference.index).merge(wanted, on=["subject", "node"])


def fidelity(nodes: pd.DataFrame) -> pd.DataFrame:
    """Correlations with the reference: across regions in each subject, and the other way round.

    Neighbouring regions share leaked signal, so across regions there is no honest interval.
    """
    table = _beside_reference(nodes).rename(columns={"node": "region"})
    in_subjects = _correlations(table, [*SETUP, "subject"], "reference").assign(across="regions")
    in_regions = _correlations(table, [*SETUP, "region"], "reference").assign(across="subjects")
    both = pd.concat([in_subjects.drop(columns=["r_low", "r_high", "p"]), in_regions])
    return both[[*SETUP, "across", "subject", "region", *_CORRELATION]].reset_index(drop=True)


def behaviour(nodes: pd.DataFrame, scores: Mapping[str, float]) -> pd.DataFrame:
    """The correlation of each region's, electrode's and component's WND with the score.

    `p_fdr` is Benjamini and Hochberg's adjustment over the nodes of one setup and level.
    """
    table = nodes.assign(score=nodes["subject"].map(scores).astype(float))
    families = []
    for _, rows in table.groupby([*SETUP, "level"], sort=False):
        tests = _correlations(rows, [*SETUP, "level", "node"], "score")
        p = tests["p"].dropna()
        families.append(tests.assign(p_fdr=pd.Series(stats.false_discovery_control(p), p.index)))
    return pd.concat(families, ignore_index=True)
