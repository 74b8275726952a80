"""Slow and obvious versions of the algorithms. Nothing here imports the library."""

import math
from collections import Counter, defaultdict
from itertools import product

END = 1


def paths(tokens, depth):
    """Each token's contexts, from the root's empty one to the longest."""
    history = [END]
    for token in tokens:
        context = tuple(reversed(history))[:depth]
        yield [context[:length] for length in range(len(context) + 1)]
        history = [END] if token == END else [*history, token]


def estimate(counts, word, parent, alphabet, estimator, escape):
    n, r = counts.total(), len(counts)
    t1 = sum(count == 1 for count in counts.values())
    if estimator == "kt":
        return (counts[word] + 0.5) / (n + alphabet / 2)
    if n == 0:
        return 1 / alphabet if escape == "uniform" else parent
    e = t1 / n if estimator == "good-turing" and 0 < t1 < n else r / (n + r)
    if escape == "interpolate":
        return (1 - e) * counts[word] / n + e * parent
    if escape == "uniform" and r == alphabet:
        e = 0
    if word in counts:
        return (1 - e) * counts[word] / n
    return e * parent if escape == "backoff" else e / (alphabet - r)


def node_predictions(tokens, alphabet, depth, estimator, escape, count_until=math.inf):
    """For each token, its path and what each node on it predicted."""
    counts = defaultdict(Counter)
    steps = []
    for position, (word, path) in enumerate(zip(tokens, paths(tokens, depth), strict=True)):
        predicted, parent = [], 1 / alphabet
        for node in path:
            parent = estimate(counts[node], word, parent, alphabet, estimator, escape)
            predicted.append(parent)
            if position < count_until:
                counts[node][word] += 1
        steps.append((path, predicted))
    return steps


def online_mixture(steps, pruning, prior=0.5, weigh_until=math.inf):
    """The recursion in log space, with one ln R in a dictionary for each edge or node."""
    log_odds = defaultdict(lambda: math.log(prior / (1 - prior)))
    result = []
    for position, (path, predicted) in enumerate(steps):
        mixed = predicted[-1]
        for level in reversed(range(len(path) - 1)):
            key = path[level + 1] if pruning == "edge" else path[level]
            small = math.exp(-abs(log_odds[key]))
            stop, go = (1, small) if log_odds[key] > 0 else (small, 1)
            if position < weigh_until:
                log_odds[key] += math.log(predicted[level] / mixed)
            mixed = (stop * predicted[level] + go * mixed) / (stop + go)
        result.append(mixed)
    return result


def complete_template(symbols, depth):
    return {node for length in range(depth + 1) for node in product(symbols, repeat=length)}


def prunings(template, kind, prior=lambda node: 0.5, node=()):
    """Every pruning below `node`, as (its prior, the nodes that it keeps)."""
    children = sorted(child for child in template if child[:-1] == node and child)
    options = []
    for child in children:
        below = prunings(template, kind, prior, child)
        if kind == "edge":
            below = [(prior(child), frozenset())] + [((1 - prior(child)) * p, k) for p, k in below]
        options.append(below)
    grown = [
        (math.prod(p for p, _ in choice), frozenset([node]).union(*(kept for _, kept in choice)))
        for choice in product(*options)
    ]
    if kind == "edge" or not children:
        return grown
    return [(prior(node), frozenset([node]))] + [((1 - prior(node)) * p, k) for p, k in grown]


def value_under(kept, path, values):
    """The value at the deepest node of the path that a pruning keeps."""
    return [value for node, value in zip(path, values, strict=True) if node in kept][-1]


def explicit_mixture(steps, all_prunings):
    """Bayes's rule over a list of prunings."""
    weights = [prior for prior, _ in all_prunings]
    result = []
    for path, predicted in steps:
        total = sum(weights)
        weights = [
            weight / total * value_under(kept, path, predicted)
            for weight, (_, kept) in zip(weights, all_prunings, strict=True)
        ]
        result.append(sum(weights))
    return result


def ngram_counts(tokens, order):
    return Counter(
        (*reversed(path[order - 1]), word)
        for word, path in zip(tokens, paths(tokens, order - 1), strict=True)
        if len(path) == order
    )


def discounted(counts, word, lower, discounts=(0.8, 1.1, 1.4)):
    if not counts:
        return lower
    taken = {w: discounts[min(count, 3) - 1] for w, count in counts.items()}
    return (counts[word] - taken.get(word, 0) + sum(taken.values()) * lower) / counts.total()


def kneser_ney_mixture(tokens, alphabet, depth, pruning, prior, step):
    """Fixed discounts, and a probability of stopping that moves `step` toward its posterior."""
    raw, continued = defaultdict(Counter), defaultdict(Counter)
    stop, result = defaultdict(lambda: prior), []
    for word, path in zip(tokens, paths(tokens, depth), strict=True):
        lower, predicted = 1 / alphabet, []
        for node in path:
            predicted.append(discounted(raw[node], word, lower))
            lower = discounted(continued[node], word, lower)
        mixed = predicted[-1]
        for level in reversed(range(len(path) - 1)):
            key = path[level + 1] if pruning == "edge" else path[level]
            mixed = stop[key] * predicted[level] + (1 - stop[key]) * mixed
            if raw[key] or len(key) < 2:  # A longer context has no weight until it has been seen.
                stop[key] += step * (stop[key] * predicted[level] / mixed - stop[key])
        result.append(mixed)
        for node in path:
            if node and word not in raw[node]:
                continued[node[:-1]][word] += 1
            raw[node][word] += 1
    return result


def arpa_log10(text, sentence):
    """Score one sentence by the definition of the ARPA format."""
    logs, weights = {}, defaultdict(float)
    for fields in (line.split("\t") for line in text.splitlines() if "\t" in line):
        logs[ngram := tuple(fields[1].split(" "))] = float(fields[0])
        weights[ngram] = float(fields[2]) if fields[2:] else 0.0

    def log10(ngram):
        return logs[ngram] if ngram in logs else weights[ngram[:-1]] + log10(ngram[1:])

    words = ("<s>", *(word if (word,) in logs else "<unk>" for word in sentence), "</s>")
    return sum(log10(words[: stop + 1]) for stop in range(1, len(words)))


def listed_divergence(arcs, visits, distributions, a, b):
    """Bengio et al.'s equations (3) to (5), string by string. `arcs[node][symbol]` is a node."""

    def strings(node):
        total = sum(visits[child] for child in arcs[node].values())
        return [
            ((symbol, *rest), visits[child] / total * chance)
            for symbol, child in arcs[node].items()
            for rest, chance in strings(child)
        ] or [((), 1.0)]

    def descend(node, string):
        if string and string[0] in arcs[node]:
            return descend(arcs[node][string[0]], string[1:])
        return distributions[node]

    return sum(
        chance * q * math.log(q / p)
        for first, second in ((a, b), (b, a))
        for string, chance in strings(first)
        for p, q in zip(descend(first, string), descend(second, string), strict=True)
    )


def method_path(history, steps):
    """The contexts after a sentence's first words. A step is a distance and a function."""
    path = [()]
    for back, label in steps:
        if back > len(history):
            return [*path, (*path[-1], "<s>")]
        path.append((*path[-1], ("word", label(history[-back]))))
    return path


def method_mixture(train, held_out, alphabet, steps, estimate, **method):
    """Any method, token by token. Returns the probabilities, and each probability of stopping.

    `estimate` takes a node's counts, the word, the parent's probability and the node's depth.
    `move` takes the arguments of a user's rule for the weights.
    """
    pruning, priors, adapt = method["pruning"], method["priors"], method["adapt"]
    raw, continued, stops, moves = defaultdict(Counter), defaultdict(Counter), {}, Counter()
    history, result = [], []
    for position, word in enumerate([*train, *held_out]):
        path, lower, predicted = method_path(history, steps), 1 / alphabet, []
        for depth, node in enumerate(path):
            predicted.append(estimate(raw[node], word, lower, depth))
            handed_down = continued[node] if method["counts"] == "continuation" else raw[node]
            lower = estimate(handed_down, word, lower, depth)
        mixed = predicted[-1]
        for depth in reversed(range(len(path) - 1 if pruning != "none" else 0)):
            key = path[depth + 1] if pruning == "edge" else path[depth]
            stop = stops.setdefault(key, priors[depth])
            mixed = stop * predicted[depth] + (1 - stop) * mixed
            if position < len(train) or adapt != "none":
                moves[key] += 1
                posterior = stop * predicted[depth] / mixed
                stops[key] = method["move"](stop, posterior, moves[key], depth, priors[depth])
        result.append(mixed)
        for node in path if position < len(train) or adapt == "all" else []:
            if node and word not in raw[node]:
                continued[node[:-1]][word] += 1
            raw[node][word] += 1
        history = [] if word == END else [*history, word]
    return result, stops
