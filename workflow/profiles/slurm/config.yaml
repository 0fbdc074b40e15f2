# snakemake --profile workflow/profiles/slurm
# The rules say what each job needs: a --set-resources would replace any said here. If your cluster
# has no default partition or account, add slurm_partition and slurm_account under default-resources.
executor: slurm
jobs: 50
cores: 64
latency-wait: 30
rerun-incomplete: true
keep-going: true
# The jobs of your own maps ask for more memory and time at each attempt.
retries: 2

default-resources:
  mem_mb: 2000
  runtime: 10
