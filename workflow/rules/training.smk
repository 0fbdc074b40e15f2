rule compile_kernels:
    """Fills numba's cache, while the other cores prepare the data."""
    output:
        "results/kernels/{family}.json",
    log:
        "results/logs/kernels/{family}.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        compilers=1,
        mem_mb=1000,
        runtime=10,
    params:
        code=lambda w: training_digest(None, w.family),
    script:
        "../../scripts/compile_kernels.py"


rule choose_seed:
    input:
        matrix="results/matrices/{dataset}.npy",
        kernels=kernels_of("seeds"),
    output:
        "results/seeds/{dataset}/{grid}.json",
    log:
        "results/logs/seeds/{dataset}/{grid}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=cell_memory,
        runtime=cell_minutes(20),
    params:
        settings=som_settings,
        radius=config["radius"],
        first=config["seed"],
        code=training_digest("choose_seed", "seeds"),
    script:
        "../../scripts/choose_seed.py"


rule train_cell:
    """Claims every core, or a whole node, so that no other job disturbs the timing."""
    input:
        matrix="results/matrices/{dataset}.npy",
        seed="results/seeds/{dataset}/{grid}.json",
        kernels=lambda w: sorted({kernels_of(w.variant), kernels_of("paper")}),
    output:
        "results/cells/{dataset}/{grid}/{variant}.json",
    log:
        "results/logs/cells/{dataset}/{grid}/{variant}.log",
    priority: -1
    conda:
        ENVIRONMENT
    threads: timing_threads
    resources:
        mem_mb=cell_memory,
        runtime=cell_minutes(6 if config["protocol"] == "paper" else 1),
        slurm_extra="--exclusive",
    params:
        settings=som_settings,
        radius=config["radius"],
        protocol=config["protocol"],
        code=lambda w: training_digest("train_cell", w.variant),
        yardsticks=training_digest(None, "paper"),
    script:
        "../../scripts/train_cell.py"


use rule train_cell as train_gas with:
    output:
        "results/gas/{dataset}/{grid}/{variant}.json",
    log:
        "results/logs/gas/{dataset}/{grid}/{variant}.log",


# After all the others, so that slow drift too lies between a cell's two timings.
use rule train_cell as time_again with:
    output:
        "results/controls/{dataset}/{grid}/{variant}.json",
    log:
        "results/logs/controls/{dataset}/{grid}/{variant}.log",
    priority: -2


rule count_work:
    input:
        matrix="results/matrices/{dataset}.npy",
        seed="results/seeds/{dataset}/{grid}.json",
        kernels=lambda w: kernels_of(w.variant),
    output:
        "results/counts/{dataset}/{grid}/{variant}.json",
    log:
        "results/logs/counts/{dataset}/{grid}/{variant}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=cell_memory,
        runtime=cell_minutes(len(config["schedules"])),
    params:
        settings=som_settings,
        schedules=config["schedules"],
        code=lambda w: training_digest("count_work", w.variant),
    script:
        "../../scripts/count_work.py"


rule train_word_map:
    input:
        matrix="results/matrices/words.npy",
        kernels=lambda w: kernels_of(w.method),
    output:
        "results/word_maps/{method}.npz",
    log:
        "results/logs/word_maps/train_{method}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb(*sizes_of("words", config["word_map_grid"])),
        runtime=minutes(*sizes_of("words", config["word_map_grid"])),
    params:
        settings={
            "grid": shape_of(config["word_map_grid"]),
            "n_iter": config["iterations"],
            "radius": config["radius"],
            "random_state": config["seed"],
        },
        code=lambda w: training_digest("train_word_map", w.method),
    script:
        "../../scripts/train_word_map.py"
