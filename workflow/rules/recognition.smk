wildcard_constraints:
    split=r"test|\d+",


RECOGNITION = {"settings": config["recognition"], "seed": config["seed"], "mb": 1500}

job(
    "recognition_settings",
    "Choose every setting on held-out training speakers.",
    input={"recordings": rules.extract.output},
    output={"chosen": "results/{corpus}/recognition_settings.csv"}
    | exhibit_tables("utterance", "phone_tree", "confusions"),
    priority=FIRST,
    **RECOGNITION,
)

job(
    "recognition",
    "Train each system on one split, and count each test speaker's errors.",
    input={"recordings": rules.extract.output, "chosen": rules.recognition_settings.output.chosen},
    output=[f"{WORK}/recognition/{{split}}.csv"],
    **RECOGNITION,
)

job(
    "recognition_tables",
    "Error rates, with intervals from a paired bootstrap over speakers.",
    input=each(rules.recognition.output, split=["test", *range(config["recognition"]["folds"])]),
    output=exhibit_tables("systems", "tied_states", "lm_weight", "perplexity"),
    bootstrap=config["bootstrap"],
    seed=config["seed"],
)

NOTEBOOKS["what-the-recogniser-hears"] = ["utterance", "phone_tree", "confusions"]
