job(
    "compression",
    "Code a text's bytes and decode them again, with one estimator or with the peers.",
    input=rules.extract.output,
    output=[f"{WORK}/compression/{{method}}.csv"],
    mb=2000,
    settings=config["compression"],
)

PARTS["compression"] = each(
    rules.compression.output, method=["peers", "witten-bell", "good-turing", "kneser-ney"]
)
