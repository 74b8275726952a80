"""Two forms in which only the preset corpora come: Python source, and UDS graphs."""

import ast
import json
import warnings
from collections.abc import Iterator
from typing import Any

from edgemix.base.errors import EdgemixError
from edgemix.corpus.io.archives import Member
from edgemix.corpus.io.encodings import TextFile


def _whole(member: Member, encoding: str) -> str:
    return "".join(text for text, _ in TextFile(member, encoding).blocks)


def python_string(member: Member, encoding: str, key: str) -> Iterator[bytes]:
    """The literal in a statement `name[key] = "..."` of Python source, which is never run."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about escapes, which are the text's own
            statements = ast.parse(_whole(member, encoding)).body
    except SyntaxError:
        raise EdgemixError(f"{member.label} is not Python source; correct `format`") from None
    for statement in statements:
        match statement:
            case ast.Assign(
                targets=[ast.Subscript(slice=ast.Constant(value=found))],
                value=ast.Constant(value=str(text)),
            ) if found == key:
                yield text.encode()
                return
    raise EdgemixError(f"{member.label} assigns no string to [{key!r}]; correct `parts`")


def _as_conllu(graph: dict[str, Any]) -> Any:
    """A sentence's graph as text, and any other JSON object as it is."""
    if "adjacency" not in graph:
        return graph
    heads = {
        arc["id"]: (node.get("position", 0), arc["deprel"])
        for node, arcs in zip(graph["nodes"], graph["adjacency"], strict=True)
        for arc in arcs
        if "deprel" in arc
    }
    words, lines = [node for node in graph["nodes"] if node.get("type") == "token"], []
    for word in sorted(words, key=lambda word: word["position"]):
        tags = [word["upos"], word["xpos"], "_", *heads.get(word["id"], (0, "root"))]
        lines.append("\t".join(map(str, [word["position"], word["form"], "_", *tags, "_", "_"])))
    return "\n".join([*lines, "\n"]).encode()


def uds(member: Member, encoding: str) -> Iterator[bytes]:
    """The syntax trees in a JSON file of Universal Decompositional Semantics, as CoNLL-U."""
    try:  # All the graphs at once would take a gigabyte.
        whole = json.loads(_whole(member, encoding), object_hook=_as_conllu)
        yield b"".join(whole["data"].values())
    except (json.JSONDecodeError, KeyError, TypeError):
        raise EdgemixError(f"{member.label} is not a UDS file; correct `format`") from None
