def caption(wildcards):
    return EXHIBITS[wildcards.name].caption


def in_report(path):
    return report(
        path,
        caption="../report/caption.rst",
        category=lambda wildcards: EXHIBITS[wildcards.name].paper,
        labels={"exhibit": "{name}", "corpus": "{corpus}", "as": path.rpartition(".")[2]},
    )


def evidence(wildcards):
    return [
        f"results/{wildcards.corpus}/{name}.csv"
        for name, exhibit in EXHIBITS.items()
        if exhibit.experiment in JUDGED and wildcards.corpus in config["run"][exhibit.experiment]
    ]


def notebook_tables(wildcards):
    return [f"results/{wildcards.corpus}/{name}.csv" for name in NOTEBOOKS[wildcards.notebook]]


EXHIBIT = "results/{corpus}/{name}"

job(
    "join",
    "Join the jobs' rows into one exhibit's CSV file.",
    input=[lambda wildcards: expand(PARTS[wildcards.name], corpus=wildcards.corpus)],
    output=["results/{corpus}/{name," + "|".join(PARTS) + "}.csv"],
    priority=FIRST,
)

job(
    "figure",
    "Draw a figure from its CSV file alone.",
    input=[f"{EXHIBIT}.csv"],
    output=[in_report(f"{EXHIBIT}.png"), f"{EXHIBIT}.pdf"],
    runs="render",
    reaches=["analysis/**/{name}.py", "analysis/common/edgemix.mplstyle"],
    priority=FIRST,
    caption=caption,
)

job(
    "table",
    "Lay out a table from its CSV file alone.",
    input=[f"{EXHIBIT}.csv"],
    output=[f"{EXHIBIT}.md", f"{EXHIBIT}.tex", in_report(f"{EXHIBIT}.html")],
    runs="render",
    reaches=["analysis/**/{name}.py"],
    caption=caption,
)

job(
    "verdicts",
    "Judge each claim that a corpus's results bear on.",
    input=[evidence],
    output=["results/{corpus}/verdicts.csv"],
)

job(
    "notebook",
    "Run a notebook on this run's tables.",
    input={
        "notebook": lambda wildcards: HOME / f"notebooks/{wildcards.notebook}.ipynb",
        "tables": notebook_tables,
    },
    output=["results/{corpus}/notebooks/{notebook}.ipynb"],
    reaches=["__init__.py", "analysis/*.py", "decision/__init__.py"],
    mb=1000,
)
