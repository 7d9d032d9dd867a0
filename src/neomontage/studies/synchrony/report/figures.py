"""Which figures the synchrony study draws, and how to read each."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from neomontage.forward.conductors import Conductor
from neomontage.montecarlo.wording import METRIC_LABELS
from neomontage.studies.synchrony.report import derivations, lines, maps
from neomontage.studies.synchrony.results import Results
from neomontage.studies.synchrony.shards import ShardIndex

CAPTIONS = {
    "overview": "The share of the cortex that each cap and montage discerns, for large and small "
    "areas. Bands and bars are 95% intervals. A reference-free montage exists only in simulation.",
    "clinical": "Every montage on the set nearest to the clinical 19 electrodes. A parcel is one "
    "of the areas into which the cortex is divided, so more parcels are smaller ones.",
    "density": "What more electrodes buy: the clinical set above the largest, on the same scales.",
    "models": "The largest set on each head model. The cortex is seen from above, nose up. Trust a "
    "ranking of montages that holds across the columns.",
    "M": "How many parcels some channel follows closely. Brighter is better; a box marks the "
    "parcel count at which each set discerns most.",
    "MFC": "How much a channel follows one parcel rather than several. Brighter is better.",
    "cFNP": "How often a true coupling shows in no pair of channels, summed over thresholds. "
    "Darker is better.",
    "cDS": "The share of channel pairs to which one true coupling spreads in the worst 1% of "
    "iterations, summed over thresholds. Darker is better.",
    "cN99": "The number of channel pairs to which one true coupling spreads in the worst 1% of "
    "iterations. It is summed over thresholds, and so can exceed the pairs that a cap has.",
    "geometry": "Electrode and parcel counts as lengths. A cap discerns most parcels while they "
    "are about as wide as its electrodes are apart.",
    "curves": "The curves that M and MFC come from. rPLV says how closely a channel's phase "
    "follows a parcel's. Left: M counts the parcels above the dashed line. Right: MFC is high "
    "where the first point is high and the second low.",
    "detection": "What the channels show when one pair of parcels is coupled. A pair of channels "
    "seems coupled if its lagged phase locking (iPLV) passes a threshold. A false negative is an "
    "iteration with no such pair. Smearing is their 99th percentile (dashed), as a share of all.",
}


def footnote(results: Results, conductors: Sequence[Conductor]) -> str:
    templates = dict.fromkeys(each.model.head for each in conductors if each.head.template)
    caveats = [f"Head '{name}' is a template, not an individual's MRI." for name in templates]
    return " ".join([results.preview, *caveats]).strip()


def draw_figures(
    results: Results,
    indexes: Sequence[ShardIndex],
    coverage: Mapping[str, np.ndarray],
    rplv_threshold: float,
) -> Iterator[tuple[str, Figure]]:
    """Each with its name, one at a time. Single-model figures show the first."""
    model = results.models[0]
    clinical, largest = results.clinical_set(model), results.sets_of(model)[-1]
    yield "overview", lines.overview(results, model)
    yield "clinical", lines.montages_on_sets(results, model, [clinical])
    yield "density", lines.montages_on_sets(results, model, [*dict.fromkeys([clinical, largest])])
    yield "models", maps.models_compared(results, coverage)
    for metric in METRIC_LABELS:
        yield metric, maps.metric_maps(results, metric)
    yield "geometry", lines.geometry(results)
    yield "curves", derivations.curves(results, model, rplv_threshold)
    yield "detection", derivations.detection(results, model, indexes)
