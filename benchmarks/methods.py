"""What methods cost, as ratios to an earlier commit's replay of the paper's mixtures."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import edgemix

ROUNDS = 5
ADAPTATIONS = ("none", "weights", "all")


def witten_bell(count, total, types, singletons, parent, depth, alphabet, scale=1.0):
    return (count + scale * types * parent) / (total + scale * types)


def forgetful(stop, posterior, visits, depth, prior, rate=0.01):
    return (1 - rate) * posterior + rate * prior


VARIED = {
    "the paper's mixtures": {},
    "a user's estimator": {"estimator": witten_bell},
    "a user's weights": {"weights": forgetful},
    "continuation counts": {"estimator": "absolute", "counts": "continuation"},
}


def earlier_tasks(tokens: Path, depth: int) -> dict[str, Callable[[], object]]:
    """As the commit 068ab1c has them."""
    from edgemix.experiments.text.curves import measure

    from edgemix.corpus.datasets.prepared import Cut
    from edgemix.mixture.replay.driver import Replay, ReplaySettings

    cut = Cut.open(tokens)

    def pieces(adapt: str = "none") -> Any:
        options = {"test_start": cut.test_start, "adapt": adapt}
        return Replay(cut.text, cut.alphabet, ReplaySettings(depth), **options).pieces()

    def table1() -> object:
        return measure(pieces, cut.text, cut.test_start, ADAPTATIONS)

    return dict.fromkeys(VARIED, lambda: sum(1 for _ in pieces())) | {"Table 1": table1}


def tasks(tokens: Path, depth: int) -> dict[str, Callable[[], object]]:
    from edgemix.corpus.datasets.cuts import Cut
    from edgemix.experiments.methods.measuring import tested
    from edgemix.experiments.methods.replaying import Labels, plans
    from edgemix.experiments.methods.rows import resolve
    from edgemix.mixture.replay.driver import replay

    cut, both = Cut.open(tokens), {"pruning": ["edge", "node"]}

    def task(method: dict[str, Any]) -> Callable[[], object]:
        mixtures = [row.mixtures[0] for row in resolve({"m": method | {"each": both}}, depth)]
        given = (mixtures, cut.text, cut.test_start, Labels(cut.train, cut.words))
        return lambda: sum(1 for _, plan in plans(*given) for _ in replay(plan))

    def table1() -> object:
        return tested({"m": {"each": both | {"adapt": ADAPTATIONS}}}, cut, depth)

    return {name: task(method) for name, method in VARIED.items()} | {"Table 1": table1}


def serve(found: dict[str, Callable[[], object]]) -> None:
    """Time each task that is named on the standard input, so that two commits can take turns."""
    for line in sys.stdin:
        started = time.process_time()
        found[json.loads(line)]()
        print(time.process_time() - started, flush=True)


def ratios(tokens: Path, depth: int, earlier: str) -> dict[str, np.ndarray]:
    """By task: the median seconds of the earlier commit and of this one, and their ratio."""
    command = [sys.executable, __file__, str(tokens), "--depth", str(depth), "--serve"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen(
            [*command, "earlier"], env=os.environ | {"PYTHONPATH": earlier}, **pipes
        ) as old,
        subprocess.Popen([*command, "checkout"], **pipes) as new,
    ):

        def seconds(server: Any, name: str) -> float:
            print(json.dumps(name), file=server.stdin, flush=True)
            return float(server.stdout.readline())

        found = {}
        for name in [*VARIED, "Table 1"]:  # The first round loads the kernels.
            times = np.array([[seconds(old, name), seconds(new, name)] for _ in range(ROUNDS + 1)])[
                1:
            ]
            found[name] = np.median(np.c_[times, times[:, 1] / times[:, 0]], axis=0)
    return found


def grid_seconds(tokens: Path) -> float:
    """A whole study with 50 points of a user's estimator, on a million words."""
    from edgemix.corpus.datasets.cuts import Cut

    cut = Cut.open(tokens)
    words = np.array(cut.words, object)[cut.train[:1_050_000]]
    method = {"estimator": edgemix.node_estimator(witten_bell)}
    method["choose"] = {"scale": np.linspace(1, 6, 50)}
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".txt") as file:
        print(" ".join(words).replace(" </s> ", "\n"), file=file, flush=True)
        times = []
        for _ in range(ROUNDS + 1):
            started = time.perf_counter()
            edgemix.study(file.name, {"mine": method}, tokenized=True, progress=False)
            times.append(time.perf_counter() - started)
    return float(np.median(times[1:]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tokens", type=Path, help="a cut's `tokens` folder, under work/")
    parser.add_argument("--commit", default="068ab1c", help="one whose replay has that interface")
    parser.add_argument("--output", type=Path, default=Path("results/benchmarks"))
    parser.add_argument("--serve", help=argparse.SUPPRESS)
    parser.add_argument("--depth", type=int, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.serve:
        found = earlier_tasks if arguments.serve == "earlier" else tasks
        return serve(found(arguments.tokens, arguments.depth))
    from edgemix.analysis.common.tables import Table
    from edgemix.base.files import write_text

    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", arguments.commit, "src"])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        two, three = (ratios(arguments.tokens, depth, f"{folder}/src") for depth in (2, 3))
    rows = [[name, *(f"{own:.2f}" for own in (*two[name][1:], *three[name][1:]))] for name in two]
    length = len(np.load(arguments.tokens / "text.npy", "r"))
    caption = (
        f"CPU seconds to run both mixtures over {length:,} "
        f"tokens, and the ratio to the paper's mixtures at commit {arguments.commit}. Table 1 has "
        f"all three adaptations. A whole study with a grid of 50 points, on a million words, takes "
        f"{grid_seconds(arguments.tokens):.1f} s on {os.cpu_count()} cores once compiled. Each "
        f"figure is the median of {ROUNDS} rounds."
    )
    table = Table(caption, ["With", "Depth 2", "Ratio", "Depth 3", "Ratio"], rows).markdown()
    arguments.output.mkdir(parents=True, exist_ok=True)
    write_text(arguments.output / "replay.md", table)
    return print(table)


if __name__ == "__main__":
    main()
