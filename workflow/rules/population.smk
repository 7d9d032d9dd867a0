# The population: its heads, the montages that are made from them, and all montages' scores.

from neomontage.definitions import built_in
from neomontage.population.heads import FIELD, PARCELS
from neomontage.rules import population as population_rules

population_jobs = population_rules.PopulationJobs(
    population, settings, settings.synchrony.designed_sets(settings)
)


wildcard_constraints:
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
        **tracked(
            "population_cells",
            "choose_cells",
            montages=population.montages,
            asked_at=settings.population.montages_key,
            built_in=list(built_in()["montages"]),
        ),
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
        **tracked(
            "population_parcels",
            n_parcels=population.n_parcels,
            parcellations=settings.population.parcellations,
            seed=settings.seed,
        ),
    script:
        "../../scripts/population/population_parcels.py"


rule population_solve:
    input:
        **paths.of_both_sources(paths.FEM_SOURCES),
        head=paths.HEAD,
    output:
        **paths.of_both_sources(FIELD),
    log:
        "results/logs/population_solve/{head}/{number}.log",
    benchmark:
        "results/benchmarks/population_solve/{head}/{number}.tsv"
    resources:
        mem_mb=more_on_retry(heads.fem_memory_mb),
        runtime=more_on_retry(30),
    params:
        **tracked(
            "population_solve",
            thickest=population_jobs.thickest,
            factors=population_jobs.factors,
            fem=settings.fem,
            scalp_conductivity=heads.scalp_conductivity,
            seed=settings.seed,
        ),
    script:
        "../../scripts/population/population_solve.py"


rule population_design:
    input:
        population_jobs.design_fields,
        list(population_jobs.design_sets.values()),
    output:
        paths.DESIGN,
    log:
        "results/logs/population_design.log",
    benchmark:
        "results/benchmarks/population_design.tsv"
    resources:
        mem_mb=more_on_retry(population_jobs.score_memory_mb),
        runtime=more_on_retry(10 + len(population.design_heads) / 4),
    params:
        **tracked(
            "population_design",
            members=population.design_heads,
            sets=population_jobs.design_sets,
            seed=settings.seed,
        ),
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
    resources:
        mem_mb=more_on_retry(population_jobs.score_memory_mb),
        runtime=more_on_retry(population_jobs.score_minutes),
    params:
        **tracked(
            "population_score",
            members=population_jobs.batch,
            sets=population_jobs.batch_sets,
            montages=population.montages,
            iterations=settings.population.iterations,
            thresholds=population.thresholds,
            seed=settings.seed,
        ),
    script:
        "../../scripts/population/population_score.py"


rule population_weights:
    input:
        sets=population_jobs.first_sets,
        cells=population_rules.CELLS,
        design=paths.DESIGN,
    output:
        population_jobs.computed_weights,
        receipt=population_rules.WEIGHTS_RECEIPT,
    log:
        "results/logs/population_weights.log",
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(10),
    params:
        **tracked(
            "population_weights",
            montages=population.montages,
            audit=auditor(population_rules.WEIGHTS_RECEIPT),
        ),
    script:
        "../../scripts/population/population_weights.py"
