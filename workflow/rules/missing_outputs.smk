# Snakemake takes a missing file in the middle of the graph for up to date while the files after it
# exist. After a failed job has deleted its output, a second try would then do nothing, and pass
# the tables of the old settings off as current. It has no option against that, so we add the reason.

from snakemake.dag import DAG


async def update_needrun(dag, *args, _original=DAG.update_needrun, **kwargs):
    for job in dag.jobs:
        if not dag.finished(job):
            missing = [path for path in job.output if not os.path.exists(path)]
            dag.reason(job).missing_output.update(missing)
    await _original(dag, *args, **kwargs)


DAG.update_needrun = update_needrun
