"""The bouts' slopes summed up by band, and compared between bands."""

import itertools

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.multitest import multipletests

from neomontage.statistics.intervals import jackknife_error, student
from neomontage.studies.spatial_spectrum.settings import Band

MIN_BOUTS = 3
_STRETCHES = 8  # Bouts resemble their neighbours in time, so only stretches count as independent.


def band_label(band: Band) -> str:
    return f"{band[0]:g}-{band[1]:g} Hz"


def _left_out(bouts: pd.DataFrame) -> list[pd.DataFrame]:
    """The bouts without each stretch of the recording in turn."""
    stretches = (bouts.peak_s.rank(method="dense") - 1) * _STRETCHES // bouts.peak_s.nunique()
    return [bouts[stretches != stretch] for stretch in stretches.unique()]


def slope_table(bouts: pd.DataFrame, bands: list[str]) -> pd.DataFrame:
    """Each band's mean slope per cm, with its standard error and Student's 95% interval."""
    rows = []
    for band in bands:
        in_band = bouts[bouts.band == band]
        mean, error, count = np.nan, np.nan, len(in_band)
        if count >= MIN_BOUTS:
            means = np.array([rest.slope_per_cm.mean() for rest in _left_out(in_band)])
            mean, error, count = in_band.slope_per_cm.mean(), jackknife_error(means), len(means)
        rows.append((band, len(in_band), *student(mean, error, count), error))
    columns = ["band", "n_bouts", "slope_per_cm", "slope_low", "slope_high", "sem"]
    return pd.DataFrame(rows, columns=columns)


def _mann_whitney(first: pd.DataFrame, second: pd.DataFrame) -> tuple[float, float]:
    """U, and the larger of two p values: the usual one, and one from the stretches' jackknife."""
    u, p = stats.mannwhitneyu(first.slope_per_cm, second.slope_per_cm)
    shares = []
    for rest in _left_out(pd.concat([first, second])):
        ranks = rest.slope_per_cm.rank()[rest.band == first.band.iloc[0]]
        others = len(rest) - len(ranks)
        shares.append((ranks.mean() - (len(ranks) + 1) / 2) / others if others else np.nan)
    error = jackknife_error(np.nan_to_num(shares, nan=0.5))
    t = abs(u / (len(first) * len(second)) - 0.5) / max(error, 1e-12)
    return u, max(p, 2 * stats.t.sf(t, len(shares) - 1))


def comparison_table(bouts: pd.DataFrame, bands: list[str]) -> pd.DataFrame:
    """Two-sided Mann–Whitney tests of each pair of bands, with Holm's correction."""
    by_band = {band: bouts[bouts.band == band] for band in bands}
    tested = [band for band in bands if len(by_band[band]) >= MIN_BOUTS]
    rows = [
        (a, b, len(by_band[a]), len(by_band[b]), *_mann_whitney(by_band[a], by_band[b]))
        for a, b in itertools.combinations(tested, 2)
    ]
    table = pd.DataFrame(rows, columns=["band_a", "band_b", "n_a", "n_b", "u", "p"])
    return table.assign(p_holm=multipletests(table.p, method="holm")[1] if rows else np.nan)
