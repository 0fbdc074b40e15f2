rule train_map:
    input:
        data=lambda w: MAPS[w.name]["input"],
        kernels=lambda w: kernels_of(method_of(w.name)),
    output:
        model="results/map_seeds/{name}/{seed}.npz",
        score="results/map_seeds/{name}/{seed}.json",
    log:
        "results/logs/maps/{name}/seed_{seed}.log",
    conda:
        ENVIRONMENT
    threads: lambda w, input: min(8, 1 + map_sizes(w, input)[0] // 5000)
    resources:
        mem_mb=map_memory,
        runtime=map_minutes,
    params:
        settings=lambda w: map_settings(w.name, without=["clusters", "metadata"]),
        code=lambda w: training_digest(method_of(w.name), "_app.jobs"),
    script:
        "../../scripts/train_map.py"


rule write_best_map:
    input:
        data=lambda w: MAPS[w.name]["input"],
        metadata=lambda w: MAPS[w.name].get("metadata", []),
        models=seed_files("npz"),
        scores=seed_files("json"),
    output:
        "results/maps/{name}/assignments.tsv",
        "results/maps/{name}/units.tsv",
        "results/maps/{name}/model.npz",
        report(
            "results/maps/{name}/map.png",
            caption="../report/own_map.rst",
            category="Your maps",
            labels={"map": "{name}", "form": "picture"},
        ),
        report(
            "results/maps/{name}/map.html",
            caption="../report/own_map.rst",
            category="Your maps",
            labels={"map": "{name}", "form": "page"},
        ),
        summary="results/maps/{name}/summary.json",
    log:
        "results/logs/maps/{name}/write.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=map_memory,
        runtime=map_minutes,
    params:
        settings=lambda w: map_settings(w.name),
        code=code_digest("_app.best_seed", "_app.outputs"),
    script:
        "../../scripts/write_best_map.py"
