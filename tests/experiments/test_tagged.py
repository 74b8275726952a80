"""How a tagged corpus is split and reordered for Figure 3."""

import pytest

from edgemix import EdgemixError
from edgemix.corpus.datasets.documents import Document, write_documents
from edgemix.experiments import chunks, tagged
from edgemix.transducer.phrases import BEGINS, INSIDE, OUTSIDE


def article(number):
    """Two sentences of three tokens, whose tags give their place."""
    rows = [f"w T{number}{n} {('B-NP', 'I-NP', 'O')[n % 3]}\n" for n in range(6)]
    return Document(["".join([*rows[:3], "\n", *rows[3:], "\n"]).encode()], f"article {number}")


@pytest.fixture
def first_tags(tmp_path):
    write_documents(map(article, range(5)), tmp_path / "all.txt")
    return lambda **sizes: tagged.parts(tmp_path, {"first_tags": sizes}, 0, {"phrase": "NP"})


def tags_of(sentences):
    return [sentences.tags.symbols[number] for number in sentences.tags.numbers]


def test_the_first_tags_are_counted_exactly_even_within_a_phrase(first_tags):
    (train, documents), (test, _) = first_tags(train=7, test=4)
    assert (train.lengths.tolist(), documents.tolist()) == ([3, 3, 1], [0, 0, 1])
    assert (tags_of(test), test.lengths.tolist()) == (["T11", "T12", "T13", "T14"], [2, 2])
    assert test.marks.tolist() == [BEGINS, OUTSIDE, BEGINS, INSIDE]
    with pytest.raises(EdgemixError, match="has 30 tags, but `first_tags` asks for 31"):
        first_tags(train=30, test=1)


def test_another_order_moves_whole_documents(first_tags):
    (train, documents), _ = first_tags(train=24, test=6)
    orders = [tags_of(own) for own in chunks.reordered(train, documents, 4, seed=1)]
    assert len({tuple(own) for own in orders}) > 1
    for tags in orders:
        assert sorted(tags) == tags_of(train)
        assert tags == [f"{first[:2]}{n}" for first in tags[::6] for n in range(6)]


def test_a_test_part_that_was_trained_on_is_refused(tmp_path):
    write_documents(map(article, range(90)), tmp_path / "train.txt")
    write_documents(map(article, range(90, 140)), tmp_path / "test.txt")
    assert len(tagged.parts(tmp_path, {}, 0, {"phrase": "NP"})[1][0].lengths) == 100
    write_documents(map(article, range(50)), tmp_path / "test.txt")
    with pytest.raises(EdgemixError, match="test text is also in the training text"):
        tagged.parts(tmp_path, {}, 0, {"phrase": "NP"})
