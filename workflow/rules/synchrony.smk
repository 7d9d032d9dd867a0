# The Monte Carlo study: shards, tables and figures.

from neomontage.montecarlo.settings import RecordingSettings, Thresholds
from neomontage.definitions import built_in
from neomontage.studies.synchrony.jobs import CELLS, COVERAGE, FIGURES, INDEX, TABLES

# No param: it lets the very first job refuse too many parcels, and changes no result.
config["most_parcels"] = max(settings.synchrony.n_parcels)


rule choose_cells:
    input:
        sets=synchrony.placed_sets,
    output:
        CELLS,
    log:
        "results/logs/choose_cells/{head}.log",
    priority: CHECK_FIRST
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(10),
    params:
        montages=synchrony.montages,
        asked_at="" if settings.synchrony.montages == "all" else "synchrony.montages",
        built_in=list(built_in()["montages"]),
    script:
        "../../scripts/electrodes/choose_cells.py"


rule simulate:
    input:
        fields=synchrony.fields,
        sets=synchrony.placed_sets,
        cells=CELLS,
        design=synchrony.designs,
    output:
        INDEX,
    log:
        "results/logs/simulate/{head}/{sources}{suffix}_np-{n_parcels}.log",
    benchmark:
        "results/benchmarks/simulate/{head}/{sources}{suffix}_np-{n_parcels}.tsv"
    resources:
        mem_mb=more_on_retry(synchrony.memory_mb),
        runtime=more_on_retry(synchrony.minutes),
    params:
        conductor=synchrony.label,
        models=synchrony.models,
        montages=synchrony.montages,
        seed=settings.seed,
        recording=settings.synchrony.part(RecordingSettings),
        iterations=settings.synchrony.iterations,
        keeps=synchrony.shards,
    script:
        "../../scripts/synchrony/simulate.py"


rule synchrony_tables:
    input:
        indexes=synchrony.indexes,
        sets=list(synchrony.sets.values()),
    output:
        **TABLES,
        coverage=COVERAGE,
    log:
        "results/logs/synchrony_tables.log",
    benchmark:
        "results/benchmarks/synchrony_tables.tsv"
    resources:
        mem_mb=more_on_retry(2000),
        runtime=more_on_retry(10 + len(synchrony.indexes) * settings.synchrony.iterations / 1000),
    params:
        sets=synchrony.sets,
        order=synchrony.indexes,
        unrecordable=synchrony.unrecordable,
        thresholds=settings.synchrony.part(Thresholds),
        seed=settings.seed,
        preview=synchrony.preview,
    script:
        "../../scripts/synchrony/synchrony_tables.py"


rule synchrony_figures:
    input:
        list(TABLES.values()),
        coverage=COVERAGE,
        indexes=synchrony.indexes,
        cells=expand(CELLS, head=list(synchrony.sets)),
    output:
        **{name: report(files, category="Synchrony") for name, files in FIGURES.items()},
        section=paths.SECTION.format(study="synchrony"),
    log:
        "results/logs/synchrony_figures.log",
    benchmark:
        "results/benchmarks/synchrony_figures.tsv"
    resources:
        mem_mb=more_on_retry(2000),
        runtime=more_on_retry(20),
    params:
        tables=TABLES,
        montages=synchrony.montages,
        conductors=synchrony.conductors,
        study=settings.synchrony,
        seed=settings.seed,
        asked=settings.report,
    script:
        "../../scripts/synchrony/synchrony_figures.py"


rule synchrony:
    input:
        rules.synchrony_figures.output,
        rules.leadfields.input,
