"""The settings of the report."""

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
