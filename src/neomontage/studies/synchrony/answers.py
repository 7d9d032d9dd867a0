"""The tables read as a decision, for one head model."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from neomontage.montecarlo.wording import SIZE_TOLERANCE, electrodes


class OneHeadFindings:
    """A share of the cortex counts as reached when the lower end of M's interval reaches it.

    `comparisons` and `metrics` hold one model's rows; `diameters_mm` is indexed by parcel count.
    """

    def __init__(
        self,
        metrics: pd.DataFrame,
        comparisons: pd.DataFrame,
        diameters_mm: pd.Series,
        unrecordable: Collection[str],
    ) -> None:
        self._diameters_cm = diameters_mm / 10
        on_m = comparisons[comparisons["metric"] == "M"]
        keys = ["electrode_set", "n_parcels", "montage"]
        rows = metrics.merge(on_m[[*keys, "best_montage", "ties"]], on=keys)
        rows = rows[~rows["montage"].isin(list(unrecordable))]
        self._tied = rows[rows["ties"] & (rows["montage"] != rows["best_montage"])]
        best = rows[rows["montage"] == rows["best_montage"]]
        self._best = best.assign(assured=best["M_low"] / best["n_parcels"])

    def headline(self, model: str, electrode_set: str) -> str:
        """The best montage for a set, at the largest areas."""
        rows = self._best[self._best["electrode_set"] == electrode_set].sort_values("n_parcels")
        if rows.empty:
            return f"No montage that can be recorded was simulated for set {electrode_set}."
        row = rows.iloc[0]
        return (
            f"On one head ({model}), {electrodes(row)} in the {row['montage']} montage discern "
            f"{row['M'] / row['n_parcels']:.0%} of areas {self._size(row)}."
        )

    def top_down(self, electrode_set: str, share: float) -> str:
        """The best montage for a set, and the finest parcels of which it discerns `share`."""
        rows = self._best[self._best["electrode_set"] == electrode_set].sort_values("n_parcels")
        if rows.empty:
            return f"No montage that can be recorded was simulated for set {electrode_set}."
        start = f"With {electrodes(rows.iloc[0])}"
        enough = rows[rows["assured"] >= share]
        if enough.empty:
            row = rows.loc[rows["assured"].idxmax()]
            return (
                f"{start}, no simulated parcel size has {share:.0%} of the cortex discernible. "
                f"The nearest is areas of {self._size(row)}, with {self._outcome(row)}"
            )
        row = enough.iloc[-1]
        finer = rows[rows["n_parcels"] > row["n_parcels"]]
        beyond = (
            "No finer size was simulated."
            if finer.empty
            else f"At the next size simulated, {self._size(finer.iloc[0])}, the best montage "
            f"discerns {finer.iloc[0]['M'] / finer.iloc[0]['n_parcels']:.0%}."
        )
        return (
            f"{start}, the finest areas at which {share:.0%} of the cortex is discernible are "
            f"{self._size(row)}: use {self._outcome(row)} {beyond}"
        )

    def bottom_up(self, area_cm: float, share: float) -> str:
        """The fewest electrodes, and the montage, that discern `share` of areas of a diameter."""
        start = f"To resolve areas of {area_cm:g} cm over {share:.0%} of the cortex"
        sizes = self._diameters_cm[self._diameters_cm <= area_cm * (1 + SIZE_TOLERANCE)]
        if self._best.empty:
            return f"{start}: no montage that can be recorded was simulated."
        if sizes.empty:
            return (
                f"{start}: not simulated, for the finest parcels here are "
                f"{self._diameters_cm.min():.1f} cm. Add larger counts to synchrony.n_parcels."
            )
        n_parcels = sizes.index[np.abs(sizes - area_cm).argmin()]
        rows = self._best[self._best["n_parcels"] == n_parcels]
        basis = f"This is judged at the nearest size simulated, {self._size(rows.iloc[0])}."
        enough = rows[rows["assured"] >= share].sort_values(
            ["n_electrodes", "M"], ascending=[True, False]
        )
        if enough.empty:
            row = rows.loc[rows["M"].idxmax()]
            return (
                f"{start}, none of the simulated sets suffices. The best is {electrodes(row)} "
                f"with {self._outcome(row)} {basis}"
            )
        row = enough.iloc[0]
        return (
            f"{start}, the smallest simulated set that suffices has {electrodes(row)}: use "
            f"{self._outcome(row)} {basis}"
        )

    def _size(self, row: Any) -> str:
        return f"{self._diameters_cm[row['n_parcels']]:.1f} cm across ({row['n_parcels']} parcels)"

    def _outcome(self, row: Any) -> str:
        value, low, high = (row[key] / row["n_parcels"] for key in ("M", "M_low", "M_high"))
        tied = self._tied[
            (self._tied["electrode_set"] == row["electrode_set"])
            & (self._tied["n_parcels"] == row["n_parcels"])
        ]["montage"]
        ties = f" It ties with {', '.join(tied)}: the paired interval cannot separate them."
        return (
            f"the {row['montage']} montage, which discerns {value:.0%} "
            f"(95% interval {low:.1%} to {high:.1%}).{ties if len(tied) else ''}"
        )
