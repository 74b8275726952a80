def language_text(wildcards):
    name = config["corpora"][wildcards.corpus]["language_text"]
    return expand(rules.extract.output, corpus=[name] if name else [])


UNITS = {"settings": config["units"], "seed": config["seed"], "mb": 4500}
SPOKEN = {"recordings": rules.extract.output, "text": language_text}

job(
    "units_settings",
    "Choose every setting on held-out training speech, and see where its frames go.",
    input=SPOKEN,
    output=exhibit_tables(
        "units_settings", "table2", "figure5", "product_states", "posteriors", "frames"
    ),
    priority=FIRST,
    shown=config["recognition"]["shown_words"],
    **UNITS,
)

job(
    "units",
    "Train long and short units in each way on one fold, and count the errors.",
    input=SPOKEN | {"chosen": rules.units_settings.output.units_settings},
    output=[f"{WORK}/units/{{split}}.csv"],
    **UNITS,
)

job(
    "units_tables",
    "Error rates and their differences, with intervals from a paired bootstrap.",
    input={
        "folds": each(rules.units.output, split=range(config["units"]["folds"])),
        "chosen": rules.units_settings.output.units_settings,
    },
    output=exhibit_tables("table3", "figure6", "sharing", "amounts", "contrasts"),
    bootstrap=config["bootstrap"],
    seed=config["seed"],
)

NOTEBOOKS["how-units-share-frames"] = ["product_states", "posteriors", "frames"]
