import json

import jsonschema
import yaml
from open_data_contract_standard.model import OpenDataContractStandard

from pidrp.feeds.schema import load_contracts
from pidrp.warehouse.tables import PLAN_SCHEMAS
from tests.commands import output_of


def checked(text):
    """The objects by name, once the standard's schema and its model have both taken them whole."""
    document = yaml.safe_load(text)
    schema = json.loads(OpenDataContractStandard.json_schema())
    jsonschema.Draft201909Validator(schema).validate(document)
    contract = OpenDataContractStandard.from_string(text)
    assert yaml.safe_load(contract.to_yaml()) == document
    return {element.name: element for element in contract.schema_}


def named(elements):
    return {element.name: element for element in elements}


def test_every_feed_and_table_is_described():
    text = output_of("contracts", "--format", "odcs")
    objects = checked(text)
    assert objects.keys() == {*load_contracts("feeds"), *(f"current_{t}" for t in PLAN_SCHEMAS)}
    for table, contract in load_contracts("published").items():
        assert list(named(objects[f"current_{table}"].properties)) == ["run_id", *contract.columns]
    demand = named(objects["demand"].properties)
    assert demand["site_id"].relationships[0].to == "sites.site_id"
    assert demand["quantity"].logicalTypeOptions["minimum"] == 0
    assert (
        named(objects["sites"].quality)["site_limit"].description == "Expects at most 5000 sites."
    )
    assert "$" not in text


def test_no_primary_key_holds_a_null_and_each_key_is_still_told():
    objects = checked(output_of("contracts", "--format", "odcs"))
    contracts = load_contracts("feeds") | {
        f"current_{name}": contract for name, contract in load_contracts("published").items()
    }
    for name, element in objects.items():
        primary = sorted(
            (p for p in element.properties if p.primaryKey), key=lambda p: p.primaryKeyPosition
        )
        assert all(column.required for column in primary)
        unique = named(element.quality or []).get("unique_key")
        if name == "orders":  # whose lines may share a key
            assert "differ in order_id or kind" in unique.description
            continue
        key = unique.arguments["properties"] if unique else [column.name for column in primary]
        assert key == list(contracts[name].key)
    assert named(objects["sites"].properties)["site_id"].primaryKey


def test_a_workspace_gives_its_own_names_and_rules(plain):
    settings = "columns.quantity = 'Stück'\nrows = 'transactions'"
    plain.source("demand", settings, "s3://key:hunter2@bucket/sales.csv")
    plain.configure(
        "[contracts.demand]\nrows_change.severity = 'off'\n"
        "fits.expect = 'expect_column_values_to_be_between'\n"
        "fits.column = 'quantity'\nfits.max_value = 9"
    )
    out = plain.path / "catalog" / "pidrp.yaml"
    output_of("contracts", plain.path, "--out", out)
    text = out.read_text("utf-8")
    objects = checked(text)
    assert "orders" not in objects and "hunter2" not in text
    columns, rules = named(objects["demand"].properties), named(objects["demand"].quality)
    assert columns["quantity"].physicalName == "Stück" and "unique_key" not in rules
    assert "rows_change" not in rules and rules["fits"].implementation["kwargs"]["max_value"] == 9
