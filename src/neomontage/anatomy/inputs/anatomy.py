"""What volumes and surfaces have in common once they are read."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from neomontage.anatomy.geometry import rays
from neomontage.anatomy.geometry.surface import Surface
from neomontage.anatomy.head_log import HeadLog

# Features narrower than about 12° that stand out by this share of the brain's radius are levelled.
SPIKE = 0.07
THICKEST_SKULL = 0.2  # Of that radius. Bone beyond belongs to the face or the base.


@dataclass(frozen=True, eq=False)
class Boundaries:
    """Radii along `rays.RAYS`. None stands for a tissue that the input lacks."""

    scalp: np.ndarray  # NaN where it is open.
    cut: np.ndarray  # Where the input ends before the scalp does.
    outer_skull: np.ndarray | None
    inner_skull: np.ndarray | None
    brain: np.ndarray | None  # With its sulci; NaN along a fissure.
    holes: np.ndarray | None = None  # The rays that miss the bone, where that itself is given.
    is_cerebrum: bool = False  # Whether `brain` is a cortex, and so lacks the cerebellum.

    @cached_property
    def innermost(self) -> np.ndarray:
        """The brain's envelope, or else the inner skull."""
        if self.brain is not None:
            return rays.envelope(self.brain)
        assert self.inner_skull is not None
        return self.inner_skull

    @cached_property
    def slant(self) -> np.ndarray:
        """`rays.slant` of the skull's layers."""
        return rays.slant(self.innermost if self.inner_skull is None else self.inner_skull)


class Frames(NamedTuple):
    """The 4 × 4 matrices into the world coordinates of a head's files."""

    from_surface_ras: np.ndarray = np.eye(4)  # FreeSurfer's, which MNE calls "MRI".
    from_scanner: np.ndarray | None = np.eye(4)  # None where no file states c_ras.
    guessed: bool = False  # The middle of a volume that FreeSurfer did not write stands for c_ras.


class Anatomy(ABC):
    """The user's files in their own world coordinates, in metres."""

    files: list[str]
    description: str  # As in `Head`.
    centre: np.ndarray  # Of the brain.
    fiducials: np.ndarray | None = None  # Rows: nasion, left ear, right ear.
    fiducials_origin: str = "fiducials"  # Their file or key, for messages.
    cortex: Surface | None = None
    to_ras: np.ndarray = np.eye(3)  # How the format, or the user, says that the axes lie.
    frames = Frames()
    fiducials_on_axes: bool = False  # As in Brainstorm's coordinates.
    pose: np.ndarray | None = None  # Rows: the head's front and top, where its shape cannot tell.
    is_bem: bool = False  # Three shells made for a BEM, whose neck needs no cut.

    @property
    def origin(self) -> str:
        """For messages."""
        return ", ".join(self.files)

    @abstractmethod
    def trace(self, directions: np.ndarray, reach: np.ndarray, log: HeadLog) -> Boundaries:
        """The boundaries along `rays.RAYS`, turned to `directions`, no farther than `reach`."""

    def first_look(self) -> Boundaries:
        """In the stated axes, before the head frame is known."""
        return self.trace(rays.RAYS @ self.to_ras, np.full(rays.RAY_COUNT, np.inf), HeadLog())


def levelled(name: str, radii: np.ndarray, brain_size: float, log: HeadLog) -> np.ndarray:
    """A boundary without spikes and pits."""
    level = rays.without_spikes(radii, SPIKE * brain_size)
    log.repair(name, "levelled narrow spikes and pits", level - radii)
    return level


def trimmed_brain(radii: np.ndarray, log: HeadLog) -> np.ndarray:
    """A brain without a spinal cord, nerves or spikes, which would lift its envelope."""
    whole = rays.fill(radii)
    trimmed = np.minimum(radii, rays.without_spikes(whole, 2 * SPIKE * rays.size(whole)))
    kept = np.minimum(radii, rays.envelope(trimmed))
    kept = np.where(trimmed < radii, np.maximum(kept, trimmed), radii)
    log.repair("brain", "trimmed narrow outgrowths, such as the spinal cord", radii - kept)
    return kept
