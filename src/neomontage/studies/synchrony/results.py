"""The study's tables, read back for the figures and the report."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from neomontage.electrodes.montages.settings import MontageSettings
from neomontage.files.tables import load_table
from neomontage.forward.settings import Model
from neomontage.studies.synchrony.aggregation import MODEL, TEXT_COLUMNS
from neomontage.studies.synchrony.answers import OneHeadFindings

_CLINICAL_ELECTRODES = 19


class Results:
    def __init__(self, paths: Mapping[str, str], montages: Mapping[str, MontageSettings]) -> None:
        self.tables = {name: load_table(path, TEXT_COLUMNS) for name, path in paths.items()}
        metrics = self.tables["synchrony"]
        self.models = [
            Model.model_construct(**row)
            for row in metrics[MODEL].drop_duplicates().to_dict("records")
        ]
        self.montages = [name for name in montages if name in set(metrics["montage"])]
        self.specs = montages
        sizes = metrics.groupby("electrode_set", sort=False)["n_electrodes"].first()
        self.set_sizes = sizes.sort_values(kind="stable")
        self.preview = str(metrics["preview"].iloc[0])

    def rows(self, table: str, model: Model, **equal: Any) -> pd.DataFrame:
        """The rows of a model that also have the given values."""
        rows = self.tables[table]
        for column, value in (dict(model) | equal).items():
            if column in rows:
                rows = rows[rows[column] == value]
        return rows

    def sets_of(self, model: Model) -> list[str]:
        """The electrode sets that ran on a model, smallest first."""
        present = set(self.rows("synchrony", model)["electrode_set"])
        return [name for name in self.set_sizes.index if name in present]

    def clinical_set(self, model: Model) -> str:
        """The set nearest in size to the 10-20 system."""
        return min(self.sets_of(model), key=lambda s: abs(self.set_sizes[s] - _CLINICAL_ELECTRODES))

    def diameters_mm(self, model: Model) -> pd.Series:
        return self.rows("parcel_diameters", model).set_index("n_parcels")["diameter_mm"]

    def answers(self, model: Model) -> OneHeadFindings:
        metrics, comparisons = self.rows("synchrony", model), self.rows("comparisons", model)
        return OneHeadFindings(metrics, comparisons, self.diameters_mm(model), self.specs)
