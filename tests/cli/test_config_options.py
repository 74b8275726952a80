"""`edgemix run`'s --config and --configfile, as people write them."""

from pathlib import Path

import pytest
from snakemake.cli import parse_config

from edgemix import EdgemixError
from edgemix.cli.config_options import for_snakemake
from edgemix.pipeline.config import complete


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.yaml").write_text("seed: 1\n")
    Path("b.cfg").write_text("seed: 2\n")


def config_of(*settings):
    return complete(parse_config(for_snakemake(["--config", *settings])[1:]))


def test_dots_nest_keys_and_the_schema_gives_the_types():
    config = config_of(
        "katz.order=2", "katz.min_counts=[3]", "corpora.ptb.lowercase=true", "seed=7"
    )
    assert (config["katz"], config["seed"]) == ({"order": 2, "min_counts": [3]}, 7)
    assert config["corpora"]["ptb"]["lowercase"] is True


@pytest.mark.parametrize("name", ["2026-01-15", "007", "1.10", "True", "run #2", "a: [b", "été"])
def test_a_folders_name_is_kept_whatever_it_looks_like(name):
    assert config_of(f"output={name}")["output"] == name


@pytest.mark.parametrize("target", ["results/mine/table1.md", "publish"])
@pytest.mark.parametrize("option", [["--config", "seed=1"], ["--configfile", "a.yaml", "b.cfg"]])
def test_a_target_may_come_last(option, target):
    assert for_snakemake([*option, target]) == for_snakemake([target, *option])
    assert len(for_snakemake([*option, target])) == len(option) + 1


@pytest.mark.parametrize("text", ["", "# corpora:\n", "---\n", "{}", "\ufeff\r\n"])
def test_a_file_with_no_settings_changes_nothing(text):
    Path("local.yaml").write_text(text)
    assert for_snakemake(["--configfile", "a.yaml", "local.yaml"]) == ["--configfile", "a.yaml"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 3\nprior: 0.1\n  shards: 2\n", "line 3: .*indentation"),
        ("katz:\n\torder: 2\n", "line 2: .*indentation"),
        ("seed: 1\nmembers: *.txt\n", "line 2: .*quote"),
        ('seed: 1\ntext: "C:\\Users\\me"\n', "line 2"),
        ("run: {}\nseed: 1\nrun: {}\n", "line 3: 'run' comes twice"),
        ("seed=1\n", "line 1: .*key: value"),
        ("output: 2026-13-45\n", "quote"),
    ],
)
def test_broken_yaml_is_named_in_one_line(text, message):
    Path("bad.yaml").write_text(text)
    with pytest.raises(EdgemixError, match=f"^bad.yaml.*{message}") as caught:
        for_snakemake(["--configfile", "a.yaml", "bad.yaml"])
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--config a.yaml", "for a file, --configfile"),
        ("--config cuts=[{depth", "not valid YAML"),
        ("--config x=1", "unknown config key 'x'"),
        ("--configfile a.yaml c.yaml", "cannot read the config file c.yaml"),
    ],
)
def test_a_wrong_option_is_explained(options, message):
    with pytest.raises(EdgemixError, match=message):
        for_snakemake(options.split())
