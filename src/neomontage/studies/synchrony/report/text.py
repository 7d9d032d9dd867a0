"""The synchrony study in words: findings, warnings and a methods paragraph."""

from collections import defaultdict
from collections.abc import Sequence

from neomontage.forward.conductors import Conductor
from neomontage.montecarlo.settings import TOKARIEV
from neomontage.montecarlo.signals import SAMPLES, SHORT_SAMPLES
from neomontage.population.method_words import definitions, montages_by_cap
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
        findings=[],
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
        methods=_methods(results, study, seed, conductors),
        montages=definitions(results.tables["synchrony"], results.specs),
        citations=[
            TOKARIEV,
            *dict.fromkeys(text for each in conductors for text in each.citations),
        ],
        warnings=[*_warnings(results, study), *dict.fromkeys(skipped)],
    )


def _warnings(results: Results, study: Synchrony) -> list[str]:
    warnings = []
    if study.sensor_snr is None:
        warnings.append(
            "No sensor noise was simulated, which flatters sharp montages such as unsmoothed CSD. "
            "Set synchrony.sensor_snr before you rely on one."
        )
    thresholds = results.tables["thresholds"]
    beyond = (1 - thresholds["quantile"]) * thresholds["null_values"]
    if study.iplv_thresholds is None and (beyond < _LEAST_TAIL_VALUES).any():
        warnings.append(
            f"The null holds {thresholds['null_values'].iloc[0]:,} values, too few for its highest "
            "quantiles: those thresholds are too low. Raise synchrony.iterations, or give "
            "synchrony.iplv_thresholds."
        )
    return warnings


def _head_sentences(conductors: Sequence[Conductor]) -> list[str]:
    alike = defaultdict(list)
    for conductor in conductors:
        alike[conductor.model.head, conductor.label].append(conductor)
    return [
        group[0].methods.format(
            variants=listed(
                f"{c.model.skull_conductivity:g} S/m with {c.model.sources} sources" for c in group
            )
        )
        for group in alike.values()
    ]


def _methods(results: Results, study: Synchrony, seed: int, conductors: Sequence[Conductor]) -> str:
    signals = (
        "Morlet-filtered white noise" if study.signals == "wavelet" else "circular Gaussian noise"
    )
    origin = "given" if study.iplv_thresholds else "quantiles of the pooled null"
    sentences = [
        "Caps and montages were compared by simulation, after Tokariev et al. (2016).",
        *_head_sentences(conductors),
        montages_by_cap(results.tables["synchrony"]),
        (
            f"In each of {study.iterations} iterations (seed {seed}), the sources"
            f" were divided anew by k-means into {listed(sorted(study.n_parcels))} parcels,"
            f" each carrying {SAMPLES} independent samples of {signals}; all sets and montages saw"
            " the same draws."
        ),
    ]
    if study.signals == "direct":
        sentences.append(
            f"To save time, {SHORT_SAMPLES} of the samples were drawn, and the scatter of each "
            f"phase-locking value about its exact expectation was scaled to that of {SAMPLES}."
        )
    if study.sensor_snr:
        sentences.append(f"Sensor noise was added at an amplitude SNR of {study.sensor_snr:g}.")
    else:
        sentences.append("There was no sensor noise.")
    if study.placement_error_mm:
        sentences.append(f"Electrodes were misplaced by {study.placement_error_mm:g} mm RMS.")
    if study.lost_fraction:
        sentences.append(f"Each electrode was lost with probability {study.lost_fraction:g}.")
    sentences += [
        (
            "A parcel counted as discernible where the real part of its phase-locking value (PLV)"
            f" with some channel exceeded {study.rplv_threshold:g}."
        ),
        (
            "One random pair of parcels was then coupled at a lag of 0.3 cycles, and pairs of"
            " channels counted as coupled where their imaginary PLV exceeded"
            f" {listed(results.tables['thresholds']['iplv'], '.4f')} ({origin})."
        ),
        (
            "M is the number of discernible parcels, and the montage fidelity coefficient (MFC)"
            " says how far each channel follows one parcel alone. The cumulative false negative"
            " probability (cFNP) counts the runs in which no pair of channels showed the coupling,"
            " and the cumulative degree of smearing (cDS) the share of channel pairs that did."
        ),
        "The 95% intervals cover sampling error over iterations, not error in the head model.",
    ]
    return " ".join(sentences)
