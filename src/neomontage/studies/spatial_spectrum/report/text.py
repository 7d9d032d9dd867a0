"""What the report says of the simulation, the examples and each recording."""

import numpy as np

from neomontage.report.section import ReportSection
from neomontage.statistics.intervals import Estimate
from neomontage.studies.spatial_spectrum import sampling
from neomontage.studies.spatial_spectrum.band_statistics import MIN_BOUTS
from neomontage.studies.spatial_spectrum.dense_cap import CapResult
from neomontage.studies.spatial_spectrum.head_fit import SKULLS
from neomontage.studies.spatial_spectrum.knees import Knees
from neomontage.studies.spatial_spectrum.linear_array import ArrayResult
from neomontage.studies.spatial_spectrum.settings import Decay, DipoleRow, SphericalHead, Taper
from neomontage.studies.spatial_spectrum.simulation import Condition
from neomontage.studies.spatial_spectrum.spectrum import RESAMPLES
from neomontage.text import listed

_CITATION = (
    "Odabaee M, Freeman WJ, Colditz PB, Ramon C, Vanhatalo S (2013). Spatial patterning of the "
    "neonatal EEG suggests a need for a high number of electrodes. NeuroImage 68. "
    "doi:10.1016/j.neuroimage.2012.11.062"
)
_COMPARED_CYCLES_PER_CM = (0.5, 1.0)
_TAPERS = {"hann": "a Hann taper", "none": "no taper"}
_SYNTHETIC = "The recording is synthetic. It shows the method, and is no evidence on newborns."


def _label(result: ArrayResult | CapResult) -> str:
    unsaid = result.synthetic and "synthetic" not in result.name
    return f"{result.name} (synthetic)" if unsaid else result.name


def _recording_section(
    result: ArrayResult | CapResult, findings: list[str], figures: dict[str, str], methods: str
) -> ReportSection:
    section = ReportSection(findings=findings, figures=figures, methods=methods)
    section.warnings = [_SYNTHETIC, *result.warnings] if result.synthetic else result.warnings
    section.headline = "" if result.synthetic else f"{result.name}: {findings[0]}"
    return section.about(_label(result))


def _power_ratio(first: Condition, second: Condition) -> str:
    cycles = first.spectrum.cycles_per_cm
    low, high = _COMPARED_CYCLES_PER_CM
    # A coarse array ends below the usual range; then its upper half stands in.
    chosen = (cycles >= min(low, cycles[-1] / 2)) & (cycles <= high)
    ratios = (first.spectrum.power / second.spectrum.power)[chosen]
    return (
        f"{ratios.min():,.1f} to {ratios.max():,.1f} times the relative power at "
        f"{cycles[chosen][0]:.2f} to {cycles[chosen][-1]:.2f} cycles/cm"
    )


def _upper_knee(knees: Knees) -> str:
    if knees.upper is None:
        return f"no upper knee or spacing, since {knees.why_no_upper}."
    return (
        f"the upper knee is at {knees.upper.shown('.2f', 'cycles/cm')}, which asks for electrodes "
        f"{sampling.spacing_mm(knees.upper, 2).shown('.1f', 'mm')} apart, and in practice "
        f"{sampling.spacing_mm(knees.upper, 3).shown('.1f', 'mm')}."
    )


def simulation_section(
    conditions: list[Condition],
    head: SphericalHead,
    spec: DipoleRow,
    taper: Taper,
    figure: str,
    tables: list[str],
) -> ReportSection:
    grid = {(one.skull_conductivity, one.depth_mm): one for one in conditions}
    (low, shallow), (high, deep) = min(grid), max(grid)
    findings = []
    if low != high:
        findings.append(
            f"Fine detail at the scalp was simulated for sources {shallow:g} mm deep. "
            f"Compared with a skull of {low:g} S/m, one of {high:g} S/m gives "
            f"{_power_ratio(grid[high, shallow], grid[low, shallow])}."
        )
    if shallow != deep:
        findings.append(
            f"Compared with simulated sources {deep:g} mm deep, those at {shallow:g} mm give "
            f"{_power_ratio(grid[high, shallow], grid[high, deep])}, with a skull of {high:g} S/m."
        )
    if spec.noise:
        findings += [
            f"Simulation, skull {skull:g} S/m, depth {depth:g} mm: {_upper_knee(one.knees)}"
            for (skull, depth), one in grid.items()
        ]
    else:
        findings.append(
            f"Simulation: {_upper_knee(conditions[0].knees)} Set "
            "spatial_spectrum.simulation.noise to state a noise level."
        )
    noise = f"White noise of {spec.noise:g} times the patterns' standard deviation was added. "
    caption = (
        "Simulated power against spatial frequency, with 95% intervals. The further right a curve "
        "stays high, the finer the detail that reaches the scalp. Where a noiseless curve levels "
        "off, it shows the taper's leakage."
    )
    leakage = "Without a taper, leakage puts a floor under the spectra and hides their differences."
    return ReportSection(
        title="Spatial spectrum",
        headline=findings[0],
        contents="Spectra, electrode spacings, and how amplitude falls with distance",
        findings=findings,
        figures={figure: caption},
        tables=tables,
        methods="After Odabaee et al. (2013), scalp potentials were simulated on four concentric "
        f"spheres (radii {listed(head.radii_mm, 'g')} mm; brain {head.brain_conductivity:g}, CSF "
        f"{head.csf_conductivity:g} and scalp {head.scalp_conductivity:g} S/m; skull "
        f"{listed(spec.skull_conductivities, 'g')} S/m) at {spec.n_electrodes} electrodes "
        f"{spec.spacing_mm:g} mm apart on an arc. A row of radial dipoles, one for every "
        f"{spec.dipole_spacing_mm or spec.spacing_mm:g} mm of the arc and "
        f"{listed(spec.depths_mm, 'g')} mm deep, had standard normal strengths. "
        f"{noise if spec.noise else ''}Each of {spec.patterns} patterns was standardised, and the "
        f"power of its FFT, with {_TAPERS[taper]}, was averaged.",
        citations=[_CITATION],
        warnings=[leakage] if taper == "none" else [],
    )


def examples_section(array: dict[str, float], slopes: dict[str, float]) -> ReportSection:
    """What was put into the examples, to hold against what their analysis finds."""
    shown = ", ".join(f"{slope:.3f} per cm at {band}" for band, slope in slopes.items())
    findings = [
        f"The synthetic array was made with an upper knee at {array['upper_knee']:g} cycles/cm, a "
        f"skull of {array['skull_conductivity']:g} S/m and sources {array['depth']:g} mm deep.",
        f"The synthetic cap's active patches were sized for slopes of {shown}.",
    ]
    methods = "Two synthetic recordings were generated from the same spheres."
    return ReportSection(findings=findings, methods=methods)


def _fit_findings(result: ArrayResult) -> list[str]:
    fit = result.fit
    if fit is None:
        return [f"no skull conductivity or depth, since {result.why_no_fit}."]
    first, last = np.flatnonzero(fit.compatible.any(axis=1))[[0, -1]]
    text = (
        f"the spheres fit best with a skull of {fit.skull_conductivity.shown('.2g', 'S/m')} and "
        f"sources at {fit.depth_mm.shown('.1f', 'mm')}."
    )
    if first != last:
        text += (
            f" The two trade off: {SKULLS[first]:.2g} S/m with {fit.best_depths_mm[first]:.1f} mm "
            f"and {SKULLS[last]:.2g} S/m with {fit.best_depths_mm[last]:.1f} mm both fit."
        )
    return [text, *([f"{fit.open_ends}."] if fit.open_ends else [])]


def array_section(result: ArrayResult, taper: Taper, figure: str) -> ReportSection:
    knees, spec = result.knees, result.spec
    findings = [_upper_knee(knees)]
    if knees.upper:
        circumference = spec.head_circumference_cm
        counts = [
            sampling.electrodes_on_head(sampling.spacing_mm(knees.upper, n), circumference)
            for n in (2, 3)
        ]
        findings.append(
            f"covering a head of {circumference:.3g} cm takes "
            f"{counts[0].shown('d', 'electrodes')}, "
            f"and in practice {counts[1].shown('d')}."
        )
    findings.append(
        f"the lower knee is at {knees.lower.shown('.2f', 'cycles/cm')}, which asks for an array "
        f"{sampling.array_width_mm(knees.lower).shown('.0f', 'mm')} wide."
        if knees.lower
        else f"no lower knee or array width, since {knees.why_no_lower}."
    )
    filled = f" (filled in from both neighbours: {', '.join(result.interpolated)})"
    methods = (
        f"From {_label(result)}, {result.seconds:.0f} s of {len(result.channels)} adjacent "
        f"channels {spec.spacing_mm:g} mm apart{filled if result.interpolated else ''} "
        f"were band-passed at {spec.band_hz[0]:g} to {spec.band_hz[1]:g} Hz, and the median of "
        f"every sample's spatial spectrum was taken, with {_TAPERS[taper]}. A plateau, a slope and "
        "an added floor, blurred by the taper, were fitted in log-log: a straight slope for the "
        "lower knee, and one that may steepen for the upper knee, where signal and floor are "
        f"equal. Intervals come from {RESAMPLES} resamples of time blocks and residuals. Skull "
        "conductivity and depth were fitted on a grid of dipole rows with white noise, and bounded "
        "by an F test."
    )
    caption = (
        f"The spatial spectrum of {_label(result)}. Left: the median spectrum, its fit, and any "
        "knees with their 95% intervals. The lower knee is where the plateau ends, and the upper "
        "where noise takes over. Right: the misfit of each skull conductivity and source depth; "
        "pairs inside the outline fit alike, and the dashed valley is their trade-off."
    )
    return _recording_section(result, findings + _fit_findings(result), {figure: caption}, methods)


def cap_section(result: CapResult, decay: Decay, figure: str) -> ReportSection:
    findings = []
    for row in result.slopes.to_dict("records"):
        slope = Estimate(row["slope_per_cm"], row["slope_low"], row["slope_high"])
        findings.append(
            f"at {row['band']}, relative amplitude falls by {slope.shown('.3f', 'per cm')}, in "
            f"{row['n_bouts']} bouts."
            if row["n_bouts"] >= MIN_BOUTS
            else f"no slope at {row['band']}: {row['n_bouts']} bouts, and it takes {MIN_BOUTS}. "
            "Annotate bouts, or lower spatial_spectrum.decay.threshold."
        )
    if tests := [
        f"{row['band_a']} against {row['band_b']}, p = {row['p_holm']:.2g}"
        for row in result.band_tests.to_dict("records")
    ]:
        findings.append(f"Mann–Whitney tests with Holm's correction: {'; '.join(tests)}.")
    source = f"detected where the strongest amplitude passed {decay.threshold:g} times its median"
    if result.spec.bouts:
        source = "taken from annotations"
    methods = (
        f"From {_label(result)}, {len(result.channels)} channels ({result.spec.reference} "
        f"reference; positions on a head of {result.circumference_cm:.3g} cm) were FIR filtered at "
        f"{', '.join(result.bands)}. Bouts were {source}. At each bout's peak, the Hilbert "
        "amplitude relative to the strongest electrode was regressed on the straight distance from "
        f"it within {result.radius_cm:g} cm, and the bands' slopes were compared by Mann–Whitney U "
        "tests. Intervals and tests took stretches of the recording, not bouts, as independent."
    )
    caption = (
        f"{_label(result)}: relative amplitude against distance from each bout's strongest "
        "electrode, with the mean of the fitted lines; and each bout's slope, with the band's mean "
        "and 95% interval. Until the amplitude reaches its floor within the fit's radius, a larger "
        "slope is a more focal bout. Far away it can rise again, where the wave has the other sign."
    )
    return _recording_section(result, findings, {figure: caption}, methods)
