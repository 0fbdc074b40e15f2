# Fails the run if two variants of a cell differ at any iteration.
rule check_agreement:
    input:
        cell_files,
    output:
        report(
            "results/{scope}/agreement.tsv",
            caption="../report/agreement.rst",
            category="Tables",
            labels={"content": "agreement of the variants"},
        ),
    log:
        "results/logs/{scope}/check_agreement.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_digest("_study.agreement"),
    script:
        "../../scripts/check_agreement.py"


rule make_tables:
    input:
        agreement="results/{scope}/agreement.tsv",
        cells=cell_files,
        counts=count_files,
        lists=expand("results/data/{words}.txt", words=["scowl", "words", "stems"]),
        published=RESOURCES / "published.tsv",
        published_counts=RESOURCES / "published_counts.tsv",
    output:
        markdown="results/{scope}/tables/tables.md",
        latex="results/{scope}/tables/tables.tex",
        html=report(
            "results/{scope}/tables/tables.html",
            caption="../report/tables.rst",
            category="Tables",
            labels={"content": "our tables beside the paper's"},
        ),
        timings=report(
            "results/{scope}/tables/timings.tsv",
            caption="../report/timings.rst",
            category="Tables",
            labels={"content": "every timing, tidy"},
        ),
        counts="results/{scope}/tables/counts.tsv",
    log:
        "results/logs/{scope}/make_tables.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_digest("_study.tables"),
    script:
        "../../scripts/make_tables.py"


rule draw_figure:
    input:
        timings="results/{scope}/tables/timings.tsv",
        cells=cell_files,
    output:
        report(
            "results/{scope}/figures/{figure}.png",
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{figure}"},
        ),
        "results/{scope}/figures/{figure}.pdf",
    log:
        "results/logs/{scope}/{figure}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_digest("_study.figures"),
    script:
        "../../scripts/draw_figure.py"


rule draw_word_map:
    input:
        model="results/word_maps/{method}.npz",
        words="results/data/words.txt",
    output:
        report(
            "results/word_maps/{method}.png",
            caption="../report/word_map.rst",
            category="Word maps",
            labels={"method": "{method}"},
        ),
        "results/word_maps/{method}.pdf",
    log:
        "results/logs/word_maps/draw_{method}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_digest("plot", without=["_estimator", "_model.fitted", "_model.placing"]),
    script:
        "../../scripts/draw_word_map.py"
