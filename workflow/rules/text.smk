wildcard_constraints:
    escape="interpolate|backoff|uniform",
    estimator="witten-bell|good-turing|kt",
    shard=r"\d+",
    shards=r"\d+",


RUN = f"{WORK}/{{cut}}/{{escape}}/{{estimator}}"
MIXED = {"curve": f"{RUN}.curve.csv", "losses": f"{RUN}.losses.npz"}
REPLAY = {"cut": cut_settings, "prior": config["prior"], "adaptations": config["adaptations"]}

if config["shards"] == 1:
    job(
        "mixtures",
        "Run both mixtures online over the training text, then test them in each way.",
        input=rules.cut.output,
        output=MIXED,
        threads=threads_up_to(config["threads"]),
        mb=memory(8),
        priority=FIRST,
        **REPLAY,
    )
else:
    job(
        "shard",
        "Run the subtrees of one share of the previous words.",
        input=rules.cut.output,
        output=[temp(directory(f"{RUN}.shard-{{shard}}-of-{{shards}}"))],
        mb=memory(1.1 + 5 / config["shards"]),
        priority=FIRST,
        **REPLAY,
    )
    SHARDS = each(rules.shard.output, shard=range(config["shards"]), shards=config["shards"])
    job(
        "mixtures",
        "Gather the shards in text order, and mix the node-based root in.",
        input={"tokens": rules.cut.output, "shards": SHARDS},
        output=MIXED,
        runs="gather",
        mb=1500,
        priority=FIRST,
        **REPLAY,
    )

job(
    "katz",
    "The paper's baseline, on the same tokens.",
    input=rules.cut.output,
    output=[f"{WORK}/{{cut}}/katz.npz"],
    mb=memory(8),
    katz=config["katz"],
)

job(
    "kneser_ney",
    "The baseline that people use now.",
    input=rules.cut.output,
    output=[f"{WORK}/{{cut}}/kneser-ney.npz"],
    mb=memory(10),
    order=config["kneser_ney"]["order"],
)

job(
    "compare",
    "One cut's perplexities, with intervals from a paired bootstrap over sentences.",
    input={
        "tokens": rules.cut.output,
        "baselines": [*rules.katz.output, *rules.kneser_ney.output],
        "curves": each(MIXED["curve"], estimator=config["estimators"]),
        "losses": each(MIXED["losses"], estimator=config["estimators"]),
    },
    output=[f"{WORK}/{{cut}}/{{escape}}/table1.csv"],
    mb=memory(2),
    cut=cut_settings,
    estimators=config["estimators"],
    orders={"katz": config["katz"]["order"], "kneser-ney": config["kneser_ney"]["order"]},
    bootstrap=config["bootstrap"],
    seed=config["seed"],
)

job(
    "coverage",
    "How much of the text each cut's vocabulary covers.",
    input=each(rules.cut.output, cut=CUTS),
    output=["results/{corpus}/coverage.csv"],
    runs="vocabulary_coverage",
    cuts=config["cuts"],
)


def curves(escape):
    return each(MIXED["curve"], cut=CUTS, escape=escape, estimator=config["estimators"])


def perplexities(escape):
    return each(rules.compare.output, cut=CUTS, escape=escape)


PARTS["figure4"], PARTS["table1"] = curves(config["escape"]), perplexities(config["escape"])
