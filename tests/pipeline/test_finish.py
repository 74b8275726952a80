"""The manifest after a run of a few targets."""

import json
import os
import time

import pytest

from edgemix.pipeline.config import complete
from edgemix.pipeline.finish import finish, finish_partial_run


@pytest.mark.parametrize(
    ("seed", "listed"), [(1, ["coverage.csv", "costs.csv"]), (2, ["coverage.csv"])]
)
def test_it_lists_only_tables_that_its_config_made(tmp_path, seed, listed):
    place = tmp_path / "ptb"
    place.mkdir()
    planned = [str(place / name) for name in ("coverage.csv", "costs.csv")]
    for name in ("coverage.csv", "costs.csv"):
        (place / name).write_text("corpus\nptb\n")
    finish(tmp_path, planned, complete({"seed": 1}), [place])
    for path in tmp_path.rglob("*"):
        os.utime(path, (0, 0))
    (place / "coverage.csv").write_text("corpus,seed\nptb,2\n")
    finish_partial_run(tmp_path, planned, complete({"seed": seed}), time.time() - 60)
    manifest = json.loads((place / "manifest.json").read_text())
    assert (manifest["config"]["seed"], set(manifest["tables_sha256"])) == (seed, set(listed))
