# Runs on the submitting machine, because compute nodes often have no network.
rule get_scowl:
    output:
        "results/data/scowl.txt",
    log:
        "results/logs/get_scowl.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        release=config["scowl"] if config["scowl"]["url"] else None,
        included=resource_digest("scowl/english-words.10"),
        code=code_digest("get_scowl"),
    script:
        "../../scripts/get_scowl.py"


rule filter_words:
    input:
        "results/data/scowl.txt",
    output:
        "results/data/words.txt",
    log:
        "results/logs/filter_words.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_digest("filter_words"),
    script:
        "../../scripts/filter_words.py"


rule stem_words:
    input:
        "results/data/words.txt",
    output:
        "results/data/stems.txt",
    log:
        "results/logs/stem_words.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_digest("stem_words"),
    script:
        "../../scripts/stem_words.py"


rule levenshtein_matrix:
    input:
        "results/data/{words}.txt",
    output:
        "results/matrices/{words}.npy",
    log:
        "results/logs/matrices/{words}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda w: memory_mb(*sizes_of(w.words), matrices=3),
        runtime=lambda w: minutes(*sizes_of(w.words)),
    params:
        code=code_digest("levenshtein_matrix"),
    script:
        "../../scripts/levenshtein_matrix.py"


rule uniform_matrix:
    output:
        "results/matrices/uniform-{size}.npy",
    log:
        "results/logs/matrices/uniform-{size}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda w: memory_mb(int(w.size)),
        runtime=lambda w: minutes(int(w.size)),
    params:
        seed=config["seed"],
        code=code_digest("uniform_matrix"),
    script:
        "../../scripts/uniform_matrix.py"
