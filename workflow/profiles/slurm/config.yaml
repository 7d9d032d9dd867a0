# Each rule derives its own memory, time and threads from the settings.
executor: slurm
jobs: 50
retries: 2 # Each attempt asks for more memory and time.
rerun-incomplete: true
latency-wait: 60
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
