"""A config against its schema: defaults filled in, text read as numbers, and mistakes explained."""

import copy
import difflib
import re
from collections.abc import Iterable
from typing import Any

import jsonschema

from edgemix.base.errors import EdgemixError

Config = dict[str, Any]


def _typed(text: str, kind: Any) -> Any:
    """YAML reads 1e-3 as text, and Snakemake so reads all that is nested in --config."""
    kinds = kind if isinstance(kind, list) else [kind]
    if "boolean" in kinds and text.lower() in ("true", "false"):
        return text.lower() == "true"
    if "null" in kinds and text == "null":
        return None
    if "string" in kinds and re.match(r"0\d|[a-zA-Z]", text):  # such as "007" or "inf"
        return text
    if "number" in kinds or "integer" in kinds:
        try:
            number = float(text)
        except ValueError:
            return text
        if number != number:  # NaN would pass every limit
            return text
        return int(number) if number.is_integer() else number
    return text


def _conformed(value: Any, schema: Any) -> Any:
    """`value` with the schema's defaults filled in, and its text read as the schema's types."""
    if not isinstance(schema, dict):
        return value
    if isinstance(value, list):
        return [_conformed(item, schema.get("items")) for item in value]
    if isinstance(value, dict):
        known, other = schema.get("properties", {}), schema.get("additionalProperties")
        defaults = {key: rule["default"] for key, rule in known.items() if "default" in rule}
        items = (copy.deepcopy(defaults) | value).items()
        return {key: _conformed(item, known.get(key, other)) for key, item in items}
    if isinstance(value, str) or (isinstance(value, float) and schema.get("type") == "integer"):
        return _typed(str(value), schema.get("type"))
    return value


def suggestion(name: object, known: Iterable[str]) -> str:
    """The remedy for a name that is none of those `known`."""
    close = difflib.get_close_matches(str(name), list(known), n=1)
    return f"did you mean {close[0]!r}?" if close else f"use one of {', '.join(known)}"


def _explain(error: Any) -> str:
    path = [str(step) for step in error.absolute_path]
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        key = next(key for key in error.instance if key not in known)
        if (
            not path
            and key in error.schema["properties"]["corpora"]["additionalProperties"]["properties"]
        ):
            return f"unknown config key {key!r}; it belongs to a corpus, as corpora.NAME.{key}"
        return f"unknown config key {'.'.join([*path, str(key)])!r}; {suggestion(key, known)}"
    if error.validator in ("pattern", "anyOf"):
        wanted = error.schema["description"]
        return f"config key {'.'.join(path)!r}: {error.instance!r} must be {wanted}"
    return f"config key {'.'.join(path)!r}: {error.message}; see docs/configuration.md"


def validated(given: Config, schema: Config) -> Config:
    """The config that `given` means, or an error that names its first mistake."""
    config: Config = _conformed(given, schema)
    for error in jsonschema.Draft202012Validator(schema).iter_errors(config):
        raise EdgemixError(_explain(error))
    return config
