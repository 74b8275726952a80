"""`edgemix.study`: its numbers, its choices, its answer and its refusals."""

import math
import pickle

import numba
import numpy as np
import pandas as pd
import pytest
from check_values import CHECK_VALUES, WITTEN_BELL, checked_methods
from support import DATA, markov_text

import edgemix
from edgemix import EdgemixError
from edgemix.experiments.methods import measuring

pytestmark = pytest.mark.filterwarnings("ignore::edgemix.EdgemixWarning")
TEXT = markov_text(1500).splitlines()
TRAIN, VALID, TEST = TEXT[:1100], TEXT[1100:1300], TEXT[1300:]


def two_discounts(count, total, types, singletons, parent, depth, alphabet, once=0.6, more=0.9):
    taken = once * singletons + more * (types - singletons)
    return (max(count - (once if count == 1 else more), 0.0) + taken * parent) / total


def forgetful(stop, posterior, visits, depth, prior, rate=0.01):
    return (1 - rate) * posterior + rate * prior


def flat(count, total, types, singletons, parent, depth, alphabet):
    return 1 / alphabet


class Unigram:
    def __init__(self, tokens, alphabet, order, added=1.0, seed=0):
        counts = np.bincount(tokens, minlength=alphabet) + added
        self.logs = np.log(counts / counts.sum())

    def log_probabilities(self, tokens):
        return self.logs[tokens]


def studied(methods, test=TEST, **options):
    return edgemix.study(TRAIN, methods, valid=VALID, test=test, resamples=200, **options)


@pytest.fixture(scope="module")
def study():
    mine = {"estimator": two_discounts, "counts": "continuation", "weights": forgetful}
    mine |= {"contexts": [{"back": 1, "classes": 8}, 1, 2]}
    return studied(
        {
            "paper": {},
            "mine": mine | {"choose": {"once": [0.1, 0.2], "more": [0.5, 0.9, 0.999]}},
            "flat": {"estimator": flat, "adapt": "all"},
            "unigram": {"use": Unigram, "order": 1, "seed": 4, "choose": {"added": [1e4, 1, 1e3]}},
        }
    )


def test_penn_treebank_gives_the_values_of_an_independent_program(ptb_text):
    train, valid, test = (ptb_text / f"{part}.txt" for part in ("train", "valid", "test"))
    found = edgemix.study(train, checked_methods(), valid=valid, test=test, tokenized=True).table
    wanted = [value for _, values in CHECK_VALUES for value in values]
    assert list(found["perplexity"][:-2].round(3)) == wanted
    assert found["perplexity"].iloc[-2] == pytest.approx(165.23, abs=0.005)


def test_the_tables_agree_with_each_other(study):
    table, tokens = study.table.set_index("method"), study.tokens()
    assert list(table.index) == ["paper", "mine", "flat", "unigram", "katz", "kneser-ney"]
    for name, row in table.iterrows():
        assert tokens[f"{name}_bits"].mean() == pytest.approx(row["bits"])
        assert 2 ** row["bits"] == pytest.approx(row["perplexity"])
    assert " ".join(tokens["word"][tokens["item"] == 1]) == f"{TEST[1]} </s>"
    pairs = study.differences
    assert len(pairs) == 6 * 5
    gaps = pairs["method"].map(table["perplexity"]) - pairs["rival"].map(table["perplexity"])
    assert list(pairs["difference"]) == pytest.approx(list(gaps))
    best = study.grid.groupby("method")["valid_perplexity"].min()
    assert best.to_dict() == table["valid_perplexity"][["mine", "unigram"]].to_dict()
    online = edgemix.compare(TRAIN)["edge_loss"].iloc[-1]
    assert study.curves.query("method == 'paper'")["loss"].iloc[-1] == pytest.approx(online)
    assert table.loc["unigram", ["seed", "seed (parameter)"]].tolist() == [1999, 4]


def test_the_answer_follows_the_intervals(study):
    mine, flat, _ = (own for own in study.answer.splitlines() if not own.startswith("For "))
    assert mine.startswith("mine beats ")
    assert "unigram (order 1)" in mine.split(";")[0]
    assert flat.startswith("flat (adapts its weights and counts on the test text) loses to")
    assert "kneser-ney (order 3)" in flat
    assert "once" in study.table["at_end"][1]
    assert "For unigram, the best `added` lies at an end of its list" in study.answer
    twins = studied({"twin": {"prior": 0.5}, "paper": {}}).answer
    assert "too close to call against paper" in twins.split(";")[-1].replace(
        "katz (order 3) and ", ""
    )
    assert "too few to tell" in studied({"twin": {"prior": 0.5}}, test=TEST[:3]).answer


def test_the_choice_rests_on_validation_text_and_only_it_is_tested(monkeypatch):
    method = {"m": WITTEN_BELL | {"adapt": "all", "choose": {"scale": [0.1, 1.5, 30]}}}
    tested, keep = [], measuring.Engine._keep
    monkeypatch.setattr(
        measuring.Engine, "_keep", lambda *a, **k: (tested.append(a), keep(*a, **k))
    )
    usual, other = studied(method), studied(method, test=TEXT[:-200:-1][::2])
    assert len(tested) == 2 * 3
    pd.testing.assert_frame_equal(usual.grid, other.grid)
    assert usual.table.loc[0, ["chosen", "at_end"]].tolist() == ["scale=1.5", ""]
    # What it learned from the validation text does not reach the test text.
    alone = edgemix.study(TRAIN, method, valid=VALID[:100], test=TEST)
    assert alone.table["perplexity"][0] == usual.table["perplexity"][0]


def test_each_makes_rows_and_a_key_that_changes_nothing_is_not_chosen():
    lists = {"each": {"pruning": ["none", "edge"]}, "choose": {"prior": [0.1, 0.1234567]}}
    found = studied({"m": lists})
    assert list(found.table["method"][:2]) == ["m, pruning=none", "m, pruning=edge"]
    assert list(found.table["chosen"][:2]) == ["", "prior=0.1234567"]
    assert set(found.grid["method"]) == {"m, pruning=edge"}
    assert found.answer.startswith("Of the 2 rows of m, ")


@pytest.mark.parametrize(
    ("methods", "order"),
    [
        ({"m": {"contexts": [1, 4]}, "n": {"choose": {"depth": [1, 3]}}}, 5),
        ({"m": {"depth": 1}, "n": {"use": Unigram}}, 3),
        ({"m": {"use": Unigram, "each": {"order": np.arange(3, 5)}}}, 4),
        ({"m": {"use": "kneser-ney", "order": 6}}, 3),
        ({"m": {"contexts": [40]}}, 33),
    ],
)
def test_kneser_ney_reads_as_far_back_as_any_method(methods, order):
    table = studied(methods).table.set_index("method")
    assert table["order"][["katz", "kneser-ney"]].tolist() == [3, order]


def test_a_grid_compiles_each_function_once(monkeypatch):
    compiled, cfunc = [], numba.cfunc
    monkeypatch.setattr(numba, "cfunc", lambda *a, **k: (compiled.append(a), cfunc(*a, **k))[1])
    own = {"estimator": two_discounts, "choose": {"once": np.linspace(0.2, 0.8, 4)}}
    assert len(studied({"a": own, "b": own | {"pruning": "node"}}).grid) == 8
    assert len(compiled) == 1


def test_contexts_are_in_words_and_a_child_is_kept_no_more_than_its_parent(study):
    kept = study.contexts("paper", min_visits=5).set_index("context")["kept"]
    longer = [context for context in kept.index if " " in context]
    assert len(longer) > 50
    assert all(kept[context] <= kept[context.split()[1]] for context in longer)
    first = study.contexts("mine").groupby("depth")["context"].apply(set)
    assert all(own == "<s>" or own.startswith("[class ") for own in first[1])
    assert "w2" in first[2]


def test_a_context_has_a_probability_even_where_a_rule_has_reached_certainty():
    certain = {"weights": lambda stop, posterior, visits, depth, prior: 1.0 * (depth == 1)}
    kept = studied({"m": certain}).contexts("m").groupby("depth")["kept"]
    assert kept.agg(set).tolist() == [{1}, {0}]


def test_it_shows_itself_as_text(study):
    named = studied({"<b>$x$": {"prior": 0.2}})
    assert "<b>$" not in named._repr_html_()
    assert studied({"u": {"use": Unigram, "seed": "=1+1"}}).table["seed (parameter)"][0] == "'=1+1'"
    assert study.answer in repr(study)
    assert "*" not in next(
        line for line in repr(study).splitlines() if line.split()[:1] == ["katz"]
    )
    labels = study.figure("paper", width=3.3).axes[0].get_yticklabels()
    assert [own.get_text() for own in labels] == [
        "mine",
        "flat (adapting)",
        "unigram",
        "katz",
        "kneser-ney",
    ]


def test_a_study_can_be_pickled(study):
    again = pickle.loads(pickle.dumps(study))
    pd.testing.assert_frame_equal(again.contexts("mine"), study.contexts("mine"))
    pd.testing.assert_frame_equal(again.tokens(), study.tokens())


def test_a_stored_study_opens():
    stored = pickle.loads((DATA / "v1/pickles/study.pickle").read_bytes())
    row = stored.table.iloc[0]
    assert stored.tokens()["mine_bits"].mean() == pytest.approx(math.log2(row["perplexity"]))
    assert stored.contexts("mine", 2)["kept"].between(0, 1).all()
    assert stored.figure().axes
    assert row["chosen"] in repr(stored)


def test_a_genome_is_split_in_order_and_gets_intervals(random):
    genome = ["".join(random.choice(list("acgt"), 20_000))]
    found = edgemix.study(
        genome,
        {"m": {"estimator": "kt", "choose": {"depth": [1, 8]}}},
        characters=True,
        split={"by": "order"},
    )
    assert found.table["bits"][0] == pytest.approx(2, abs=0.03)
    # Kneser-Ney chooses its order too. At order 9 it would lose even on this noise.
    assert found.table["perplexity"].iloc[-1] == pytest.approx(4, abs=0.05)
    assert (found.differences["low"] < found.differences["high"]).all()


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ({"estimater": "kt"}, "unknown key 'estimater'; did you mean 'estimator'"),
        ({"discount": 0.5}, "'discount'; it is a parameter of `absolute`"),
        ({"estimator": two_discounts, "choose": {"onc": [1]}}, "did you mean 'once'"),
        ({"estimator": two_discounts, "once": "high"}, "needs a number for 'once'"),
        ({"estimator": two_discounts, "choose": {"once": [0.5, 1.5]}}, "not sum to 1.*once=1.5"),
        ({"estimator": flat, "escape": "uniform"}, "`escape` applies only"),
        ({"estimator": "absolute", "discount": 1.2}, "discount must be .* at most 1"),
        (WITTEN_BELL | {"scale": 0}, "scale must be a number above 0"),
        ({"weights": "fixed-share", "share": math.nan}, "share must be"),
        ({"weights": lambda s, p, v, d, a, adapt=0: s}, "parameter named as the key 'adapt'"),
        (
            {"weights": lambda stop, posterior, visits, prior, rate=0.1: stop},
            "`prior` where `depth`",
        ),
        (
            {"weights": lambda stop, posterior, visits, depth, rate=0.1: stop},
            "`rate` where `prior`",
        ),
        ({"contexts": [{"back": 1, "by": {"a": "b"}}]}, "`by` must be a function"),
        ({"choose": {"weights": [lambda: 0, lambda: 1]}}, "the same name"),
        ({"prior": 1}, "prior must lie"),
        ({"prior": [0.5]}, "1 values for 2 steps"),
        ({"pruning": "edges"}, "unknown pruning"),
        ({"estimator": "kt", "counts": "continuation"}, "change `counts`"),
        ({"contexts": [0]}, "a distance in `contexts`"),
        ({"contexts": [{"back": 1, "class": 5}]}, "a step of `contexts`"),
        ({"contexts": [{"back": 1, "by": list}]}, "list.*unhashable"),
        ({"contexts": [1], "depth": 1}, "just one"),
        ({"choose": {"prior": 0.5}}, "needs a list of values for 'prior'"),
        ({"choose": {"prior": [0.5] * 101, "depth": [1] * 100}}, "10,100 points"),
        ({"use": "kneser-ney", "depth": 2}, "unknown key 'depth'"),
        ({"use": Unigram, "add": 2}, "Unigram.*unexpected keyword argument 'add'"),
        (flat, "must be a mapping"),
    ],
)
def test_a_broken_method_is_refused_in_one_line(method, message):
    with pytest.raises(EdgemixError, match=f"^method 'mine': .*{message}") as caught:
        studied({"mine": method})
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"valid": VALID}, "both `valid` and `test`"),
        ({"lower_case": True}, "study has no option 'lower_case'; did you mean 'lowercase'"),
        ({"split": {"by": "line"}}, "split.by"),
        ({"vocabulary": 0}, "vocabulary"),
        ({"seed": range(3)}, "seed"),
        ({"confidence": 95}, "confidence"),
        ({"methods": {"katz": {}}}, "name of a built-in baseline"),
    ],
)
def test_wrong_arguments_are_named(options, message):
    with pytest.raises(EdgemixError, match=message):
        edgemix.study(TEXT, **{"methods": {"paper": {}}} | options)
