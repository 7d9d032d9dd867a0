"""The settings of the Monte Carlo that studies share."""

from collections.abc import Iterable
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from neomontage.config.problems import Key, Problem
from neomontage.config.section import Section, SomeDistinct
from neomontage.forward.conductors import Conductor
from neomontage.forward.settings import Model

FULL_ITERATIONS = 1000
MAX_PARCELS = 2000
PAPER_IPLV_THRESHOLDS = (0.042, 0.056, 0.061, 0.071, 0.085, 0.096)
TOKARIEV = (
    "Tokariev A, Vanhatalo S, Palva JM (2016). Analysis of infant cortical synchrony is constrained"
    " by the number of recording electrodes and the recording montage. Clinical Neurophysiology."
    " doi:10.1016/j.clinph.2015.04.291"
)


def _on_the_stored_grid(values: tuple[float, ...]) -> tuple[float, ...]:
    for at, value in enumerate(values):
        if round(value, 4) != value:
            raise Problem((at,), f"iPLVs are kept to four decimals. Give {round(value, 4)}.")
    return values


Fraction = Annotated[float, Field(gt=0, lt=1)]
IplvThresholds = Annotated[
    SomeDistinct[Fraction], Field(max_length=50), AfterValidator(_on_the_stored_grid)
]
Iterations = Annotated[int, Field(ge=2, le=100_000)]
ParcelCount = Annotated[int, Field(ge=2)]


class Grid(Section):
    """What is simulated."""

    models: SomeDistinct[Model] = (
        Model(head="template"),
        Model(head="template", skull_conductivity=0.033),
        Model(head="template", sources="gyrated"),
    )
    """The models to simulate. The population follows the first."""
    electrode_sets: SomeDistinct[str] = ("11", "19", "32", "66", "85")
    """Names under `electrode_sets`."""
    montages: Literal["all"] | SomeDistinct[str] = "all"
    """`all` for every montage that is defined, or a list of names."""
    n_parcels: SomeDistinct[ParcelCount] = (20, 60, 100, 200)
    """Parcel counts, each up to 2000 and at most the number of sources."""
    iterations: Iterations = 100
    """Iterations for each cell."""


class Thresholds(Section):
    """What turns phase-locking values into metrics."""

    rplv_threshold: Fraction = 0.61
    """The rPLV above which a parcel counts as discernible."""
    iplv_thresholds: IplvThresholds | None = None
    """The iPLVs above which a pair counts as coupled; `null` estimates six from the null."""


class RecordingSettings(Section):
    """What the cortex sends, and what goes wrong in recording it."""

    signals: Literal["direct", "wavelet"] = "direct"
    """Draw the samples directly, or filter white noise."""
    sensor_snr: Annotated[float, Field(ge=0.001)] | None = None
    """The EEG's RMS over that of independent noise on each electrode, in the analysed band; `null`
    for no noise."""
    placement_error_mm: Annotated[float, Field(ge=0, le=30)] = 0
    """RMS distance of each electrode from its place, drawn anew in each iteration."""
    lost_fraction: Annotated[float, Field(ge=0, le=0.5)] = 0
    """The chance that an electrode is lost, drawn anew in each iteration."""


def check_conductor(
    conductor: Conductor, recording: RecordingSettings, n_parcels: int, at: Key
) -> None:
    """Whether a model can be simulated. `at` is the key of the parcel count."""
    name, head = conductor.model.head, conductor.head
    if not head.has_anatomy and recording.placement_error_mm:
        raise Problem(
            ("synchrony", "placement_error_mm"),
            f"head {name} is a lead field, with no scalp to move electrodes on. Set this to 0, or "
            "give the head's anatomy.",
        )
    if head.has_anatomy and n_parcels > head.n_sources:
        raise Problem(
            at,
            f"{n_parcels} parcels cannot be made of the {head.n_sources} sources of head {name}. "
            f"Ask for fewer, or raise heads.{name}.n_sources.",
        )
    if n_parcels > MAX_PARCELS:
        raise Problem(
            at,
            f"{n_parcels} parcels would need over {1 + 3e5 * n_parcels / 2**30:.1f} GB of memory a "
            f"job, and no EEG discerns them. The limit is {MAX_PARCELS}.",
        )


def preview_note(conductors: Iterable[Conductor], iterations: int) -> str:
    """How a run is coarser than a full-size one; empty if it is not."""
    coarse = list(dict.fromkeys(filter(None, (c.coarseness for c in conductors))))
    if iterations < FULL_ITERATIONS:
        coarse.append(f"{iterations} iterations (full size: {FULL_ITERATIONS})")
    return f"Preview: {' and '.join(coarse)}." if coarse else ""
