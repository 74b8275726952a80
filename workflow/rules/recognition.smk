RECOGNITION_LABELS = {"seed": config["seed"]} | {
    key: config["recognition"][key] for key in ("folds", "normalisation")
}


wildcard_constraints:
    split=r"test|\d+",


rule recognition_settings:
    """Choose every setting on held-out training speakers."""
    input:
        recordings=rules.extract.output,
    output:
        **exhibit_tables("utterance", "phone_tree", "confusions"),
        chosen=f"{CORPUS}/recognition_settings.csv",
    log:
        f"{LOGS}/recognition_settings.log",
    benchmark:
        f"{TIMINGS}/recognition_settings.tsv"
    priority: FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
    params:
        settings=config["recognition"],
        seed=config["seed"],
        labels=RECOGNITION_LABELS,
        code=code_of("recognition/recognition_settings.py"),
    script:
        "../scripts/recognition/recognition_settings.py"


rule recognition:
    """Train each system on one split, and count each test speaker's errors."""
    input:
        recordings=rules.extract.output,
        chosen=rules.recognition_settings.output.chosen,
    output:
        f"{WORK}/recognition/{{split}}.csv",
    log:
        f"{LOGS}/recognition-{{split}}.log",
    benchmark:
        f"{TIMINGS}/recognition-{{split}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
    params:
        settings=config["recognition"],
        seed=config["seed"],
        code=code_of("recognition/recognition.py"),
    script:
        "../scripts/recognition/recognition.py"


rule recognition_tables:
    """Error rates, with intervals from a paired bootstrap over speakers."""
    input:
        splits=each(
            rules.recognition.output, split=["test", *range(config["recognition"]["folds"])]
        ),
    output:
        **exhibit_tables("systems", "tied_states", "lm_weight", "perplexity"),
    log:
        f"{LOGS}/recognition_tables.log",
    benchmark:
        f"{TIMINGS}/recognition_tables.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=600,
    params:
        bootstrap=config["bootstrap"],
        seed=config["seed"],
        labels=RECOGNITION_LABELS,
        code=code_of("recognition/recognition_tables.py"),
    script:
        "../scripts/recognition/recognition_tables.py"


NOTEBOOKS["what-the-recogniser-hears"] = ["utterance", "phone_tree", "confusions"]
