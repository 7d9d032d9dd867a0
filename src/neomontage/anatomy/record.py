"""What was done to a head on its way to the BEM."""

from dataclasses import dataclass, field

import numpy as np

from neomontage.anatomy.head import Repair
from neomontage.anatomy.rays import UPPER

_NOTICED = 0.05e-3
LARGE_OVER_VAULT = 3e-3
LARGE_BELOW = 15e-3  # Ears, face and skull base are coarse in any three-shell model.


@dataclass
class Record:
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
        upper: np.ndarray = UPPER,
    ) -> None:
        """Note a change whose size in metres is given for each ray, or each point.

        A `routine` change is part of the method, and never a warning.
        """
        sizes = np.nan_to_num(np.abs(sizes))
        changed = sizes > _NOTICED
        if not changed.any():
            return
        large = not routine and bool((sizes > np.where(upper, LARGE_OVER_VAULT, LARGE_BELOW)).any())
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
