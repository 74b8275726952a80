"""The papers' claims, each with the rule that judges it from one corpus's tables."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import pandas as pd

from edgemix.analysis import letters, papers
from edgemix.analysis.sensitivity import crosses_over

HOLDS, IN_PART, FAILS = "holds", "holds in part", "does not hold"
_CUT = ["vocabulary", "depth", "estimator"]
_PAPER = papers.TABLE1


class Finding(NamedTuple):
    """What was measured, and the verdict. Whatever depends on a clock stands apart."""

    ours: str
    verdict: str
    timing: str = ""


class Claim(NamedTuple):
    """`judge` takes the table named by `needs`, and gives None if that holds too little."""

    claim: str
    paper: str
    rule: str
    needs: str
    judge: Callable[..., Finding | None]


def _grade(outcomes: Iterable[bool]) -> str:
    results = list(outcomes)
    return HOLDS if all(results) else IN_PART if any(results) else FAILS


def _span(values: Iterable[float], form: str) -> str:
    listed = list(values)
    return " to ".join(dict.fromkeys(format(end(listed), form) for end in (min, max)))


def _percent(table: pd.DataFrame, a: tuple[str, str], b: tuple[str, str]) -> pd.Series:
    """How far one row's perplexity lies above another's, for each cut and estimator."""
    wide = table.pivot_table("perplexity", _CUT, ["model", "adapt"])
    return 100 * (wide[a] / wide[b] - 1)


def _papers_percent(a: tuple[str, bool], b: tuple[str, bool]) -> float:
    return 100 * (_PAPER[a] / _PAPER[b] - 1)


def _edges_beat_nodes(table: pd.DataFrame) -> Finding:
    change = _percent(table, ("edge", "none"), ("node", "none"))
    return Finding(f"{_span(change, '+.1f')} % perplexity", _grade(change < 0))


def _nodes_lead_early(curves: pd.DataFrame) -> Finding:
    leads, on_time = [], []
    for (_, depth, _), curve in curves.groupby(_CUT):
        if curve["difference"].iloc[0] < 0:
            leads.append(curve["tokens"][curve["difference"] < 0].max())
            timely = 0.5 <= leads[-1] / papers.CROSSOVERS.get(depth, leads[-1]) <= 2
            on_time.append(timely and curve["difference"].iloc[-1] > 0)
    if not leads:
        return Finding(f"not even at the first point, {curves['tokens'].min():,} tokens", FAILS)
    every = sum(on_time) == curves.groupby(_CUT).ngroups
    return Finding(f"until {_span(leads, ',')} tokens", HOLDS if every else IN_PART)


def _some_setting_crosses(study: pd.DataFrame) -> Finding:
    study = study[study["estimator"] != "kt"]
    crossing = study[crosses_over(study)]
    if crossing.empty:
        return Finding(f"none of {len(study)} runs", FAILS)
    timely = (crossing["nodes_lead_until"] / crossing["depth"].map(papers.CROSSOVERS)).between(
        0.5, 2
    )
    settings = crossing[timely].groupby(["escape", "prior"])["depth"].nunique()
    priors = ", ".join(f"{prior:g}" for prior in sorted(set(crossing["prior"])))
    runs = f"with priors {priors}, after {_span(crossing['nodes_lead_until'], ',')} tokens"
    verdict = HOLDS if (settings == study["depth"].nunique()).any() else IN_PART
    return Finding(f"{len(crossing)} of {len(study)} runs, {runs}", verdict)


def _estimators_agree(table: pd.DataFrame) -> Finding | None:
    edge = table[(table["model"] == "edge") & (table["adapt"] == "none")]
    cuts = edge[edge["estimator"] != "kt"].groupby(_CUT[:2])
    if not cuts.ngroups or cuts.size().min() < 2:
        return None
    gaps = 100 * (cuts["perplexity"].max() / cuts["perplexity"].min() - 1)
    same_winner = cuts["minus_node"].agg(lambda lead: (lead < 0).nunique() == 1).all()
    winner = "the same winner" if same_winner else "different winners"
    return Finding(f"{winner}; {_span(gaps, '.1f')} % apart", _grade([same_winner, gaps.max() < 3]))


def _add_half_fails(study: pd.DataFrame) -> Finding:
    is_half, cut = study["estimator"] == "kt", ["alphabet", "depth"]
    ratio = study[is_half].groupby(cut)["edge"].min() / study[~is_half].groupby(cut)["edge"].min()
    return Finding(f"{_span(ratio, '.1f')} times the perplexity", _grade(ratio >= 1.5))


def _close_to_katz(table: pd.DataFrame) -> Finding:
    change = _percent(table, ("edge", "none"), ("katz", "none"))
    return Finding(f"{_span(change, '+.1f')} % perplexity", _grade(change <= 5))


def _adaptation_helps(table: pd.DataFrame) -> Finding | None:
    if table["adapt"].nunique() < 3:
        return None
    weights, everything = (
        _percent(table, ("edge", a), ("edge", "none")) for a in ("weights", "all")
    )
    wanted = _papers_percent(("edge", True), ("edge", False)) / 2
    ours = f"weights {_span(weights, '+.1f')} %; with counts too {_span(everything, '+.1f')} %"
    return Finding(ours, _grade([weights.max() <= wanted, everything.max() < 0]))


def _significant(table: pd.DataFrame) -> Finding:
    edge = table[(table["model"] == "edge") & (table["adapt"] == "none")]
    clear = pd.concat(
        edge[f"minus_{r}_low"] * edge[f"minus_{r}_high"] > 0 for r in ("node", "katz")
    )
    return Finding(f"{clear.sum()} of {len(clear)} intervals exclude zero", _grade(clear))


def _same_costs(costs: pd.DataFrame) -> Finding:
    edge, node = (costs.set_index("model").loc[model] for model in ("edge", "node"))
    space, time = (edge[column] / node[column] for column in ("bytes", "seconds"))
    verdict = _grade(abs(ratio - 1) <= 0.1 for ratio in (space, time))
    return Finding(f"edge / node: space {space:.2f}", verdict, f"time {time:.2f}")


def _by_budget(results: pd.DataFrame, column: str) -> pd.DataFrame:
    return results.pivot_table(column, "budget", "method")


def _merging_gain(results: pd.DataFrame) -> pd.Series:
    accuracy = _by_budget(results, "accuracy")
    return 100 * (accuracy["shared"] - accuracy["tree"])


def _merging_helps(results: pd.DataFrame) -> Finding:
    gain = _merging_gain(results)
    return Finding(f"{_span(gain, '+.1f')} points", _grade(gain > 0))


def _most_at_small_budgets(results: pd.DataFrame) -> Finding:
    gain = _merging_gain(results)
    ours = ", ".join(f"{gain[at]:+.1f} at {at:.0f}" for at in (gain.index[0], gain.index[-1]))
    peaks_early = gain.idxmax() <= gain.index.to_series().median()
    return Finding(ours, _grade([gain.iloc[0] > gain.iloc[-1], peaks_early]))


def _merging_costs_time(results: pd.DataFrame) -> Finding:
    seconds = _by_budget(results, "seconds")
    ratio = seconds["shared"] / seconds["tree"]
    timing = ", ".join(f"{ratio[at]:.1f} at {at:.0f}" for at in (ratio.index[0], ratio.index[-1]))
    return Finding("time, merging / none", _grade([ratio.iloc[-1] > ratio.iloc[0]]), timing)


def _near_no_budget(results: pd.DataFrame) -> Finding:
    shared = _by_budget(results, "accuracy")["shared"]
    free = results[(results["method"] == "mixture") & (results["model"] == "node")]["accuracy"]
    gap = 100 * (free.iloc[0] - shared.iloc[-1])
    return Finding(f"{gap:.1f} points at {shared.index[-1]:.0f} nodes", _grade([gap <= 2.4]))


def _out_degree_helps(results: pd.DataFrame) -> Finding:
    answers = [letters.answer(results, is_chosen) for is_chosen in (False, True)]
    ours = "the paper's prior: {}; chosen priors: {}".format(*answers)
    return Finding(ours, _grade(answer == "yes" for answer in answers))


_EACH = "in each cut, with each estimator"
_GAINS = [100 * (papers.FIGURE3["shared"][b] - p) for b, p in papers.FIGURE3["tree"].items()]
CLAIMS = [
    Claim(
        "Edges beat nodes",
        f"{_papers_percent(('edge', False), ('node', False)):+.1f} % perplexity",
        f"Frozen test perplexity is lower {_EACH}.",
        "table1",
        _edges_beat_nodes,
    ),
    Claim(
        "Nodes lead early",
        "until about 10M and 50M words",
        "Each curve starts below zero and crosses within a factor of 2 of the paper's point; "
        "in part, if any starts below zero.",
        "figure4",
        _nodes_lead_early,
    ),
    Claim(
        "Some prior or escape rule gives that crossover",
        "not studied",
        "One setting crosses within a factor of 2 of the paper's point at each depth; in part, "
        "if any curve crosses at all.",
        "sensitivity",
        _some_setting_crosses,
    ),
    Claim(
        "Both estimators agree",
        "similar trends",
        "In each cut the same mixture wins, and the edge-based perplexities lie within 3 %.",
        "table1",
        _estimators_agree,
    ),
    Claim(
        "Add-½ fails for words",
        "inadequate",
        "Its frozen perplexity is at least 1.5 times Good-Turing's best in each cut.",
        "sensitivity",
        _add_half_fails,
    ),
    Claim(
        "Mixtures come close to Katz",
        f"{_papers_percent(('edge', False), ('katz', False)):+.1f} % perplexity",
        f"The frozen edge-based mixture is at most 5 % above Katz {_EACH}.",
        "table1",
        _close_to_katz,
    ),
    Claim(
        "Adaptation helps",
        f"weights {_papers_percent(('edge', True), ('edge', False)):+.1f} %",
        "Adapting the weights gains at least half of what the paper reports, and adapting the "
        f"counts too gains something, {_EACH}.",
        "table1",
        _adaptation_helps,
    ),
    Claim(
        "The differences are significant",
        "all of them",
        "The bootstrap intervals of frozen edge minus node and edge minus Katz exclude zero.",
        "table1",
        _significant,
    ),
    Claim(
        "Time and space are the same",
        "practically the same",
        "The online trees' training times and sizes each lie within 10 %.",
        "costs",
        _same_costs,
    ),
    Claim(
        "Edges help more as the out-degree grows",
        "suggested, not tested",
        "Their lead in log-loss is two standard errors greater on the multi-way tree than on the "
        "binary one, with the paper's prior and with chosen ones.",
        "letters",
        _out_degree_helps,
    ),
    Claim(
        "Merging helps",
        f"{_span(_GAINS, '+.1f')} points",
        "Test accuracy is higher at each budget.",
        "figure3",
        _merging_helps,
    ),
    Claim(
        "Merging helps most at small budgets",
        f"{_GAINS[0]:+.1f} at 20, {_GAINS[-1]:+.1f} at 5000",
        "The gain is greater at the smallest budget than at the largest, and peaks in the lower "
        "half of the budgets.",
        "figure3",
        _most_at_small_budgets,
    ),
    Claim(
        "Merging costs more time as budgets grow",
        "slower, the larger",
        "Its time, over the plain tree's, is greater at the largest budget than at the smallest.",
        "figure3",
        _merging_costs_time,
    ),
    Claim(
        "5000 nodes come near no budget",
        "2.4 points",
        "Merging, at the largest budget, is at most 2.4 points behind the node-based mixture.",
        "figure3",
        _near_no_budget,
    ),
]
