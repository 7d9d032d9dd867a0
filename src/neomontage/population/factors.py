"""What differs between simulated babies, and the ranges that it is drawn from."""

from collections.abc import Mapping
from typing import Annotated, Literal, NamedTuple, TypeVar

from pydantic import AfterValidator, Field

from neomontage.anatomy.settings import HeadSettings
from neomontage.config.problems import Problem
from neomontage.config.section import Conductivity, Pair, Section

T = TypeVar("T")
Bounds = Mapping[str, tuple[float, float]]  # Each factor's least and greatest value.
TERM_CM = 35


class Factor(NamedTuple):
    words: str
    at_term: tuple[float, float]
    # A user's own anatomy keeps its outline. The recording enters after the solve.
    part: Literal["outline", "tissues", "recording"]
    logarithmic: bool = False
    grows_with_head: bool = False


# In the order of the draws. Add new ones at the end, so that no other factor changes.
FACTORS = {
    "scalp_mm": Factor("scalp thickness, mm", (1.2, 5.5), "tissues", grows_with_head=True),
    "skull_conductivity": Factor("skull conductivity, S/m", (0.03, 0.2), "tissues", True),
    "csf_mm": Factor("CSF at the sides, mm", (1, 4), "tissues", grows_with_head=True),
    "head_circumference_cm": Factor("head circumference, cm", (32, 37), "outline", False, True),
    "placement_error_mm": Factor("electrode misplacement, mm", (0, 5), "recording"),
    "sensor_snr": Factor("sensor SNR", (5, 30), "recording", logarithmic=True),
    "skull_mm": Factor("skull thickness, mm", (1, 2), "tissues", grows_with_head=True),
    "width_over_length": Factor("head width over length", (0.7, 0.82), "outline"),
    "anterior_fontanelle_mm": Factor("anterior fontanelle, mm", (15, 35), "tissues", False, True),
    "suture_mm": Factor("suture width, mm", (4, 4), "tissues"),
}
TERM_BOUNDS: Bounds = {name: factor.at_term for name, factor in FACTORS.items()}
OF_OUTLINE = [name for name, factor in FACTORS.items() if factor.part == "outline"]
OF_RECORDING = [name for name, factor in FACTORS.items() if factor.part == "recording"]


def _rising(given: float | tuple[float, ...]) -> tuple[float, ...]:
    low, high = given if isinstance(given, tuple) else (given, given)
    if low > high:
        raise Problem((), f"[{low:g}, {high:g}] is reversed. Give the lower end first.")
    return low, high


Range = Annotated[T | Pair[T], AfterValidator(_rising)]
_Layer = Annotated[float, Field(ge=0.3, le=30)]


class Ranges(Section):
    """Each factor as `[least, greatest]`, or one number to fix it. The defaults are assumptions for
    term newborns. For a template of another size, the first four and the fontanelle scale with it;
    a thickness or fontanelles that a head sets are fixed."""

    head_circumference_cm: Range[Annotated[float, Field(ge=18, le=56)]] | None = None
    """32 to 37 if not set. Not for your own anatomies."""
    scalp_mm: Range[_Layer] | None = None
    """The scalp's thickness; 1.2 to 5.5."""
    skull_mm: Range[_Layer] | None = None
    """The skull's thickness; 1 to 2."""
    csf_mm: Range[_Layer] | None = None
    """The CSF at the sides, which is twice that at the vertex; 1 to 4."""
    width_over_length: Range[Annotated[float, Field(ge=0.55, le=1.05)]] | None = None
    """The head's shape; 0.7 to 0.82. Not for your own anatomies."""
    skull_conductivity: Range[Conductivity] | None = None
    """In S/m, even on a logarithmic scale; 0.03 to 0.2."""
    anterior_fontanelle_mm: Range[Annotated[float, Field(ge=0, le=60)]] | None = None
    """From corner to corner; 15 to 35."""
    suture_mm: Range[Annotated[float, Field(ge=0, le=15)]] | None = None
    """The sutures' width; 4."""
    sensor_snr: Range[Annotated[float, Field(ge=0.1, le=10_000)]] | None = None
    """As under `synchrony`, even on a logarithmic scale; 5 to 30."""
    placement_error_mm: Range[Annotated[float, Field(ge=0, le=30)]] | None = None
    """As under `synchrony`; 0 to 5."""

    @property
    def stated(self) -> Bounds:
        return {name: bounds for name, bounds in self if bounds is not None}

    def around(self, head: HeadSettings, keep_outline: bool) -> Bounds:
        """The bounds of the heads that are made from `head`."""
        size = head.head_circumference_cm / TERM_CM
        bounds = {
            name: (round(size * low, 1), round(size * high, 1))
            if FACTORS[name].grows_with_head
            else (low, high)
            for name, (low, high) in TERM_BOUNDS.items()
        }
        fixed = {"scalp_mm": head.scalp_thickness_mm, "skull_mm": head.skull_thickness_mm}
        if drawn := head.fontanelles:
            fixed |= {"anterior_fontanelle_mm": drawn.anterior_mm, "suture_mm": drawn.suture_mm}
        bounds |= {name: (value, value) for name, value in fixed.items() if value is not None}
        bounds |= self.stated
        return {k: v for k, v in bounds.items() if not (keep_outline and k in OF_OUTLINE)}
