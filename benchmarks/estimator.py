"""Replay with Witten-Bell written as a user's estimator, against the built-in one."""

import argparse
import time
from pathlib import Path

import numpy as np

import edgemix
from edgemix.analysis.common.tables import Table
from edgemix.base.files import write_text
from edgemix.corpus.datasets.cuts import Cut
from edgemix.mixture.replay.driver import Replay, ReplaySettings

ROUNDS = 7


@edgemix.node_estimator
def witten_bell(count, total, types, singletons, parent, depth, alphabet):
    return (count + types * parent) / (total + types)


def seconds(cut: Cut, settings: ReplaySettings) -> float:
    started = time.process_time()
    for _ in Replay(cut.text, cut.alphabet, settings).pieces():
        pass
    return time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tokens", type=Path, help="a cut's `tokens` folder, under work/")
    parser.add_argument("--output", type=Path, default=Path("results/benchmarks"))
    arguments = parser.parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    cut, rows = Cut.open(arguments.tokens), []
    for depth in (2, 3):
        both = [ReplaySettings(depth, estimator) for estimator in ("witten-bell", witten_bell)]
        # The first round loads the kernels.
        times = np.array([[seconds(cut, own) for own in both] for _ in range(ROUNDS + 1)])[1:]
        cells = [*np.median(times, axis=0), np.median(times[:, 1] / times[:, 0])]
        rows.append([str(depth), *(f"{cell:.2f}" for cell in cells)])
    caption = (
        f"CPU seconds to run both mixtures over {len(cut.text):,} tokens with the Witten-Bell "
        f"estimator, built in and written by a user. Each is the median of {ROUNDS} rounds."
    )
    table = Table(caption, ["Depth", "Built in", "A user's", "Ratio"], rows).markdown()
    write_text(arguments.output / "estimator.md", table)
    print(table)


if __name__ == "__main__":
    main()
