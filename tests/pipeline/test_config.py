import pytest
import yaml

from edgemix.base.errors import EdgemixError, EdgemixWarning
from edgemix.base.provenance import HOME
from edgemix.pipeline.config import complete
from edgemix.pipeline.trials import swept_trials


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"priorr": 0.1}, "unknown config key 'priorr'; did you mean 'prior'"),
        ({"corpora": {"ptb": {"lowercas": True}}}, "'corpora.ptb.lowercas'.*'lowercase'"),
        ({"cuts": [{"vocabulary": 5, "dept": 2, "depth": 2}]}, "'cuts.0.dept'"),
        ({"prior": 1}, "'prior'.*maximum"),
        ({"prior": "nan"}, "'prior'.*number"),
        ({"escape": "fly"}, "'escape'.*interpolate"),
        ({"run": {"text": ["review"]}}, "did you mean 'reviews'"),
        ({"corpora": {"ptb": {"path": "no/such.txt"}}}, "no/such.txt does not exist"),
        ({"run": {"text": ["x"]}, "corpora": {"x": {}}}, "has no source"),
        ({"corpora": {"my text": {}}}, "'my text' must be letters"),
        ({"cuts": [{"vocabulary": 5, "depth": 2}] * 2}, "same vocabulary and depth"),
        (
            {"estimators": ["good-turin"]},
            "must be witten-bell, good-turing, kt, absolute, or your own",
        ),
        ({"estimators": ["a.py:f", "b.py:f"]}, "another estimator is called 'f'"),
        ({"estimators": ["nowhere.py:f"]}, "there is no file"),
        ({"baselines": {"edge": {"use": "katz"}}}, "name of a built-in model"),
        ({"baselines": {"mine": {"order": 2}}}, "'use' is a required"),
        ({"comparison": {"edges": [1]}}, "did you mean 'edge'"),
        ({"sweep": {"seeds": [1]}}, "did you mean 'seed'"),
        ({"min_count": 0}, "must be auto, or a whole number"),
        ({"corpora": {"ptb": {"split": {"by": "order"}}}}, "has standard `parts`"),
        ({"corpora": {"reveiws": {"lowercase": True}}}, "corpora.reveiws.*did you mean 'reviews'"),
        ({"baselines": {"Katz": {"use": "katz"}}}, "'katz' and 'Katz' differ only in case"),
        ({"estimators": ["kt", f"{__file__}:KT"]}, "differ only in case"),
        ({"run": {"text": ["ptb", "PTB"]}, "corpora": {"PTB": {"path": "."}}}, "only in case"),
        ({"sweep": {"seed": [*range(1000)], "depth": [*range(1, 1001)]}}, "most is 1,000"),
        ({"output": 2026.1}, "put it in quotes"),
        ({"output": str(HOME / "results/published")}, "choose another folder"),
    ],
)
def test_a_mistake_is_named_in_one_line(overrides, message):
    with pytest.raises(EdgemixError, match=message) as caught:
        complete(overrides)
    assert "\n" not in str(caught.value)


def test_numbers_and_switches_that_arrive_as_text():
    overrides = (
        "{prior: 1e-3, cuts: [{vocabulary: 6e4, depth: '2'}], corpora: {ptb: {lowercase: 'True'}}}"
    )
    config = complete(yaml.safe_load(overrides))
    assert (config["prior"], config["cuts"]) == (0.001, [{"vocabulary": 60000, "depth": 2}])
    assert config["corpora"]["ptb"]["lowercase"] is True


def test_the_paper_config_changes_only_what_it_names():
    config = complete(yaml.safe_load((HOME / "config/paper.yaml").read_text()))
    assert config["run"]["text"] == ["enwiki"]
    assert config["cuts"] == complete({})["cuts"]


def test_a_sweep_varies_the_first_cut_or_else_runs_them_all():
    depths = swept_trials(complete({"sweep": {"depth": [1, 4], "seed": ["7"]}}))
    assert [(t.depth, t.vocabulary, t.seed) for t in depths] == [(1, 60000, 7), (4, 60000, 7)]
    assert [t.depth for t in swept_trials(complete({"sweep": {"seed": [1, 2]}}))] == [2, 2, 3, 3]


def test_seeds_share_their_jobs_where_nothing_is_drawn():
    config = complete({"sweep": {"seed": [1, 2]}})
    for corpus, count in (("ptb", 1), ("reviews", 2)):
        entry = config["corpora"][corpus]
        assert len({trial.wildcards(entry)["draw"] for trial in swept_trials(config)}) == count


def test_options_under_the_wrong_name_are_pointed_out(tmp_path):
    (tmp_path / "my.novel.txt").touch()
    (tmp_path / "ptb.txt").touch()
    for text, given, own in (("my.novel.txt", "novel", "my"), ("ptb.txt", "ptb", "my-ptb")):
        with pytest.raises(EdgemixError, match=f"`corpora.{given}` has settings .* called '{own}'"):
            complete({"text": str(tmp_path / text), "corpora": {given: {"lowercase": True}}})
    with pytest.raises(EdgemixError, match=r"corpora\.NAME\.split"):
        complete({"split": {"by": "order"}})
    with pytest.raises(EdgemixError, match=r"baselines\.kn\.oder'; did you mean 'order'"):
        complete({"baselines": {"kn": {"use": "kneser-ney", "oder": 5}}})


def test_a_baselines_options_keep_their_meaning():
    given = {"use": f"{__file__}:Model", "rate": "1e-3", "agent": "007", "limit": "inf"}
    assert complete({"baselines": {"b": given}})["baselines"]["b"] == given | {
        "rate": 1e-3,
        "order": 3,
    }


def test_nested_options_that_look_like_numbers_arrive_as_numbers():
    given = {"optimiser": {"rates": ["1e-3", {"decay": "2"}], "name": "2024_01"}, "id": "9" * 20}
    entry = complete({"baselines": {"b": given | {"use": f"{__file__}:Model"}}})["baselines"]["b"]
    assert entry["optimiser"] == {"rates": [1e-3, {"decay": 2}], "name": "2024_01"}
    assert entry["id"] == 10**20 - 1


def test_run_is_obeyed_beside_text():
    story = str(HOME / "examples/story.txt")
    run = complete({"text": story, "run": {"gains": ["story"]}})["run"]
    assert {key: names for key, names in run.items() if names} == {"gains": ["story"]}
    with pytest.warns(EdgemixWarning, match="`text` is not used"):
        assert complete({"text": story, "run": {"text": ["ptb"]}})["run"]["text"] == ["ptb"]


def test_a_date_names_a_folder():
    assert complete(yaml.safe_load("output: 2026-01-15"))["output"] == "2026-01-15"


def test_a_mistake_is_found_in_the_last_file_that_gives_the_key(tmp_path):
    texts = ["cuts: []\n", "seed: 1\ncuts:\n  - vocabulary: 5\n    depth: 0\n", "seed: 2\n"]
    files = [tmp_path / f"{number}.yaml" for number in range(3)]
    for path, text in zip(files, texts, strict=True):
        path.write_text(text)
    with pytest.raises(EdgemixError, match=r"1\.yaml, line 4: config key 'cuts\.0\.depth'"):
        complete(yaml.safe_load(texts[1]), list(map(str, files)))
