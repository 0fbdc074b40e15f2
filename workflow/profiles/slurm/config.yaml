# snakemake --profile workflow/profiles/slurm
# Memory and run time follow from N and M, in the rules. If your cluster has no default partition
# or account, add slurm_partition and slurm_account under default-resources.
executor: slurm
jobs: 50
cores: 64
latency-wait: 30
rerun-incomplete: true
keep-going: true
resources:
  compilers: 1

default-resources:
  mem_mb: 2000
  runtime: 10

# Only fast can use more than one thread: one for each 600,000 of N × M, and at most 8.
set-threads:
  compile_kernels: 1
  train_cell: "min(8, 1 + int((input.size_mb * 2**17) ** 0.5 * int(wildcards.grid.split('x')[0]) * int(wildcards.grid.split('x')[1]) / 600000)) if wildcards.variant == 'fast' else 1"

# A timing gets a node to itself. On mixed hardware, add a constraint here too.
set-resources:
  train_cell:
    slurm_extra: "'--exclusive'"
