"""What the report says of recordings, and of the methods that the simulation shares."""

from collections.abc import Iterable, Iterator, Sequence

import pandas as pd
from statsmodels.stats.multitest import multipletests

from neomontage.studies.source_connectivity.report.figures import setup_name
from neomontage.studies.source_connectivity.settings import Recordings, SourceConnectivity
from neomontage.studies.source_connectivity.statistics import MIN_PAIRS
from neomontage.text import counted, in_prose, listing

CITATION = (
    "Nguyen-Danse, Singaravelu, Chauvigné, Mottaz, Allaman, Guggisberg (2021). Feasibility of "
    "reconstructing source functional connectivity with low-density EEG."
)
WND = "WND, a node's weighted degree, is its mean absolute imaginary coherence, z-scored."
_NAMED_SUBJECTS = 5


def cap_names(nodes: pd.DataFrame) -> dict[str, str]:
    """Each cap with its real size: a recording may lack part of a set that is named for its own."""
    names = {}
    for cap, sizes in nodes[nodes["method"] != "ica"].groupby("cap")["n_electrodes"]:
        size = "–".join(dict.fromkeys([str(sizes.min()), str(sizes.max())]))
        cap = str(cap)
        name = f"set {cap}" if cap.isdecimal() else cap
        names[cap] = size if size == cap else f"{name} ({size})"
    return names


def fidelity_findings(fidelity: pd.DataFrame) -> Iterator[str]:
    regional = fidelity[(fidelity["across"] == "regions") & fidelity["r"].notna()]
    for cap, of_cap in regional.groupby("cap", sort=False):
        parts = [
            f"{rows['r'].median():.2f} ({setup_name('', str(model), str(method))})"
            for (model, method), rows in of_cap.groupby(["head_model", "method"], sort=False)
        ]
        yield (
            f"Recorded, {setup_name(str(cap), 'none')}: the median correlation across regions "
            f"with the full cap's beamformer is {'; '.join(parts)}."
        )


def behaviour_finding(behaviour: pd.DataFrame, region: str) -> str:
    """`behaviour` holds the region of interest alone."""
    tested = behaviour[behaviour["r"].notna()]
    if tested.empty:
        return f"A correlation with the score needs {MIN_PAIRS} subjects, whose scores differ."
    is_clear = multipletests(tested["p"], method="holm")[0]
    linked = [
        f"{setup_name(row['cap'], row['head_model'], row['method'])} (r = {row['r']:.2f}, "
        f"{row['r_low']:.2f} to {row['r_high']:.2f}, n = {row['n']})"
        for row in tested[is_clear].to_dict("records")
    ]
    return (
        f"WND in '{region}' correlates with the score in {len(linked)} of {len(tested)} setups "
        f"(p < 0.05, corrected for their number){': ' if linked else ''}{'; '.join(linked)}. The "
        "setups share their recordings, so they do not confirm each other."
    )


def merged_warnings(warnings: Iterable[Sequence[str]]) -> list[str]:
    """One line for each message, from pairs of a subject ("" for all) and a message."""
    subjects: dict[str, list[str]] = {}
    for subject, message in warnings:
        subjects.setdefault(message, []).extend([subject] if subject else [])
    return [
        f"{listing(names, _NAMED_SUBJECTS)}: {message}" if names else message
        for message, names in subjects.items()
    ]


def common_methods(options: SourceConnectivity, template: str, grid_mm: float) -> str:
    loading, passband, band = options.regularization, options.passband_hz, options.band_hz
    return (
        "The analysis followed Nguyen-Danse et al. (2021). "
        f"Lead fields with free orientation were computed on a {grid_mm:g} mm grid. "
        f"Template: {template}. Data were "
        f"band-passed from {passband[0]:g} to {passband[1]:g} Hz, "
        f"cut into epochs of {options.epoch_seconds:g} s and average-referenced. Sources were "
        "reconstructed with a scalar minimum-variance beamformer and with sLORETA, each at its "
        f"best orientation, with a diagonal loading of {loading.beamformer:g} and "
        f"{loading.sloreta:g}. A node's weighted degree (WND) was its mean absolute imaginary "
        f"coherence with all others from {band[0]:g} to {band[1]:g} Hz, "
        "z-scored across nodes."
    )


def grid_words(kind: str, points: int) -> str:
    return f"{points} points of the {kind.replace('_', ' ')}"


def recordings_methods(
    recordings: Recordings, nodes: pd.DataFrame, points: int, shells: str, has_scores: bool
) -> str:
    with_head = nodes.loc[nodes["head_model"] == "individual", "subject"].nunique()
    n_regions = nodes.loc[nodes["level"] == "region", "node"].nunique()
    kinds = ["an atlas"] if recordings.atlas else []
    if recordings.regions or not kinds:
        kinds.append(f"spheres of {recordings.region_radius_mm:g} mm radius")
    caps = in_prose(setup_name(cap, "none") for cap in nodes["cap"].unique())
    epochs = f"up to {recordings.max_epochs}" if recordings.max_epochs else "all"
    components = " and between FastICA components fitted to all subjects' z-scored data"
    has_components = (nodes["method"] == "ica").any()
    scores = (
        " WND was correlated with the score, with Holm's correction over the setups in the region "
        "of interest, and with Benjamini and Hochberg's over each setup's nodes."
    )
    return (
        f"The analysis used {epochs} clean epochs from the start of "
        f"{counted(nodes['subject'].nunique(), 'recording')}, {with_head} with an individual head, "
        f"and these caps: {caps}. Sources were reconstructed "
        f"at {grid_words(recordings.grid, points)}, with a "
        f"three-shell symmetric BEM (OpenMEEG, Gramfort et al., 2010; {shells} from the inside "
        "out). Bad channels were dropped for the "
        "beamformer, and otherwise interpolated by spherical splines. WND was also computed "
        f"between sensors (average reference, small Laplacian)"
        f"{components if has_components else ''}. Source WND was averaged in {n_regions} "
        f"regions from {' and '.join(kinds)}; the nearest electrode, or the component most "
        "correlated with its source signal, stood for a region. Fidelity was Pearson's "
        "correlation with the full cap's beamformer, on the individual head where there was one."
        f"{scores if has_scores else ''}"
    )
