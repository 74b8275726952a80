"""Made-up text, and running the workflow, for several test modules."""

import re
import subprocess
import sys

import numpy as np
import yaml
from hypothesis import strategies as st

from edgemix.base.provenance import HOME
from edgemix.experiments.methods.replaying import Labels, plans
from edgemix.experiments.methods.rows import resolve
from edgemix.mixture.replay.driver import replay

ALPHABET = 6
DATA, EXAMPLES = HOME / "tests/data", HOME / "examples"


def as_tokens(sentences):
    return np.array([token for words in sentences for token in (*words, 1)], np.int32)


sentences = st.lists(st.sampled_from([0, 2, 2, 3, 3, 4, 5]), min_size=1, max_size=9)
texts = st.lists(sentences, min_size=1, max_size=12).map(as_tokens)


def markov_sentences(count, words=30, seed=0):
    """Sentences of word numbers from 2 up, in which a word depends on the two before it."""
    random = np.random.default_rng(seed)
    for _ in range(count):
        sentence = [0, 0]
        for _ in range(random.integers(1, 15)):
            follows = (3 * sentence[-1] + sentence[-2] % 3) * (random.random() < 0.7)
            sentence.append(int(follows + random.zipf(1.6)) % words)
        yield [word + 2 for word in sentence[2:]]


def markov_text(count, **options):
    sentences = markov_sentences(count, **options)
    return "".join(" ".join(f"w{word}" for word in words) + "\n" for words in sentences)


def plan_of(tokens, alphabet, test_start=None, **method):
    """One replay of a method: edges, then nodes, unless it names a pruning."""
    each = {} if "pruning" in method else {"each": {"pruning": ["edge", "node"]}}
    mixtures = [row.mixtures[0] for row in resolve({"mine": method | each}, 2)]
    labels = Labels(tokens[:test_start], [str(word) for word in range(alphabet)])
    [(_, plan)] = plans(mixtures, tokens, test_start or len(tokens), labels)
    return plan


def replayed(tokens, alphabet, threads=1, **method):
    """Each token's probability, by pruning."""
    plan = plan_of(tokens, alphabet, **method)
    values = np.concatenate(list(replay(plan, threads)), axis=1)
    return {own.pruning: row for own, row in zip(plan.weightings, values, strict=True)}


def snakemake_command(folder, config, *arguments, home=HOME):
    (folder / "test.yaml").write_text(yaml.safe_dump(config))
    command = [sys.executable, "-m", "snakemake", *arguments, "--snakefile", home / "Snakefile"]
    return [*command, "--cores", "2", "--configfile", "test.yaml"]


def snakemake(folder, config, *arguments, home=HOME, env=None):
    """Run the workflow in `folder`. Both of its output streams are in `.stdout`."""
    command = snakemake_command(folder, config, *arguments, home=home)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.run(command, cwd=folder, env=env, text=True, **pipes)


def planned(result):
    """The rules that a run of the workflow ran, or would run."""
    assert result.returncode == 0, result.stdout
    return set(re.findall(r"^(?:local)?rule (\w+):", result.stdout, re.MULTILINE))


def blocks(page, language):
    """The code blocks of one language in a page of the manual."""
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
