# Source connectivity with few electrodes: a simulation, and the user's recordings.

from neomontage.studies.source_connectivity.jobs import (
    GRID_LEADFIELD,
    MODEL,
    RECORDED,
    ConnectivityJobs,
)
from neomontage.studies.source_connectivity.settings import Spectra

connectivity = studies["source_connectivity"] = ConnectivityJobs(
    settings.source_connectivity, settings, settings.population.ranges
)


# Whatever can be wrong with the grid, the sources, the regions or the heads, before any solve.
rule connectivity_check:
    input:
        template=connectivity.template,
        heads=list(connectivity.own_heads.values()),
        caps=connectivity.caps,
    output:
        MODEL,
    log:
        "results/logs/connectivity_check.log",
    priority: CHECK_FIRST
    resources:
        mem_mb=more_on_retry(connectivity.check_memory_mb),
        runtime=more_on_retry(10),
    params:
        study=settings.source_connectivity,
        heads=connectivity.own_heads,
        bounds=connectivity.drawn_bounds,
    script:
        "../../scripts/source_connectivity/connectivity_check.py"


rule connectivity_leadfield:
    input:
        template=connectivity.template,
        head=paths.HEAD,
        transfer=connectivity.transfer,
    output:
        GRID_LEADFIELD,
    log:
        "results/logs/connectivity_leadfield/{head}.log",
    benchmark:
        "results/benchmarks/connectivity_leadfield/{head}.tsv"
    resources:
        mem_mb=more_on_retry(connectivity.memory_mb),
        runtime=more_on_retry(60),
    params:
        grid_mm=settings.source_connectivity.grid_mm,
        grid=settings.source_connectivity.recordings.grid,
    script:
        "../../scripts/source_connectivity/connectivity_leadfield.py"


rule connectivity_simulate:
    input:
        connectivity.design.files,
    output:
        results=paths.table("source_connectivity"),
        summary=paths.table("source_connectivity_summary"),
        anova=paths.table("source_connectivity_anova"),
        anova_as_in_paper=paths.table("source_connectivity_anova_as_in_paper"),
        tukey=paths.table("source_connectivity_tukey"),
        meng=paths.table("source_connectivity_meng"),
        simulation_maps="results/source_connectivity/simulation_maps.h5",
    log:
        "results/logs/connectivity_simulate.log",
    benchmark:
        "results/benchmarks/connectivity_simulate.tsv"
    resources:
        mem_mb=more_on_retry(connectivity.simulation_memory_mb),
        runtime=more_on_retry(connectivity.simulation_minutes),
    params:
        design=connectivity.design,
    script:
        "../../scripts/source_connectivity/connectivity_simulate.py"


rule connectivity_read_recording:
    input:
        template=connectivity.template,
        individual=connectivity.subject_head,
    output:
        RECORDED,
    log:
        "results/logs/connectivity_read_recording/{subject}.log",
    priority: CHECK_FIRST
    resources:
        mem_mb=more_on_retry(connectivity.reading_memory_mb),
        runtime=more_on_retry(30),
    params:
        recording=lambda wildcards: connectivity.subject(wildcards).recording,
        bad_channels=lambda wildcards: connectivity.subject(wildcards).bad_channels,
        positions=connectivity.positions,
        spectra=settings.source_connectivity.part(Spectra),
        max_epochs=settings.source_connectivity.recordings.max_epochs,
    script:
        "../../scripts/source_connectivity/connectivity_read_recording.py"


rule connectivity_cohort:
    input:
        heads=expand(paths.HEAD, head=connectivity.cohort_heads),
        leadfields=expand(GRID_LEADFIELD, head=connectivity.cohort_heads),
        subsets=connectivity.subsets,
        recorded=connectivity.recorded,
    output:
        **{name: paths.table(f"source_connectivity_{name}") for name in connectivity.cohort_tables},
        maps="results/source_connectivity/maps.h5",
        notes="results/source_connectivity/notes.json",
    log:
        "results/logs/connectivity_cohort.log",
    benchmark:
        "results/benchmarks/connectivity_cohort.tsv"
    resources:
        mem_mb=more_on_retry(connectivity.memory_mb + 40 * len(connectivity.recorded)),
        runtime=more_on_retry(60 + len(connectivity.recorded)),
    params:
        seed=settings.seed,
        heads=connectivity.cohort_heads,
        subjects=connectivity.subject_heads,
        scores=connectivity.scores,
        recordings=settings.source_connectivity.recordings,
        regularization=settings.source_connectivity.regularization,
    script:
        "../../scripts/source_connectivity/connectivity_cohort.py"


connectivity_results = {}
if connectivity.caps:
    connectivity_results.update(rules.connectivity_simulate.output.items())
if connectivity.recorded:
    connectivity_results.update(rules.connectivity_cohort.output.items())


rule connectivity_report:
    input:
        **connectivity_results,
        template=connectivity.template,
        model=MODEL,
    output:
        report(list(connectivity.figures.values()), category="Source connectivity"),
        section=paths.SECTION.format(study="source_connectivity"),
    log:
        "results/logs/connectivity_report.log",
    resources:
        mem_mb=more_on_retry(2000),
        runtime=more_on_retry(15),
    params:
        options=settings.source_connectivity,
        conductivities=connectivity.conductivities,
        design=connectivity.design,
        people=connectivity.simulated_people,
        figures=connectivity.figures,
        scores=connectivity.scores,
        unused_columns=connectivity.unused_columns,
    script:
        "../../scripts/source_connectivity/connectivity_report.py"


rule source_connectivity:
    input:
        rules.connectivity_report.output,
        list(connectivity_results.values()),
        connectivity.head_files,
