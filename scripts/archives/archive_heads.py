from neomontage.archive.jobs import job_call, mark_done
from neomontage.job import job
from neomontage.workers import parallel_map

with job(snakemake):
    with job_call(snakemake) as call:
        heads = call.heads(snakemake.params.head_class)
        heads.prepare(call.cores)
        list(parallel_map(lambda head: bool(heads.solved(head)), heads.everyone, call.cores))
    mark_done(snakemake)
