"""What the answers of the Monte Carlo's studies have in common."""

from typing import Any

SIZE_TOLERANCE = 0.15  # A simulated parcel size this near to the one asked for stands for it.
METRIC_LABELS = {
    "M": "Discernible parcels, M (higher is better)",
    "MFC": "Montage fidelity, MFC (higher is better)",
    "cFNP": "Missed couplings, cFNP (lower is better)",
    "cDS": "Smearing, cDS (lower is better)",
    "cN99": "Pairs that seem coupled, cN99",
}
METRIC_TITLES = {metric: label.replace(" (", "\n(") for metric, label in METRIC_LABELS.items()}


def electrodes(row: Any) -> str:
    """The size of a table row's electrode set, and its name where that says more."""
    named = "" if row["electrode_set"] == str(row["n_electrodes"]) else f" ({row['electrode_set']})"
    return f"{row['n_electrodes']} electrodes{named}"
