"""The settings of the report."""

from collections.abc import Iterable, Sequence
from typing import Annotated

from pydantic import Field

from neomontage.config.section import Positive, Section


class Questions(Section):
    """The question that the report opens with."""

    discernible_share: Annotated[float, Field(gt=0, le=1)] = 0.5
    """The share of the areas that must be visible for a cap to suffice."""
    area_cm: Positive | None = None
    """The diameter of the cortical areas that you ask about. Without it, each cap is advised for
    the smallest areas that it shows."""
    region: str | None = None
    """A name under `regions` that you ask about, beside the whole cortex."""

    @property
    def shares(self) -> list[float]:
        """Those that the page offers."""
        return sorted({0.25, 0.5, 0.75, 0.9, self.discernible_share})

    def areas(self, simulated_cm: Iterable[float]) -> list[float]:
        return sorted({self.area_cm or 0, *(round(size, 1) for size in simulated_cm)} - {0})

    def menus(self, areas: Sequence[float]) -> dict[str, object]:
        """The labels of the page's menus, and which of each it opens with."""
        return {
            "shares": [f"{100 * share:g}%" for share in self.shares],
            "share": self.shares.index(self.discernible_share),
            "areas": [f"{value:g} cm" for value in areas],
            "area": areas.index(self.area_cm or areas[-1]),
        }
