"""The Penn Treebank's two forms, on made-up files."""

import re

import pytest

from edgemix import EdgemixError
from edgemix.corpus.io import treebank

NOTICE = "*x*x*x*x*x*x*x*\n*x*  A notice of copyright  *x*\n*x*x*x*x*x*x*x*\n"
TAGGED = """
======================================

``/`` Row/VB
[ the/DT skiff/NN ]
./.

''/''
[ Ann/NNP ]
gave/VBD
[ him/PRP ]

[ 3\\/4/CD mile/NN ]
of/IN
[ rope/NN ]
======================================
Calm/JJ
"""
TREES = """
( (S (`` ``) (NP-SBJ (-NONE- *))
    (VP (VB Row) (NP (NP (-NONE- *T*-1)) (DT the) (NN skiff) ))
    (. .) ('' '') ))
((S (NP-SBJ=2 (NNP Ann)) (VP (VBD gave) (NP (PRP him))
    (NP (NP (CD 3\\/4) (NN mile)) (PP (IN of) (NP (NN rope)))))))
(ROOT (FRAG (JJ Calm)))
"""
EXPECTED = [
    "``:O Row:O the:B skiff:I .:O '':O",
    "Ann:B gave:O him:B 3/4:B mile:I of:O rope:B",
    "Calm:O",
]


def read(text, **options):
    found = treebank.sentences(text.split("\n"), "wsj", **options)
    return [" ".join(f"{word}:{label[0]}" for word, _, label in own) for _, own in found]


@pytest.mark.parametrize("text", [TAGGED, TREES, NOTICE + TAGGED, NOTICE + TREES])
def test_both_forms_give_the_same_words_and_base_phrases(text):
    assert read(text) == EXPECTED
    assert re.match(treebank.OPENING, text)


def test_trees_have_other_phrases_and_spell_their_brackets():
    assert read("( (PP (-LRB- -LRB-) (IN of) (NP (NN rope))) )", phrase="PP") == ["(:B of:I rope:I"]


@pytest.mark.parametrize("text", ["(A remark) on and/or [this]", "( (see above) )", "=" * 9000])
def test_prose_is_not_taken_for_either(text):
    assert not re.match(treebank.OPENING, text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TAGGED.replace("gave/VBD", "gave"), "line 8: 'gave' has no tag"),
        (TAGGED.replace("rope/NN ]", "rope/NN"), "line 13"),
        (TREES.replace("rope))", "rope)"), "line 5"),
        ("( (S (NP the skiff) sank) )", "line 1: the words have no tags, as in a .prd"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(text, message):
    with pytest.raises(EdgemixError, match=f"wsj, {message}"):
        read(text)
