"""The population's methods, as paragraphs that stand alone in a paper or a grant."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from neomontage.definitions import Region
from neomontage.montecarlo.settings import TOKARIEV
from neomontage.montecarlo.signals import COUPLING_LAG_CYCLES
from neomontage.population import background, couplings, sample_size
from neomontage.population.coupled_heads import DRAWS
from neomontage.population.factors import FACTORS
from neomontage.population.method_words import (
    family_words,
    metrics_words,
    montages_by_cap,
    rhythm_words,
)
from neomontage.population.population import Population
from neomontage.population.question import BABIES
from neomontage.population.ranges import (
    CHARTS_END_WEEKS,
    TERM_CM,
    fitted_background,
    fitted_phase_sd,
)
from neomontage.population.settings import PER_HEAD_ITERATIONS
from neomontage.population.wording import band_words
from neomontage.studies.population.report.results import PopulationResults
from neomontage.text import in_prose, listed

_STEVENSON = (
    "Stevenson NJ, Tapani K, Lauronen L, Vanhatalo S (2019). A dataset of neonatal EEG recordings "
    "with seizure annotations. Scientific Data."
)
_VILLAR = (
    "Villar J et al. (2014). International standards for newborn weight, length, and head "
    "circumference by gestational age and sex. Lancet. doi:10.1016/S0140-6736(14)60932-6",
    "Villar J et al. (2016). INTERGROWTH-21st very preterm size at birth reference charts. Lancet. "
    "doi:10.1016/S0140-6736(16)00384-6",
)


def citations(population: Population) -> list[str]:
    by_age = any(group.weeks for group in population.settings.groups.values())
    return [TOKARIEV, _STEVENSON, *(_VILLAR if by_age else ())]


def _heads(results: PopulationResults) -> Iterator[str]:
    population, groups = results.population, results.population.settings.groups
    yield "Electrode sets and montages were compared on simulated newborns."
    if any(family.drawn for family in population.families):
        yield "The newborn template is reshaped from an adult average (fsaverage)."
    for family in population.families:
        heads = results.rows("heads", family.group, anatomy=family.head)
        words = family_words(family, measured=heads.columns[heads.isna().all()].tolist())
        yield f"Group {family.group} had {words}." if groups else f"There were {words}."
    if ages := [f"{age.weeks:g} weeks for {name}" for name, age in groups.items() if age.weeks]:
        yield (
            f"The ages were {in_prose(ages)}. The usual circumferences for an age span 2 SD around "
            "the INTERGROWTH-21st median (Villar et al., 2014, 2016), whose charts end at "
            f"{CHARTS_END_WEEKS} weeks. Before term, the scalp, the skull and the fontanelles are "
            "guesses, and the cortex and the background are those of term babies."
        )
    older = {name: group.months for name, group in groups.items() if group.months is not None}
    if ages := [f"{months:g} months for {name}" for name, months in older.items()]:
        yield (
            f"The ages since term were {in_prose(ages)}. From 3 months, circumferences span 2 SD "
            "around the WHO's median. The skull's conductivity and the widths of the other ranges "
            "are guesses, and the cortex and the background are those of term babies."
        )
    yield (
        f"These factors were drawn in Latin hypercubes (seed {population.seed}). Each head was "
        f"shared by {BABIES} babies, each with their own background EEG and misplaced electrodes. "
        f"It was modelled as {population.elements}. Sources were dipoles at right angles to the "
        "brain's smooth outer surface, and for comparison to a folded cortex. Misplacement was "
        "Gaussian, along the scalp, and is given as its RMS."
    )


def _background(results: PopulationResults) -> Iterator[str]:
    population, question = results.population, results.population.question
    yield (
        f"A baby's background, at {band_words(question)}, had three parts: broad cortical "
        f"activity, whose correlation fell by a factor e every {100 * background.BROAD_REACH:g} "
        "cm; local activity in 100 independent patches; and each electrode's own noise. The "
        "amplitudes of the cortex and of the noise were uneven, by the SD of their logarithms "
        "given above. The sensor SNR (signal-to-noise ratio) is the EEG's RMS over that of an "
        "electrode's noise. The local share is that of the cortex's power, in the median channel."
    )
    fitted = fitted_background(question.band_hz)
    kept = [n for n in fitted if all(f.bounds[n] == fitted[n] for f in population.families)]
    if kept:
        yield (
            f"The ranges of {in_prose(f'the {FACTORS[name].words}' for name in kept)} were fitted "
            "to 19-channel EEG of 12 term newborns in intensive care (Stevenson et al., 2019). "
            "So few channels cannot tell local activity from noise, and no dense newborn recording "
            "was at hand, so the split between those two is an assumption."
        )


def _visibility(results: PopulationResults) -> Iterator[str]:
    question, heads = results.population.question, results.population.heads
    scores = [results.scores[head.name] for head in heads if head.group == results.group]
    medians = np.median([head.counts[0] for head in scores], axis=0)  # Of smooth areas.
    counts = dict(zip(question.sizes_cm, medians, strict=True))
    held = in_prose(f"{counts[size]:.0f} of {size:g} cm" for size in results.answer.sizes_cm)
    whose = f" of group {results.group}" if results.has_groups else ""
    yield (
        "The cortex was divided by k-means into areas of a given mean diameter. One division of "
        f"the median head{whose} gave these numbers of areas: {held}. Each head was divided "
        f"again and again, to score some {question.n_areas} or more areas of each size. "
        f"{rhythm_words(question)} Half and twice the assumed power were scored too. Ranges are "
        "90% prediction intervals for a new baby, from order statistics."
    )


def _montages(results: PopulationResults) -> Iterator[str]:
    population = results.population
    yield montages_by_cap(results.tables["by_size"])
    basis = "other heads than the one that was scored"
    if population.design_families != population.families:
        basis = f"{population.design_families[0].size} drawn term heads"
    elif results.has_groups:
        basis += ", of all groups together"
    if any(montage.from_population for montage in population.montages.values()):
        yield f"Weights that need a head model were made from {basis}."
    yield (
        "The best montage had the highest median share of visible areas. Of those within one "
        "percentage point of it, the one that lost least at any other size was taken, or a "
        "standard one that lost at most a point more. The smallest area was the diameter at which "
        f"the best share reached {results.asked.discernible_share:.0%}, interpolated in log "
        "diameter."
    )


def _region(name: str, region: Region) -> str:
    points = [f"the point beneath {site}" for site in region.under]
    points += [f"({listed(centre, 'g')}) mm" for centre in region.centres_mm]
    return f"{name} was the cortex within {region.radius_mm:g} mm of {' or '.join(points)}"


def _regions(results: PopulationResults) -> Iterator[str]:
    population = results.population
    named = filter(None, [results.asked.region, *chain(*population.settings.couplings)])
    if regions := [_region(name, population.regions[name]) for name in dict.fromkeys(named)]:
        yield (
            f"Region {'; '.join(regions)}. Radii were for a head of {TERM_CM} cm and scaled with "
            "the head, and an area counted by its share in a region."
        )


def _couplings(results: PopulationResults) -> Iterator[str]:
    settings = results.population.settings
    if not settings.couplings:
        return
    pairs = in_prose(f"{first} with {second}" for first, second in settings.couplings)
    low, high = fitted_phase_sd(settings.band_hz)
    reach_cm = 100 * background.PHASE_REACH
    yield (
        f"For the coupling of {pairs}, regions did not overlap: a source belonged to the nearest. "
        "An area belonged to a region if they shared over half of the smaller one's sources. One "
        "area anywhere in each region carried a rhythm, with a lag of "
        f"{COUPLING_LAG_CYCLES:g} cycles between the two. A montage was read in one channel for "
        "each region, which was chosen on the population's mean background and areas. The share "
        "kept was the median imaginary phase-locking value (iPLV) of those two channels, over "
        f"that of the areas themselves at a coherence of {settings.coupled_coherence:g}. The three "
        "measures of neomontage couplings (regional, source_wpli and wpli) were computed in closed "
        "form, for a rhythm that filled the band evenly against a background that fell as 1/f², "
        "and were converted to the iPLV of the same lagged coherency. The minutes were those in "
        f"which one baby's coupling reaches p < {couplings.FALSE_ALARMS:g} with a power of "
        f"{couplings.POWER:.0%}, if there is no other. A coupling between one of the areas and one "
        "outside both regions counted as mistaken if it looked at least half as strong. "
        f"To count babies, each simulated baby was drawn {DRAWS} times, with new areas, a new "
        f"coherence (normal with an SD of {settings.coherence_sd:g}, clipped to between 0 and 1) "
        "and couplings of their own. For those, the phase of the broad activity followed a smooth "
        f"random map (Gaussian correlation of {reach_cm:g} cm), whose SD was log-uniform "
        f"from {low:g} to {high:g} rad, as fitted to 8 recordings of real infants. The babies a "
        f"group were 15.7/d² + 1, for a t test with a power of {sample_size.POWER:.0%} at p < "
        f"{sample_size.SIGNIFICANCE:g}, where d is the difference of the groups' means over their "
        f"pooled SD, with the sampling noise of {settings.minutes:g} minutes. Intervals came from "
        "leaving out heads in turn."
    )
    if results.has_groups:
        yield (
            "An area was the same share of the cortex in all groups, and its diameter is that in "
            "the first. No number was given where the interval of the difference that the heads "
            "alone made reached the difference sought, for such areas or for areas of the same "
            "size in cm."
        )


def _papers_model(results: PopulationResults) -> Iterator[str]:
    population, settings = results.population, results.population.settings
    rows = results.rows("summary", results.group)
    diameters = rows.groupby("n_parcels")["parcel_diameter_mm"].first()
    counts = in_prose(f"{count} ({mm / 10:.1f} cm)" for count, mm in diameters.items())
    pooled = ", pooled over heads" if settings.iterations < PER_HEAD_ITERATIONS else ""
    thresholds = population.thresholds
    yield (
        "For comparison, the model of Tokariev et al. (2016) was run on each head's first baby. "
        f"The cortex was divided into {counts} areas, there called parcels. All are equally active "
        "and independent, and there is no other background. The electrodes were misplaced as "
        "above, and had white noise of one level, by the baby's sensor SNR."
    )
    yield metrics_words(thresholds.rplv_threshold, thresholds.iplv_thresholds or ())
    yield (
        f"M and MFC were computed on {settings.parcellations} divisions a head, and cFNP and cDS "
        f"on {settings.iterations} Monte Carlo iterations a head{pooled}."
    )


def methods(results: PopulationResults) -> str:
    parts = {
        "Heads": _heads,
        "Background": _background,
        "Visible areas": _visibility,
        "Caps and montages": _montages,
        "Regions": _regions,
        "Couplings and babies": _couplings,
        "The paper's model": _papers_model,
    }
    paragraphs = {title: " ".join(part(results)) for title, part in parts.items()}
    return "\n".join(f"{title}. {text}" for title, text in paragraphs.items() if text)
