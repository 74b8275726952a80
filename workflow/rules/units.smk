UNITS_LABELS = {"seed": config["seed"], "folds": config["units"]["folds"]}


rule units_settings:
    """Choose every setting on held-out training speech, and see where its frames go."""
    input:
        recordings=rules.extract.output,
        text=language_text,
    output:
        **exhibit_tables(
            "units_settings", "table2", "figure5", "product_states", "posteriors", "frames"
        ),
    log:
        f"{LOGS}/units_settings.log",
    benchmark:
        f"{TIMINGS}/units_settings.tsv"
    priority: FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=4500,
    params:
        settings=config["units"],
        seed=config["seed"],
        shown=config["recognition"]["shown_words"],
        labels=UNITS_LABELS,
        code=code_of("units/units_settings.py"),
    script:
        "../scripts/units/units_settings.py"


rule units:
    """Train long and short units in each way on one fold, and count the errors."""
    input:
        recordings=rules.extract.output,
        text=language_text,
        chosen=rules.units_settings.output.units_settings,
    output:
        f"{WORK}/units/{{split}}.csv",
    log:
        f"{LOGS}/units-{{split}}.log",
    benchmark:
        f"{TIMINGS}/units-{{split}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=4500,
    params:
        settings=config["units"],
        seed=config["seed"],
        code=code_of("units/units.py"),
    script:
        "../scripts/units/units.py"


rule units_tables:
    """Error rates and their differences, with intervals from a paired bootstrap."""
    input:
        folds=each(rules.units.output, split=range(config["units"]["folds"])),
        chosen=rules.units_settings.output.units_settings,
    output:
        **exhibit_tables("table3", "figure6", "sharing", "amounts", "contrasts"),
    log:
        f"{LOGS}/units_tables.log",
    benchmark:
        f"{TIMINGS}/units_tables.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=600,
    params:
        bootstrap=config["bootstrap"],
        seed=config["seed"],
        labels=UNITS_LABELS,
        code=code_of("units/units_tables.py"),
    script:
        "../scripts/units/units_tables.py"


NOTEBOOKS["how-units-share-frames"] = ["product_states", "posteriors", "frames"]
