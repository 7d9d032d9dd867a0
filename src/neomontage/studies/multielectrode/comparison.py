"""Multielectrode leads against a bipolar one, on the sphere."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from neomontage.job import progress
from neomontage.statistics.streams import random_stream
from neomontage.studies.multielectrode.leads import Lead, direction_columns
from neomontage.studies.multielectrode.sensitivity import SphereModel
from neomontage.studies.multielectrode.settings import LeadScoring
from neomontage.studies.multielectrode.simulation import simulate_snr


@dataclass(frozen=True, eq=False)
class LeadComparison:
    model: SphereModel
    leads: Sequence[Lead]  # The first is the bipolar one.
    table: pd.DataFrame  # A row for each lead.
    curves: pd.DataFrame  # SNR against the number of averaged epochs.

    def electrode_table(self) -> pd.DataFrame:
        """Every lead's electrodes on the scalp sphere, and their weights."""
        parts = []
        for lead in self.leads:
            x, y, z = 1e3 * self.model.spheres.radii[-1] * lead.electrodes.positions.T
            columns = {"lead": lead.name, "electrode": lead.electrodes.names}
            parts.append(
                pd.DataFrame(columns | {"x_mm": x, "y_mm": y, "z_mm": z, "weight": lead.weights})
            )
        return pd.concat(parts)


def compare_leads(
    leads: Sequence[Lead], source: np.ndarray, simulation: LeadScoring, seed: int
) -> LeadComparison:
    """Score leads on a central dipole along the unit vector `source`."""
    model = SphereModel.from_settings(simulation.sphere)
    poles = model.central_gain(np.array([source, -source]), source)
    noise = simulation.noise_ratio * (poles[0] - poles[1])
    rows, curves = [], []
    for lead in progress(leads, "leads"):
        potentials = model.central_gain(lead.electrodes.positions, source)
        counts, snr = simulate_snr(
            lead, potentials, noise, simulation.epochs, random_stream(seed, lead.name)
        )
        curves.append(pd.DataFrame({"lead": lead.name, "epochs": counts, "snr": snr}))
        all_noisy = abs(lead.weights @ potentials) / np.linalg.norm(lead.weights)
        if lead is leads[0]:
            bipolar_snr, bipolar_all_noisy = snr[0], all_noisy
        roisr, variation = model.ratios(lead)
        shifted = 100 * model.shifted_signal(lead, source, simulation.source_shift_mm / 1e3)
        gain = snr[0] / bipolar_snr
        rows.append(
            {
                "lead": lead.name,
                "n_electrodes": len(lead.weights),
                "roisr": roisr,
                "nonroi_scv_percent": variation,
                "snr_gain": gain,
                "epochs_for_equal_snr": math.ceil(simulation.epochs / gain**2),
                "single_epoch_snr": snr[0],
                "snr_gain_noisy_reference": all_noisy / bipolar_all_noisy,
                "shifted_snr_min_percent": shifted.min(),
                "shifted_snr_mean_percent": shifted.mean(),
                "shifted_snr_max_percent": shifted.max(),
                **direction_columns(lead.direction),
            }
        )
    return LeadComparison(model, leads, pd.DataFrame(rows), pd.concat(curves))
