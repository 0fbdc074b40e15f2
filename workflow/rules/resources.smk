# The threads, memory and minutes that jobs ask for.

import json

# Unlike workflow.cores, this lets --unlock and --report run without --cores.
ALL_CORES = workflow.resource_settings.cores or 1
MOST_THREADS = 8

# Numba's cache has no lock against simultaneous compilers.
workflow.register_resource("compilers", 1)

# With its limit on jobs per second, Snakemake's scheduler wakes once a second for every job that has
# finished. Late in the study that takes much of a core from `fast`, and no flag lifts the limit.
if not IS_MODULE:

    onstart:
        if workflow.local_exec:
            workflow.scheduler.job_rate_limiter = None


def timing_threads(wildcards):
    """Here, every core. A cluster's node is claimed otherwise, and only fast can use threads."""
    planning_for_cluster = workflow.dryrun and workflow.resource_settings.nodes
    if not (workflow.non_local_exec or workflow.remote_exec or planning_for_cluster):
        return ALL_CORES
    n_items, n_units = sizes_of(wildcards.dataset, wildcards.grid)
    return min(MOST_THREADS, 1 + n_items * n_units // 600_000) if wildcards.variant == "fast" else 1


def memory_mb(n_items, n_units=0, matrices=1):
    """The interpreter and the compiler, the matrix, and twice the partial sums."""
    return 500 + (8 * matrices * n_items**2 + 32 * n_items * n_units + 100 * n_units**2) // 10**6


def minutes(n_items, n_units=0, variant="fast", runs=1):
    """The cost model at 5 ns an operation, several times what a current core needs."""
    per_unit = dict.fromkeys(["naive", *GAS], n_items**2) | {"fast": n_items * n_units / 20}
    operations = n_items**2 + n_units * per_unit.get(variant, n_items * n_units)
    return 5 + int(runs * config["iterations"] * operations * 5e-9 / 60)


def cell_memory(wildcards):
    copies = 2 if wildcards.get("variant") in GAS else 1
    return memory_mb(*sizes_of(wildcards.dataset, wildcards.grid), matrices=copies)


def cell_minutes(runs):
    return lambda w: minutes(*sizes_of(w.dataset, w.grid), w.get("variant", "fast"), runs)


def needs(step, input):
    """What `size_map` found. Snakemake asks again once that has run."""
    if not Path(input.sizes).exists():
        return {"mem_mb": 1000, "n_items": 0, "n_units": 0, "comparing_seconds": 0}
    return json.loads(Path(input.sizes).read_bytes())[step]


def granted_mb(*names):
    """The most that --set-resources gives to any of these rules, under a module's prefix or not."""
    overrides = workflow.resource_settings.overwrite_resources
    given = [overrides[rule].get("mem_mb") for rule in overrides if rule.endswith(names)]
    numbers = [getattr(value, "raw", getattr(value, "value", value)) for value in given]
    return max([0, *(number for number in numbers if isinstance(number, int))])


def reading_memory(wildcards, input, attempt):
    """A guess from the file's size, as nothing has read it yet. An .npy is mapped, not loaded."""
    path = Path(input.input)
    megabytes = path.stat().st_size // 10**6 if path.exists() else 0
    if path.suffix in (".gz", ".bz2", ".xz", ".zst", ".zip", ".xlsx"):
        megabytes *= 5
    guess = (
        0 if path.suffix == ".npy" and attempt == 1 else min(25 * megabytes, 4000 + 3 * megabytes)
    )
    return max(granted_mb("train_map"), (1000 + guess) * attempt)


def map_memory(step):
    """These jobs hold all the data, so what the user grants to training goes for each."""
    return lambda w, input, attempt: max(
        granted_mb("train_map"),
        granted_mb("write_best_map") if step == "write" else 0,
        needs(step, input)["mem_mb"] * attempt,
    )


def part_memory(wildcards, input, attempt):
    need = needs("place", input)
    own = need["mem_mb"] + need.get("shared_mb", 0) // int(wildcards.parts)
    return max(granted_mb("train_map"), own * attempt)


def map_threads(step):
    def threads(wildcards, input):
        need = needs(step, input)
        return min(MOST_THREADS, 1 + need["n_items"] // 5000 + int(need["comparing_seconds"] / 60))

    return threads


def map_minutes(step, share=lambda wildcards: 1):
    def runtime(wildcards, input, attempt):
        need = needs(step, input)
        comparing = int(3 * share(wildcards) * need["comparing_seconds"] / 60)
        return (20 + minutes(need["n_items"], need["n_units"]) + comparing) * attempt

    return runtime
