"""A number with its 95% interval."""

from typing import NamedTuple


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    def power(self, exponent: float, factor: float = 1) -> "Estimate":
        """The estimate of factor · x^exponent."""
        value, *bounds = (factor * number**exponent for number in self)
        return Estimate(value, *sorted(bounds))

    def shown(self, form: str, unit: str = "") -> str:
        value = f"{self.value:{form}} {unit}".strip()
        return f"{value} (95% interval {self.low:{form}} to {self.high:{form}})"
