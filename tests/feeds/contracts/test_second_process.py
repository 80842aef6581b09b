"""Great Expectations gives the same verdicts from a second process, and when that is lost."""

import sys

import duckdb
import pytest

from pidrp import InputError
from pidrp.feeds.contracts import expectations, validator
from pidrp.feeds.schema import Rule

NOT_NULL, BETWEEN = "expect_column_values_to_not_be_null", "expect_column_values_to_be_between"
RULES = {
    "valid": Rule(expect=NOT_NULL, column="x", fixed=True),
    "in_range": Rule(expect=BETWEEN, column="x", min_value=0, fixed=True),
    "unique": Rule(expect="expect_column_values_to_be_unique", column="x", fixed=True),
}


def faults(values, rules=RULES):
    with duckdb.connect() as database:
        rows = f"FROM unnest({values}::DOUBLE[]) WITH ORDINALITY t(x, n)"
        database.execute(f"CREATE TABLE t AS {rows}")
        failures = expectations.evaluate(database, "t", rules, "feed")
    return {name: list(failure.rows["n"] - 1) for name, failure in failures.items()}


def test_screening_lets_no_fault_through():
    assert faults("[0, 1]") == {}
    assert faults("[0, NULL]") == faults("['0', 'nan']") == {"valid": [1]}
    assert faults("[-1, 1]") == {"in_range": [0]}
    assert faults("[1, 0, 1]") == {"unique": [0, 2]}


def test_a_second_process_answers_and_its_loss_costs_nothing(monkeypatch):
    validator.batch_definition()
    with monkeypatch.context() as unloaded:
        unloaded.delitem(sys.modules, "great_expectations")
        unloaded.delattr(validator, "failures")
        with expectations.validating_aside():
            assert faults("[-1, NULL]") == {"valid": [1], "in_range": [0]}
            with pytest.raises(InputError, match="did you mean min_value"):
                faults("[1]", {"own": Rule(expect=BETWEEN, column="x", min_valeu=0)})
            unloaded.undo()
            expectations._second_processes[-1].kill()
            assert faults("[-1, NULL]") == {"valid": [1], "in_range": [0]}
