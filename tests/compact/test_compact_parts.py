"""The parts of a compact model, each against a slow and obvious version."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ALPHABET, as_tokens, markov_sentences, texts

from edgemix.base.arrays import END, read_only
from edgemix.base.counting import offsets
from edgemix.compact import layout, tables
from edgemix.compact.counting import count_text
from edgemix.compact.factors import new_level, ranking
from edgemix.compact.pruning import CountedFactor, _limit
from edgemix.compact.tree_counting import count_tree, word_counts
from edgemix.mixture.classes.model import steps_of
from edgemix.mixture.formulas.discounting import initial_discounts
from edgemix.mixture.online.driver import OnlineMixture
from edgemix.mixture.online.settings import MixtureSettings

pytestmark = pytest.mark.kernels
CLASS_OF = np.array([1, 0, 2, 2, 1, 2], np.int32)
quickly = settings(max_examples=40, deadline=None)


def events(tokens, words, steps, for_words):
    """For each token and each depth: the root and the answers so far, and the symbol."""
    text = [END, *tokens.tolist()]
    for position, word in enumerate(text[1:], 1):
        own, rank = words.class_of[word], words.rank[word]
        path, symbol = ((own,), rank) if for_words else ((0,), own)
        yield path, symbol
        for back, by_class in steps:
            asked = text[position - back]
            path += ((words.class_of if by_class else words.rank)[asked],)
            yield path, symbol
            if asked == END:
                break


def contents(factor):
    """Each entry's count, and each context's visits and different symbols."""
    entries, contexts, paths, above = {}, {}, [], []
    for depth, level in enumerate(factor.levels):
        steps = enumerate(zip(level.parent, level.answer, strict=True))
        paths = [(*paths[parent], answer) if depth else (n,) for n, (parent, answer) in steps]
        owners = np.repeat(np.arange(len(paths)), np.diff(level.bounds))
        keys = [(paths[n], symbol) for n, symbol in zip(owners, level.symbol, strict=True)]
        if depth:
            assert [above[n] for n in level.lower] == [(path[:-1], s) for path, s in keys]
        entries |= {key: n for key, n in zip(keys, level.occurrences, strict=True) if n}
        contexts |= dict(zip(paths, zip(level.visits, level.distinct, strict=True), strict=True))
        above = keys
    return entries, {path: found for path, found in contexts.items() if found[0]}


def assert_counted(factor, expected, ample):
    counts, visits, distinct = Counter(expected), Counter(), Counter()
    for (path, _), count in counts.items():
        visits[path] += count
        distinct[path] += 1
    kept = {key: n for key, n in counts.items() if n > 1 or ample or len(key[0]) <= 2}
    assert contents(factor) == (kept, {path: (visits[path], distinct[path]) for path, _ in kept})


@quickly
@given(texts, st.booleans(), st.sampled_from([0, np.inf]))
def test_a_text_is_counted_along_a_path_of_classes_and_words(tokens, for_words, ample):
    words, steps = (
        ranking(np.bincount(tokens, minlength=ALPHABET), CLASS_OF),
        steps_of("c1 w1 c2 c3"),
    )
    factor = count_text(np.append(np.int32(END), tokens), words, steps, for_words, ample)
    assert_counted(factor, events(tokens, words, steps, for_words), ample)


@quickly
@given(texts, st.integers(0, 5), st.sampled_from([0, np.inf]))
def test_a_mixtures_tree_gives_the_counts_of_its_text(tokens, depth, ample):
    mixture = OnlineMixture(ALPHABET, MixtureSettings(depth=depth))
    mixture.learn(tokens)
    words, steps = ranking(word_counts(mixture)), [(back, False) for back in range(1, depth + 1)]
    assert_counted(count_tree(mixture, words, ample), events(tokens, words, steps, True), ample)


def test_the_commonest_classes_and_words_come_first():
    words = ranking(np.array([1, 2, 3, 9, 5, 4]), CLASS_OF)
    assert words.class_of.tolist() == [1, 2, 0, 0, 1, 0]
    assert words.rank.tolist() == [1, 0, 2, 0, 0, 1]
    assert sorted(words.place) == list(range(6))


def test_a_context_stays_while_its_entries_pay_for_it_or_a_deeper_one_stays(random):
    bounds, parents = offsets(random.integers(1, 9, 300)), random.integers(40, size=300)
    contexts, entries = [parents.astype(np.int32)] * 4, [np.zeros(bounds[-1], np.int32)] * 3
    gains = random.exponential(size=bounds[-1]).astype(np.float32) ** 2
    deeper = (random.exponential(size=300) * (random.random(300) < 0.3)).astype(np.float32)
    of_entries, limits, above = gains.copy(), deeper.copy(), np.zeros(40, np.float32)
    _limit(new_level(contexts, bounds, entries), of_entries, limits, above)
    for price in (0, 0.05, 0.4, 1, 3):
        profits = np.add.reduceat(np.maximum(gains - price, 0), bounds[:-1])
        stays = (profits > 2 * price) | (deeper > price)
        assert np.array_equal(limits > price, stays)
        assert np.array_equal(of_entries > price, stays.repeat(np.diff(bounds)) & (gains > price))
        assert set(np.flatnonzero(above > price)) == set(parents[stays])


def test_pruning_leaves_the_sizes_that_it_foretold():
    tokens = as_tokens(markov_sentences(600))
    words, steps = ranking(np.bincount(tokens)), steps_of("w1 w2 w3")
    counted = count_text(np.append(np.int32(END), tokens), words, steps, True, np.inf)
    factor, sizes = CountedFactor(counted, initial_discounts()), []
    for price in (0.1, 0.5, 3, np.inf):
        foretold = factor.shapes_at(price, 6)
        factor.prune(price)
        assert factor.shapes(6) == foretold
        assert factor.levels[0].probability.sum() == pytest.approx(1)
        sizes.append(sum(sum(level.entries) for level in foretold))
    assert sizes[0] > sizes[1] > sizes[2] > sizes[3] == 0


@pytest.mark.parametrize(("parents", "size"), [(1, 1), (1, 448), (7, 40), (3000, 900)])
def test_a_table_finds_its_keys_and_no_others(parents, size, random):
    level = layout.LevelShape(1, 0, [0, 0, size, 0, 0, 0], [0] * layout.GROUPS, 0, 9, 0)
    plan = layout.plan([layout.MemberShape(1.0, 1.0, parents, 600, [], [level])], 1)
    table = plan.rows[plan.rows[1, layout.WORD_FACTOR] + 1 + layout.CONTEXTS + tables.group_of(64)]
    bits, span = np.zeros(plan.bytes, np.uint8), table[layout.SPAN]
    keys = np.sort(random.choice(min(parents * span, 2000), size, replace=False))  # in a cluster
    values = random.integers(512, size=size).astype(np.uint16)
    tables.write_table(bits, table, keys, values)
    bits, found = read_only(bits), {}
    for key in (*range(min(parents * span, 2500)), parents * span - 1):
        bucket, wanted = tables.key_of(table, key // span, 64 + key % span)
        is_found, *rest = tables.search(
            bits, table, wanted, *tables.bucket_bounds(bits, table, bucket)
        )
        found |= {key: tuple(rest)} if is_found else {}
    assert found == dict(zip(keys, enumerate(values), strict=True))
    tables.read_keys(bits, table, again := np.zeros_like(keys))
    assert again.tolist() == keys.tolist()


def test_large_tables_lie_where_the_first_layout_put_them():
    """The saved examples are too small to have every group."""
    entries = [7 * 10**group for group in range(layout.GROUPS)]
    level = layout.LevelShape(1, 0, [*entries[:4], 9000, 300_000], entries, -9, 10, 6)
    plan = layout.plan([layout.MemberShape(1.0, 1.0, 9, 70_000, [], [level])], 100_000)
    assert (plan.bytes, plan.values) == (3_548_510, 66)
