"""What version 0.1.0 offered keeps working."""

import tomllib
from importlib import import_module
from pathlib import Path

import pytest

from pidrp.cli import main
from pidrp.config.messages import known_keys
from pidrp.warehouse.tables import ALL_SCHEMAS
from tests.released import program

RELEASED = tomllib.loads(Path(__file__).with_name("names.toml").read_text())


def test_a_program_for_the_released_api_still_runs(tmp_path, compiled):
    program.main(tmp_path)


def test_every_command_flag_and_key_is_still_there():
    assert set(RELEASED["keys"].split()) <= set(known_keys())
    for command, flags in RELEASED["flags"].items():
        options = main.get_command(None, command).params
        assert set(flags.split()) <= {flag for o in options for flag in o.opts + o.secondary_opts}


def test_new_columns_stand_at_the_end_of_their_tables():
    for table, columns in RELEASED["columns"].items():
        assert list(ALL_SCHEMAS[table])[: len(columns.split())] == columns.split()


@pytest.mark.parametrize(
    ("package", "names"),
    [
        ("alerts", "Alert Delivery Night PlanInForce send shortage_alert"),
        ("feeds", "CONTRACT_RESULTS_SCHEMA tonights_frames"),
        ("feeds.contracts", "load_contracts"),
        ("remote", "RemoteError Server UnavailableError"),
    ],
)
def test_the_packages_still_export_their_names(package, names):
    assert set(names.split()) <= vars(import_module(f"pidrp.{package}")).keys()
