# The verdict on one recording or cap. `neomontage assess` writes its request.

from neomontage.rules.report import templates_digest
from neomontage.assess import jobs as assess_jobs

assess = assess_jobs.AssessJobs(population, settings)


wildcard_constraints:
    folder=assess_jobs.FOLDER,


use rule population_parcels as assess_parcels with:
    output:
        assess_jobs.PARCELS,
    log:
        "results/logs/assess_parcels/{head}.log",
    priority: 0
    params:
        **tracked(
            "assess_parcels",
            "population_parcels",
            n_parcels=assess.n_parcels,
            parcellations=assess.setup.settings.parcellations,
            seed=settings.seed,
        ),


rule assess_heads:
    input:
        assess.shared,


rule assess_electrodes:
    input:
        request=assess_jobs.REQUEST,
        head=paths.HEAD,
    output:
        assess_jobs.PLACED,
    log:
        "{folder}/logs/assess_electrodes_{head}.log",
    priority: CHECK_FIRST + 1
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(5),
    params:
        **tracked("assess_electrodes"),
    script:
        "../../scripts/assess/assess_electrodes.py"


rule assess_verdict:
    input:
        assess.shared,
        lambda w: list(assess.placed(w).values()),
        request=assess_jobs.REQUEST,
        head=paths.HEAD.format(head=assess.heads[0]),
    output:
        **assess_jobs.OUTPUTS,
        montages=directory("{folder}/montages"),
    log:
        "{folder}/logs/assess_verdict.log",
    threads: 4
    resources:
        mem_mb=more_on_retry(3000),
        runtime=more_on_retry(10 + len(population.heads)),
    params:
        **tracked(
            "assess_verdict",
            members=population.heads,
            designers=population.design_heads,
            sets=assess.placed,
            pools=assess.pools,
            montages=assess.montages,
            setup=assess.setup,
            asked=settings.report,
            templates=templates_digest(),
        ),
    script:
        "../../scripts/assess/assess_verdict.py"
