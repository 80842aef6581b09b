"""The page on feeds says what the contracts do."""

import re

import pytest

from pidrp.config.feeds import FeedsConfig, Formats
from pidrp.config.schema import MAX_HORIZON_DAYS
from pidrp.feeds import limits
from pidrp.feeds.readers.context import READING_RULES
from pidrp.feeds.schema import load_contracts
from pidrp.model.arrays import MAX_VALUE
from tests.manual import page

CONTRACTS = load_contracts("feeds")
FEEDS = page("feeds")


def section(text, heading):
    return re.search(rf"(?ms)^#+ {re.escape(heading)}\n(.*?)(?=^#+ |\Z)", text)[1]


def table_rows(text):
    rows = [line.strip("|").split("|") for line in text.splitlines() if line.startswith("| `")]
    return [[cell.strip() for cell in row] for row in rows]


def test_the_configuration_knows_the_feeds_that_have_contracts():
    assert FeedsConfig.model_fields.keys() - Formats.model_fields == CONTRACTS.keys()


@pytest.mark.parametrize("feed", CONTRACTS)
def test_each_feed_is_described_as_its_contract_has_it(feed):
    contract, text = CONTRACTS[feed], section(FEEDS, f"`{feed}`")
    assert contract.description in text
    assert table_rows(text) == [
        [f"`{name}`", column.type, "yes" if column.required else "", column.description]
        for name, column in contract.columns.items()
    ]
    key = " and ".join(f"`{name}`" for name in contract.key)
    assert re.findall(r"One row per (`.*?`)\.", text) == ([key] if key else [])
    for column in contract.columns.values():
        assert all(f"`{alias}`" in FEEDS for alias in column.aliases)


def test_every_rule_is_listed_with_its_severity():
    listed = {
        (feed, name.strip("`"), severity)
        for name, feeds, severity, _ in table_rows(section(FEEDS, "Rules"))
        for feed in feeds.split(", ")
    }
    assert listed == {
        (feed, name, "fixed" if rule.fixed else rule.severity)
        for feed, contract in CONTRACTS.items()
        for name, rule in contract.rules.items()
    } | {
        ("all", name, severity.replace("blocking", "fixed"))
        for name, severity in READING_RULES.items()
    } | {("all", name, "fixed") for name in ("COLUMN_valid", "COLUMN_in_range", "unique_key")}


def test_the_thresholds_are_the_contracts_own():
    rows = table_rows(section(FEEDS, "Rules"))
    described = {
        (feed, name.strip("`")): words
        for name, feeds, _, words in rows
        for feed in feeds.split(", ")
    }
    ratios = [
        ((feed, name), "{min_value} to {max_value} times".format(**rule.arguments))
        for feed, contract in CONTRACTS.items()
        for name, rule in contract.rules.items()
        if name.endswith(("_change", "with_history"))
    ]
    assert len(ratios) >= 7
    assert [rule for rule, ratio in ratios if ratio not in described[rule]] == []


def test_the_limits_are_the_real_ones():
    text = section(FEEDS, "Limits")
    sites = CONTRACTS["sites"].rules["site_limit"].arguments["max_value"]
    figures = (
        limits.MAX_ROWS_PER_FEED,
        limits.MAX_SHEET_CELLS,
        limits.MAX_LINE_LENGTH,
        limits.MAX_FILES_PER_FEED,
        MAX_HORIZON_DAYS,
        sites,
        MAX_VALUE,
    )
    assert all(f"| {figure:,.0f}" in text for figure in figures)
    assert f"| {limits.MAX_FILE_BYTES // 10**9} GB" in text
    assert f"| {limits.MAX_DOCUMENT_BYTES // 10**6} MB" in text
