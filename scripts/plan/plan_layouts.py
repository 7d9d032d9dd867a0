import pandas as pd

from neomontage.files.tables import write_table
from neomontage.job import job
from neomontage.montecarlo.simulation import Conditions
from neomontage.report.section import write_section
from neomontage.report.style import save_figure
from neomontage.studies.plan.export import write_layout
from neomontage.studies.plan.figure import layout_figure
from neomontage.studies.plan.report import plan_footnote, plan_section
from neomontage.studies.plan.study import Study
from neomontage.studies.plan.tables import plan_table, score_table

with job(snakemake):
    params, outputs, plan = snakemake.params, snakemake.output, snakemake.params.plan
    conditions = Conditions(params.seed, plan.n_parcels, **dict(params.recording))
    study = Study(plan, params.heads, params.montage, conditions, params.standards)
    planner, layouts = study.search()
    judgements = list(study.judge(planner, layouts, params.thresholds))
    scores = [score_table(judgement, plan, params.preview) for judgement in judgements]
    table = plan_table(judgements[0], scores[0])
    write_table(outputs.scores, pd.concat(scores))
    write_table(outputs.table, table)

    sites = planner.sites
    note = plan_footnote(plan, params.heads, judgements[0], params.preview)
    for size, row in table.groupby("n_electrodes"):
        folder = f"results/plan/{size}"
        layout = sites.layout(layouts[size, "planned"], params.montage).members
        write_layout(
            folder, layout, sites.fiducials, sites.fiducials is None or not plan.candidates
        )
        save_figure(layout_figure(planner, layouts, row), f"{folder}/layout.png", note)
    save_figure(layout_figure(planner, layouts, table), outputs.figure, note)
    tables = [outputs.table, outputs.scores]
    section = plan_section(
        planner, params.heads, layouts, judgements, outputs.figure[0], tables, params.preview
    )
    write_section(outputs.section, section)
