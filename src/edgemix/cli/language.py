"""The commands for language models."""

import sys
from argparse import Namespace
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import edgemix
from edgemix.base import storage
from edgemix.base.decoding import EncodingError
from edgemix.base.errors import EdgemixError
from edgemix.base.files import locked, require_named
from edgemix.cli.output import print_figures, print_json, require_destination, show_progress
from edgemix.corpus.io.encodings import placed_lines
from edgemix.corpus.io.formats import ReadOptions
from edgemix.corpus.word_lists import read_word_list
from edgemix.language import blending
from edgemix.language.blend_model import Blend
from edgemix.language.compact_model import CompactModel, checked_bytes
from edgemix.language.loading import load, restore
from edgemix.language.mixture_model import OnlineModel
from edgemix.language.model import LanguageModel

_TRAINING_OPTIONS = (
    *("model", "depth", "estimator", "tokenized", "lowercase", "paragraphs"),
    *("characters", "spaces", "prior", "step", "min_counts", "classes", "seed"),
)


def _existing(names: list[str]) -> list[Path]:
    for name in names:  # Not after an hour spent on the files before it.
        require_named(name)
        if name != "-" and not Path(name).exists():
            raise EdgemixError(f"{name} does not exist; check the path")
    return [Path(name) for name in names]


def input_files(arguments: Namespace) -> list[Path]:
    """The texts that a command names, all of which exist."""
    return _existing(arguments.text)


def _valid(arguments: Namespace) -> list[Path] | None:
    return None if arguments.valid is None else _existing([arguments.valid])


def opened_model(arguments: Namespace, path: str | None = None) -> LanguageModel:
    """The one that a command names."""
    try:
        return load(path or arguments.path, encoding=arguments.model_encoding)
    except EncodingError as error:
        raise EdgemixError(f"{error.fault} name its encoding with --model-encoding") from None


def _mixture(arguments: Namespace, ability: str) -> OnlineModel:
    model = opened_model(arguments)
    if not isinstance(model, OnlineModel):
        raise EdgemixError(model._CANNOT.format(ability))
    return model


def reading_options(arguments: Namespace) -> dict[str, Any]:
    """How a command's texts are read."""
    return {field.name: getattr(arguments, field.name) for field in fields(ReadOptions)}


def _context(arguments: Namespace) -> str:
    if arguments.context == ["-"] and not sys.stdin.isatty():
        return "\n".join(line for _, line in placed_lines("-"))
    return " ".join(arguments.context)


def train(arguments: Namespace) -> None:
    """`edgemix train`."""
    require_destination(
        arguments.output, [*arguments.text, arguments.words or "", arguments.valid or ""]
    )
    vocabulary = arguments.vocabulary
    if arguments.words is not None:
        if vocabulary is not None:
            raise EdgemixError("--words and --vocabulary both choose the words; give one")
        vocabulary = read_word_list(arguments.words, arguments.encoding)
    options = {name: getattr(arguments, name) for name in _TRAINING_OPTIONS} | reading_options(
        arguments
    )
    model = edgemix.train(
        input_files(arguments),
        vocabulary=vocabulary,
        valid=_valid(arguments),
        progress=show_progress(),
        **options,
    )
    with locked(arguments.output):
        model.save(arguments.output)
    print_figures(model.info(), arguments.json)


def blend(arguments: Namespace) -> None:
    """`edgemix blend`."""
    names, valid = arguments.models, _valid(arguments)
    blending.require_one_way(valid, arguments.weights)
    require_destination(arguments.output, [*names, arguments.valid or ""])
    members = [opened_model(arguments, str(path)) for path in _existing(names)]
    model = blending.joined(
        members, names, valid, arguments.weights, ReadOptions(**reading_options(arguments))
    )
    with locked(arguments.output):
        model.save(arguments.output)
    if arguments.json:
        print_json({"models": names, "weights": model.weights})
    else:
        for weight, name in zip(model.weights, names, strict=True):
            print(f"{weight:.6f}\t{name}")


def classes(arguments: Namespace) -> None:
    """`edgemix classes`."""
    model = opened_model(arguments)
    if isinstance(model, CompactModel):
        raise EdgemixError(model._CANNOT.format("list classes"))
    found = model.classes() if isinstance(model, Blend) else []
    if not found:
        raise EdgemixError(f"{arguments.path} has no word classes; train it with --classes")
    if arguments.json:
        print_json(found)
        return
    for listed in found:
        for number, words in enumerate(listed):
            print(f"{number}/{len(listed)}\t{' '.join(words)}")


def perplexity(arguments: Namespace) -> None:
    """`edgemix perplexity`."""
    files, options = (
        input_files(arguments),
        reading_options(arguments) | {"progress": show_progress()},
    )
    result = opened_model(arguments).perplexity(files, arguments.adapt, **options)
    print_figures(asdict(result), arguments.json)


def predict(arguments: Namespace) -> None:
    """`edgemix predict`."""
    best = opened_model(arguments).predict(_context(arguments), arguments.top, arguments.prefix)
    if arguments.json:
        print_json([{"word": word, "probability": p} for word, p in best])
    else:
        sys.stdout.writelines(f"{p:.6g}\t{word}\n" for word, p in best)


def explain(arguments: Namespace) -> None:
    """`edgemix explain`."""
    model, text = _mixture(arguments, "explain"), _context(arguments).strip()
    sentences = [sentence.words for sentence in model.score([text])] or [["</s>"]]
    *context, word = sentences[-1] if text.endswith("</s>") else sentences[-1][:-1] or ["</s>"]
    path = model.explain(word, context)
    if arguments.json:
        print_json([step._asdict() for step in path])
        return
    print(f"weight\tP({word if word in model.words else '<unk>'})\tvisits\tcontext")
    for step in path:
        print(f"{step.weight:.4f}\t{step.probability:.4g}\t{step.visits}\t{' '.join(step.context)}")


def sample(arguments: Namespace) -> None:
    """`edgemix sample`."""
    model, context = opened_model(arguments), _context(arguments)
    sentences = model._sampled(arguments.count, arguments.seed, context, arguments.max_words)
    if arguments.json:
        print_json(list(sentences))
    else:
        for words in sentences:
            print(*words, flush=True)


def update(arguments: Namespace) -> None:
    """`edgemix update`."""
    output, files = arguments.output or arguments.path, input_files(arguments)
    require_destination(output, arguments.text)
    with locked(output):  # A second update waits, and then starts from what the first saved.
        model = _mixture(arguments, "learn more")
        result = model.learn(
            files,
            add_words=arguments.add_words,
            progress=show_progress(),
            **reading_options(arguments),
        )
        model.save(output)
    print_figures(asdict(result), arguments.json)


def info(arguments: Namespace) -> None:
    """`edgemix info`."""
    if not storage.looks_saved(arguments.path):
        print_figures(opened_model(arguments).info(), arguments.json)
        return
    stored = storage.opened(arguments.path, storage.MOST_READ)[0]
    restorer: Any = edgemix.Transducer if stored.kind == "transducer" else restore
    if stored.kind == "speech":
        from edgemix.speech.model import restore as restorer  # It needs an extra.
    with storage.checking(arguments.path):
        model = restorer(stored)
    print_figures(model.info(), arguments.json)


def compact(arguments: Namespace) -> None:
    """`edgemix compact`."""
    require_destination(arguments.output, [arguments.path])
    checked_bytes(arguments.megabytes)  # before a long load
    model = opened_model(arguments).compact(arguments.megabytes)
    with locked(arguments.output):
        model.save(arguments.output)
        size = Path(arguments.output).stat().st_size
    print_figures(model.info() | {"megabytes": size / 1e6}, arguments.json)


def export(arguments: Namespace) -> None:
    """`edgemix export`."""
    require_destination(arguments.output, [arguments.path])
    opened_model(arguments).export_arpa(arguments.output, arguments.order, ngrams=arguments.ngrams)
