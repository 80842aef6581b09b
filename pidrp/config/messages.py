"""Say what is wrong with a configuration, in the words of `pidrp.toml`."""

import json
from collections.abc import Iterator
from typing import get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from pidrp.config.schema import Config
from pidrp.config.suggestions import nearest, suggest_or_list

_EXPECTED = {
    "dict_type": "expected a table of settings",
    "model_type": "expected a table of settings",
    "list_type": 'expected a list, such as ["..."]',
    "string_type": "expected text in quotes",
    "int_type": "expected a whole number",
    "float_type": "expected a number",
    "bool_type": "expected true or false",
    "string_pattern_mismatch": "expected a path",
}


def describe_errors(error: ValidationError) -> list[str]:
    return [_describe(details) for details in error.errors()]


def known_keys(model: type[BaseModel] = Config, prefix: str = "") -> Iterator[str]:
    """Yield every section and key, in dotted form."""
    for name, field in model.model_fields.items():
        yield prefix + name
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                yield from known_keys(kind, f"{prefix}{name}.")


def _describe(details: ErrorDetails) -> str:
    key = ".".join(map(str, details["loc"]))
    if details["type"] == "extra_forbidden":
        return f"unknown key {key}{_suggestion(key)}"
    if details["type"] == "missing":
        return f"{key} is missing"
    expected = _EXPECTED.get(details["type"]) or (
        details["msg"]
        .removeprefix("Value error, ")
        .replace("Input should be greater", "expected a number greater")
        .replace("Input should be less", "expected a number less")
        .replace("Input should be", "expected")
    )
    value = details["input"]
    # A value with an address in it may hold a token, wherever it was put by mistake.
    secret = key.startswith("alerts") or any(sign in str(value) for sign in ("://", "@"))
    if secret or not isinstance(value, str | int | float):
        return f"{key}: {expected}" if key and not expected.startswith(key) else expected
    return f"{key} is {json.dumps(value, ensure_ascii=False)}; {expected}"


def _suggestion(key: str) -> str:
    section, _, name = key.rpartition(".")
    known = [candidate.rpartition(".") for candidate in known_keys()]
    siblings = [leaf for parent, _, leaf in known if parent == section]
    homes = [parent for parent, _, leaf in known if leaf == name and parent]
    if len(homes) == 1 and not nearest(name, siblings, cutoff=0.8):
        return f"; it belongs under [{homes[0]}]"
    return suggest_or_list(name, siblings)
