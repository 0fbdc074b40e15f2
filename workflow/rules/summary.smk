# Fails the run if two variants of a cell differ at any iteration.
rule check_agreement:
    input:
        cell_files,
        gas_files,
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
        code=code_digest("check_agreement"),
    script:
        "../../scripts/check_agreement.py"


rule make_tables:
    input:
        agreement="results/{scope}/agreement.tsv",
        cells=lambda w: cell_files(w) + gas_files(w),
        controls=control_files,
        counts=count_files,
        lists=expand("results/data/{words}.txt", words=["scowl", "words", "stems"]),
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
        gas="results/{scope}/tables/gas.tsv",
    log:
        "results/logs/{scope}/make_tables.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        published=resource_digest("published.tsv", "published_counts.tsv"),
        code=code_digest("make_tables"),
    script:
        "../../scripts/make_tables.py"


rule draw_figures:
    input:
        timings="results/{scope}/tables/timings.tsv",
        cells=cell_files,
    output:
        [
            report(
                f"results/{{scope}}/figures/{figure}.png",
                caption=f"../report/{figure}.rst",
                category="Figures",
                labels={"figure": title},
            )
            for figure, title in FIGURES.items()
        ],
        expand("results/{{scope}}/figures/{figure}.pdf", figure=FIGURES),
    log:
        "results/logs/{scope}/draw_figures.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_digest("draw_figures"),
    script:
        "../../scripts/draw_figures.py"


rule judge_claims:
    input:
        timings="results/{scope}/tables/timings.tsv",
        counts="results/{scope}/tables/counts.tsv",
        gas="results/{scope}/tables/gas.tsv",
        figure="results/{scope}/figures/speedups.png",
    output:
        table="results/{scope}/claims.tsv",
        markdown="results/{scope}/claims.md",
        page=report(
            "results/{scope}/claims.html",
            caption="../report/claims.rst",
            category="Tables",
            labels={"content": "the paper's claims, judged"},
        ),
    log:
        "results/logs/{scope}/judge_claims.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code_digest("judge_claims"),
    script:
        "../../scripts/judge_claims.py"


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
        code=lambda w: training_digest("draw_word_map", w.method),
    script:
        "../../scripts/draw_word_map.py"
