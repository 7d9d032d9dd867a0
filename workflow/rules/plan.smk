# The planner: layouts for a budget of electrodes.

from neomontage.config.values import plan_models, standard_sets

PLAN = settings["plan"]
PLAN_MODELS = plan_models(settings)
PLAN_HEADS = [model["head"] for model in PLAN_MODELS]
PLAN_CAPS = [PLAN["candidates"]] if PLAN["candidates"] else []


rule plan:
    input:
        SECTION.format(study="plan"),


rule plan_layouts:
    input:
        models=[model_path(forward_pattern(model["head"]), model) for model in PLAN_MODELS],
        heads=[(IMPORTED if is_leadfield(head) else HEAD).format(head=head) for head in PLAN_HEADS],
        caps=expand(PLACED_SET, head=PLAN_HEADS, electrode_set=PLAN_CAPS),
        checked="results/plan/constraints.json",
    output:
        table="results/tables/plan.csv",
        scores="results/tables/plan_scores.csv",
        layouts=expand(
            "results/plan/{size}/{file}",
            size=PLAN["n_electrodes"],
            file=["electrodes.tsv", "coordsystem.json", "electrode_set.yaml", "layout.png"],
        ),
        figure=figure_files("plan"),
        section=SECTION.format(study="plan"),
    log:
        "results/logs/plan_layouts.log",
    benchmark:
        "results/benchmarks/plan_layouts.tsv"
    resources:
        mem_mb=more_on_retry(synchrony_size.plan_memory_mb(settings)),
        runtime=more_on_retry(
            10 + sum(PLAN["n_electrodes"]) + len(PLAN_MODELS) * PLAN["iterations"] / 200
        ),
    params:
        plan=lambda w: PLAN,
        models=lambda w: PLAN_MODELS,
        imported=[is_leadfield(head) for head in PLAN_HEADS],
        templates=["template" in settings["heads"][head] for head in PLAN_HEADS],
        montage=lambda w: settings["montages"][PLAN["montage"]],
        standards=lambda w: standard_sets(settings),
        conditions=simulation_conditions(settings),
        rplv_threshold=SYNCHRONY["rplv_threshold"],
        iplv_thresholds=SYNCHRONY["iplv_thresholds"],
        preview=preview_note(settings, PLAN_MODELS, PLAN["iterations"]),
        code=code_fingerprint("studies/synchrony", "electrodes", "report/plan.py"),
    script:
        "../../scripts/plan_layouts.py"


rule plan_constraints:
    input:
        heads=rules.plan_layouts.input.heads,
        caps=rules.plan_layouts.input.caps,
    output:
        "results/plan/constraints.json",
    log:
        "results/logs/plan_constraints.log",
    priority: CHECK_FIRST
    resources:
        mem_mb=more_on_retry(2000),
        runtime=more_on_retry(10),
    params:
        plan=lambda w: PLAN,
        imported=is_leadfield(PLAN_HEADS[0]),
        montage=lambda w: settings["montages"][PLAN["montage"]],
    script:
        "../../scripts/plan_constraints.py"
