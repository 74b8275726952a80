"""A user's config files as YAML: their mistakes, and the line on which a key stands."""

import json
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import yaml

from edgemix.base.decoding import line_place, read_text
from edgemix.base.errors import EdgemixError


class _Loader(yaml.SafeLoader):  # type: ignore[misc]
    def compose_mapping_node(self, anchor: Any) -> Any:
        """Refuse a repeated key, where PyYAML would drop the first in silence."""
        node, seen = super().compose_mapping_node(anchor), []
        for key, _ in node.value:
            if key.value in seen:
                raise yaml.MarkedYAMLError(None, None, f"{key.value!r} comes twice", key.start_mark)
            seen.append(key.value)
        return node


def has_settings(text: str, path: str) -> bool:
    """Whether a config file sets anything. One that is not a mapping in YAML or JSON is refused."""
    try:
        settings = json.loads(text)
    except ValueError:
        try:
            settings = yaml.load(text, _Loader)
        except yaml.MarkedYAMLError as error:
            place = line_place(path, error.problem_mark.line + 1)
            remedy = "check the indentation, and quote a value that holds any of : # * { ["
            raise EdgemixError(f"{place}: {error.problem}; {remedy}") from None
        except (yaml.YAMLError, ValueError) as error:  # a control character, or no such date
            cause = str(error).partition("\n")[0]
            raise EdgemixError(f"{path}: {cause}; correct or quote that value") from None
    if not isinstance(settings, dict | None):
        raise EdgemixError(f"{line_place(path, 1)}: write each setting as `key: value`")
    return bool(settings)


def place_of(keys: Sequence[object], files: Sequence[str]) -> str:
    """Where the last of `files` that gives a nested key does so, as the start of a message."""
    for path in reversed(files if keys else ()):
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError, yaml.YAMLError):
            node = yaml.compose(read_text(path))
            for key in keys:
                if isinstance(node, yaml.SequenceNode):
                    start = node = node.value[key]
                else:
                    start, node = {k.value: (k, v) for k, v in node.value}[str(key)]
            return f"{line_place(path, start.start_mark.line + 1)}: "
    return ""
