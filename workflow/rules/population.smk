# The population: its heads, the montages that are made from them, and all montages' scores.

from neomontage.definitions import built_in
from neomontage.population.heads import FIELD, PARCELS, REGIONS
from neomontage.population.population import matched_sizes
from neomontage.rules import population as population_rules

population_jobs = population_rules.PopulationJobs(population, settings, synchrony.designed_sets)


wildcard_constraints:
    group_folder="|[^/]+/",
    number=r"[1-9]\d*",
    batch=r"[1-9]\d*",


rule population_cells:
    input:
        sets=population_jobs.first_sets,
    output:
        population_rules.CELLS,
    log:
        "results/logs/population_cells.log",
    priority: CHECK_FIRST
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(10),
    params:
        montages=population.montages,
        asked_at=settings.population.montages_key,
        built_in=list(built_in()["montages"]),
    script:
        "../../scripts/electrodes/choose_cells.py"


rule population_parcels:
    input:
        **paths.of_both_sources(paths.FEM_SOURCES),
    output:
        PARCELS,
    log:
        "results/logs/population_parcels/{head}.log",
    priority: CHECK_FIRST
    resources:
        mem_mb=more_on_retry(2000),
        runtime=more_on_retry(30),
    params:
        n_parcels=population.n_parcels,
        parcellations=settings.population.parcellations,
        seed=settings.seed,
    script:
        "../../scripts/population/population_parcels.py"


rule population_regions:
    input:
        **paths.of_both_sources(paths.FEM_SOURCES),
        head=paths.HEAD,
    output:
        REGIONS,
    log:
        "results/logs/population_regions/{head}.log",
    priority: CHECK_FIRST
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(10),
    params:
        regions=settings.regions,
        couplings=population_jobs.couplings,
    script:
        "../../scripts/population/population_regions.py"


rule population_solve:
    input:
        **paths.of_both_sources(paths.FEM_SOURCES),
        head=paths.HEAD,
    output:
        **paths.of_both_sources(FIELD),
    log:
        "results/logs/population_solve/{head}/{group_folder}{number}.log",
    benchmark:
        "results/benchmarks/population_solve/{head}/{group_folder}{number}.tsv"
    resources:
        mem_mb=more_on_retry(heads.fem_memory_mb),
        runtime=more_on_retry(30),
    params:
        # A mistake in a region or a coupling stops the run first. A new one solves nothing again.
        after=REGIONS,
        thickest=population_jobs.thickest,
        factors=population_jobs.factors,
        fem=settings.fem,
        scalp_conductivity=heads.scalp_conductivity,
        seed=settings.seed,
    script:
        "../../scripts/population/population_solve.py"


rule population_design:
    input:
        population_rules.files_of(population.design_heads, population_jobs.design_sets),
    output:
        paths.DESIGN,
    log:
        "results/logs/population_design.log",
    benchmark:
        "results/benchmarks/population_design.tsv"
    threads: population_rules.threads_for(population.design_heads)
    resources:
        mem_mb=more_on_retry(population_jobs.score_memory_mb),
        runtime=more_on_retry(10 + len(population.design_heads) / 4),
    params:
        heads=population.design_heads,
        sizes_cm=matched_sizes(population.question, settings.montages.values()),
        sets=population_jobs.design_sets,
        seed=settings.seed,
    script:
        "../../scripts/population/population_design.py"


rule population_score:
    input:
        population_jobs.batch_files,
        cells=population_rules.CELLS,
        design=paths.DESIGN,
    output:
        population_rules.SCORES,
    log:
        "results/logs/population_score/{batch}.log",
    benchmark:
        "results/benchmarks/population_score/{batch}.tsv"
    threads: population_rules.threads_for(population.heads)
    resources:
        mem_mb=more_on_retry(population_jobs.score_memory_mb),
        runtime=more_on_retry(population_jobs.score_minutes),
    params:
        after=population_jobs.regions_checked,
        heads=population_jobs.batch,
        question=population.question,
        regions=population.regions,
        sets=population.electrode_sets,
        montages=population.montages,
        iterations=settings.population.iterations,
        thresholds=population.thresholds,
        memories=population_jobs.batch_memories,
        keeps=population_jobs.batch_keeps,
        seed=settings.seed,
    script:
        "../../scripts/population/population_score.py"


rule population_weights:
    input:
        sets=population_jobs.first_sets,
        cells=population_rules.CELLS,
        design=paths.DESIGN,
        answer=[] if population.question.area_cm else [paths.table("population_answer")],
    output:
        population_jobs.computed_weights,
        receipt=population_rules.WEIGHTS_RECEIPT,
    log:
        "results/logs/population_weights.log",
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(10),
    params:
        montages=population.montages,
        files=population_jobs.weights_files,
    script:
        "../../scripts/population/population_weights.py"
