"""Write api.md from the docstrings of the public names. `make api` runs this."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

PAGE = Path(__file__).with_name("api.md")
MODULES = ("edgemix", "edgemix.decision", "edgemix.speech", "edgemix.kenlm")
# Users get these from a public function, and never name them.
RETURNED = {
    "edgemix": (
        "language.model.ScoredSentence",
        "language.scores.ScoredItem",
        "language.mixture_model.Contribution",
    ),
    "edgemix.speech": ("model.Hypothesis", "alignment.Span"),
}
OPENING = """# Python reference

This page is for looking up a function, a class or a parameter. It lists every public name, with
the text that `help()` shows. To get started, read [the library guide](library.md) first.
The examples assume `import edgemix`, and the files of a clone. Those on speech also assume a folder
`recordings` and a dictionary `words.dict`. `make api` writes this page from the docstrings.
"""
_LISTS = ("Parameters", "Other Parameters", "Attributes", "Returns", "Yields", "Raises", "Warns")


def sections(docstring: str) -> dict[str, str]:
    """A numpydoc docstring's sections by heading. The summary's heading is empty."""
    summary, *rest = re.split(r"^(\w[\w ]*)\n-{3,}\n", docstring, flags=re.MULTILINE)
    found = {"": summary} | dict(zip(rest[::2], rest[1::2], strict=True))
    return {heading: text.strip("\n") for heading, text in found.items()}


def entries(section: str) -> list[tuple[str, str]]:
    """Each unindented line of a section, with the indented text below it."""
    parts = (part.partition("\n") for part in re.split(r"\n(?=\S)", section) if part)
    return [(head, textwrap.dedent(text).strip()) for head, _, text in parts]


def _members(owner: type, listed: list[Any]) -> Iterator[tuple[str, Any]]:
    """Its methods and properties, less those that a listed base class shows."""
    shown = {name for base in owner.__mro__[1:] if base in listed for name in dir(base)}
    seen = set()
    for base in (base for base in owner.__mro__ if base.__module__.startswith("edgemix")):
        for name, member in vars(base).items():
            member = getattr(member, "__func__", member)
            is_ours = isinstance(member, property) or (
                inspect.isfunction(member) and member.__module__.startswith("edgemix")
            )
            is_new = name not in seen and (name not in shown or (base is owner and member.__doc__))
            if is_ours and is_new and not name.startswith("_") and not name.endswith("_request"):
                yield name, member
            seen.add(name)


def public_names() -> Iterator[tuple[str, str, Any]]:
    """Each public object once: its module, its name there, and itself."""
    for module in MODULES:
        named = {
            name: getattr(import_module(module), name) for name in import_module(module).__all__
        }
        for path in RETURNED.get(module, ()):
            home, _, name = f"{module}.{path}".rpartition(".")
            named[name] = getattr(import_module(home), name)
        # Functions come first, since they are the ways in.
        for name in sorted(named, key=lambda name: (inspect.isclass(named[name]), name)):
            value = named[name]
            if named.get(value.__name__) is value and name != value.__name__:
                continue  # an alias
            yield module, name, value
            if inspect.isclass(value):
                for own, member in _members(value, list(named.values())):
                    yield module, f"{name}.{own}", member


def parameters(value: Any) -> list[inspect.Parameter]:
    """What a caller passes. A class whose docstring lists none is not for users to construct."""
    if isinstance(value, property) or (
        inspect.isclass(value) and "Parameters" not in sections(inspect.getdoc(value) or "")
    ):
        return []
    listed = inspect.signature(value).parameters.values()
    return [p.replace(annotation=p.empty) for p in listed if p.name not in ("self", "cls")]


def _item(head: str, text: str) -> str:
    name, _, kind = head.partition(" : ")
    label = f"`{name}`" + (f" (`{kind}`)" if kind else "")
    return f"- {label}{': ' * bool(text)}{textwrap.indent(text, '  ').lstrip()}"


def _described(name: str, value: Any) -> Iterator[str]:
    yield f"{'####' if '.' in name else '###'} `{name}`"
    if (given := parameters(value)) or inspect.isfunction(value):
        call = textwrap.fill(f"{name}{inspect.Signature(given)}", 96, subsequent_indent="    ")
        yield f"```text\n{call}\n```"
    for heading, text in sections(inspect.getdoc(value) or "").items():
        if heading:
            yield f"**{heading}**"
        if heading in _LISTS:
            yield "\n".join(_item(*entry) for entry in entries(text))
        else:
            yield f"```pycon\n{text}\n```" if heading == "Examples" else text


def page() -> str:
    """The whole reference."""
    parts = [OPENING.strip()]
    for module in MODULES:
        own = [(name, value) for home, name, value in public_names() if home == module]
        links = [f"[`{name}`](#{_anchor(module, name)})" for name, _ in own if "." not in name]
        parts += [f"## `{module}`", ", ".join(links)]
        for name, value in own:
            parts += [f'<a id="{_anchor(module, name)}"></a>', *_described(name, value)]
    return "\n\n".join(parts) + "\n"


def _anchor(module: str, name: str) -> str:
    return f"{module}.{name}"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
