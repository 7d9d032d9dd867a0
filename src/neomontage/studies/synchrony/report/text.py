"""The synchrony study in words: findings, warnings and a methods paragraph."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from neomontage.forward.conductors import Conductor
from neomontage.montecarlo.settings import TOKARIEV
from neomontage.montecarlo.signals import SAMPLES, SHORT_SAMPLES
from neomontage.population.method_words import definitions, metrics_words, montages_by_cap
from neomontage.report.section import ReportSection
from neomontage.report.settings import Questions
from neomontage.studies.synchrony.results import Results
from neomontage.studies.synchrony.settings import Synchrony
from neomontage.text import listed

_LEAST_TAIL_VALUES = 10


def synchrony_section(
    results: Results,
    study: Synchrony,
    seed: int,
    asked: Questions,
    conductors: Sequence[Conductor],
    figures: dict[str, str],
    skipped: Sequence[str],
) -> ReportSection:
    model, share = results.models[0], asked.discernible_share
    answers = results.answers(model)
    return ReportSection(
        title="Synchrony on one head, as in the paper",
        headline=answers.headline(str(model), results.clinical_set(model)),
        contents="Compare montages on each metric, and see where a cap is blind",
        answer=[
            f"On {model}: " + answers.top_down(results.clinical_set(model), share),
            *([answers.bottom_up(asked.area_cm, share)] if asked.area_cm else []),
        ],
        advice=[
            "Check the head's picture and its electrodes under Heads, below.",
            "Compare the montages on the other metrics, under Compare montages, below: the "
            "answer rests only on the number of discernible parcels (M).",
            "For a range across babies, list `population` under `studies`, on a newborn's anatomy.",
        ],
        preview=results.preview,
        figures=figures,
        tables=[f"results/tables/{name}.csv" for name in results.tables],
        methods=" ".join(_methods(results, study, seed, conductors)),
        montages=definitions(results.tables["synchrony"], results.specs),
        citations=[TOKARIEV, *(text for conductor in conductors for text in conductor.citations)],
        warnings=[*_warnings(results, study), *skipped],
    )


def _warnings(results: Results, study: Synchrony) -> Iterator[str]:
    if study.sensor_snr is None:
        yield (
            "No sensor noise was simulated, which flatters sharp montages such as unsmoothed CSD. "
            "Set synchrony.sensor_snr before you rely on one."
        )
    thresholds = results.tables["thresholds"]
    beyond = (1 - thresholds["quantile"]) * thresholds["null_values"]
    if study.iplv_thresholds is None and (beyond < _LEAST_TAIL_VALUES).any():
        yield (
            f"The null holds {thresholds['null_values'].iloc[0]:,} values, too few for its highest "
            "quantiles: those thresholds are too low. Raise synchrony.iterations, or give "
            "synchrony.iplv_thresholds."
        )


def _methods(
    results: Results, study: Synchrony, seed: int, conductors: Sequence[Conductor]
) -> Iterator[str]:
    yield "Caps and montages were compared by simulation, after Tokariev et al. (2016)."
    variants = defaultdict(list)  # By the sentence on their head and conductor.
    for conductor in conductors:
        model = conductor.model
        skull = f"{model.skull_conductivity:g} S/m with {model.sources} sources"
        variants[conductor.methods].append(skull)
    for sentence, skulls in variants.items():
        yield sentence.format(variants=listed(skulls))
    yield montages_by_cap(results.tables["synchrony"])
    is_wavelet = study.signals == "wavelet"
    signals = "Morlet-filtered white noise" if is_wavelet else "circular Gaussian noise"
    yield (
        f"In each of {study.iterations} iterations (seed {seed}), the sources were divided anew by "
        f"k-means into {listed(sorted(study.n_parcels))} parcels, each carrying {SAMPLES} "
        f"independent samples of {signals}; all sets and montages saw the same draws."
    )
    if study.signals == "direct":
        yield (
            f"To save time, {SHORT_SAMPLES} of the samples were drawn, and the scatter of each "
            f"phase-locking value about its exact expectation was scaled to that of {SAMPLES}."
        )
    if study.sensor_snr:
        yield f"Sensor noise was added at an amplitude SNR of {study.sensor_snr:g}."
    else:
        yield "There was no sensor noise."
    if study.placement_error_mm:
        yield f"Electrodes were misplaced by {study.placement_error_mm:g} mm RMS."
    if study.lost_fraction:
        yield f"Each electrode was lost with probability {study.lost_fraction:g}."
    yield metrics_words(study.rplv_threshold, results.tables["thresholds"]["iplv"])
    if not study.iplv_thresholds:
        yield "Those were quantiles of the pooled null."
    yield "The 95% intervals cover sampling error over iterations, not error in the head model."
