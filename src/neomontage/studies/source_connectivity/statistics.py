"""The tests of the simulation's outcomes."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.multitest import multipletests

from neomontage.statistics.intervals import Estimate, mean_of, student, unseen_events

METHOD = ["electrode_set", "head_model", "inverse"]
MEASURES = ("wnd", "mean_coherence")
ERROR, NEAREST = "localization_error_mm", "nearest_source_mm"
CHANCE = {ERROR: "chance_error_mm", NEAREST: "nearest_chance_mm"}
MIN_HEADS = 4  # Fewer shared heads are no sample of heads.
MIN_PAIRS = 4  # Fisher's z has a variance of 1 / (n − 3).


def pearson(first: np.ndarray, second: np.ndarray) -> dict[str, float]:
    """Pearson's r of the complete pairs, its 95% interval and p; NaN where it has no meaning."""
    complete = np.isfinite(first) & np.isfinite(second)
    first, second = first[complete], second[complete]
    values = [np.nan] * 4
    if len(first) >= MIN_PAIRS and np.ptp(first) > 0 and np.ptp(second) > 0:
        result = stats.pearsonr(first, second)
        values = [result.statistic, *result.confidence_interval(), result.pvalue]
    return {"n": len(first), **dict(zip(("r", "r_low", "r_high", "p"), values, strict=True))}


def meng_test(outcome: np.ndarray, predictors: np.ndarray) -> tuple[float, float]:
    """Do the rows of `predictors` (k, n) correlate equally with `outcome` (n,)? χ² and p.

    After Meng, Rosenthal and Rubin (1992). For two rows, χ² is the square of their z.
    """
    count, n = predictors.shape
    matrix = np.corrcoef(outcome, predictors)
    r, between = matrix[0, 1:], np.median(matrix[1:, 1:][np.triu_indices(count, 1)])
    if between > 1 - 1e-12:
        return 0.0, 1.0
    mean_square = np.mean(r**2)
    f = min(1.0, (1 - between) / (2 * (1 - mean_square)))
    h = (1 - f * mean_square) / (1 - mean_square)
    fisher = np.arctanh(r)
    chi_square = (n - 3) * np.sum((fisher - fisher.mean()) ** 2) / ((1 - between) * h)
    return float(chi_square), float(stats.chi2.sf(chi_square, count - 1))


def unit_of(table: pd.DataFrame) -> str:
    """The column that tells independent cases apart: the head, if there are enough to compare."""
    return "individual_head" if table["individual_head"].nunique() >= MIN_HEADS else "subject"


def by_method(table: pd.DataFrame, column: str, unit: str) -> dict[str, np.ndarray]:
    """Each setup and inverse's values, one for each `unit`: the mean of its rows."""
    return {
        "/".join(map(str, key)): rows.groupby(unit)[column].mean().to_numpy()
        for key, rows in table.groupby(METHOD, sort=False)
    }


def paired_comparisons(table: pd.DataFrame) -> pd.DataFrame:
    """Paired t tests of the localisation error (first − second), averaged over SNRs.

    Both p and the intervals have Bonferroni's correction, so that they agree.
    """
    errors = by_method(table, ERROR, unit_of(table))
    pairs = pd.DataFrame(combinations(errors, 2), columns=["first", "second"])
    differences = np.array([errors[a] - errors[b] for a, b in combinations(errors, 2)]).T
    count, mean = len(differences), differences.mean(axis=0)
    error = np.maximum(differences.std(axis=0, ddof=1) / np.sqrt(count), 1e-12)
    _, low, high = student(mean, error, count, tests=len(pairs))
    p = np.minimum(2 * len(pairs) * stats.t.sf(np.abs(mean) / error, count - 1), 1)
    return pairs.assign(difference_mm=mean, difference_low=low, difference_high=high, p=p)


def mean_error(rows: pd.DataFrame, unit: str, column: str = ERROR) -> Estimate:
    """Most peaks lie near the source and a few anywhere, which a small sample may not show."""
    errors = rows.groupby(unit)[column].mean().to_numpy()
    mean, low, high = mean_of(errors)
    unseen = min(unseen_events(len(errors)), 1) * (rows[CHANCE[column]].mean() - mean)
    return Estimate(mean, max(low, 0), max(high, mean + unseen))


def summarise(table: pd.DataFrame) -> pd.DataFrame:
    """Both outcomes for each setup, inverse and SNR, with 95% intervals across subjects."""
    summary = []
    keys = ["electrode_set", "n_electrodes", "head_model", "inverse", "snr"]
    for key, rows in table.groupby(keys, sort=False):
        error = mean_error(rows, unit_of(table)).columns(ERROR)
        row = dict(zip(keys, key, strict=True)) | {"subjects": len(rows), **error}
        for measure in MEASURES:
            tested = pearson(rows["coupling"].to_numpy(), rows[measure].to_numpy())
            row |= {f"{measure}_{name}": value for name, value in tested.items() if name != "n"}
        summary.append(row)
    return pd.DataFrame(summary)


def meng_table(table: pd.DataFrame) -> pd.DataFrame:
    """Whether setups track coupling equally: all at once, and each pair, at each SNR.

    `p_holm` is corrected within a measure: among the tests of all, and among those of pairs.
    """
    tests = []
    for measure in MEASURES:
        for snr, rows in table.groupby("snr", sort=False):
            coupling = rows.groupby("subject")["coupling"].first().to_numpy()
            groups = by_method(rows, measure, "subject")
            compared = {("all", "all"): list(groups)}
            compared |= {pair: list(pair) for pair in combinations(groups, 2)}
            for (first, second), names in compared.items():
                values = np.array([groups[name] for name in names])
                chi_square, p = meng_test(coupling, values)
                r = np.corrcoef(coupling, values)[0, 1:]
                z = np.nan if first == "all" else np.sign(r[0] - r[1]) * np.sqrt(chi_square)
                tests.append((measure, snr, first, second, chi_square, len(names) - 1, z, p))
    columns = ["measure", "snr", "first", "second", "chi_square", "df", "z", "p"]
    meng = pd.DataFrame(tests, columns=columns)
    families = meng.groupby(["measure", meng["first"] == "all"])["p"]
    return meng.assign(p_holm=families.transform(lambda p: multipletests(p, method="holm")[1]))
