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

# Epochs are long enough to give this many samples in all, which fixes a gain to about 0.2%.
_TOTAL_SAMPLES = 400_000
_MIN_SAMPLES = 200
_CURVE_POINTS = 25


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


def _noise_left(lead: Lead, counts: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The lead's RMS noise in averages of `counts` epochs, of which the last is all of them.

    Each electrode but the reference gives unit white noise. All the disjoint averages are pooled.
    """
    epochs = counts[-1]
    noise = np.zeros((epochs, max(_MIN_SAMPLES, _TOTAL_SAMPLES // epochs)))
    for weight in lead.weights[np.array(lead.electrodes.names) != lead.reference]:
        noise += weight * rng.standard_normal(noise.shape, dtype=np.float32)
    groups = (noise[: epochs - epochs % n].reshape(epochs // n, n, -1) for n in counts)
    return np.sqrt([np.mean(group.mean(axis=1) ** 2) for group in groups])


def compare_leads(
    leads: Sequence[Lead], source: np.ndarray, simulation: LeadScoring, seed: int
) -> LeadComparison:
    """Score leads on a central dipole along the unit vector `source`."""
    model = SphereModel(simulation.sphere)
    poles = model.central_gain(np.array([source, -source]), source)
    noise = simulation.noise_ratio * (poles[0] - poles[1])
    counts = np.unique(np.geomspace(1, simulation.epochs, _CURVE_POINTS).round().astype(int))
    rows, curves = [], []
    for lead in progress(leads, "leads"):
        # The same in every epoch, so averaging leaves it whole.
        signal = abs(lead.weights @ model.central_gain(lead.electrodes.positions, source))
        snr = signal / (noise * _noise_left(lead, counts, random_stream(seed, lead.name)))
        curves.append(pd.DataFrame({"lead": lead.name, "epochs": counts, "snr": snr}))
        all_noisy = signal / np.linalg.norm(lead.weights)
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
