"""Figures of the multielectrode study."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from scipy.spatial import KDTree

from neomontage.report.flat_head import from_above, outline_head
from neomontage.report.style import COLOURS, GUIDE, log_ticks, new_figure, series_style
from neomontage.studies.multielectrode.caps import CapLeads
from neomontage.studies.multielectrode.comparison import LeadComparison
from neomontage.studies.multielectrode.leads import DIRECTIONS, Lead
from neomontage.studies.multielectrode.optimised import Optimisation
from neomontage.studies.multielectrode.recording import RecordingResult
from neomontage.studies.multielectrode.sensitivity import SphereModel
from neomontage.studies.multielectrode.target import TargetRegion

CORONAL, SAGITTAL = (0, 2), (1, 2)
_AXIS_NAMES = ("Right (mm)", "Front (mm)", "Up (mm)")
_NOISE_LABELS = {
    "cortical_share": "Cortical share of the noise power",
    "correlation_mm": "Correlation length of the cortex (mm)",
}
_ARROWS_ACROSS = 12
_NEAR_PLANE = 0.15  # Of the scalp's radius: electrodes nearer to a section are drawn in it.


def _field_map(axes: Axes, model: SphereModel, lead: Lead, plane: tuple[int, int]) -> QuadMesh:
    points, vectors = model.section(lead, plane)
    (x, y), lengths = 1e3 * points[:, plane].T, np.linalg.norm(vectors, axis=1)
    xs, ys = np.unique(x), np.unique(y)
    image = np.full((len(ys), len(xs)), np.nan)
    columns, rows = np.searchsorted(xs, x), np.searchsorted(ys, y)
    image[rows, columns] = lengths
    mesh = axes.pcolormesh(xs, ys, image, norm=LogNorm(0.25, 4), cmap="PuOr_r", rasterized=True)
    every = len(xs) // _ARROWS_ACROSS
    shown = ((columns - len(xs) // 2) % every == 0) & ((rows - len(ys) // 2) % every == 0)
    u, v = (vectors[:, plane] / lengths[:, None])[shown].T
    axes.quiver(x[shown], y[shown], u, v, pivot="mid", scale=24, width=0.005, headwidth=4)
    for radius in 1e3 * model.spheres.radii:
        axes.add_patch(Circle((0, 0), radius, fill=False, color="0.5", linewidth=0.5))
    axes.add_patch(Circle((0, 0), 1e3 * model.roi_radius, fill=False, color=COLOURS[2]))
    positions = lead.electrodes.positions
    near = (abs(positions[:, 3 - sum(plane)]) < _NEAR_PLANE) | (len(positions) == 2)
    faces = np.where(lead.weights[near] > 0, "white", "black")
    across, up = radius * positions[near][:, plane].T
    axes.scatter(across, up, 14, faces, edgecolors="black", zorder=3)
    limits = (-1.07 * radius, 1.07 * radius)
    axes.set(aspect="equal", xlim=limits, ylim=limits)
    axes.set(xlabel=_AXIS_NAMES[plane[0]], ylabel=_AXIS_NAMES[plane[1]])
    return mesh


def fields_figure(comparison: LeadComparison, planes: Sequence[tuple[int, int]]) -> Figure:
    """Each lead's field in each plane through the centre."""
    panels = [(index, plane) for index in range(len(comparison.leads)) for plane in planes]
    columns = 2 if len(panels) <= 4 else 3
    rows = -(-len(panels) // columns)
    figure = new_figure(2.9 * columns + 0.8, 3 * rows)
    for number, (index, plane) in enumerate(panels, 1):
        axes = figure.add_subplot(rows, columns, number)
        mesh = _field_map(axes, comparison.model, comparison.leads[index], plane)
        row = comparison.table.iloc[index]
        ratios = f"ROISR {row.roisr:.3f}, nonROIScv {row.nonroi_scv_percent:.3g}%"
        axes.set_title(f"{row.lead}\n{ratios}")
    label = "Sensitivity, relative to the centre"
    bar = figure.colorbar(mesh, ax=figure.axes, shrink=0.6, extend="both", label=label)
    log_ticks(bar.ax.yaxis)
    return figure


def _snr_curves(axes: Axes, comparison: LeadComparison) -> None:
    for index, row in enumerate(comparison.table.itertuples()):
        curve = comparison.curves[comparison.curves.lead == row.lead]
        label = f"{row.lead}: gain {row.snr_gain:.2f}, {row.epochs_for_equal_snr} epochs"
        axes.loglog(curve.epochs, curve.snr, **series_style(index, label))
    bipolar = comparison.table.iloc[0]
    level = bipolar.single_epoch_snr * np.sqrt(bipolar.epochs_for_equal_snr)
    axes.axhline(level, **GUIDE)
    axes.set(xlabel="Averaged epochs", ylabel="Amplitude SNR", title="Simulated white noise")
    log_ticks(axes.xaxis, [1])
    log_ticks(axes.yaxis, (1, 3))


def snr_figure(comparison: LeadComparison) -> Figure:
    figure = new_figure(4.8, 3.5)
    axes = figure.add_subplot()
    _snr_curves(axes, comparison)
    axes.legend(loc="lower right")
    return figure


def _weight_map(axes: Axes, on_sphere: np.ndarray, weights: np.ndarray, title: str) -> None:
    """`on_sphere` are unit vectors (electrodes, 3)."""
    x, y = from_above(on_sphere)
    limit, size = abs(weights).max(), min(70, 3500 / len(weights))
    dots = axes.scatter(x, y, size, weights, cmap="RdBu_r", edgecolors="0.3", linewidths=0.4)
    dots.set_clim(-limit, limit)
    outline_head(axes, 1.08 * np.hypot(x, y).max(initial=1))
    axes.set_title(title)
    axes.figure.colorbar(dots, ax=axes, shrink=0.7, pad=0.1, label="Weight")


def _angles(directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Azimuths and elevations, in degrees, of unit vectors (..., 3)."""
    x, y, z = np.atleast_2d(directions).T
    return np.degrees(np.arctan2(x, y)), np.degrees(np.arcsin(np.clip(z, -1, 1)))


def cap_figure(leads: CapLeads, comparison: LeadComparison) -> Figure:
    figure = new_figure(7.2, 6)
    panels = figure.subplot_mosaic([["search", "search"], ["weights", "snr"]], width_ratios=[4, 5])
    axes, weighted = panels["search"], leads.weighted
    azimuths, elevations = np.meshgrid(np.arange(-180, 181, 2), np.arange(-90, 91, 2))
    across, up = np.radians([azimuths, elevations])
    pixels = np.dstack([np.cos(up) * np.sin(across), np.cos(up) * np.cos(across), np.sin(up)])
    gains = abs(leads.gains)[KDTree(DIRECTIONS).query(pixels)[1]]
    filled = axes.pcolormesh(azimuths, elevations, gains, vmin=0, cmap="cividis", rasterized=True)
    axes.plot(*_angles(weighted.direction), "*", color=COLOURS[1], markersize=10, label="Lead")
    axes.plot(*_angles(leads.source), "ko", fillstyle="none", markersize=9, label="Source")
    axes.set(xlim=(-180, 180), xticks=range(-180, 181, 90), xlabel="Azimuth, right of the nose (°)")
    axes.set(ylim=(-90, 90), yticks=range(-90, 91, 45), ylabel="Elevation (°)")
    axes.set_title("Direction of the lead")
    axes.legend(loc="lower left", ncols=2, frameon=True)
    figure.colorbar(filled, ax=axes, label=f"SNR gain over {leads.bipolar.name}")
    _weight_map(panels["weights"], weighted.electrodes.positions, weighted.weights, "Weights")
    _snr_curves(panels["snr"], comparison)
    panels["snr"].legend(loc="upper center", bbox_to_anchor=(0.5, -0.2))
    return figure


def optimised_figure(target: TargetRegion, result: Optimisation, title: str) -> Figure:
    figure = new_figure(7.2, 5.8)
    figure.suptitle(title)
    maps, curves = figure.subplots(2, 2, sharey="row")
    for axes, (kind, weights) in zip(maps, result.weights.items(), strict=True):
        _weight_map(axes, target.electrodes.good.positions, weights, f"{kind.capitalize()} weights")
    table = result.table
    fitted = table[table.as_fitted].iloc[0]
    for axes, (varied, fixed) in zip(curves, permutations(_NOISE_LABELS), strict=True):
        rows = table[table[fixed] == fitted[fixed]]
        for index, kind in enumerate(result.weights):
            axes.plot(rows[varied], rows[f"{kind}_over_bipolar"], **series_style(index, kind))
        axes.axhline(1, color="0.5", linewidth=0.8)
        axes.axvline(fitted[varied], label="noise of the fit", **GUIDE)
        axes.set_xlabel(_NOISE_LABELS[varied])
    curves[0].set(ylim=(0, None), ylabel=f"SNR gain over {target.bipolar_name}, on new noise")
    curves[0].legend()
    return figure


def recording_figure(result: RecordingResult, window_ms: Sequence[float], title: str) -> Figure:
    figure = new_figure(7.2, 4.2)
    figure.suptitle(title)
    panels = figure.subplot_mosaic([["0", "weights"], ["1", "weights"]], width_ratios=[3, 2])
    for index, row in enumerate(result.table.itertuples()):
        axes = panels[str(index)]
        wave = result.waveforms[result.waveforms.lead == row.lead]
        low, high = wave.mean_uv - wave.sem_uv, wave.mean_uv + wave.sem_uv
        axes.axvspan(*window_ms, color="0.92")
        axes.axhline(0, color="0.5", linewidth=0.6)
        axes.fill_between(wave.time_ms, low, high, color=COLOURS[index], alpha=0.3, linewidth=0)
        axes.plot(wave.time_ms, wave.mean_uv, color=COLOURS[index], linewidth=1)
        axes.margins(x=0)
        axes.set_ylabel("Average ± SEM (µV)")
        interval = f"{row.single_epoch_snr_low:.2f} to {row.single_epoch_snr_high:.2f}"
        axes.set_title(f"{row.lead}: single-epoch SNR {row.single_epoch_snr:.2f} ({interval})")
    axes.set_xlabel("Time from the event (ms)")
    _weight_map(panels["weights"], result.on_sphere.positions, result.weights, "Exported weights")
    return figure
