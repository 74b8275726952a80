"""How a corpus is split and cut, and given to other toolkits."""

import json

import ncompress
import numpy as np
import pytest

from edgemix.base.errors import EdgemixError
from edgemix.corpus.datasets import cuts, prepared, splits
from edgemix.corpus.datasets.documents import naming_sources
from edgemix.corpus.datasets.export import write_split
from edgemix.corpus.datasets.extraction import extract
from edgemix.corpus.tokenizer import Preparation
from edgemix.pipeline.config import complete

DOCUMENTS = ["\n\n".join(f"d{d} s{s} é" for s in range(1 + d % 4)) for d in range(40)]


def parts_of(source, folder, by="sentence", size=1000, min_count=1, **keys):
    """Each part's lines, as another toolkit gets them, and the cut's facts."""
    corpus = {"path": str(source), "split": {"by": by}, **keys}
    entry = complete({"corpora": {"mine": corpus}})["corpora"]["mine"]
    text, whole, tokens = (folder / name for name in ("text", "whole", "tokens"))
    for made in (text, whole, tokens):
        made.mkdir()
    extract([str(source)], entry, text)
    with naming_sources(text):
        prepared.prepare(text, Preparation(tokenized=True), entry["split"], 1, whole)
    facts = cuts.cut(whole, size, None, tokens, min_count)
    paths = {name: folder / f"{name}.txt" for name in ("train", "valid", "test", "vocabulary")}
    write_split(tokens, paths)
    return {name: path.read_text().splitlines() for name, path in paths.items()}, facts


def as_files(folder):
    (folder / "files").mkdir()
    for number, text in enumerate(DOCUMENTS):
        (folder / f"files/{number:02}.txt").write_text(text)
    return folder / "files", {}


def as_records(folder):
    (folder / "d.jsonl").write_text("".join(json.dumps({"text": d}) + "\n" for d in DOCUMENTS))
    return folder / "d.jsonl", {"format": "jsonl"}


def as_articles(folder):
    articles = (f'<doc id="1" title="T">\nT\n\n{text}\n</doc>\n' for text in DOCUMENTS)
    (folder / "wiki_00").write_text("".join(articles))
    return folder / "wiki_00", {"format": "wikiextractor"}


@pytest.mark.parametrize("small", [1, 1000])
@pytest.mark.parametrize("saved", [as_files, as_records, as_articles])
def test_a_split_by_document_keeps_each_on_one_side(tmp_path, monkeypatch, saved, small):
    monkeypatch.setattr("edgemix.corpus.datasets.documents._BLOCK_BYTES", small)
    source, keys = saved(tmp_path)
    parts = parts_of(source, tmp_path, "document", **keys)[0]
    # A document's own word is known only if some of the document is training text.
    assert {line.split()[0] for line in parts["valid"] + parts["test"]} == {"<oov>"}
    assert sum(len(parts[part]) for part in ("train", "valid", "test")) == 100


@pytest.mark.parametrize("ending", ["", "\n"])
def test_one_long_sequence_is_split_in_order(tmp_path, ending):
    words = [f"w{number % 97}" for number in range(4000)]
    (tmp_path / "one.txt").write_text(" ".join(words) + ending)
    parts = parts_of(tmp_path / "one.txt", tmp_path, "order")[0]
    train, valid, test = (parts[part][0].split() for part in splits.PARTS)
    assert (train + valid + test, len(valid), len(test)) == (words, 200, 400)


def test_a_part_that_is_trained_on_is_refused_but_ordinary_repeats_pass(random):
    def text(count, words):
        return np.column_stack([random.integers(2, words, (count, 3)), [1] * count]).astype(
            np.int32
        )

    train, test = text(500, 99), text(50, 99)
    leaked = random.permutation(np.concatenate([train, test[2:]]))
    with pytest.raises(EdgemixError, match="96% of the test text is also in the training"):
        splits.require_held_out({"train": leaked.ravel(), "test": test.ravel()})
    splits.require_held_out({"train": np.append(train, test[:20]), "test": test.ravel()})
    splits.require_held_out({"train": text(500, 5).ravel(), "test": text(50, 5).ravel()})


def test_the_preset_nab_takes_one_form_of_each_article(tmp_path):
    with pytest.raises(EdgemixError, match=r"LDC95T6.*corpora\.nab\.path"):
        complete({"run": {"text": ["nab"]}})
    for form, words in {"st": "It rains, he said.", "vp": "IT RAINS ,COMMA HE SAID"}.items():
        (folder := tmp_path / f"discs/1/{form}/wsj/1994").mkdir(parents=True)
        article = f"<art id=1>\n<p id=1.1>\n<s>\n{words}\n</art>\n"
        (folder / f"ws940101.{form}Z").write_bytes(ncompress.compress(article.encode() * 2))
        (folder / "README.1ST").write_text("About the discs")
    entry = complete({"corpora": {"nab": {"path": str(tmp_path / "discs")}}})["corpora"]["nab"]
    extract([entry["path"]], entry, tmp_path)
    assert (tmp_path / "all.txt").read_text().split() == words.split() * 2


def test_one_file_is_too_few_documents(tmp_path):
    (tmp_path / "one.txt").write_text("\n\n".join(DOCUMENTS))
    with pytest.raises(EdgemixError, match=r"1 documents \(files, records or articles\)"):
        parts_of(tmp_path / "one.txt", tmp_path, "document")


def test_a_split_in_order_keeps_the_texts_order(tmp_path):
    lines = [f"w{n % 7} w{n % 11} w{n % 13}" for n in range(200)]
    (tmp_path / "one.txt").write_text("\n".join(lines))
    parts = parts_of(tmp_path / "one.txt", tmp_path, "order")[0]
    assert (parts["train"], parts["valid"], parts["test"]) == (
        lines[:170],
        lines[170:180],
        lines[180:],
    )


def test_the_stand_in_is_no_word_of_the_text(tmp_path):
    (tmp_path / "one.txt").write_text("a <oov> a <oov> <unk> b\n" * 30)
    parts = parts_of(tmp_path / "one.txt", tmp_path, size=2)[0]
    assert parts["test"][0] == "a <oov> a <oov> <<oov>> <<oov>>"
    assert parts["vocabulary"] == ["<<oov>>", "<oov>", "a"]


@pytest.mark.parametrize(
    ("size", "asked", "used"), [(9999, "auto", 2), (9999, 1, 1), (50, "auto", 1)]
)
def test_singletons_become_unknown_only_where_unk_would_go_unlearned(
    tmp_path, random, size, asked, used
):
    words = random.zipf(1.3, (2000, 8))
    (tmp_path / "one.txt").write_text("\n".join(" ".join(f"w{w}" for w in row) for row in words))
    facts = parts_of(tmp_path / "one.txt", tmp_path, size=size, min_count=asked)[1]
    assert facts["min_count"] == used
    expected = 0 if asked == 1 else facts["test_unknown_rate"]
    assert np.isclose(facts["train_unknown_rate"], expected, rtol=0.2)


@pytest.mark.parametrize("by", ["sentence", "document"])
@pytest.mark.parametrize(
    ("saved", "place"), [(as_files, "07.txt, line 3: "), (as_records, "d.jsonl, line 8: ")]
)
def test_an_error_names_the_users_file_and_record(tmp_path, monkeypatch, saved, place, by):
    monkeypatch.setitem(globals(), "DOCUMENTS", [d.replace("d7 s1", "x" * 9000) for d in DOCUMENTS])
    source, keys = saved(tmp_path)
    with pytest.raises(EdgemixError, match=f"{place}a word of more than"):
        parts_of(source, tmp_path, by, **keys)
