# Users' matrices come in both precisions, which the study's kernels do not cover.
rule compile_map_kernels:
    output:
        "results/kernels/maps/{method}.json",
    log:
        "results/logs/kernels/maps/{method}.log",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        compilers=1,
        mem_mb=1000,
        runtime=10,
    params:
        code=lambda w: training_digest(None, w.method),
    script:
        "../../scripts/compile_map_kernels.py"


# Reads the file, so that the other jobs can ask for what they need.
rule size_map:
    input:
        map_files(training=True),
        kernels=lambda w: f"results/kernels/maps/{method_of(w.name)}.json",
    output:
        "results/map_sizes/{name}.json",
    log:
        "results/logs/maps/{name}/size.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=reading_memory,
        runtime=lambda w, input, attempt: 60 * attempt,
    params:
        settings=map_settings(training=True),
        files=other_files,
        code=lambda w: training_digest("train_map", method_of(w.name)),
    script:
        "../../scripts/size_map.py"


rule train_map:
    input:
        map_files(training=True),
        sizes="results/map_sizes/{name}.json",
    output:
        model="results/map_seeds/{name}/{seed}.npz",
        score="results/map_seeds/{name}/{seed}.json",
    log:
        "results/logs/maps/{name}/seed_{seed}.log",
    conda:
        ENVIRONMENT
    threads: map_threads("train")
    resources:
        mem_mb=map_memory("train"),
        runtime=map_minutes("train"),
    params:
        settings=map_settings(training=True),
        files=other_files,
        code=lambda w: training_digest("train_map", method_of(w.name)),
    script:
        "../../scripts/train_map.py"


rule split_rows:
    input:
        map_files(training=True),
        models=seed_files("npz"),
        scores=seed_files("json"),
        sizes="results/map_sizes/{name}.json",
    output:
        directory("results/map_rows/{name}/{parts}"),
    log:
        "results/logs/maps/{name}/split_{parts}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=map_memory("split"),
        runtime=map_minutes("split"),
    params:
        settings=map_settings(training=True),
        files=other_files,
        code=lambda w: training_digest("split_rows", method_of(w.name)),
    script:
        "../../scripts/split_rows.py"


rule place_part:
    input:
        rows="results/map_rows/{name}/{parts}",
        models=seed_files("npz"),
        scores=seed_files("json"),
        sizes="results/map_sizes/{name}.json",
    output:
        "results/map_parts/{name}/{part}-of-{parts}.npz",
    log:
        "results/logs/maps/{name}/part_{part}-of-{parts}.log",
    conda:
        ENVIRONMENT
    threads: map_threads("place")
    resources:
        mem_mb=part_memory,
        runtime=map_minutes("place", share=lambda w: 1 / int(w.parts)),
    params:
        code=lambda w: training_digest("place_part", method_of(w.name)),
    script:
        "../../scripts/place_part.py"


# A rule's outputs are fixed, so each choice of files has its own.
for files, names in maps_by_files().items():

    rule:
        name:
            writing_rule(files)
        input:
            map_files(training=False),
            models=seed_files("npz"),
            scores=seed_files("json"),
            parts=part_files,
            sizes="results/map_sizes/{name}.json",
        output:
            list(map(map_file, files)),
        log:
            "results/logs/maps/{name}/write.log",
        wildcard_constraints:
            name=names,
        conda:
            ENVIRONMENT
        threads: map_threads("write")
        resources:
            mem_mb=map_memory("write"),
            runtime=map_minutes("write"),
        params:
            settings=map_settings(training=False),
            code=code_digest("write_best_map"),
        script:
            "../../scripts/write_best_map.py"
