"""The contracts in the Open Data Contract Standard, for catalogs and other tools."""

import re
from string import Template
from typing import Any

from pidrp import __version__
from pidrp.config import Config
from pidrp.feeds.contracts.rules import workspace_rules
from pidrp.feeds.schema import Column, Contract, Rule, load_contracts

API_VERSION = "v3.1.0"
_LOGICAL_TYPES = {
    "number": "number",
    "whole": "integer",
    "date": "date",
    "time": "time",
    "timestamp": "timestamp",
    "boolean": "boolean",
}
_FOREIGN_KEYS = {"$site_ids": "sites.site_id", "$vehicle_types": "fleet.vehicle_type"}
_RUN_ID = Column(type="text", description="The run that made the plan.")

Element = dict[str, Any]


def odcs_document(config: Config | None = None) -> Element:
    """With a workspace's `config`: only its feeds, with its own names and rules."""
    feeds = load_contracts("feeds")
    own_rules = workspace_rules(config) if config else {}
    objects = []
    for name in config.feeds.sources if config else feeds:
        rules = feeds[name].rules | own_rules.get(name, {})
        element = _object(name, "feed", feeds[name].model_copy(update={"rules": rules}))
        objects.append(_as_configured(element, config) if config else element)
    for name, table in load_contracts("published").items():
        # By this name, since some tables share theirs with a feed, and a key holds within one run.
        stored = table.model_copy(update={"columns": {"run_id": _RUN_ID} | table.columns})
        objects.append(_object(f"current_{name}", "published", stored) | {"physicalType": "table"})
    return {
        "apiVersion": API_VERSION,
        "kind": "DataContract",
        "id": "pidrp",
        "name": "pidrp feeds and plan tables",
        "version": __version__,
        "status": "active",
        "description": {"purpose": "What a nightly plan reads, and what it publishes."},
        "schema": objects,
    }


def _object(name: str, tag: str, contract: Contract) -> Element:
    rules = {name: rule for name, rule in contract.rules.items() if rule.severity != "off"}
    quality = [_quality(name, rule, contract) for name, rule in rules.items()]
    if _has_optional_key(contract) and "unique_key" not in rules:
        quality.append(_no_duplicates(contract))
    return {
        "name": name,
        "logicalType": "object",
        "description": _plain(contract.description),
        "tags": [tag],
        "properties": [_property(name, contract, rules) for name in contract.columns],
    } | ({"quality": quality} if quality else {})


def _has_optional_key(contract: Contract) -> bool:
    """A primary key holds no nulls, and without the product the other columns are none."""
    return any(not contract.columns[name].required for name in contract.key)


def _no_duplicates(contract: Contract) -> Element:
    return {
        "name": "unique_key",
        "severity": "error",
        "description": f"Expects one row per {' and '.join(contract.key)}; nulls count as equal.",
        "type": "library",
        "metric": "duplicateValues",
        "arguments": {"properties": list(contract.key)},
        "mustBe": 0,
    }


def _property(name: str, contract: Contract, rules: dict[str, Rule]) -> Element:
    column = contract.columns[name]
    element: Element = {
        "name": name,
        "logicalType": _LOGICAL_TYPES.get(column.type, "string"),
        "description": _plain(column.description),
        "required": column.required and not column.of_stock,
    }
    if name in contract.key and not _has_optional_key(contract):
        element |= {"primaryKey": True, "primaryKeyPosition": contract.key.index(name) + 1}
    if column.is_numeric:
        kind = int if column.type == "whole" else float
        element["logicalTypeOptions"] = {"minimum": kind(column.min), "maximum": kind(column.max)}
    if column.choices:
        valid = {"arguments": {"validValues": list(column.choices)}}
        element["quality"] = [{"type": "library", "metric": "invalidValues", "mustBe": 0} | valid]
    sets = (str(rule.arguments.get("value_set")) for rule in rules.values() if name in rule.columns)
    if targets := [_FOREIGN_KEYS[values] for values in sets if values in _FOREIGN_KEYS]:
        element["relationships"] = [{"type": "foreignKey", "to": to} for to in targets]
    return element


def _quality(name: str, rule: Rule, contract: Contract) -> Element:
    element: Element = {
        "name": name,
        "severity": "error" if rule.severity == "blocking" else "warning",
    }
    if rule.expected:
        element["description"] = _expectation(rule, contract)
    # Only pidrp can check what needs other feeds, the plan date or the last run.
    if rule.rows or not contract.columns.keys() >= set(rule.columns):
        return element | {"type": "text"}
    implementation = {"type": rule.expect, "kwargs": rule.arguments}
    element |= {"type": "custom", "engine": "greatExpectations"}
    return element | {"implementation": implementation}


def _expectation(rule: Rule, contract: Contract) -> str:
    """A fault's message, without what was found and what to do about it."""
    wanted = re.split(r", but |; ", rule.expected or "")[0]
    text = Template(wanted).safe_substitute(rule.arguments, feed=contract.name)
    return "Expects " + re.sub(r"\$\{?(\w+)\}?", r"<\1>", text) + "."


def _as_configured(element: Element, config: Config) -> Element:
    source = config.feeds.sources[element["name"]]
    for column in element["properties"]:
        if own_name := source.columns.get(column["name"]):
            column["physicalName"] = own_name
        if column["name"] in source.defaults:
            column["required"] = False
    if source.has_transactions:
        # Lines repeat their keys, and returns are negative.
        element["quality"] = [rule for rule in element["quality"] if rule["name"] != "unique_key"]
        for column in element["properties"]:
            column.get("logicalTypeOptions", {}).pop("minimum", None)
    return element | {"physicalName": source.table or str(source.path)}


def _plain(markdown: str) -> str:
    """Links lead to pages that do not travel with the contract."""
    return re.sub(r"\[(.*?)\]\(.*?\)", r"\1", markdown)
