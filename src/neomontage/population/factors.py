"""The table of what differs between simulated babies."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

Bounds = Mapping[str, tuple[float, float]]  # Each factor's least and greatest value.


class Factor(NamedTuple):
    words: str
    # A user's own anatomy keeps its outline. The recording enters after the solve.
    part: Literal["outline", "tissues", "recording"]
    at_term: tuple[float, float] | None = None  # None if it is fitted, and depends on the band.
    logarithmic: bool = False
    grows: bool = False  # With the head.

    def at(self, place: float, low: float, high: float) -> float:
        """The value at a place in a range, from 0 to 1."""
        return low * (high / low) ** place if self.logarithmic else low + (high - low) * place


# In the order of the draws. Add new ones at the end, so that no other factor changes.
FACTORS = {
    "scalp_mm": Factor("scalp thickness, mm", "tissues", (1.2, 5.5), grows=True),
    "skull_conductivity": Factor("skull conductivity, S/m", "tissues", (0.03, 0.2), True),
    "csf_mm": Factor("CSF at the sides, mm", "tissues", (0.5, 3.5), grows=True),
    "head_circumference_cm": Factor("head circumference, cm", "outline", (32, 37), grows=True),
    "placement_error_mm": Factor("electrode misplacement, mm", "recording", (0, 5)),
    "sensor_snr": Factor("sensor SNR", "recording", logarithmic=True),
    "skull_mm": Factor("skull thickness, mm", "tissues", (0.8, 1.8), grows=True),
    "width_over_length": Factor("head width over length", "outline", (0.75, 0.88)),
    "anterior_fontanelle_mm": Factor("anterior fontanelle, mm", "tissues", (15, 35), grows=True),
    "suture_mm": Factor("suture width, mm", "tissues", (4, 4)),
    "local_share": Factor("share of local activity", "recording", logarithmic=True),
    "uneven_cortex": Factor("unevenness of the cortex", "recording"),
    "uneven_noise": Factor("unevenness of the electrodes' noise", "recording"),
}
TERM_BOUNDS: Bounds = {name: f.at_term for name, f in FACTORS.items() if f.at_term}
OF_OUTLINE = [name for name, factor in FACTORS.items() if factor.part == "outline"]
OF_RECORDING = [name for name, factor in FACTORS.items() if factor.part == "recording"]
