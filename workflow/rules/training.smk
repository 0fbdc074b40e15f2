rule compile_kernels:
    """Fills numba's cache, one job at a time: it has no lock against simultaneous compilers."""
    output:
        "results/kernels/{family}.json",
    log:
        "results/logs/kernels/{family}.log",
    conda:
        ENVIRONMENT
    threads: ALL_CORES
    resources:
        compilers=1,
        mem_mb=2000,
        runtime=10,
    params:
        code=lambda w: training_digest(w.family),
    script:
        "../../scripts/compile_kernels.py"


rule train_cell:
    """Claims every core, so that no other job disturbs the timing."""
    input:
        matrix="results/matrices/{dataset}.npy",
        kernels=lambda w: kernels_of(w.variant),
    output:
        "results/cells/{dataset}/{grid}/{variant}.json",
    log:
        "results/logs/cells/{dataset}/{grid}/{variant}.log",
    conda:
        ENVIRONMENT
    threads: ALL_CORES
    resources:
        mem_mb=cell_memory,
        runtime=cell_minutes(6 if config["protocol"] == "paper" else 1),
    params:
        settings=som_settings,
        radius=config["radius"],
        protocol=config["protocol"],
        code=lambda w: training_digest(w.variant, "_study.cells"),
    script:
        "../../scripts/train_cell.py"


rule count_work:
    input:
        matrix="results/matrices/{dataset}.npy",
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
        code=lambda w: training_digest(w.variant, "_study.schedules"),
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
        code=lambda w: training_digest(w.method, "_methods"),
    script:
        "../../scripts/train_word_map.py"
