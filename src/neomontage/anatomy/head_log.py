"""What was done to a head on its way to the BEM."""

import logging
from dataclasses import dataclass, field

import numpy as np

from neomontage.anatomy.geometry.rays import RAYS
from neomontage.anatomy.head import Repair

_logger = logging.getLogger(__name__)
_NOTICED = 0.05e-3
_LARGE = 3e-3
# Any three-shell model is coarse at the skull's base, and more so at the ears and the face. These
# give the sine of the elevation below which that holds, and what counts as large there.
_BASE, _FACE = (-0.35, 10e-3), (-0.15, 20e-3)


@dataclass
class HeadLog:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    repairs: list[Repair] = field(default_factory=list)

    def repair(
        self,
        surface: str,
        action: str,
        sizes: np.ndarray,
        *,
        routine: bool = False,
        directions: np.ndarray = RAYS,
    ) -> None:
        """Note a change whose size in metres is given along each direction from the centre.

        A `routine` change is part of the method, and never a warning.
        """
        sizes = np.nan_to_num(np.abs(sizes))
        changed = sizes > _NOTICED
        if not changed.any():
            return
        low, large_if_low = _FACE if surface == "scalp" else _BASE
        limits = np.where(directions[:, 2] > low, _LARGE, large_if_low)
        large = not routine and bool((sizes > limits).any())
        repair = Repair(
            surface,
            action,
            largest_mm=float(1e3 * sizes.max()),
            median_mm=float(1e3 * np.median(sizes[changed])),
            share_percent=float(100 * changed.mean()),
            large=large,
        )
        self.repairs.append(repair)
        if large:
            self.warnings.append(f"Large repair. {repair}")

    def tell(self, description: str) -> None:
        """Write to the job's log."""
        for note in (description, *self.notes):
            _logger.info("%s", note)
        for warning in self.warnings:
            _logger.warning("%s", warning)
