# For schedulers other than Slurm. The command here is for PBS Pro: adapt it to yours.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  qsub -V -N {rule}
  -l select=1:ncpus={threads}:mem={resources.mem_mb}mb
  -l walltime=$(({resources.runtime} * 60))
cluster-generic-cancel-cmd: qdel
jobs: 50
retries: 2 # Each attempt asks for more memory and time.
rerun-incomplete: true
latency-wait: 60
