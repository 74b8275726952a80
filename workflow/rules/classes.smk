CLASS_SETS = config["classes"]["sets"]


rule classes_baseline:
    """The perplexity and the costs of a model with no classes."""
    input:
        FIRST_CUT,
    output:
        f"{WORK}/classes/baseline-{{method}}.csv",
    log:
        f"{LOGS}/classes_baseline-{{method}}.log",
    benchmark:
        f"{TIMINGS}/classes_baseline-{{method}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(20),
    params:
        code=code_of("classes/classes_baseline.py"),
    script:
        "../scripts/classes/classes_baseline.py"


rule classes:
    """The perplexity and the costs of blends with one set of class-based members."""
    input:
        FIRST_CUT,
    output:
        f"{WORK}/classes/set-{{number}}.csv",
        f"{WORK}/classes/words-{{number}}.csv",
    log:
        f"{LOGS}/classes-{{number}}.log",
    benchmark:
        f"{TIMINGS}/classes-{{number}}.tsv"
    conda:
        ENVIRONMENT
    threads: threads_up_to(4)
    resources:
        mem_mb=memory(42, base=2000),
    params:
        numbers=lambda wildcards: CLASS_SETS[int(wildcards.number)],
        models=lambda wildcards: config["classes"]["models"][: 1 if int(wildcards.number) else None],
        seed=config["seed"],
        code=code_of("classes/classes.py"),
    script:
        "../scripts/classes/classes.py"


join_parts(
    cut_labels,
    classes=[
        *each(rules.classes_baseline.output, method=["kneser-ney", "words"]),
        *each(rules.classes.output[0], number=range(len(CLASS_SETS))),
    ],
    word_classes=each(rules.classes.output[1], number=0),
)
NOTEBOOKS["what-classes-add"] = ["classes", "word_classes"]
