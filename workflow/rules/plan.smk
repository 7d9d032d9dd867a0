# The planner: layouts for a budget of electrodes.

from neomontage.studies.plan.jobs import CONSTRAINTS, PlanJobs

plan = studies["plan"] = PlanJobs(settings, population)


rule plan_constraints:
    input:
        plan.site_files,
    output:
        CONSTRAINTS,
    log:
        "results/logs/plan_constraints.log",
    priority: CHECK_FIRST
    resources:
        mem_mb=more_on_retry(2000),
        runtime=more_on_retry(10),
    params:
        plan=plan.plan,
        montage=plan.montage,
        sites=plan.heads.sites,
    script:
        "../../scripts/plan/plan_constraints.py"


rule plan_layouts:
    input:
        plan.fields,
        plan.site_files,
        CONSTRAINTS,
    output:
        table=paths.table("plan"),
        scores=paths.table("plan_scores"),
        layouts=plan.layout_files,
        figure=paths.figure("plan"),
        section=paths.SECTION.format(study="plan"),
    log:
        "results/logs/plan_layouts.log",
    benchmark:
        "results/benchmarks/plan_layouts.tsv"
    resources:
        mem_mb=more_on_retry(settings.plan.memory_mb),
        runtime=more_on_retry(plan.minutes),
    params:
        plan=plan.plan,
        heads=plan.heads,
        montage=plan.montage,
        standards=plan.standards,
        seed=settings.seed,
        recording=plan.recording,
        thresholds=plan.thresholds,
        preview=plan.preview,
    script:
        "../../scripts/plan/plan_layouts.py"


rule plan:
    input:
        rules.plan_layouts.output,
