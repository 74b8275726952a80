SHAPES = ["binary", "multiway"]


wildcard_constraints:
    shape="|".join(SHAPES),


job(
    "letters",
    "Letter to sound, with one shape of tree.",
    input=rules.extract.output,
    output={
        "scores": f"{WORK}/letters/{{shape}}.csv",
        "curve": f"{WORK}/letters/{{shape}}.hedge.csv",
    },
    mb=2000,
    settings=config["letters"],
    entry=corpus_settings("split"),
    seed=config["seed"],
)

PARTS["letters"] = each(rules.letters.output.scores, shape=SHAPES)
PARTS["hedge"] = each(rules.letters.output.curve, shape=SHAPES)
