"""A config against its schema: defaults filled in, text read as numbers, and mistakes explained."""

import copy
import re
from collections.abc import Sequence
from datetime import date
from typing import Any

import jsonschema

from edgemix.base.errors import EdgemixError, suggestion
from edgemix.pipeline.config_files import place_of

Config = dict[str, Any]
_FREE = {"type": ["number", "boolean", "string", "null"]}  # such as the options of a method


def _typed(text: str, kind: Any) -> Any:
    """YAML reads 1e-3 as text, and Snakemake so reads all that is nested in --config."""
    kinds = kind if isinstance(kind, list) else [kind]
    if "boolean" in kinds and text.lower() in ("true", "false"):
        return text.lower() == "true"
    if "null" in kinds and text == "null":
        return None
    if "string" in kinds and re.match(r"0\d|[-+]?[a-zA-Z]|.*[_\s]", text):  # "007", "inf", "1_2"
        return text
    if "number" in kinds or "integer" in kinds:
        try:
            number = float(text)
        except ValueError:
            return text
        if number != number:  # NaN would pass every limit
            return text
        return int(text if text.isdigit() else number) if number.is_integer() else number
    return text


def _conformed(value: Any, schema: Any) -> Any:
    """`value` with the schema's defaults filled in, and its text read as the schema's types."""
    if type(value) is date:  # YAML reads 2026-01-15 as one.
        return str(value)
    schema = schema if isinstance(schema, dict) else _FREE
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


def _explain(error: Any, files: Sequence[str]) -> str:
    path = list(error.absolute_path)
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        path.append(key := next(key for key in error.instance if key not in known))
        remedy = suggestion(key, known)
        if len(path) == 1 and key in known["corpora"]["additionalProperties"]["properties"]:
            remedy = f"it belongs to a corpus, as corpora.NAME.{key}"
        return f"{place_of(path, files)}unknown config key {'.'.join(map(str, path))!r}; {remedy}"
    start = f"{place_of(path, files)}config key {'.'.join(map(str, path))!r}"
    is_scalar = not isinstance(error.instance, list | dict | None)
    if error.validator == "type" and "string" in error.validator_value and is_scalar:
        return f"{start}: YAML reads {error.instance} where text is needed; put it in quotes"
    if error.validator in ("pattern", "anyOf"):
        return f"{start}: {error.instance!r} must be {error.schema['description']}"
    return f"{start}: {error.message}; see docs/configuration.md"


def validated(given: Config, schema: Config, files: Sequence[str]) -> Config:
    """The config that `given` means, or an error that finds its first mistake in `files`."""
    config: Config = _conformed(given, schema)
    for error in jsonschema.Draft202012Validator(schema).iter_errors(config):
        raise EdgemixError(_explain(error, files))
    return config
