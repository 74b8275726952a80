import functools
import hashlib
import http.server
import json
import threading

import numpy as np
import pytest
from support import markov_text

from edgemix.base.errors import EdgemixError
from edgemix.corpus.datasets import cuts, download, prepared, splits
from edgemix.corpus.datasets.extraction import extract
from edgemix.corpus.tokenizer import Preparation
from edgemix.pipeline.config import complete


@pytest.fixture
def extracted(tmp_path):
    def run(content, **entry):
        path = tmp_path / "source"
        path.write_text(content)
        config = complete({"corpora": {"mine": {"path": str(path), **entry}}})
        extract([str(path)], config["corpora"]["mine"], tmp_path)
        return [line for line in (tmp_path / "all.txt").read_text().splitlines() if line]

    return run


def test_wikiextractor_output_loses_its_wrappers_and_titles(extracted):
    article = '<doc id="1" title="Owl">\nOwl\n\nOwls hunt.\nAt night.\n</doc>\n'
    assert extracted(article * 2, format="wikiextractor") == ["Owls hunt.", "At night."] * 2


def test_a_treebank_of_uds_graphs_is_its_words_as_text(extracted):
    token = {"type": "token", "upos": "X", "xpos": "X"}
    nodes = [token | {"id": n, "position": n, "form": w} for n, w in enumerate(["Owls", "hunt"], 1)]
    graphs = {"data": {"a": {"nodes": nodes, "adjacency": [[], []]}}}
    assert extracted(json.dumps(graphs), format="uds") == ["Owls hunt"]


@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_csv_column_with_quotes_and_tags(extracted, delimiter):
    rows = 'id|text\n1|"Say ""hi""<br />R&amp;B\nmore"\n\n2|nan\n'.replace("|", delimiter)
    assert extracted(rows, format="csv", strip_html=True) == ['Say "hi"', "R&B", "more", "nan"]


@pytest.mark.parametrize(
    ("content", "entry", "message"),
    [
        (" \n", {}, "is empty"),
        ("a", {"sha256": "0" * 64}, "wrong checksum.*`sha256`"),
        ("a", {"content_sha256": "0" * 64}, "wrong checksum.*`content_sha256`"),
        ("id,body\n1,a\n", {"format": "csv"}, "no column 'text'"),
        ("id,text\n1,a,b\n", {"format": "csv"}, "line 2: 3 fields"),
        ("a", {"parts": {"train": "a", "test": "b"}}, "twice, as test and train"),
    ],
)
def test_a_bad_corpus_is_refused(extracted, content, entry, message):
    with pytest.raises(EdgemixError, match=message):
        extracted(content, **entry)


def test_right_checksums_pass(extracted):
    digest = hashlib.sha256(b"a").hexdigest()
    assert extracted("a", sha256=digest, content_sha256=digest.upper()) == ["a"]


def test_a_url_is_downloaded_and_a_missing_one_names_the_remedy(tmp_path):
    (tmp_path / "here.txt").write_text("words")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        download.download_url(f"{address}/here.txt", tmp_path / "copy")
        with pytest.raises(EdgemixError, match=r"cannot download .*404.*`path`"):
            download.download_url(f"{address}/gone.txt", tmp_path / "other")
        server.shutdown()
    assert (tmp_path / "copy").read_text() == "words"


def test_a_split_is_seeded_and_uses_each_sentence_once(random):
    lengths = random.integers(2, 20, 1000)
    parts = splits.draw(lengths, 0.1, 500, seed=1)
    assert sorted(np.concatenate(list(parts.values()))) == list(range(1000))
    assert 500 <= lengths[parts["test"]].sum() < 520
    assert lengths[parts["valid"]].sum() / lengths.sum() == pytest.approx(0.1, abs=0.005)
    assert np.array_equal(parts["test"], splits.draw(lengths, 0.1, 500, seed=1)["test"])
    assert not np.array_equal(parts["test"], splits.draw(lengths, 0.1, 500, seed=2)["test"])


def test_a_corpus_too_small_for_its_split():
    with pytest.raises(EdgemixError, match=r"2 sentences .* too few .* lower `split`"):
        splits.draw(np.array([5, 5]), 0.05, 0.1, seed=1)


def test_the_vocabulary_comes_from_the_training_text_that_is_used(tmp_path):
    texts = {"train": "a a b\nc c c c\n", "valid": "a\n", "test": "b c z z z\n"}
    for part, text in texts.items():
        (tmp_path / f"{part}.txt").write_text(text)
    prepared.prepare(tmp_path, Preparation(), {}, 0, tmp_path)
    (folder := tmp_path / "cut").mkdir()
    facts = cuts.cut(tmp_path, 10, 6, folder)
    assert cuts.read_words(folder) == ["<unk>", "</s>", "a", "b"]
    assert cuts.Cut.open(folder).text.tolist() == [2, 2, 3, 1, 3, 0, 0, 0, 0, 1]
    assert facts["test_unknown_rate"] == pytest.approx(4 / 6)


def test_a_random_split_keeps_sentences_whole(tmp_path):
    text = markov_text(200)
    (tmp_path / "all.txt").write_text(text)
    prepared.prepare(tmp_path, Preparation(), {"valid": 0.1, "test": 0.1}, 0, tmp_path)
    words = cuts.read_words(tmp_path)
    tokens = np.concatenate([np.load(tmp_path / f"{part}.npy") for part in splits.PARTS])
    sentences = " ".join(words[token] for token in tokens).split("</s>")[:-1]
    assert sorted(map(str.strip, sentences)) == sorted(text.splitlines())


@pytest.mark.slow
def test_the_penn_treebank_has_its_known_size(ptb):
    assert (len(ptb.train), len(ptb.test), ptb.alphabet) == (929_589, 82_430, 10_000)
