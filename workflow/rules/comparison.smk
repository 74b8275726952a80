job(
    "comparison",
    "One model's test perplexity at each depth.",
    input=FIRST_CUT,
    output=[f"{WORK}/comparison/{{method}}.csv"],
    mb=memory(12),
    depths=lambda wildcards: config["comparison"][wildcards.method],
)

COMPARED = [model for model, depths in config["comparison"].items() if depths]
PARTS["comparison"] = each(rules.comparison.output, method=COMPARED)
