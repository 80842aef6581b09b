"""The page on the configuration lists every key, and its snippets work."""

import tomllib
from typing import get_args

import pytest

from pidrp.config import Config, load_workspace
from pidrp.config.feeds import DemandSource, Formats, InventorySource, SitesSource
from tests.feeds.support import Folder
from tests.feeds.test_docs import section, table_rows
from tests.manual import blocks, page

CONFIGURATION = page("configuration")


def sections_of_the_configuration():
    for name, field in Config.model_fields.items():
        if name not in ("feeds", "contracts"):
            yield name, (get_args(field.annotation) or [field.annotation])[0].model_fields
    yield "feeds", Formats.model_fields
    keys = DemandSource.model_fields | InventorySource.model_fields | SitesSource.model_fields
    own = {k: v for k, v in keys.items() if k not in Formats.model_fields}
    yield "feeds.NAME", own


@pytest.mark.parametrize(("name", "fields"), list(sections_of_the_configuration()))
def test_every_key_is_listed_with_its_default(name, fields):
    listed = {
        key.strip("`"): tomllib.loads(f"v = {default.strip('`')}")["v"] if default else None
        for key, default, _ in table_rows(section(CONFIGURATION, f"`[{name}]`"))
    }
    assert listed == {key: None if f.is_required() else f.default for key, f in fields.items()}


def test_the_snippets_make_a_working_configuration(tmp_path):
    plain = Folder(tmp_path, "plain")
    snippets = blocks("toml", "configuration")
    (plain.path / "pidrp.toml").write_text("\n".join(["plan.horizon_days = 5", *snippets]))
    plain.edit("inventory", "03-08", "03-07")
    plain.edit("demand", "A-4,2027-03-08,", "A-4,2027-03-08,999")
    assert len(load_workspace(plain.path).config.alerts.urls) == 3
    failed = {result.rule: result.sample[0] for result in plain.validate().failed("blocking")}
    assert failed.keys() == {"fits_a_truck", "readable"}
    assert failed["fits_a_truck"].expected == "at most one truckload a day"
    assert failed["readable"].file == "../erp/mirror.duckdb"
