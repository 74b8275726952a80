"""The claims of Pereira and Singer (1999)."""

import pandas as pd

from edgemix.analysis.claims.judging import (
    FAILS,
    HOLDS,
    IN_PART,
    UNCLEAR,
    Claim,
    Finding,
    below_zero,
    grade,
    known,
    span,
)
from edgemix.analysis.common import paper_numbers
from edgemix.analysis.text.sensitivity import crosses_over
from edgemix.analysis.trees import letters

_CUT = ["vocabulary", "depth", "estimator"]
_PAPER = paper_numbers.TABLE1
_FEWEST_WORDS = 1000  # Add-½ does well on an alphabet of letters, and so says nothing of words.
_SHORTEST_SECONDS = 0.05  # Of a shorter time, a tenth is within the noise of the clock.


def _percent(table: pd.DataFrame, a: tuple[str, str], b: tuple[str, str]) -> pd.Series:
    """How far one row's perplexity lies above another's, for each cut and estimator."""
    wide = table.pivot_table("perplexity", _CUT, ["model", "adapt"])
    return 100 * (wide[a] / wide[b] - 1)


def _papers_percent(a: tuple[str, bool], b: tuple[str, bool]) -> float:
    return 100 * (_PAPER[a] / _PAPER[b] - 1)


def _frozen_edges(table: pd.DataFrame) -> pd.DataFrame:
    return table[(table["model"] == "edge") & (table["adapt"] == "none")]


def _wins(edge: pd.DataFrame, rival: str) -> list[bool | None]:
    return list(map(below_zero, edge[f"minus_{rival}_low"], edge[f"minus_{rival}_high"]))


def _edges_beat_nodes(table: pd.DataFrame) -> Finding:
    change = _percent(table, ("edge", "none"), ("node", "none"))
    return Finding(
        f"{span(change, '+.1f')} % perplexity", grade(_wins(_frozen_edges(table), "node"))
    )


def _at_papers_depths(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows for whose depth the paper has a crossover, which they gain as the column `point`."""
    return rows.assign(point=rows["depth"].map(paper_numbers.CROSSOVERS)).dropna(subset="point")


def _nodes_lead_early(curves: pd.DataFrame) -> Finding | None:
    if (curves := _at_papers_depths(curves)).empty:
        return None
    leads, on_time = [], []
    for _, curve in curves.groupby(_CUT):
        first, last = curve.iloc[0], curve.iloc[-1]
        if not first["difference"] < 0:  # unless the first point is too late to see their lead
            on_time.append(False if first["tokens"] < first["point"] / 2 else None)
            continue
        leads.append(curve["tokens"][curve["difference"] < 0].max())
        share = leads[-1] / first["point"]
        may_yet_cross = last["difference"] < 0 and share < 2
        on_time.append(None if may_yet_cross else 0.5 <= share <= 2 and last["difference"] > 0)
    verdict = grade(on_time)
    if not leads:
        return Finding(f"not even at the first point, {curves['tokens'].min():,} tokens", verdict)
    return Finding(f"until {span(leads, ',')} tokens", IN_PART if verdict == FAILS else verdict)


def _some_setting_crosses(study: pd.DataFrame) -> Finding | None:
    if (study := _at_papers_depths(study[study["estimator"] != "kt"])).empty:
        return None
    crossing = study[crosses_over(study)]
    if crossing.empty:
        may_yet_cross = (study["first_difference"] < 0) & (
            study["train_tokens"] < 2 * study["point"]
        )
        return Finding(f"none of {len(study)} runs", UNCLEAR if may_yet_cross.any() else FAILS)
    timely = (crossing["nodes_lead_until"] / crossing["point"]).between(0.5, 2)
    settings = crossing[timely].groupby(["escape", "prior"])["depth"].nunique()
    priors = ", ".join(f"{prior:.10g}" for prior in sorted(set(crossing["prior"])))
    runs = f"with priors {priors}, after {span(crossing['nodes_lead_until'], ',')} tokens"
    verdict = HOLDS if (settings == study["depth"].nunique()).any() else IN_PART
    return Finding(f"{len(crossing)} of {len(study)} runs, {runs}", verdict)


def _estimators_agree(table: pd.DataFrame) -> Finding | None:
    edge = _frozen_edges(table[table["estimator"].isin(["witten-bell", "good-turing"])])
    cuts = edge.groupby(_CUT[:2])
    if not cuts.ngroups or cuts.size().min() < 2:
        return None
    gaps = 100 * (cuts["perplexity"].max() / cuts["perplexity"].min() - 1)
    winners = [set(_wins(cut, "node")) for _, cut in cuts]
    same = False if {True, False} in winners else None if None in set().union(*winners) else True
    winner = {True: "the same winner", False: "different winners", None: "no clear winner"}[same]
    return Finding(f"{winner}; {span(gaps, '.1f')} % apart", grade([same, gaps.max() < 3]))


def _add_half_fails(study: pd.DataFrame) -> Finding | None:
    study = study[study["alphabet"] >= _FEWEST_WORDS]
    is_half, cut = study["estimator"] == "kt", ["alphabet", "depth"]
    ratio = study[is_half].groupby(cut)["edge"].min() / study[~is_half].groupby(cut)["edge"].min()
    if ratio.dropna().empty:
        return None
    return Finding(f"{span(ratio, '.1f')} times the perplexity", grade(known(ratio, ratio >= 1.5)))


def _close_to_katz(table: pd.DataFrame) -> Finding | None:
    """The claim is about Katz's trigram, and mixtures that see as far."""
    table = table[table["depth"] >= 2]
    if table.empty or ("order" in table and table["order"][table["model"] == "katz"].ne(3).any()):
        return None
    change = _percent(table, ("edge", "none"), ("katz", "none"))
    return Finding(f"{span(change, '+.1f')} % perplexity", grade(known(change, change <= 5)))


def _adaptation_helps(table: pd.DataFrame) -> Finding | None:
    if table["adapt"].nunique() < 3:
        return None
    weights, everything = (
        _percent(table, ("edge", a), ("edge", "none")) for a in ("weights", "all")
    )
    wanted = _papers_percent(("edge", True), ("edge", False)) / 2
    ours = f"weights {span(weights, '+.1f')} %; with counts too {span(everything, '+.1f')} %"
    return Finding(ours, grade([weights.max() <= wanted, everything.max() < 0]))


def _significant(table: pd.DataFrame) -> Finding:
    """An interval that holds zero refutes nothing: more test text might narrow it."""
    edge = _frozen_edges(table)
    clear = [None if win is None else True for r in ("node", "katz") for win in _wins(edge, r)]
    return Finding(f"{clear.count(True)} of {len(clear)} intervals exclude zero", grade(clear))


def _same_costs(costs: pd.DataFrame) -> Finding:
    edge, node = (costs.set_index("model").loc[model] for model in ("edge", "node"))
    space, time = (edge[column] / node[column] for column in ("bytes", "seconds"))
    is_timed = min(edge["seconds"], node["seconds"]) >= _SHORTEST_SECONDS
    verdict = grade([abs(space - 1) <= 0.1, abs(time - 1) <= 0.1 if is_timed else None])
    return Finding(f"edge / node: space {space:.2f}", verdict, f"time {time:.2f}")


def _out_degree_helps(results: pd.DataFrame) -> Finding:
    answers = [letters.answer(results, is_chosen) for is_chosen in (False, True)]
    ours = "the paper's prior: {}; chosen priors: {}".format(*answers)
    return Finding(ours, grade({"yes": True, "no, less": False}.get(own) for own in answers))


_EACH = "in each cut, with each estimator"


def _compresses(results: pd.DataFrame) -> Finding:
    best = results.loc[results[results["estimator"].notna()]["coded_bytes"].idxmin()]
    ratio = best["coded_bytes"] / results.set_index("method")["coded_bytes"]["PPMd"]
    bits = 8 * best["coded_bytes"] / best["input_bytes"]
    ours = f"{bits:.3f} bits a byte, {100 * (ratio - 1):+.1f} % against PPMd"
    return Finding(ours, grade([ratio < 1, ratio <= 0.97]))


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
        "Nodes lead early in training, before edges overtake them",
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
        "Witten-Bell and Good-Turing agree",
    ),
    Claim(
        "Add-½ fails for words",
        "inadequate",
        "Its frozen perplexity is at least 1.5 times Good-Turing's best in each cut.",
        "sensitivity",
        _add_half_fails,
        "The add-½ estimator fails for words",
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
        "Adapting to the test text helps",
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
        "Edges take the same time and space as nodes",
    ),
    Claim(
        "Edges help more as the out-degree grows",
        "suggested, not tested",
        "Their lead in log-loss is two standard errors greater on the multi-way tree than on the "
        "binary one, with the paper's prior and with chosen ones.",
        "letters",
        _out_degree_helps,
        "Edges help more when nodes have more children",
    ),
    Claim(
        "The mixture serves for compression",
        "promised, not tested",
        "The best mixture's coded text is smaller than PPMd's, and at least 3 % smaller.",
        "compression",
        _compresses,
    ),
]
