"""Figures of the simulated spectra, of a linear array's spectrum and of a cap's decay."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from neomontage.report.style import BAND, COLOURS, log_ticks, new_figure
from neomontage.studies.spatial_spectrum.dense_cap import CapResult
from neomontage.studies.spatial_spectrum.head_fit import SKULLS, HeadFit
from neomontage.studies.spatial_spectrum.linear_array import ArrayResult
from neomontage.studies.spatial_spectrum.simulation import Condition

# Solid, dashed, dotted, and then a dash with ever more dots.
_DASHES = ["-", "--", ":", *((0, (5, 1.2) + (1, 1.2) * dots) for dots in range(1, 8))]
_MAX_DOTS = 20_000
_PANELS_IN_A_ROW = 4


def _title(figure: Figure, result: ArrayResult | CapResult) -> None:
    figure.suptitle(f"{result.name} (synthetic data)" if result.synthetic else result.name)


def _spectrum_axes(axes: Axes, power_label: str) -> None:
    axes.set(xscale="log", yscale="log", xlabel="Spatial frequency (cycles/cm)", ylabel=power_label)
    log_ticks(axes.xaxis)
    log_ticks(axes.yaxis, [1])


def simulation_figure(conditions: list[Condition], noise: float) -> Figure:
    figure = new_figure(5.2, 3.6)
    axes = figure.subplots()
    skulls = list(dict.fromkeys(one.skull_conductivity for one in conditions))
    depths = list(dict.fromkeys(one.depth_mm for one in conditions))
    for one in conditions:
        colour = COLOURS[skulls.index(one.skull_conductivity)]
        dashes = _DASHES[depths.index(one.depth_mm)]
        cycles, power = one.spectrum.cycles_per_cm, one.spectrum.power
        axes.plot(cycles, power, color=colour, linestyle=dashes)
        axes.fill_between(cycles, *one.spectrum.bounds, color=colour, **BAND)
        if knee := one.knees.upper:
            height = np.exp(np.interp(np.log(knee.value), np.log(cycles), np.log(power)))
            axes.plot(knee.value, height, "o", color=colour, markersize=4)
    for skull, colour in zip(skulls, COLOURS, strict=False):
        axes.plot([], color=colour, label=f"skull {skull:g} S/m")
    for depth, dashes in zip(depths, _DASHES, strict=False):
        axes.plot([], color="0.3", linestyle=dashes, label=f"depth {depth:g} mm")
    if any(one.knees.upper for one in conditions):
        axes.plot([], "o", color="0.3", markersize=4, label="upper knee")
    figure.legend(loc="outside right center")
    _spectrum_axes(axes, "Power of the standardised pattern")
    axes.set_title(f"Simulation on four spheres, {f'noise {noise:g}' if noise else 'no noise'}")
    return figure


def _draw_measured(axes: Axes, result: ArrayResult) -> None:
    spectrum, knees = result.spectrum, result.knees
    cycles = spectrum.cycles_per_cm[spectrum.fitted_bins]
    power = spectrum.power[spectrum.fitted_bins]
    spread = spectrum.bounds[:, spectrum.fitted_bins]
    axes.vlines(cycles, *spread, color="black", linewidth=0.8)
    axes.plot(cycles, power, "o", color="black", markersize=2.5, label="median", zorder=3)
    if knees.power is not None:
        axes.plot(cycles, knees.power, color=COLOURS[0], label="plateau, slope, floor")
    if result.fit:
        axes.plot(cycles, result.fit.power, "--", color=COLOURS[1], linewidth=1, label="spheres")
    marks = ("lower", knees.lower, COLOURS[4]), ("upper", knees.upper, COLOURS[2])
    for name, knee, colour in marks:
        if knee:
            axes.axvspan(knee.low, knee.high, color=colour, **BAND)
            axes.axvline(knee.value, color=colour, lw=1, label=f"{name} knee {knee.value:.2f}")
        else:
            axes.plot([], " ", label=f"no {name} knee")
    _spectrum_axes(axes, "Power (µV² per cycle/cm)")
    # At least two decades, so that white noise looks flat.
    axes.set_ylim(bottom=min(power.min() / 2, power.max() / 50), top=2 * power.max())
    axes.set_title(f"{len(result.channels)} channels, {result.seconds:.0f} s")


def _draw_trade_off(figure: Figure, axes: Axes, fit: HeadFit) -> None:
    grid = SKULLS, fit.depths_mm
    norm = LogNorm(fit.misfit.min(), max(fit.misfit.max(), 10 * fit.misfit.min()))
    mesh = axes.pcolormesh(*grid, fit.misfit.T, norm=norm, cmap="cividis_r", rasterized=True)
    bar = figure.colorbar(mesh, label="Misfit (decades RMS)")
    log_ticks(bar.ax.yaxis, (1, 3))
    axes.plot(SKULLS, fit.best_depths_mm, "--", color="black", linewidth=0.7)
    if not fit.compatible.all():
        axes.contour(*grid, fit.misfit.T, [fit.limit], colors=COLOURS[1], linewidths=1.2)
    axes.plot(fit.skull_conductivity.value, fit.depth_mm.value, "+", color="black")
    axes.set(xscale="log", xlabel="Skull conductivity (S/m)", ylabel="Source depth (mm)")
    axes.set(xlim=SKULLS[[0, -1]], ylim=fit.depths_mm[[-1, 0]])
    log_ticks(axes.xaxis, [1])
    axes.set_title("Best fit (+) and 95% region")


def array_figure(result: ArrayResult) -> Figure:
    figure = new_figure(7.2, 3.5)
    left, right = figure.subplots(1, 2)
    _draw_measured(left, result)
    figure.legend(loc="outside lower center", ncols=5)
    if result.fit:
        _draw_trade_off(figure, right, result.fit)
    else:
        right.set_axis_off()
        reason = textwrap.fill(f"No skull conductivity or depth: {result.why_no_fit}.", 40)
        right.text(0.5, 0.5, reason, ha="center", va="center")
    _title(figure, result)
    return figure


def _draw_decay(axes: Axes, result: CapResult, band: str, fitted: bool, colour: str) -> None:
    in_band = (result.bouts.band == band).to_numpy()
    step = 1 + in_band.sum() * len(result.channels) // _MAX_DOTS
    dots = result.distances_cm[in_band][::step], result.relative[in_band][::step]
    axes.scatter(*dots, s=3, color=colour, alpha=0.3, linewidths=0, rasterized=True)
    if fitted:
        slope, intercept = result.bouts.loc[in_band, ["slope_per_cm", "intercept"]].mean()
        ends = np.array([0, result.radius_cm])
        axes.plot(ends, intercept - slope * ends, color="black")
    axes.set(title=f"{band}, {in_band.sum()} bouts", xlabel="Distance (cm)", ylim=(0, 1.2))
    axes.set_xlim(0, result.circumference_cm / np.pi * 1.05)


def cap_figure(result: CapResult) -> Figure:
    panels = len(result.bands) + 1
    rows, columns = -(-panels // _PANELS_IN_A_ROW), min(panels, _PANELS_IN_A_ROW)
    figure = new_figure(max(1.8 * columns, 4.5), 0.3 + 2.3 * rows)
    summary = figure.add_subplot(rows, columns, panels)
    for index, row in enumerate(result.slopes.to_dict("records")):
        axes, colour = figure.add_subplot(rows, columns, index + 1), COLOURS[index]
        _draw_decay(axes, result, row["band"], np.isfinite(row["slope_per_cm"]), colour)
        if index % columns == 0:
            axes.set_ylabel("Relative amplitude")
        slopes = result.bouts.slope_per_cm[result.bouts.band == row["band"]]
        beside = index + np.linspace(-0.3, 0.1, len(slopes))
        summary.scatter(beside, slopes, s=5, color=colour, alpha=0.6, linewidths=0)
        summary.vlines(index + 0.25, row["slope_low"], row["slope_high"], color="black")
        summary.plot(index + 0.25, row["slope_per_cm"], "o", color="black", markersize=3)
    labels = [band.removesuffix(" Hz") for band in result.bands]
    summary.set_xticks(range(len(labels)), labels, rotation=90 if len(labels) > 3 else 0)
    summary.set_xlim(-0.5, len(labels) - 0.5)
    summary.set(xlabel="Band (Hz)", ylabel="Slope (per cm)", title="Mean, 95% interval")
    _title(figure, result)
    return figure
