# The population's tables and its part of the report.

from neomontage.studies.population import jobs as population_study

studies["population"] = population_study.PopulationStudyJobs(
    population, [population_rules.WEIGHTS_RECEIPT, *population_jobs.computed_weights]
)


rule population_refusal:
    output:
        population_study.REFUSAL,
    log:
        "results/logs/population_refusal.log",
    priority: CHECK_FIRST
    params:
        why_not=population.why_not,
    script:
        "../../scripts/population_study/population_refusal.py"


rule population_tables:
    input:
        scores=population_jobs.scores,
    output:
        **population_study.TABLES,
    log:
        "results/logs/population_tables.log",
    benchmark:
        "results/benchmarks/population_tables.tsv"
    resources:
        mem_mb=more_on_retry(1500 + 10 * len(population.heads)),
        runtime=more_on_retry(20),
    params:
        population=population.without_couplings,
        asked=settings.report,
    script:
        "../../scripts/population_study/population_tables.py"


rule population_couplings:
    input:
        population_rules.files_of(population.heads, population.electrode_sets),
        population_rules.CELLS,
        paths.DESIGN,
    output:
        **population_study.COUPLING_TABLES,
    log:
        "results/logs/population_couplings.log",
    benchmark:
        "results/benchmarks/population_couplings.tsv"
    threads: population_rules.threads_for(population.heads)
    resources:
        mem_mb=more_on_retry(population_jobs.score_memory_mb),
        runtime=more_on_retry(population_jobs.couplings_minutes),
    params:
        population=population,
        keeps=[population_study.COUPLINGS_MEMORY.format(name="*")],
    script:
        "../../scripts/population_study/population_couplings.py"


rule population_report:
    input:
        rules.population_tables.output,
        rules.population_couplings.output,
        list(studies["population"].cortices.values()),
        list(studies["population"].caps.values()),
        scores=population_jobs.scores,
        cells=population_rules.CELLS,
        head=studies["population"].pictured_head,
    output:
        report(list(population_study.FIGURES.values()), category="Population"),
        area=population_study.AREA_PICTURE,
        section=paths.SECTION.format(study="population"),
    log:
        "results/logs/population_report.log",
    benchmark:
        "results/benchmarks/population_report.tsv"
    threads: min(2, population_rules.threads_for(population.heads))
    resources:
        mem_mb=more_on_retry(2000),
        runtime=more_on_retry(10),
    params:
        tables=population_study.TABLES | population_study.COUPLING_TABLES,
        figures=population_study.FIGURES,
        population=population,
        asked=settings.report,
        cortices=studies["population"].cortices,
        caps=studies["population"].caps,
    script:
        "../../scripts/population_study/population_report.py"


rule population:
    input:
        studies["population"].targets,
