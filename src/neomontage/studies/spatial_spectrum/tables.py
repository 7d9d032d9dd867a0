"""The study's results as tables."""

import numpy as np
import pandas as pd

from neomontage.files.tables import led_by
from neomontage.statistics.intervals import Estimate
from neomontage.studies.spatial_spectrum import head_fit, sampling
from neomontage.studies.spatial_spectrum.dense_cap import CapResult
from neomontage.studies.spatial_spectrum.knees import Knees
from neomontage.studies.spatial_spectrum.linear_array import ArrayResult
from neomontage.studies.spatial_spectrum.simulation import Condition
from neomontage.studies.spatial_spectrum.spectrum import Spectrum

Row = tuple[str, Estimate | None, str, str]  # Quantity, estimate, unit, and why there is none.


def spectrum_table(spectrum: Spectrum) -> pd.DataFrame:
    power = Estimate(spectrum.power, *spectrum.bounds)
    return pd.DataFrame({"cycles_per_cm": spectrum.cycles_per_cm} | power.columns("power"))


def knee_rows(knees: Knees, circumference_cm: float) -> list[Row]:
    """The knees, and all that follows from them."""
    lower, upper = knees.lower, knees.upper
    spacing, practical = (upper and sampling.spacing_mm(upper, n) for n in (2, 3))
    count, practical_count = (
        gap and sampling.electrodes_on_head(gap, circumference_cm) for gap in (spacing, practical)
    )
    on_head = f"electrodes on a head of {circumference_cm:.3g} cm"
    return [
        ("lower_knee", lower, "cycles/cm", knees.why_no_lower),
        ("upper_knee", upper, "cycles/cm", knees.why_no_upper),
        ("exponent", knees.exponent, "", "" if knees.exponent else knees.why_no_lower),
        ("array_width", lower and sampling.array_width_mm(lower), "mm", knees.why_no_lower),
        ("spacing", spacing, "mm", knees.why_no_upper),
        ("practical_spacing", practical, "mm", knees.why_no_upper),
        ("electrode_count", count, on_head, knees.why_no_upper),
        ("practical_electrode_count", practical_count, on_head, knees.why_no_upper),
    ]


def estimate_table(rows: list[Row]) -> pd.DataFrame:
    """A quantity that the data do not give has empty cells, and a note that says why."""
    return pd.DataFrame(
        [(name, *(estimate or [np.nan] * 3), unit, note) for name, estimate, unit, note in rows],
        columns=["quantity", "value", "low", "high", "unit", "note"],
    )


def trade_off_table(fit: head_fit.HeadFit | None) -> pd.DataFrame:
    """The best depth for each skull conductivity; no rows if there is no fit."""
    columns = ["skull_conductivity", "depth_mm", "misfit_decades", "compatible"]
    if fit is None:
        return pd.DataFrame(columns=columns)
    values = head_fit.SKULLS, fit.best_depths_mm, fit.misfit.min(axis=1), fit.compatible.any(axis=1)
    return pd.DataFrame(dict(zip(columns, values, strict=True)))


def simulation_tables(
    conditions: list[Condition], circumference_cm: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The spectra, and their knees."""
    spectra, knees = [], []
    for condition in conditions:
        head = {"skull_conductivity": condition.skull_conductivity, "depth_mm": condition.depth_mm}
        spectra.append(led_by(head, spectrum_table(condition.spectrum)))
        knees.append(led_by(head, estimate_table(knee_rows(condition.knees, circumference_cm))))
    return pd.concat(spectra), pd.concat(knees)


def _of_recording(
    result: ArrayResult | CapResult, **tables: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    labels = {"recording": result.name, "synthetic": result.synthetic}
    return {name: led_by(labels, table) for name, table in tables.items()}


def array_tables(result: ArrayResult) -> dict[str, pd.DataFrame]:
    fit, rows = result.fit, knee_rows(result.knees, result.spec.head_circumference_cm)
    note = fit.open_ends if fit else result.why_no_fit
    rows.append(("skull_conductivity", fit.skull_conductivity if fit else None, "S/m", note))
    rows.append(("depth", fit.depth_mm if fit else None, "mm", note))
    spectrum, trade_off = spectrum_table(result.spectrum), trade_off_table(fit)
    estimates = estimate_table(rows)
    return _of_recording(result, spectrum=spectrum, estimates=estimates, trade_off=trade_off)


def cap_tables(result: CapResult) -> dict[str, pd.DataFrame]:
    return _of_recording(
        result, bouts=result.bouts, slopes=result.slopes, band_tests=result.band_tests
    )
